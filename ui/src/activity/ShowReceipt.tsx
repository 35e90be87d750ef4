import { Eye } from "lucide-react";
import type { ReactNode } from "react";

import { api } from "../api";
import type { HistoryEntry } from "../bindings";
import { Amount } from "../components/Amount";
import { Callout, ProblemCallout } from "../components/Callout";
import { Page } from "../components/Page";
import { SharedText } from "../components/SharedText";
import { Spinner } from "../components/Spinner";
import { useAnswer } from "../state/answer";

export function ShowReceipt({ entry, onBack }: { entry: HistoryEntry; onBack: () => void }): ReactNode {
  const { answer: text, problem } = useAnswer(() => api.receipt(entry.id), entry.id);

  return (
    <Page
      title="Receipt"
      lead={
        <>
          Anyone can check this against the chain, to see that <Amount amount={entry.amount} asset={entry.asset} /> was
          paid.
        </>
      }
      onBack={onBack}
    >
      <Callout tone="info" icon={Eye} title="What it reveals">
        <p>
          This payment’s amount, recipient, memo and transaction, to whoever holds it. It shows nothing of your balance
          or your other payments.
        </p>
        {entry.relayer_fee === null && (
          <p>No relayer was paid, so the transaction may also name your public address.</p>
        )}
      </Callout>
      <ProblemCallout problem={problem} />
      {text !== null && <SharedText name="receipt" text={text} />}
      {text === null && !problem && (
        <p className="row muted" role="status">
          <Spinner /> Making the receipt…
        </p>
      )}
    </Page>
  );
}

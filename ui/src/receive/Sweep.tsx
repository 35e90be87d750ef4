import { FileUp } from "lucide-react";
import { type ReactNode, useState } from "react";

import { api, bytesOf } from "../api";
import type { PaymentResult, SweepProposal } from "../bindings";
import { Address } from "../components/Address";
import { Button } from "../components/Button";
import { ProblemCallout } from "../components/Callout";
import { Emblem } from "../components/Emblem";
import { Fact, Facts, SignatureFacts } from "../components/Facts";
import { FeeLines } from "../components/FeeLines";
import { FileButton } from "../components/FileButton";
import { Form } from "../components/Form";
import { Headline } from "../components/Headline";
import { Page } from "../components/Page";
import { PasswordField } from "../components/PasswordField";
import { ReviewPage } from "../components/ReviewPage";
import { counted } from "../format/count";
import { problemAmong, problemExcept, useTask } from "../state/task";

// A little over what the wallet reads, so that it is the one to say that a file is too large.
const MAX_FILE_BYTES = 257 * 1024;

/** Moving in all that another Solana key holds: the key, the review and the outcome. */
export function Sweep({ onBack, onDone }: { onBack: () => void; onDone: () => void }): ReactNode {
  const [proposal, setProposal] = useState<SweepProposal | null>(null);
  const [result, setResult] = useState<PaymentResult | null>(null);
  if (result) return <Outcome result={result} onDone={onDone} />;
  if (proposal) return <Review proposal={proposal} onBack={() => setProposal(null)} onEnded={setResult} />;
  return <KeyForm onBack={onBack} onProposed={setProposal} />;
}

interface KeyFormProps {
  onBack: () => void;
  onProposed: (proposal: SweepProposal) => void;
}

function KeyForm({ onBack, onProposed }: KeyFormProps): ReactNode {
  const [key, setKey] = useState("");
  const task = useTask();

  function propose(source: Blob): void {
    task.run(async () => {
      const bytes = await bytesOf(source.slice(0, MAX_FILE_BYTES));
      onProposed(await api.proposeSweep(bytes));
    });
  }

  return (
    <Page
      title="Move funds in"
      lead="Move all the SOL and tokens of another Solana key to your public address. Gloam does not save the key."
      onBack={onBack}
    >
      <Form onSubmit={() => propose(new Blob([key]))} onEdit={task.clear}>
        <PasswordField
          label="Private key"
          autoFocus
          hint="In base58, as other wallets export it. Or choose a solana-keygen file."
          value={key}
          onChange={setKey}
          problem={problemAmong(task, "bad_key")}
        />
        <ProblemCallout problem={problemExcept(task, "bad_key")} />
        <div className="actions">
          <FileButton icon={FileUp} disabled={task.busy} onFile={propose}>
            Choose key file
          </FileButton>
          <Button type="submit" look="primary" busy={task.busy}>
            Review
          </Button>
        </div>
      </Form>
    </Page>
  );
}

interface ReviewProps {
  proposal: SweepProposal;
  onBack: () => void;
  onEnded: (result: PaymentResult) => void;
}

function Review({ proposal, onBack, onEnded }: ReviewProps): ReactNode {
  const task = useTask();
  const { amounts } = proposal;
  const transactions = counted(amounts.length, "transaction");
  return (
    <ReviewPage
      title="Review the move"
      proposal={proposal}
      caution={task.busy ? `Sending ${transactions}…` : `It takes ${transactions}.`}
      back="Back"
      confirm="Move funds in"
      busy={task.busy}
      problem={task.problem}
      onBack={task.busy ? undefined : onBack}
      // A proposal is executed only once, even if that failed.
      onConfirm={task.problem ? undefined : () => task.run(() => api.execute(proposal.id).then(onEnded))}
    >
      <p className="hint">You get</p>
      <div className="terms">
        {amounts.map((moved, index) => (
          <Headline key={index} of={moved} />
        ))}
      </div>
      <Facts>
        <Fact label="From">
          <Address value={proposal.from} />
        </Fact>
        <Fact label="To">
          <p>Your own public address</p>
          <Address value={proposal.to} />
        </Fact>
        <Fact label="Fees, at most">
          <FeeLines fees={proposal.fees} />
          <p className="hint">
            The other address pays them. The SOL above is after these, and includes the rent of the token accounts that
            it closes.
          </p>
        </Fact>
      </Facts>
    </ReviewPage>
  );
}

const TITLES = { done: "Funds moved in", unknown: "The outcome is not known yet", failed: "Not everything was moved" };

function Outcome({ result, onDone }: { result: PaymentResult; onDone: () => void }): ReactNode {
  const { status, message, signatures } = result;
  const look = status === "confirmed" ? "done" : status === "unknown" ? "unknown" : "failed";
  return (
    <Page title={TITLES[look]} lead={message ?? "They are in your public balance."} emblem={<Emblem look={look} />}>
      {signatures.length > 0 && (
        <div className="card padded">
          <Facts>
            <SignatureFacts signatures={signatures} />
          </Facts>
        </div>
      )}
      <Button look="primary" onClick={onDone}>
        Done
      </Button>
    </Page>
  );
}

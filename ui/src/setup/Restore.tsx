import { type ReactNode, useState } from "react";

import { api } from "../api";
import { Button } from "../components/Button";
import { Form } from "../components/Form";
import { Page } from "../components/Page";
import { TextArea } from "../components/TextArea";
import { useTask } from "../state/task";
import { FinishRestore, type Found } from "./FinishRestore";
import { PassphraseField } from "./PassphraseField";

export function Restore({ onBack, onRestored }: { onBack: () => void; onRestored: () => void }): ReactNode {
  const [phrase, setPhrase] = useState("");
  const [passphrase, setPassphrase] = useState("");
  const [found, setFound] = useState<Found | null>(null);
  const task = useTask();

  async function search(): Promise<void> {
    setFound({ phrase, passphrase, search: await api.findAccounts(phrase, passphrase) });
  }

  if (found) return <FinishRestore {...found} onBack={() => setFound(null)} onRestored={onRestored} />;
  return (
    <Page title="Restore a wallet" lead="The phrase brings back balances, payments and memos." onBack={onBack}>
      <Form onSubmit={() => task.run(search)} onEdit={task.clear}>
        <TextArea
          label="Recovery phrase"
          hint="12 to 24 words, in order, in any BIP-39 language. Numbering is fine."
          rows={5}
          autoFocus
          value={phrase}
          onChange={setPhrase}
          problem={task.problem}
        />
        <PassphraseField value={passphrase} onChange={setPassphrase} />
        <Button type="submit" look="primary" busy={task.busy}>
          {task.busy ? "Looking for funds…" : "Continue"}
        </Button>
      </Form>
    </Page>
  );
}

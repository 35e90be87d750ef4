import { type ReactNode, useState } from "react";

import { api } from "../api";
import type { AccountSearch, FoundAccount } from "../bindings";
import { Amount } from "../components/Amount";
import { Button } from "../components/Button";
import { Callout } from "../components/Callout";
import { Choices } from "../components/Choices";
import { Form } from "../components/Form";
import { Page } from "../components/Page";
import { TextArea } from "../components/TextArea";
import { useSnapshot } from "../state/snapshot";
import { useTask } from "../state/task";
import { NewPasswordForm } from "./NewPasswordForm";

export function Restore({ onBack, onRestored }: { onBack: () => void; onRestored: () => void }): ReactNode {
  const [phrase, setPhrase] = useState("");
  // The phrase is kept with its accounts, since the field can be edited during the search.
  const [found, setFound] = useState<{ phrase: string; search: AccountSearch } | null>(null);
  const task = useTask();

  if (found) return <Finish {...found} onBack={() => setFound(null)} onRestored={onRestored} />;
  return (
    <Page title="Restore a wallet" lead="The phrase alone brings back balances, payments and memos." onBack={onBack}>
      <Form
        onSubmit={() => task.run(async () => setFound({ phrase, search: await api.findAccounts(phrase) }))}
        onEdit={task.clear}
      >
        <TextArea
          label="Recovery phrase"
          hint="12 to 24 words, in order. Numbering and line breaks are fine."
          rows={5}
          autoFocus
          value={phrase}
          onChange={setPhrase}
          problem={task.problem}
        />
        <Button type="submit" look="primary" busy={task.busy}>
          {task.busy ? "Looking for funds…" : "Continue"}
        </Button>
      </Form>
    </Page>
  );
}

interface FinishProps {
  phrase: string;
  search: AccountSearch;
  onBack: () => void;
  onRestored: () => void;
}

function Finish({ phrase, search: { accounts, warning }, onBack, onRestored }: FinishProps): ReactNode {
  const { reload } = useSnapshot();
  const [path, setPath] = useState(accounts[0]?.path ?? "");
  const several = accounts.length > 1;
  return (
    <Page
      title="Finish restoring"
      lead={several && "This phrase holds funds in more than one Solana account. Choose the one for Gloam to use."}
      onBack={onBack}
    >
      {warning && (
        <Callout tone="warning">
          <p>{warning}</p>
        </Callout>
      )}
      <NewPasswordForm
        action="Restore wallet"
        autoFocus={!several}
        save={(password) => api.restoreWallet(phrase, password, path).then(reload).then(onRestored)}
      >
        <Choices
          legend="Public account"
          look="list"
          choices={accounts.map((account) => ({
            value: account.path,
            label: <span className="mono">{account.address}</span>,
            description: <Holdings account={account} known={warning === null} />,
          }))}
          value={path}
          onChange={setPath}
        />
      </NewPasswordForm>
    </Page>
  );
}

function Holdings({ account: { sol, tokens, path }, known }: { account: FoundAccount; known: boolean }): ReactNode {
  const origin = path === "none" ? "No derivation path" : path;
  // When the network could not be asked, a zero would read as lost money.
  if (!known) return origin;
  return (
    <>
      <Amount amount={sol} asset="SOL" />
      {tokens > 0 && ` and ${tokens} ${tokens === 1 ? "token" : "tokens"}`} · {origin}
    </>
  );
}

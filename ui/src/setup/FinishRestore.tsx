import { type ReactNode, useState } from "react";

import { api } from "../api";
import type { AccountSearch, FoundAccount } from "../bindings";
import { Amount } from "../components/Amount";
import { Callout } from "../components/Callout";
import { Choices } from "../components/Choices";
import { Page } from "../components/Page";
import { TextField } from "../components/TextField";
import { counted } from "../format/count";
import { useSnapshot } from "../state/snapshot";
import { NewPasswordForm } from "./NewPasswordForm";

/** A search, with what it was made for: the fields can be edited while it runs. */
export interface Found {
  phrase: string;
  passphrase: string;
  search: AccountSearch;
}

interface Props extends Found {
  onBack: () => void;
  onRestored: () => void;
}

const TYPED = "typed";

export function FinishRestore({ phrase, passphrase, search, onBack, onRestored }: Props): ReactNode {
  const { accounts, warning, found, searched } = search;
  const { reload } = useSnapshot();
  const [choice, setChoice] = useState(accounts[0]?.path ?? TYPED);
  const [typedPath, setTypedPath] = useState("");
  const path = choice === TYPED ? typedPath : choice;
  const several = accounts.length > 1;
  const choices = accounts.map((account) => ({
    value: account.path,
    label: <span className="mono">{account.address}</span>,
    description: <Holdings account={account} known={found || warning === null} />,
  }));

  return (
    <Page
      title="Finish restoring"
      lead={several && "This phrase has more than one Solana account in use. Choose the one for Gloam to use."}
      onBack={onBack}
    >
      {warning && (
        <Callout tone="warning">
          <p>{warning}</p>
        </Callout>
      )}
      {!found && searched && <NothingFound searched={searched} hasPassphrase={passphrase !== ""} />}
      <NewPasswordForm
        action="Restore wallet"
        autoFocus={found && !several}
        save={(password) => api.restoreWallet(phrase, passphrase, path, password).then(reload).then(onRestored)}
      >
        <Choices
          legend="Public account"
          look="list"
          choices={[...choices, { value: TYPED, label: "Another derivation path" }]}
          value={choice}
          onChange={setChoice}
        />
        {choice === TYPED && (
          <TextField
            label="Derivation path"
            placeholder="m/44'/501'/0'/0'"
            hint="As the other wallet shows it, or “none” for the bare seed."
            value={typedPath}
            onChange={setTypedPath}
          />
        )}
      </NewPasswordForm>
    </Page>
  );
}

function NothingFound({ searched, hasPassphrase }: { searched: string; hasPassphrase: boolean }): ReactNode {
  return (
    <>
      <Callout tone="info" role="status" title="No public funds were found">
        <p>Shielded funds and BTC show later. If you expected public ones:</p>
        <ul className="bulleted">
          <li>Check the network, on the first screen.</li>
          <li>
            {hasPassphrase
              ? "Check the passphrase. Any other opens an empty wallet."
              : "Go back and enter the passphrase, if the phrase has one."}
          </li>
          <li>Enter the other wallet’s derivation path below.</li>
        </ul>
      </Callout>
      <p className="hint">{searched}</p>
    </>
  );
}

function Holdings({ account: { sol, tokens, path }, known }: { account: FoundAccount; known: boolean }): ReactNode {
  const origin = path === "none" ? "No derivation path" : path;
  // When the network could not be asked, a zero would read as lost money.
  if (!known) return origin;
  return (
    <>
      <Amount amount={sol} asset="SOL" />
      {tokens > 0 && ` and ${counted(tokens, "token")}`} · {origin}
    </>
  );
}

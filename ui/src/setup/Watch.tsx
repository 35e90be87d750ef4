import { type ReactNode, useState } from "react";

import { api } from "../api";
import { Page } from "../components/Page";
import { TextArea } from "../components/TextArea";
import { useSnapshot } from "../state/snapshot";
import { useTask } from "../state/task";
import { NewPasswordForm } from "./NewPasswordForm";

const VIEWING_KEY = /^\s*gloamview1/i;

export function Watch({ onBack, onWatching }: { onBack: () => void; onWatching: () => void }): ReactNode {
  const { reload } = useSnapshot();
  const [key, setKey] = useState("");
  const task = useTask();

  async function save(password: string): Promise<void> {
    // The wallet would take a phrase here too, and then it could spend.
    if (!VIEWING_KEY.test(key)) {
      task.refuse("bad_phrase", "That is not a viewing key, which starts with “gloamview1”.");
      return;
    }
    // A viewing key has no passphrase and no Solana account, and so no derivation path.
    await api.restoreWallet(key, "", "none", password);
    await reload();
    onWatching();
  }

  return (
    <Page
      title="Watch a wallet"
      lead="A viewing key shows shielded funds and payments, but cannot spend."
      onBack={onBack}
    >
      <NewPasswordForm action="Watch wallet" save={save}>
        <TextArea
          label="Viewing key"
          hint="Its owner finds it in Settings, under Security."
          placeholder="gloamview1…"
          rows={4}
          autoFocus
          value={key}
          onChange={(text) => {
            task.clear();
            setKey(text);
          }}
          problem={task.problem}
        />
      </NewPasswordForm>
    </Page>
  );
}

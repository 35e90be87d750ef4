import { type ReactNode, useState } from "react";

import { api } from "../api";
import { Page } from "../components/Page";
import { TextArea } from "../components/TextArea";
import { useSnapshot } from "../state/snapshot";
import { NewPasswordForm } from "./NewPasswordForm";
import { PassphraseField } from "./PassphraseField";

export function ResetPassword({ onBack }: { onBack: () => void }): ReactNode {
  const { reload } = useSnapshot();
  const [phrase, setPhrase] = useState("");
  const [passphrase, setPassphrase] = useState("");
  return (
    <Page
      title="Set a new password"
      lead="This wallet’s recovery phrase shows that it is yours. Nothing in it is erased."
      onBack={onBack}
    >
      <NewPasswordForm
        action="Set password and unlock"
        save={(next) => api.resetPassword(phrase, passphrase, next).then(reload)}
      >
        <TextArea
          label="Recovery phrase"
          hint="For a watch-only wallet, enter its viewing key."
          rows={4}
          autoFocus
          value={phrase}
          onChange={setPhrase}
        />
        <PassphraseField value={passphrase} onChange={setPassphrase} />
      </NewPasswordForm>
    </Page>
  );
}

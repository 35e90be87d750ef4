import { type ReactNode, useState } from "react";

import { api } from "../api";
import { Button } from "../components/Button";
import { Callout } from "../components/Callout";
import { Page } from "../components/Page";
import { NewPasswordForm } from "../setup/NewPasswordForm";

export function ChangePassword({ onBack }: { onBack: () => void }): ReactNode {
  const [changed, setChanged] = useState(false);
  if (changed) {
    return (
      <Page title="Password changed">
        <Callout tone="good">
          <p>Use the new password from now on. Your recovery phrase is the same.</p>
        </Callout>
        <Button look="primary" onClick={onBack}>
          Done
        </Button>
      </Page>
    );
  }
  return (
    <Page title="Change password" onBack={onBack}>
      <NewPasswordForm
        autoFocus
        askCurrent
        action="Change password"
        save={(password, current) => api.changePassword(current, password).then(() => setChanged(true))}
      />
    </Page>
  );
}

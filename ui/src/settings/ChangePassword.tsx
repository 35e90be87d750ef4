import { type ReactNode, useState } from "react";

import { api } from "../api";
import { Button } from "../components/Button";
import { Callout } from "../components/Callout";
import { Page } from "../components/Page";
import { NewPasswordForm } from "../setup/NewPasswordForm";
import { useWallet } from "../state/snapshot";

export function ChangePassword({ onBack }: { onBack: () => void }): ReactNode {
  const [changed, setChanged] = useState(false);
  const secret = useWallet().overview.watch_only ? "viewing key" : "recovery phrase";
  if (changed) {
    return (
      <Page title="Password changed">
        <Callout tone="good">
          <p>Use the new password from now on. Your {secret} is the same.</p>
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

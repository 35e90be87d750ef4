import { type ReactNode, useState } from "react";

import { api } from "../api";
import type { Recovery } from "../bindings";
import { Button } from "../components/Button";
import { Page } from "../components/Page";
import { Backup } from "../setup/Backup";
import { PasswordPrompt } from "../setup/PasswordPrompt";
import { Phrase } from "../setup/Phrase";
import { useWallet } from "../state/snapshot";

/** Shows the phrase for the password. If the backup was skipped, it goes on to confirm it. */
export function RevealPhrase({ onClose }: { onClose: () => void }): ReactNode {
  const { overview } = useWallet();
  // Fixed on arrival, or the phrase would flash up again at the moment it is confirmed.
  const [backupNeeded] = useState(overview.backup_needed);
  const [recovery, setRecovery] = useState<Recovery | null>(null);

  if (!recovery) {
    return (
      <Page title="Show recovery phrase" lead="Make sure that nobody can see or record your screen." onBack={onClose}>
        <PasswordPrompt action="Show phrase" submit={(password) => api.revealPhrase(password).then(setRecovery)} />
      </Page>
    );
  }
  if (backupNeeded) return <Backup {...recovery} onConfirmed={onClose} onLater={onClose} />;
  return (
    <Page title="Your recovery phrase">
      <Phrase {...recovery} />
      <Button look="primary" onClick={onClose}>
        Hide phrase
      </Button>
    </Page>
  );
}

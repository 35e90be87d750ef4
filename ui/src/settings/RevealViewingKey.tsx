import { Eye } from "lucide-react";
import { type ReactNode, useState } from "react";

import { api } from "../api";
import { Button } from "../components/Button";
import { Callout } from "../components/Callout";
import { Page } from "../components/Page";
import { SharedText } from "../components/SharedText";
import { PasswordPrompt } from "../setup/PasswordPrompt";

export function RevealViewingKey({ onClose }: { onClose: () => void }): ReactNode {
  const [key, setKey] = useState<string | null>(null);
  return (
    <Page
      title={key === null ? "Show viewing key" : "Your viewing key"}
      lead="It opens a watch-only copy of this wallet, say for an accountant."
      onBack={onClose}
    >
      <Callout tone="warning" icon={Eye} title="What its holder sees">
        <p>
          Your shielded balance and every shielded payment in and out, past and future, with amounts, recipients and
          memos. They cannot spend, but you can never take the key back.
        </p>
      </Callout>
      {key === null ? (
        <PasswordPrompt action="Show key" submit={(password) => api.revealViewingKey(password).then(setKey)} />
      ) : (
        <>
          <SharedText name="viewing key" text={key} />
          <Button onClick={onClose}>Hide key</Button>
        </>
      )}
    </Page>
  );
}

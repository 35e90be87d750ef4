import type { ReactNode } from "react";

import { api } from "../api";
import type { Problem } from "../bindings";
import { ProblemCallout } from "../components/Callout";
import { Page } from "../components/Page";
import { PasswordPrompt } from "./PasswordPrompt";

interface Props {
  damage: Problem;
  onBack?: () => void;
  onRebuilt: () => Promise<void>;
}

export function Rebuild({ damage, onBack, onRebuilt }: Props): ReactNode {
  return (
    <Page
      title="Rebuild from the chain"
      lead="Gloam sets the damaged file aside, keeps it, and reads your balances and payments from the chain again."
      onBack={onBack}
    >
      <ProblemCallout problem={damage} />
      <PasswordPrompt action="Rebuild" submit={(password) => api.rebuildStore(password).then(onRebuilt)} />
    </Page>
  );
}

import type { ReactNode } from "react";

import { useWallet } from "../state/snapshot";
import type { DraftProps } from "./draft";
import { MessageForm } from "./MessageForm";
import { ShieldedPayout } from "./ShieldedPayout";

export function AcceptForm({ draft, onChange, onProposed }: DraftProps): ReactNode {
  const canShield = useWallet().overview.pool.state === "ready";
  return (
    <MessageForm
      label="Their offer"
      message={draft.message}
      shielded={canShield && draft.shielded}
      onChange={(message) => onChange({ ...draft, message })}
      onProposed={onProposed}
    >
      {canShield && (
        <ShieldedPayout checked={draft.shielded} onChange={(shielded) => onChange({ ...draft, shielded })} />
      )}
    </MessageForm>
  );
}

import { ArrowLeftRight } from "lucide-react";
import type { ReactNode } from "react";

import type { AppState } from "../bindings";
import { Callout } from "../components/Callout";
import { Deadline } from "../components/Deadline";

/** All that the lock screen says of swaps. It names no amount. */
export function SwapDueNote({ state: { swap_due, swaps_running } }: { state: AppState }): ReactNode {
  if (swaps_running) {
    return (
      <Callout tone="info" icon={ArrowLeftRight} role="status" title="A swap is under way">
        <p>It carries on while Gloam is locked. Keep Gloam open.</p>
      </Callout>
    );
  }
  return (
    swap_due !== null && (
      <Callout tone="warning" role="alert" title="A swap is waiting for your password">
        <p>
          Unlock Gloam by <Deadline at={swap_due} />, or the swap could fail or its money be lost.
        </p>
      </Callout>
    )
  );
}

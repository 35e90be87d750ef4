import type { ReactNode } from "react";

import type { LockState, SwapLock } from "../bindings";
import { Amount } from "../components/Amount";
import { counted } from "../format/count";
import { deadline } from "../format/time";

const STATES: Record<LockState, { label: string; tone: string }> = {
  empty: { label: "Empty", tone: "plain" },
  confirming: { label: "Confirming", tone: "info" },
  locked: { label: "Locked", tone: "info" },
  claimed: { label: "Claimed", tone: "good" },
  refunded: { label: "Refunded", tone: "plain" },
};

const SOLANA_DEPTHS = ["Not yet confirmed", "Confirmed, not yet final", "Finalized"];

interface Props {
  chain: "Bitcoin" | "Solana";
  lock: SwapLock;
  /** Whether this wallet funds it. */
  own: boolean;
  active: boolean;
}

export function LockCard({ chain, lock, own, active }: Props): ReactNode {
  const { state, confirmations, confirmations_needed: needed } = lock;
  const funded = state === "confirming" || state === "locked";

  function depth(): string | undefined {
    if (chain === "Solana") return SOLANA_DEPTHS[Math.min(confirmations, SOLANA_DEPTHS.length - 1)];
    return confirmations > needed
      ? counted(confirmations, "confirmation")
      : `${confirmations} of ${counted(needed, "confirmation")}`;
  }

  return (
    <section className="card lock" aria-label={`${chain} lock`}>
      <header>
        <h2>
          {own ? "Your" : "Their"} {chain} lock
        </h2>
        <span className={`tag ${STATES[state].tone}`}>{STATES[state].label}</span>
        <Amount {...lock.amount} />
      </header>
      {funded && (
        <p className="lock-depth hint">
          <progress aria-hidden value={confirmations} max={needed} />
          {depth()}
        </p>
      )}
      {(funded || (active && state === "empty")) && <p className="hint">{refundText(lock)}</p>}
    </section>
  );
}

function refundText({ refund_at, refund_height, blocks_left }: SwapLock): string {
  if (refund_height === null) return `Refundable from ${deadline(refund_at)}`;
  if (blocks_left === 0) return `Refundable since block ${refund_height}`;
  const wait = blocks_left === null ? "" : `, ${blocks_left} from now`;
  return `Refundable at block ${refund_height}${wait}: about ${deadline(refund_at)}`;
}

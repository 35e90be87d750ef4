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
  /** Whether this wallet funds the lock. */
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
      {active && (funded || state === "empty") && <RefundTime lock={lock} />}
    </section>
  );
}

function RefundTime({ lock: { refund_at, refund_height, blocks_left } }: { lock: SwapLock }): ReactNode {
  if (refund_height === null) return <p className="hint">Refundable from {deadline(refund_at)}</p>;
  if (blocks_left === 0) return <p className="hint">Refundable since block {refund_height}</p>;
  return (
    <p className="hint">
      Refundable from about {deadline(refund_at)}
      <br />
      At block {refund_height}
      {blocks_left !== null && `, which is ${counted(blocks_left, "block")} away`}
    </p>
  );
}

import type { Swap, SwapState } from "../bindings";

export const STATES: Record<SwapState, { label: string; tone: "good" | "info" | "warning" | "danger" | "plain" }> = {
  offered: { label: "Waiting for a reply", tone: "info" },
  ready: { label: "Ready to start", tone: "warning" },
  locking_btc: { label: "Locking BTC", tone: "info" },
  locking_sol: { label: "Locking SOL", tone: "info" },
  claiming_sol: { label: "Claiming SOL", tone: "info" },
  claiming_btc: { label: "Claiming BTC", tone: "info" },
  refunding: { label: "Refunding", tone: "warning" },
  completed: { label: "Completed", tone: "good" },
  refunded: { label: "Refunded", tone: "plain" },
  cancelled: { label: "Cancelled", tone: "plain" },
  lost: { label: "Lost", tone: "danger" },
};

export function needsUser({ state, active, problem }: Pick<Swap, "state" | "active" | "problem">): boolean {
  return state === "ready" || (active && problem !== null);
}

/** Whether a swap is complete, but its BTC claim is so new that the wallet still watches for a block being undone. */
export function isSettling({ state, online_by }: Pick<Swap, "state" | "online_by">): boolean {
  return state === "completed" && online_by !== null;
}

/** The other of the two assets that can be swapped. */
export function counterpart(asset: string): string {
  return asset === "BTC" ? "SOL" : "BTC";
}

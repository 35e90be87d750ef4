import type { HistoryEntry, Status } from "../bindings";

export const STATUSES: Record<Status, { label: string; tone: "good" | "info" | "danger" }> = {
  pending: { label: "Pending", tone: "info" },
  confirmed: { label: "Confirmed", tone: "good" },
  failed: { label: "Failed", tone: "danger" },
  expired: { label: "Expired", tone: "danger" },
  unknown: { label: "Still checking", tone: "info" },
};

/** An entry's status in words. A payment that its owner cancelled has failed, but is no cause for alarm. */
export function entryStatus(entry: Pick<HistoryEntry, "status" | "cancelled">): { label: string; tone: string } {
  return entry.cancelled ? { label: "Cancelled", tone: "plain" } : STATUSES[entry.status];
}

/** Whether the amount is known not to have moved. An unknown outcome is not that. */
export function didNotMove(status: Status): boolean {
  return status === "failed" || status === "expired";
}

/** Whether the entry is a BTC transaction that pays only this wallet, so that its fee is all that leaves. */
export function isFeeOnly({ kind, asset, amount }: Pick<HistoryEntry, "kind" | "asset" | "amount">): boolean {
  return kind === "send" && asset === "BTC" && amount === "0";
}

type Titled = Pick<HistoryEntry, "kind" | "shielded" | "status" | "asset" | "amount" | "message" | "swap">;

export function entryTitle(entry: Titled): string {
  const { kind, shielded, status, asset, message, swap } = entry;
  if (isFeeOnly(entry)) {
    if (swap !== null) return "Fee for a swap";
    // The wallet explains a cancellation that it made. Of any other it knows only what the chain shows.
    return message === null ? "Sent to yourself" : "Cancellation of a payment";
  }
  if (swap !== null) return kind === "send" ? "Locked in a swap" : "Received from a swap";
  if (asset === "BTC") {
    if (kind === "receive") return "Received bitcoin";
    return status === "confirmed" ? "Sent bitcoin" : "Bitcoin payment";
  }
  switch (kind) {
    case "deposit":
      return "Deposit";
    case "withdraw":
      return "Withdrawal";
    case "merge":
      return "Notes merged";
    case "trade":
      return "Trade";
    case "receive":
      return shielded ? "Received privately" : "Received publicly";
    case "send":
      if (status !== "confirmed") return shielded ? "Private payment" : "Public payment";
      return shielded ? "Sent privately" : "Sent publicly";
  }
}

/** The sign of an entry's amount, if money entered or left the wallet. Moves between its own balances have none. */
export function entrySign(
  { kind, address, status }: Pick<HistoryEntry, "kind" | "address" | "status">,
  ownAddress: string,
): "+" | "−" | undefined {
  if (didNotMove(status)) return undefined;
  if (kind === "receive") return "+";
  const paidOut =
    kind === "send" || kind === "trade" || (kind === "withdraw" && address !== null && address !== ownAddress);
  return paidOut ? "−" : undefined;
}

import type { Action, HistoryEntry, PaymentRequest, Problem, Proposal } from "../bindings";

/** A screen of the unlocked wallet, with what it needs to open. */
export type Destination =
  | { page: "home" | "receive" | "activity" | "settings" | "password" | "phrase" | "backup" | "execution" }
  | { page: Action; draft?: PaymentRequest; proposed?: Proposal }
  | { page: "bump" | "cancel" | "receipt"; entry: HistoryEntry }
  | { page: "check-receipt" | "viewing-key" }
  | { page: "swaps" | "trade" | "new-swap" }
  | { page: "contacts" | "sweep" }
  | { page: "swap"; id: string }
  | { page: "rebuild"; damage: Problem };

export type Navigate = (destination: Destination) => void;

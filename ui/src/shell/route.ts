import type { Action, HistoryEntry, PaymentRequest, Problem } from "../bindings";

export type Route =
  | { page: "home" | "receive" | "activity" | "settings" | "password" | "phrase" | "backup" | "execution" }
  | { page: Action; draft?: PaymentRequest }
  | { page: "bump"; entry: HistoryEntry }
  | { page: "swaps" | "new-swap" }
  | { page: "swap"; id: string }
  | { page: "rebuild"; damage: Problem };

export type Navigate = (route: Route) => void;

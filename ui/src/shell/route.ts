import type { Action, PaymentRequest, Problem } from "../bindings";

export type Route =
  | { page: "home" | "receive" | "activity" | "settings" | "password" | "phrase" | "backup" | "execution" }
  | { page: Action; draft?: PaymentRequest }
  | { page: "rebuild"; damage: Problem };

export type Navigate = (route: Route) => void;

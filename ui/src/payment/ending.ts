import type { PaymentKind, Problem, PaymentResult } from "../bindings";
import { isProblem } from "../state/problem";

export type Ending =
  | { kind: "paid"; signatures: string[]; message: string | null }
  /** The amount certainly did not move, so trying again is safe. */
  | { kind: "unpaid"; signatures: string[]; problem: Problem }
  /** The payment may have landed. Nothing may suggest sending it again. */
  | { kind: "unknown"; signatures: string[]; message: string };

export function endingOfResult({ status, signatures, message, code }: PaymentResult, payment: PaymentKind): Ending {
  // A block can take an hour, so a Bitcoin payment is done once it is broadcast.
  if (status === "pending" && payment === "bitcoin_send") return { kind: "paid", signatures, message };
  switch (status) {
    case "confirmed":
      return { kind: "paid", signatures, message: null };
    case "failed":
    case "expired":
      return {
        kind: "unpaid",
        signatures,
        problem: { code: code ?? status, message: message ?? "The amount did not move.", detail: null },
      };
    case "pending":
    case "unknown":
      return { kind: "unknown", signatures, message: message ?? "Gloam goes on checking." };
  }
}

/** The ending of a failed call. The wallet rejects only when nothing was paid, but a broken call proves nothing. */
export function endingOfRejection(error: unknown): Ending {
  if (isProblem(error)) return { kind: "unpaid", signatures: [], problem: error };
  return {
    kind: "unknown",
    signatures: [],
    message: "The window lost track of this payment. Look for it in Activity.",
  };
}

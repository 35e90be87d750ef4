import type { Problem } from "../bindings";

/** The codes of the problems that belong beside an amount's field. */
export const AMOUNT_CODES = ["bad_amount", "insufficient_funds", "below_minimum"];

/** Whether the wallet itself answered, as opposed to the call breaking on the way. */
export function isProblem(error: unknown): error is Problem {
  return (
    typeof error === "object" &&
    error !== null &&
    "code" in error &&
    typeof error.code === "string" &&
    "message" in error &&
    typeof error.message === "string"
  );
}

export function toProblem(error: unknown): Problem {
  if (isProblem(error)) return error;
  return {
    code: "internal",
    message: "The window got no answer from the wallet. Try again, or close Gloam and open it again.",
    detail: String(error),
  };
}

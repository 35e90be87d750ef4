// How the fields of a payment form bear on each other.

import type { PaymentRequest } from "../bindings";
import { isSegwitAddress } from "../format/address";

export function recipientChange(
  request: PaymentRequest,
  to: string | null,
  hasBitcoin: boolean,
): Partial<PaymentRequest> {
  // An amount typed for one asset must not turn into as much of another.
  const picksBitcoin =
    hasBitcoin && request.action === "send" && request.amount.trim() === "" && isSegwitAddress(to ?? "");
  // Consent to a program's address holds for that address only.
  return { to, allow_off_curve: false, ...(picksBitcoin && { asset: "BTC" }) };
}

/** The form remembers what was typed for another asset, but only what it shows may be proposed. */
export function withoutHiddenFields(request: PaymentRequest): PaymentRequest {
  return request.asset === "BTC" ? { ...request, memo: null } : { ...request, speed: null, fee_rate: null };
}

// How the fields of a payment form bear on each other.

import type { PaymentLink, PaymentRequest, Side } from "../bindings";
import { isSegwitAddress, sideOfAddress } from "../format/address";

/** The balance that pays, once the address has decided it. */
export function sourceOf({ action, asset, to }: PaymentRequest): Side | null {
  if (asset === "BTC") return "public";
  if (action === "send") return sideOfAddress(to ?? "");
  return action === "deposit" ? "public" : "shielded";
}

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

export function linkChange(request: PaymentRequest, link: PaymentLink): Partial<PaymentRequest> {
  const asset = link.asset ?? request.asset;
  // An amount typed for one asset must not turn into as much of another.
  const amount = link.amount ?? (asset === request.asset ? request.amount : "");
  return { asset, amount, memo: link.memo ?? request.memo };
}

/** The request without what was typed for another asset, since only what the form shows may be proposed. */
export function withoutHiddenFields(request: PaymentRequest): PaymentRequest {
  const shown = { ...request, via: sourceOf(request) === "shielded" ? request.via : null };
  return request.asset === "BTC" ? { ...shown, memo: null } : { ...shown, speed: null, fee_rate: null };
}

import type { PaymentKind } from "../bindings";

export interface Wording {
  review: string;
  confirm: string;
  underway: string;
  done: string;
}

export const KINDS: Record<PaymentKind, Wording> = {
  deposit: { review: "Review deposit", confirm: "Confirm deposit", underway: "Depositing", done: "Deposited" },
  withdraw: { review: "Review withdrawal", confirm: "Confirm withdrawal", underway: "Withdrawing", done: "Withdrawn" },
  shielded_send: {
    review: "Review private payment",
    confirm: "Send privately",
    underway: "Sending privately",
    done: "Sent privately",
  },
  public_send: {
    review: "Review public payment",
    confirm: "Send publicly",
    underway: "Sending publicly",
    done: "Sent publicly",
  },
  bitcoin_send: {
    review: "Review Bitcoin payment",
    confirm: "Send bitcoin",
    underway: "Sending bitcoin",
    done: "Sent bitcoin",
  },
  trade: { review: "Review trade", confirm: "Confirm trade", underway: "Trading", done: "Traded" },
};

/** A bump is proposed like any Bitcoin payment, but must not read as a second one. */
export const BUMP: Wording = {
  review: "Review fee bump",
  confirm: "Bump fee",
  underway: "Bumping the fee",
  done: "Fee bumped",
};

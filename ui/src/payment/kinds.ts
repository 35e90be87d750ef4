import type { PaymentKind } from "../bindings";

export interface Wording {
  review: string;
  confirm: string;
  underway: string;
  done: string;
  /** The outcome's title if nothing was paid, where "The payment was not made" would mislead. */
  unpaid?: string;
  /** What the amount is, where it is not what a recipient gets. */
  caption?: string;
  /** What the outcome calls the address paid, where that is no recipient's. */
  recipient?: string;
  /** The review's last word, where it is not about a payment. */
  caution?: string;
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
  unpaid: "The fee was not bumped",
};

/** A cancellation is proposed as a payment of all the first one's coins to this wallet. */
export const CANCELLATION: Wording = {
  review: "Review cancellation",
  confirm: "Cancel payment",
  underway: "Cancelling the payment",
  done: "Cancellation sent",
  unpaid: "The payment was not cancelled",
  caption: "Back to your wallet: the payment and its change, less the fee",
  recipient: "Your address",
  caution: "Only the fee leaves your wallet.",
};

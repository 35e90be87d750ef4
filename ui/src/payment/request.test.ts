import { expect, test } from "vitest";

import type { PaymentRequest } from "../bindings";
import { recipientChange, withoutHiddenFields } from "./request";

const BITCOIN = `bc1q${"w".repeat(38)}`;
const SEND: PaymentRequest = {
  action: "send",
  asset: "SOL",
  amount: "",
  to: "",
  memo: "tea",
  allow_off_curve: true,
  speed: "fast",
  fee_rate: "9",
};

test("a Bitcoin address picks BTC", () => {
  expect(recipientChange(SEND, BITCOIN, true)).toEqual({ to: BITCOIN, allow_off_curve: false, asset: "BTC" });
});

test("it does not under an amount, in a withdrawal, or where there is no Bitcoin", () => {
  expect(recipientChange({ ...SEND, amount: "5" }, BITCOIN, true).asset).toBeUndefined();
  expect(recipientChange({ ...SEND, action: "withdraw" }, BITCOIN, true).asset).toBeUndefined();
  expect(recipientChange(SEND, BITCOIN, false).asset).toBeUndefined();
});

test("a memo goes only with Solana, and a fee rate only with Bitcoin", () => {
  expect(withoutHiddenFields(SEND)).toMatchObject({ memo: "tea", speed: null, fee_rate: null });
  expect(withoutHiddenFields({ ...SEND, asset: "BTC" })).toMatchObject({ memo: null, speed: "fast", fee_rate: "9" });
});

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
  via: null,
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

test("who submits is chosen only for shielded funds", () => {
  const relayed: PaymentRequest = { ...SEND, via: "relayer" };
  expect(withoutHiddenFields({ ...relayed, to: "gloam1abc" }).via).toBe("relayer");
  expect(withoutHiddenFields({ ...relayed, action: "withdraw", to: null }).via).toBe("relayer");
  expect(withoutHiddenFields({ ...relayed, to: "1".repeat(32) }).via).toBeNull();
});

test("a memo goes only with Solana, and a fee rate only with Bitcoin", () => {
  expect(withoutHiddenFields(SEND)).toMatchObject({ memo: "tea", speed: null, fee_rate: null });
  expect(withoutHiddenFields({ ...SEND, asset: "BTC" })).toMatchObject({ memo: null, speed: "fast", fee_rate: "9" });
});

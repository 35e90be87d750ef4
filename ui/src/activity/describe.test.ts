import { expect, test } from "vitest";

import { didNotMove, entrySign, entryTitle, STATUSES } from "./describe";

const SENT = {
  kind: "send",
  shielded: false,
  status: "confirmed",
  asset: "BTC",
  amount: "1",
  message: null,
  swap: null,
} as const;

test("an unknown outcome looks neither failed nor sent", () => {
  expect(didNotMove("unknown")).toBe(false);
  expect(STATUSES.unknown.tone).toBe(STATUSES.pending.tone);
  expect(entryTitle({ ...SENT, shielded: true, status: "unknown", asset: "SOL" })).toBe("Private payment");
});

test.each([
  ["send", "pending", null, "Bitcoin payment"],
  ["send", "confirmed", null, "Sent bitcoin"],
  ["receive", "confirmed", null, "Received bitcoin"],
  ["send", "confirmed", "id", "Locked in a swap"],
  ["receive", "confirmed", "id", "Received from a swap"],
] as const)("a Bitcoin %s, %s, of the swap %s is titled %s", (kind, status, swap, title) => {
  expect(entryTitle({ ...SENT, kind, status, swap })).toBe(title);
});

test.each([
  ["This cancels a payment.", null, "Cancellation of a payment"],
  ["This takes a swap's lock back.", "id", "Fee for a swap"],
  [null, null, "Sent to yourself"],
])("a send of no BTC, with the message %s, of the swap %s is titled %s", (message, swap, title) => {
  expect(entryTitle({ ...SENT, amount: "0", message, swap })).toBe(title);
});

test.each([
  ["receive", null, "confirmed", "+"],
  ["send", "theirs", "confirmed", "−"],
  ["send", "theirs", "expired", undefined],
  ["withdraw", "theirs", "confirmed", "−"],
  ["withdraw", "mine", "confirmed", undefined],
  ["deposit", null, "confirmed", undefined],
  ["merge", null, "confirmed", undefined],
] as const)("%s to %s, %s, has the sign %s", (kind, address, status, sign) => {
  expect(entrySign({ kind, address, status }, "mine")).toBe(sign);
});

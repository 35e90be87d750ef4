import { expect, test } from "vitest";

import { didNotMove, entrySign, entryTitle, STATUSES } from "./describe";

test("an unknown outcome looks neither failed nor sent", () => {
  expect(didNotMove("unknown")).toBe(false);
  expect(STATUSES.unknown.tone).toBe(STATUSES.pending.tone);
  expect(entryTitle({ kind: "send", shielded: true, status: "unknown", asset: "SOL", swap: null })).toBe(
    "Private payment",
  );
});

test.each([
  ["send", "pending", null, "Bitcoin payment"],
  ["send", "confirmed", null, "Sent bitcoin"],
  ["receive", "confirmed", null, "Received bitcoin"],
  ["send", "confirmed", "id", "Locked in a swap"],
  ["receive", "confirmed", "id", "Received from a swap"],
] as const)("a Bitcoin %s, %s, of the swap %s is titled %s", (kind, status, swap, title) => {
  expect(entryTitle({ kind, shielded: false, status, asset: "BTC", swap })).toBe(title);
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

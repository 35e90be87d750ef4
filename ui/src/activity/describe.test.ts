import { expect, test } from "vitest";

import { didNotMove, entrySign, entryTitle, STATUSES } from "./describe";

test("an unknown outcome looks neither failed nor sent", () => {
  expect(didNotMove("unknown")).toBe(false);
  expect(STATUSES.unknown.tone).toBe(STATUSES.pending.tone);
  expect(entryTitle({ kind: "send", shielded: true, status: "unknown" })).toBe("Private payment");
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

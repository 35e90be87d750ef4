import { expect, test } from "vitest";

import { endingOfReceipt, endingOfRejection } from "./ending";

test.each([
  ["confirmed", "paid"],
  ["failed", "unpaid"],
  ["expired", "unpaid"],
  ["unknown", "unknown"],
  ["pending", "unknown"],
] as const)("a %s receipt ends as %s", (status, kind) => {
  expect(endingOfReceipt({ status, signatures: [], message: null }).kind).toBe(kind);
});

test("only the wallet's own refusal means that nothing was paid", () => {
  expect(endingOfRejection({ code: "offline", message: "No endpoint answers.", detail: null }).kind).toBe("unpaid");
  expect(endingOfRejection("the channel closed").kind).toBe("unknown");
  expect(endingOfRejection(new DOMException("aborted", "AbortError")).kind).toBe("unknown");
});

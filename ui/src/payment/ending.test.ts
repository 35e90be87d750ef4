import { expect, test } from "vitest";

import { endingOfReceipt, endingOfRejection } from "./ending";

test.each([
  ["confirmed", "paid"],
  ["failed", "unpaid"],
  ["expired", "unpaid"],
  ["unknown", "unknown"],
  ["pending", "unknown"],
] as const)("a %s receipt ends as %s", (status, kind) => {
  expect(endingOfReceipt({ status, signatures: [], message: null, code: null }, "public_send").kind).toBe(kind);
});

test("a Bitcoin payment is paid once it is broadcast, but not while that is in doubt", () => {
  const receipt = { signatures: ["id"], message: "Waiting for a block." };
  expect(endingOfReceipt({ ...receipt, code: null, status: "pending" }, "bitcoin_send")).toEqual({
    ...receipt,
    kind: "paid",
  });
  expect(endingOfReceipt({ ...receipt, code: null, status: "unknown" }, "bitcoin_send").kind).toBe("unknown");
});

test("a relayer's refusal keeps its code, unless the payment may still land", () => {
  const receipt = { signatures: [], message: "No relayer took this.", code: "no_relayer" };
  expect(endingOfReceipt({ ...receipt, status: "failed" }, "withdraw")).toMatchObject({
    problem: { code: "no_relayer" },
  });
  expect(endingOfReceipt({ ...receipt, status: "unknown" }, "withdraw").kind).toBe("unknown");
});

test("only the wallet's own refusal means that nothing was paid", () => {
  expect(endingOfRejection({ code: "offline", message: "No endpoint answers.", detail: null }).kind).toBe("unpaid");
  expect(endingOfRejection("the channel closed").kind).toBe("unknown");
  expect(endingOfRejection(new DOMException("aborted", "AbortError")).kind).toBe("unknown");
});

import { expect, test } from "vitest";

import { endingOfResult, endingOfRejection } from "./ending";

test.each([
  ["confirmed", "paid"],
  ["failed", "unpaid"],
  ["expired", "unpaid"],
  ["unknown", "unknown"],
  ["pending", "unknown"],
] as const)("a %s result ends as %s", (status, kind) => {
  expect(endingOfResult({ status, signatures: [], message: null, code: null }, "public_send").kind).toBe(kind);
});

test("a Bitcoin payment is paid once it is broadcast, but not while that is in doubt", () => {
  const result = { signatures: ["id"], message: "Waiting for a block." };
  expect(endingOfResult({ ...result, code: null, status: "pending" }, "bitcoin_send")).toEqual({
    ...result,
    kind: "paid",
  });
  expect(endingOfResult({ ...result, code: null, status: "unknown" }, "bitcoin_send").kind).toBe("unknown");
});

test("a relayer's refusal keeps its code, unless the payment may still land", () => {
  const result = { signatures: [], message: "No relayer took this.", code: "no_relayer" };
  expect(endingOfResult({ ...result, status: "failed" }, "withdraw")).toMatchObject({
    problem: { code: "no_relayer" },
  });
  expect(endingOfResult({ ...result, status: "unknown" }, "withdraw").kind).toBe("unknown");
});

test("only the wallet's own refusal means that nothing was paid", () => {
  expect(endingOfRejection({ code: "offline", message: "No endpoint answers.", detail: null }).kind).toBe("unpaid");
  expect(endingOfRejection("the channel closed").kind).toBe("unknown");
  expect(endingOfRejection(new DOMException("aborted", "AbortError")).kind).toBe("unknown");
});

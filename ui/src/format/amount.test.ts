import { expect, test } from "vitest";

import { isZero, splitAmount } from "./amount";

test.each([
  ["0", ["0"], ""],
  ["100", ["100"], ""],
  ["1000.500", ["1", "000"], ".5"],
  ["20.000", ["20"], ""],
  ["0.000000001", ["0"], ".000000001"],
  ["18446744073.709551615", ["18", "446", "744", "073"], ".709551615"],
])("%s keeps every significant digit", (amount, groups, fraction) => {
  expect(splitAmount(amount)).toEqual({ groups, fraction });
});

test("one lamport is not zero", () => {
  expect(["0", "0.000", "0.000000001", "10"].map(isZero)).toEqual([true, true, false, false]);
});

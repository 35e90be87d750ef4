import { expect, test } from "vitest";

import { parseRate } from "./rate";

test("a rate is read as meant, and an ambiguous one is not guessed", () => {
  expect([" 0,5 ", "1000", "", "1,000", "fast"].map(parseRate)).toEqual([0.5, 1000, null, 0, 0]);
});

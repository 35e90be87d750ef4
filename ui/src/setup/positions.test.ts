import { expect, test } from "vitest";

import { pickPositions } from "./positions";

test("positions start at 1, differ and are in numeric order", () => {
  expect(pickPositions(12, 12)).toEqual([1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]);
  expect(pickPositions(3, 24)).toHaveLength(3);
});

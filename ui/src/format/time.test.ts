import { expect, test } from "vitest";

import { duration } from "./time";

test.each([
  [59, "under a minute"],
  [119, "1 min"],
  [3600, "1 h"],
  [12 * 3600 - 1, "11 h 59 min"],
  [24 * 3600 + 3599, "1 d"],
  [60 * 3600, "2 d 12 h"],
])("%i seconds are rounded down to %s", (seconds, text) => {
  expect(duration(seconds).replaceAll("\u00a0", " ")).toBe(text);
});

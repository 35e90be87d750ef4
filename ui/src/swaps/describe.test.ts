import { expect, test } from "vitest";

import { needsUser } from "./describe";

const OFFLINE = { code: "bitcoin_offline", message: "The node does not answer.", detail: null };

test.each([
  ["ready", true, null, true],
  ["locking_btc", true, OFFLINE, true],
  ["locking_btc", true, null, false],
  ["offered", true, null, false],
  ["cancelled", false, OFFLINE, false],
] as const)("a swap that is %s (active: %s, problem: %o) needs the user: %s", (state, active, problem, needed) => {
  expect(needsUser({ state, active, problem })).toBe(needed);
});

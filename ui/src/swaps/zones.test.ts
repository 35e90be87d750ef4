import { expect, test } from "vitest";

import type { Timeline } from "../bindings";
import { placeZones } from "./zones";

const TIMELINE: Timeline = {
  start: 100,
  zones: [
    { kind: "safe", label: "", until: 200 },
    { kind: "wait", label: "", until: 200 },
    { kind: "refund", label: "", until: 600 },
  ],
};

test("a zone starts where the last ends, and one of no length is left out", () => {
  expect(placeZones(TIMELINE, 0)).toMatchObject([
    { kind: "safe", from: 100, until: 200 },
    { kind: "refund", from: 200, until: 600 },
  ]);
});

test.each([
  [50, [0, null]],
  [150, [0.5, null]],
  [200, [null, 0]],
  [300, [null, 0.25]],
  [900, [null, 1]],
])("at %i the marker is at %j", (now, elapsed) => {
  expect(placeZones(TIMELINE, now).map((zone) => zone.elapsed)).toEqual(elapsed);
});

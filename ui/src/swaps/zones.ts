import type { Timeline, Zone } from "../bindings";

export interface PlacedZone extends Zone {
  from: number;
  /** How far through the zone the present is, from 0 to 1. Exactly one zone has this. */
  elapsed: number | null;
}

/** Places the present in a timeline's zones, or at its nearer end. Zones of no length are left out. */
export function placeZones({ start, zones }: Timeline, now: number): PlacedZone[] {
  const spans = zones
    .map((zone, index) => ({ ...zone, from: zones[index - 1]?.until ?? start }))
    .filter(({ from, until }) => from < until);
  const current = spans.find(({ until }) => now < until) ?? spans.at(-1);
  return spans.map((span) => ({
    ...span,
    elapsed: span === current ? Math.min(1, Math.max(0, (now - span.from) / (span.until - span.from))) : null,
  }));
}

import type { ReactNode } from "react";

import type { Timeline } from "../bindings";
import { deadline, duration } from "../format/time";
import { useNow } from "../state/now";
import { placeZones } from "./zones";

const NAMES = { safe: "Safe", wait: "Wait", refund: "Refund", danger: "Danger" };

/** A swap's zones, as a bar for the eye and a list that says all that the bar does. */
export function TimelineCard({ timeline }: { timeline: Timeline }): ReactNode {
  const now = useNow();
  const zones = placeZones(timeline, now);
  return (
    <section className="card timeline" aria-label="Timeline">
      <div className="timeline-bar" aria-hidden>
        {zones.map(({ kind, from, until, elapsed }, index) => (
          <div key={index} className={`zone ${kind}`} style={{ flexGrow: until - from }}>
            {elapsed !== null && (
              <span className="timeline-now" style={{ left: `${elapsed * 100}%` }}>
                Now
              </span>
            )}
          </div>
        ))}
      </div>
      <ol>
        {zones.map(({ kind, label, from, until, elapsed }, index) => (
          <li key={index} aria-current={elapsed !== null && "time"}>
            <span className={`zone ${kind}`} role="img" aria-label={`${NAMES[kind]} zone`} />
            <span className="grow">{label}</span>
            {/* The last zone has an end only so that it can be drawn. */}
            {index === zones.length - 1 ? (
              <span className="hint">from {deadline(from)}</span>
            ) : (
              <>
                {elapsed !== null && <span className="tag info">{duration(until - now)} left</span>}
                <span className="hint">until {deadline(until)}</span>
              </>
            )}
          </li>
        ))}
      </ol>
    </section>
  );
}

import type { ReactNode } from "react";

import type { Swap } from "../bindings";
import { Callout } from "../components/Callout";
import { Points } from "../components/Points";

const REMEDY = "If one stays wrong, replace it in Settings.";

/** Names the back ends that keep disagreeing or keep silent. Whether that holds the swap up is its problem's to say. */
export function Doubts({ swap: { doubts, active, problem } }: { swap: Swap }): ReactNode {
  if (doubts.length === 0) return null;
  const title = active ? "Not every back end agrees" : "Not every back end agreed";
  return (
    <Callout tone="info" role="status" title={title}>
      <div className="doubts">
        <Points points={doubts.map(({ message }) => message)} />
      </div>
      {problem === null && (
        <p className="hint">
          {active
            ? "Gloam checks them against each other, so a swap usually goes on."
            : "Gloam checked them against each other."}{" "}
          {REMEDY}
        </p>
      )}
    </Callout>
  );
}

import { type ReactNode, useEffect, useState } from "react";

import { api } from "../../api";
import { Callout } from "../../components/Callout";
import { Points } from "../../components/Points";

const POLL_MS = 2_000;

/** Why live updates are refused, if they are. A server answers some time after its settings are saved. */
export function FeedRefusals(): ReactNode {
  const [refusals, setRefusals] = useState<string[]>([]);

  useEffect(() => {
    const read = (): void => void api.feedRefusals().then(setRefusals, () => setRefusals([]));
    const timer = setInterval(read, POLL_MS);
    read();
    return () => clearInterval(timer);
  }, []);

  return (
    refusals.length > 0 && (
      <Callout tone="warning" role="status" title="Live updates are refused">
        <Points points={refusals} />
      </Callout>
    )
  );
}

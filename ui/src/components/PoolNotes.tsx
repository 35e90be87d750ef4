// What the user must know about the pool, in the same words wherever it is said.

import { ShieldOff } from "lucide-react";
import type { ReactNode } from "react";

import type { PoolStatus } from "../bindings";
import { Callout } from "./Callout";

export function PoolUnavailable({ pool }: { pool: PoolStatus }): ReactNode {
  return (
    pool.state === "unavailable" && (
      <Callout tone="warning" icon={ShieldOff} title="Shielded funds are unavailable on this network">
        <p>{pool.reason}</p>
      </Callout>
    )
  );
}

export function PracticeKeyNote({ pool }: { pool: PoolStatus }): ReactNode {
  return (
    pool.state === "ready" &&
    pool.practice_key && (
      <p className="hint">
        This pool’s key comes from a one-party setup, whose maker could forge proofs. Gloam is unaudited.
      </p>
    )
  );
}

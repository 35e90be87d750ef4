import type { ReactNode } from "react";

import type { SwapState } from "../bindings";
import { STATES } from "./describe";

export function StateTag({ state }: { state: SwapState }): ReactNode {
  return <span className={`tag swap-state ${STATES[state].tone}`}>{STATES[state].label}</span>;
}

import { useEffect, useState } from "react";

import { api } from "../api";
import type { Problem, TradeSetup } from "../bindings";
import { toProblem } from "../state/problem";
import { useWallet } from "../state/snapshot";

interface Setup {
  /** Null until the wallet has answered. */
  setup: TradeSetup | null;
  problem: Problem | null;
  setSetup: (setup: TradeSetup) => void;
}

/** Where the network in use gets its quotes. */
export function useTradeSetup(): Setup {
  const { state } = useWallet();
  const [setup, setSetup] = useState<TradeSetup | null>(null);
  const [problem, setProblem] = useState<Problem | null>(null);

  // Saving a network file can change it without changing the network's name, so any new state counts.
  useEffect(() => {
    api.tradeSetup().then(setSetup, (error: unknown) => setProblem(toProblem(error)));
  }, [state]);

  return { setup, problem, setSetup };
}

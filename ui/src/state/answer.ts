import { useEffect, useEffectEvent, useState } from "react";

import type { Problem } from "../bindings";
import { toProblem } from "./problem";

export interface Answer<T> {
  /** The latest answer, or null until the first has come. */
  answer: T | null;
  problem: Problem | null;
  /** Replaces the answer with one that the screen has come by itself, as by saving. */
  setAnswer: (answer: T) => void;
}

/** Asks the wallet for something when the screen opens, and again whenever `trigger` changes. */
export function useAnswer<T>(ask: () => Promise<T>, trigger?: unknown): Answer<T> {
  const [answer, setAnswer] = useState<T | null>(null);
  const [problem, setProblem] = useState<Problem | null>(null);
  const askNow = useEffectEvent(ask);

  useEffect(() => {
    let isCurrent = true;
    askNow().then(
      (next) => {
        if (!isCurrent) return;
        setAnswer(next);
        setProblem(null);
      },
      (error: unknown) => isCurrent && setProblem(toProblem(error)),
    );
    return () => void (isCurrent = false);
  }, [trigger]);

  return { answer, problem, setAnswer };
}

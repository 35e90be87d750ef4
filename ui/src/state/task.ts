import { useRef, useState } from "react";

import { api } from "../api";
import type { Problem } from "../bindings";
import { toProblem } from "./problem";

export interface Task {
  busy: boolean;
  problem: Problem | null;
  /** Starts the work, unless an earlier run is under way. */
  run: (work: () => Promise<unknown>) => void;
  /** Reports input that the window can tell is wrong without asking the wallet. */
  refuse: (code: string, message: string) => void;
  clear: () => void;
}

/** Something the user asked for, which takes time and can fail. */
export function useTask(): Task {
  const [busy, setBusy] = useState(false);
  const [problem, setProblem] = useState<Problem | null>(null);
  // State lags a render behind, which is long enough for a second click.
  const running = useRef(false);

  function run(work: () => Promise<unknown>): void {
    if (running.current) return;
    running.current = true;
    setBusy(true);
    setProblem(null);
    void work()
      .catch((error: unknown) => {
        const failure = toProblem(error);
        // Nothing more can be done about a log that cannot be written.
        api.logFailure(failure.code).catch(String);
        setProblem(failure);
      })
      .finally(() => {
        running.current = false;
        setBusy(false);
      });
  }

  return {
    busy,
    problem,
    run,
    refuse: (code, message) => setProblem({ code, message, detail: null }),
    clear: () => setProblem(null),
  };
}

/** The task's problem, if it has one of these codes. */
export function problemAmong(task: Task, ...codes: string[]): Problem | null {
  return task.problem && codes.includes(task.problem.code) ? task.problem : null;
}

/** The task's problem, unless it has one of these codes. */
export function problemExcept(task: Task, ...codes: string[]): Problem | null {
  return problemAmong(task, ...codes) ? null : task.problem;
}

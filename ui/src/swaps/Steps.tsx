import { Circle, CircleCheck, CircleDot, CircleMinus } from "lucide-react";
import type { ReactNode } from "react";

import type { SwapStep } from "../bindings";

// The current step has no spinner: it can last hours, and an animation would keep a core awake.
const STATUSES = {
  done: { icon: CircleCheck, spoken: "Done" },
  current: { icon: CircleDot, spoken: "Now" },
  waiting: { icon: Circle, spoken: "Later" },
  skipped: { icon: CircleMinus, spoken: "Skipped" },
};

export function Steps({ steps }: { steps: SwapStep[] }): ReactNode {
  return (
    <ol className="card steps" aria-label="Steps">
      {steps.map(({ label, status }, index) => {
        const { icon: Icon, spoken } = STATUSES[status];
        return (
          <li key={index} className={status} aria-current={status === "current" && "step"}>
            <Icon />
            <span className="unseen">{spoken}: </span>
            {label}
          </li>
        );
      })}
    </ol>
  );
}

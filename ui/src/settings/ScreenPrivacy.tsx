// Keeping the wallet from whoever is near its screen.

import { Eye, EyeOff } from "lucide-react";
import type { ReactNode } from "react";

import { api } from "../api";
import type { ScreenSettings } from "../bindings";
import { Button } from "../components/Button";
import { ProblemCallout } from "../components/Callout";
import { Choices } from "../components/Choices";
import { useWallet } from "../state/snapshot";
import { type Task, useTask } from "../state/task";

const DELAYS = [
  { value: "60", label: "1 minute" },
  { value: "300", label: "5 minutes" },
  { value: "900", label: "15 minutes" },
  { value: "3600", label: "1 hour" },
  { value: "never", label: "Never" },
];

function useScreenSettings(): [ScreenSettings, (change: Partial<ScreenSettings>) => void, Task] {
  const { overview, reload } = useWallet();
  const task = useTask();
  const change = (change: Partial<ScreenSettings>): void =>
    task.run(() => api.setScreenSettings({ ...overview.screen, ...change }).then(reload));
  return [overview.screen, change, task];
}

export function AutoLockChoice(): ReactNode {
  const [{ auto_lock_seconds }, change, task] = useScreenSettings();
  return (
    <>
      <Choices
        legend="Lock when unused for"
        look="segments"
        choices={DELAYS}
        value={String(auto_lock_seconds ?? "never")}
        onChange={(delay) => change({ auto_lock_seconds: delay === "never" ? null : Number(delay) })}
      />
      <ProblemCallout problem={task.problem} />
    </>
  );
}

export function HideBalancesButton(): ReactNode {
  const [{ hide_balances: hidden }, change, task] = useScreenSettings();
  return (
    <>
      <Button look="quiet" icon={hidden ? Eye : EyeOff} onClick={() => change({ hide_balances: !hidden })}>
        {hidden ? "Show balances" : "Hide balances"}
      </Button>
      <ProblemCallout problem={task.problem} />
    </>
  );
}

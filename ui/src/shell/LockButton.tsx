import { Lock } from "lucide-react";
import type { ReactNode } from "react";

import { api } from "../api";
import { Button } from "../components/Button";
import { ProblemCallout } from "../components/Callout";
import { useSnapshot } from "../state/snapshot";
import { useTask } from "../state/task";

export function LockButton({ look, disabled }: { look: "quiet" | "secondary"; disabled: boolean }): ReactNode {
  const { reload } = useSnapshot();
  const task = useTask();
  return (
    <>
      <Button
        look={look}
        icon={Lock}
        busy={task.busy}
        disabled={disabled}
        title={disabled ? "A payment is under way" : undefined}
        onClick={() => task.run(() => api.lock().then(reload))}
      >
        Lock
      </Button>
      <ProblemCallout problem={task.problem} />
    </>
  );
}

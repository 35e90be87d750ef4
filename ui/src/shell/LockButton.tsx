import { Lock } from "lucide-react";
import { type ReactNode, use } from "react";

import { api } from "../api";
import { Button } from "../components/Button";
import { ProblemCallout } from "../components/Callout";
import { Paying } from "../state/paying";
import { useSnapshot } from "../state/snapshot";
import { useTask } from "../state/task";

export function LockButton({ look }: { look: "quiet" | "secondary" }): ReactNode {
  const { reload } = useSnapshot();
  const task = useTask();
  const paying = use(Paying);
  return (
    <>
      <Button
        look={look}
        icon={Lock}
        busy={task.busy}
        disabled={paying}
        title={paying ? "A payment is under way" : undefined}
        onClick={() => task.run(() => api.lock().then(reload))}
      >
        Lock
      </Button>
      <ProblemCallout problem={task.problem} />
    </>
  );
}

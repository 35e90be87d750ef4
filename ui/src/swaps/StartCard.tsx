import { FileDown, Play } from "lucide-react";
import type { MouseEvent, ReactNode } from "react";

import { api } from "../api";
import type { Swap } from "../bindings";
import { Amount } from "../components/Amount";
import { Button } from "../components/Button";
import { ProblemCallout } from "../components/Callout";
import { useWallet } from "../state/snapshot";
import { useTask } from "../state/task";
import { useRescue } from "./rescue";
import { SavedRescue } from "./SavedRescue";

/** The card that starts a swap, before which nothing is locked. The rescue file is put first, but not forced. */
export function StartCard({ swap }: { swap: Swap }): ReactNode {
  const { reload } = useWallet();
  const rescue = useRescue(swap.id);
  const task = useTask();
  const saved = rescue.path !== null;

  function start(event: MouseEvent): void {
    // The second half of a double click on the review's button can land here.
    if (event.detail <= 1) task.run(() => api.startSwap(swap.id).then(reload));
  }

  return (
    <section className="card group stack start" aria-label="Start the swap">
      <div className="start-step">
        <div className="grow">
          <h2>First, save the rescue file</h2>
          <p className="hint">With it and your recovery phrase, any computer can claim or refund.</p>
        </div>
        <Button look={saved ? "secondary" : "primary"} icon={FileDown} busy={rescue.busy} onClick={rescue.save}>
          Save rescue file
        </Button>
      </div>
      <SavedRescue path={rescue.path} />
      <ProblemCallout problem={rescue.problem} />
      <div className="start-step">
        <div className="grow">
          <h2>Then start</h2>
          <p className="hint">
            Gloam locks your <Amount {...swap.give} /> when its turn comes, and does the rest.
          </p>
        </div>
        <Button look={saved ? "primary" : "secondary"} icon={Play} busy={task.busy} onClick={start}>
          Start swap
        </Button>
      </div>
      <ProblemCallout problem={task.problem} />
    </section>
  );
}

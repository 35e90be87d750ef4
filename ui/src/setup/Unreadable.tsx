import type { ReactNode } from "react";

import { api } from "../api";
import type { AppState, Problem } from "../bindings";
import { Button } from "../components/Button";
import { ProblemCallout } from "../components/Callout";
import { Emblem } from "../components/Emblem";
import { Page } from "../components/Page";
import { useTask } from "../state/task";
import { Frame } from "./Frame";
import { Rebuild } from "./Rebuild";

interface Props {
  problem: Problem;
  /** The last state that could be read, if any. */
  state: AppState | undefined;
  reload: () => Promise<void>;
}

/** Fills the window when the wallet's state cannot be read at all. */
export function Unreadable({ problem, state, reload }: Props): ReactNode {
  const task = useTask();
  if (state && problem.code === "store_damaged") {
    return (
      <Frame state={state}>
        <Rebuild damage={problem} onRebuilt={reload} />
      </Frame>
    );
  }
  return (
    <Frame state={state}>
      <Page title="Gloam cannot read its data" emblem={<Emblem look="damaged" />}>
        <ProblemCallout problem={task.problem ?? problem} />
        <div className="actions">
          {state?.phase === "unlocked" && <Button onClick={() => task.run(() => api.lock().then(reload))}>Lock</Button>}
          <Button look="primary" busy={task.busy} onClick={() => task.run(reload)}>
            Try again
          </Button>
        </div>
      </Page>
    </Frame>
  );
}

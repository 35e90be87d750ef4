import { ArrowLeftRight, CircleCheck, RefreshCw, TriangleAlert, WifiOff } from "lucide-react";
import type { ReactNode } from "react";

import { isLong } from "../activity/BacklogNote";
import { api } from "../api";
import { Button } from "../components/Button";
import { ProblemText } from "../components/ProblemText";
import { Spinner } from "../components/Spinner";
import { useWallet } from "../state/snapshot";
import { useTask } from "../state/task";
import { needsUser } from "../swaps/describe";
import type { Navigate } from "./navigation";

/** Says the most urgent of: offline or stuck, syncing, a missing backup, a swap that needs the user, unread history. */
export function StatusLine({ navigate }: { navigate: Navigate }): ReactNode {
  const { state, overview, swaps } = useWallet();
  const waiting = swaps.find(needsUser);
  const { sync, backlog } = overview;
  const task = useTask();
  const refresh = (): void => task.run(api.refresh);

  switch (sync.state) {
    case "offline":
    case "stuck":
      return (
        <>
          <Line tone="danger" icon={sync.state === "offline" ? <WifiOff /> : <TriangleAlert />}>
            {sync.state === "offline" ? "Offline" : "Sync cannot finish"}
            {sync.error.code === "store_damaged" ? (
              <Button small onClick={() => navigate({ page: "rebuild", damage: sync.error })}>
                Rebuild…
              </Button>
            ) : (
              <Button small busy={task.busy} onClick={refresh}>
                Retry
              </Button>
            )}
          </Line>
          <div className="status-problem" role="alert">
            <ProblemText problem={task.problem ?? sync.error} />
          </div>
        </>
      );
    case "connecting":
      return (
        <Line icon={<Spinner />}>
          {state.network === "practice" ? "Starting the practice network…" : "Connecting…"}
        </Line>
      );
    case "syncing":
      return (
        <Line icon={<Spinner />}>
          Syncing
          {sync.total > 0 && <Progress label="Sync progress" done={sync.done} total={sync.total} />}
        </Line>
      );
    case "synced":
      return overview.backup_needed ? (
        <Line tone="warning" icon={<TriangleAlert />}>
          Backup needed
          <Button small onClick={() => navigate({ page: "backup" })}>
            Back up now
          </Button>
        </Line>
      ) : waiting ? (
        <Line tone="warning" icon={<ArrowLeftRight />}>
          A swap needs you
          <Button small onClick={() => navigate({ page: "swap", id: waiting.id })}>
            See swap
          </Button>
        </Line>
      ) : isLong(backlog) ? (
        <Line icon={<Spinner />}>
          Reading history
          <Progress label="History read" done={backlog.read} total={backlog.read + backlog.unread} />
        </Line>
      ) : (
        <Line icon={<CircleCheck />}>
          {task.problem?.message ?? "Up to date"}
          <Button look="quiet" small icon={RefreshCw} aria-label="Sync now" title="Sync now" onClick={refresh} />
        </Line>
      );
  }
}

function Progress({ label, done, total }: { label: string; done: number; total: number }): ReactNode {
  return (
    // Announcing every count would drown out the rest of the window.
    <span className="status-progress" aria-live="off">
      <progress aria-label={label} value={done} max={total} />
      {Math.floor((100 * done) / total)}%
    </span>
  );
}

function Line({
  tone,
  icon,
  children,
}: {
  tone?: "warning" | "danger";
  icon: ReactNode;
  children: ReactNode;
}): ReactNode {
  return (
    <div className={`status-line ${tone ?? ""}`} role="status" aria-atomic="false">
      {icon}
      {children}
    </div>
  );
}

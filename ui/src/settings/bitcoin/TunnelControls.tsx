import { type ReactNode, useEffect, useState } from "react";

import { api } from "../../api";
import type { NodeReport, Problem, TunnelAction } from "../../bindings";
import { Button } from "../../components/Button";
import { ProblemCallout } from "../../components/Callout";
import { Fact, Facts } from "../../components/Facts";
import { toProblem } from "../../state/problem";

const TUNNEL = { none: "None: the node is reached directly", up: "Up", down: "Down" };
const LABELS = { status: "Check again", up: "Open tunnel", restart: "Restart tunnel", down: "Close tunnel" };
const ACTIONS: Record<NodeReport["tunnel"], TunnelAction[]> = {
  none: ["status"],
  up: ["status", "restart", "down"],
  down: ["status", "up"],
};

export function TunnelControls(): ReactNode {
  const [running, setRunning] = useState<TunnelAction | null>("status");
  const [report, setReport] = useState<NodeReport | null>(null);
  const [problem, setProblem] = useState<Problem | null>(null);

  useEffect(() => {
    if (!running) return;
    api
      .tunnel(running)
      .then(setReport, (error: unknown) => setProblem(toProblem(error)))
      .finally(() => setRunning(null));
  }, [running]);

  function run(action: TunnelAction): void {
    setProblem(null);
    setRunning(action);
  }

  return (
    <>
      <div role="status">{report && <Report report={report} />}</div>
      <ProblemCallout problem={problem} />
      <div className="row">
        {ACTIONS[report?.tunnel ?? "none"].map((action) => (
          <Button
            key={action}
            busy={running === action}
            disabled={running !== null && running !== action}
            onClick={() => run(action)}
          >
            {LABELS[action]}
          </Button>
        ))}
      </div>
    </>
  );
}

function Report({ report: { tunnel, node, summary } }: { report: NodeReport }): ReactNode {
  return (
    <Facts>
      <Fact label="Status">{summary}</Fact>
      <Fact label="Tunnel">{TUNNEL[tunnel]}</Fact>
      {node && (
        <>
          <Fact label="Chain">{node.chain}</Fact>
          <Fact label="Height">
            {node.synced
              ? `${node.height}, in sync`
              : `${node.height} of ${node.headers}, ${Math.floor((node.progress ?? 0) * 100)}% verified`}
          </Fact>
        </>
      )}
    </Facts>
  );
}

import type { ReactNode } from "react";

import type { Problem } from "../bindings";

export function ProblemText({ problem }: { problem: Problem }): ReactNode {
  return (
    <>
      <p>{problem.message}</p>
      {problem.detail && (
        <details className="problem-detail">
          <summary>Technical detail</summary>
          <pre className="mono">{problem.detail}</pre>
        </details>
      )}
    </>
  );
}

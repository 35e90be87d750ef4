import { type ReactNode, useState } from "react";

import { api } from "../../api";
import type { RouteSettings, RouteTest } from "../../bindings";
import { Callout, ProblemCallout } from "../../components/Callout";
import { useTask } from "../../state/task";

interface Tester {
  busy: boolean;
  run: () => void;
  /** The test's result, while the route is still the one that was tested. */
  verdict: ReactNode;
}

export function useRouteTest(number: number, route: RouteSettings): Tester {
  const [tested, setTested] = useState<RouteSettings | null>(null);
  const [result, setResult] = useState<RouteTest | null>(null);
  const task = useTask();

  function run(): void {
    setTested(route);
    setResult(null);
    task.run(() => api.testRoute(number, route).then(setResult));
  }

  const passed = result && (
    <Callout tone={result.warning ? "warning" : "good"} role="status">
      <p>
        It answered in {result.milliseconds} ms. Nothing was sent.
        {!result.key_checked && " It looks at the API key only when it is sent a transaction."} {result.warning}
      </p>
      {result.certificate && (
        <p>
          Its certificate’s pin is <span className="mono pin">{result.certificate}</span>
        </p>
      )}
    </Callout>
  );
  return { busy: task.busy, run, verdict: tested === route && (passed ?? <ProblemCallout problem={task.problem} />) };
}

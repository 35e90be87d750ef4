import { ArrowUp, Plus } from "lucide-react";
import { type ReactNode, use, useState } from "react";

import type { RouteSettings, RouteStatus, Sending } from "../../bindings";
import { Button } from "../../components/Button";
import { ProblemCallout } from "../../components/Callout";
import { Checkbox } from "../../components/Checkbox";
import { Paying } from "../../state/paying";
import { useTask } from "../../state/task";
import type { Save } from "./PartForm";
import { RouteForm } from "./RouteForm";
import { useRouteTest } from "./routeTest";

export function Routes({ sending, save }: { sending: Sending; save: Save }): ReactNode {
  const { settings, editable, kinds } = sending;
  const { routes } = settings;
  // The place in the list that is being edited, which for a new route is its end.
  const [editing, setEditing] = useState<number | null>(null);
  const task = useTask();
  const paying = use(Paying);

  const without = (at: number): RouteSettings[] => routes.filter((_, other) => other !== at);
  const placed = (route: RouteSettings, from: number, to: number): RouteSettings[] => [
    ...without(from).slice(0, to),
    route,
    ...without(from).slice(to),
  ];

  if (editing !== null)
    return (
      <RouteForm
        number={editing + 1}
        initial={routes[editing]}
        kinds={kinds}
        onCancel={() => setEditing(null)}
        onSave={(route) => save({ routes: placed(route, editing, editing) }).then(() => setEditing(null))}
      />
    );
  return (
    <>
      <p className="hint">
        A route takes a transaction to the validators by a faster way, mostly for a tip. The first that works is used.
        Each sees your public address. None has been tried against its live service.
      </p>
      {routes.length === 0 && <p>There are no routes, so transactions go by RPC.</p>}
      {routes.length > 0 && (
        <ol className="routes">
          {routes.map((route, at) => (
            <Row key={JSON.stringify(route)} number={at + 1} route={route} status={sending.routes[at]}>
              {editable && (
                <>
                  {at > 0 && (
                    <Button
                      small
                      look="quiet"
                      icon={ArrowUp}
                      aria-label="Move up"
                      title="Move up"
                      disabled={paying}
                      onClick={() => task.run(() => save({ routes: placed(route, at, at - 1) }))}
                    />
                  )}
                  <Button small look="quiet" onClick={() => setEditing(at)}>
                    Edit
                  </Button>
                  <Button
                    small
                    look="quiet"
                    disabled={paying}
                    onClick={() => task.run(() => save({ routes: without(at) }))}
                  >
                    Remove
                  </Button>
                </>
              )}
            </Row>
          ))}
        </ol>
      )}
      {editable && routes.length > 1 && (
        <Checkbox
          label="Race every route at once"
          checked={settings.race}
          onChange={(race) => paying || task.run(() => save({ race }))}
          description="Only one can land, and only it is tipped. The first race opens a nonce account, whose rent the review shows."
        />
      )}
      <ProblemCallout problem={task.problem} />
      {editable && (
        <div className="row">
          <Button icon={Plus} onClick={() => setEditing(routes.length)}>
            Add a route
          </Button>
        </div>
      )}
    </>
  );
}

interface RowProps {
  number: number;
  route: RouteSettings;
  status: RouteStatus | undefined;
  children: ReactNode;
}

function Row({ number, route, status, children }: RowProps): ReactNode {
  const test = useRouteTest(number, route);
  if (!status) return null;
  const tip = status.min_tip === "0" ? "no tip" : `tip from ${status.min_tip} SOL`;
  return (
    <li>
      <div className="row">
        <div className="grow">
          <strong>{status.name}</strong>
          <p className="hint">{[status.mode, tip, ...(route.dont_front ? ["nothing runs ahead"] : [])].join(" · ")}</p>
          {(status.unused ?? status.warning) && <p className="hint route-warning">{status.unused ?? status.warning}</p>}
        </div>
        {children}
        <Button small busy={test.busy} onClick={test.run}>
          Test
        </Button>
      </div>
      {test.verdict}
    </li>
  );
}

import { type ReactNode, use, useState } from "react";

import type { RouteKind, RouteSettings } from "../../bindings";
import { Button } from "../../components/Button";
import { ProblemCallout } from "../../components/Callout";
import { Checkbox } from "../../components/Checkbox";
import { Form } from "../../components/Form";
import { PasswordField } from "../../components/PasswordField";
import { SelectField } from "../../components/SelectField";
import { TextField } from "../../components/TextField";
import { Paying } from "../../state/paying";
import { useTask } from "../../state/task";
import { AddressList } from "./AddressList";
import { parseRate } from "./rate";
import { useRouteTest } from "./routeTest";

interface Props {
  number: number;
  initial: RouteSettings | undefined;
  kinds: RouteKind[];
  onSave: (route: RouteSettings) => Promise<void>;
  onCancel: () => void;
}

/** An empty route of this kind. One vendor's key and tip accounts must never carry over to another. */
function blank(kind: RouteKind | undefined): RouteSettings {
  const mode = kind?.modes[0]?.name ?? null;
  return {
    kind: kind?.kind ?? "",
    mode,
    url: "",
    api_key: null,
    tip_accounts: [],
    min_tip: null,
    rate: null,
    dont_front: false,
    pin: null,
  };
}

export function RouteForm({ number, initial, kinds, onSave, onCancel }: Props): ReactNode {
  const [route, setRoute] = useState(initial ?? blank(kinds[0]));
  const [rate, setRate] = useState(route.rate?.toString() ?? "");
  const task = useTask();
  const paying = use(Paying);
  const test = useRouteTest(number, route);
  const kind = kinds.find((kind) => kind.kind === route.kind);
  const mode = kind?.modes.find((mode) => mode.name === route.mode) ?? kind?.modes[0];
  if (!kind || !mode) return null;
  const edit = (change: Partial<RouteSettings>): void => setRoute({ ...route, ...change });

  return (
    <Form onSubmit={() => task.run(() => onSave(route))} onEdit={task.clear}>
      <div className="columns">
        <SelectField
          label="Kind"
          options={kinds.map(({ kind, name }) => ({ value: kind, label: name }))}
          value={kind.kind}
          onChange={(name) => {
            setRoute(blank(kinds.find(({ kind }) => kind === name)));
            setRate("");
          }}
        />
        {kind.modes.length > 1 && (
          <SelectField
            label="Mode"
            options={kind.modes.map(({ name }) => ({ value: name, label: name }))}
            value={mode.name}
            onChange={(name) => edit({ mode: name, pin: null })}
          />
        )}
      </div>
      {mode.transport !== "tpu" && (
        <TextField
          label="URL"
          placeholder={mode.transport === "quic" ? "quic://host:port" : "https://…"}
          value={route.url}
          onChange={(url) => edit({ url })}
          hint={kind.obeys_shield && "It must support Shield. An ordinary endpoint ignores a policy without saying so."}
        />
      )}
      {kind.takes_key && (
        <PasswordField
          label={kind.needs_key ? "API key" : "API key (optional)"}
          hint="It is stored encrypted."
          value={route.api_key ?? ""}
          onChange={(api_key) => edit({ api_key })}
        />
      )}
      {mode.transport === "quic" && (
        <TextField
          label="Certificate pin (optional)"
          hint="A SHA-256 hash. Test shows the server’s."
          value={route.pin ?? ""}
          onChange={(pin) => edit({ pin })}
        />
      )}
      {!kind.obeys_shield && (
        <>
          <AddressList
            key={kind.kind}
            label={kind.needs_tip_accounts ? "Tip accounts" : "Tip accounts (optional)"}
            hint={
              kind.needs_tip_accounts
                ? "One a line. Get them from the vendor: a wrong one loses the tip."
                : "Left blank, the vendor’s published ones are used."
            }
            addresses={route.tip_accounts}
            onChange={(tip_accounts) => edit({ tip_accounts })}
          />
          <div className="columns">
            <TextField
              label="Least tip"
              aside="SOL"
              placeholder={mode.min_tip}
              value={route.min_tip ?? ""}
              onChange={(min_tip) => edit({ min_tip })}
            />
            <TextField
              label="Rate limit"
              aside="a second"
              placeholder="The lowest plan’s"
              value={rate}
              onChange={(text) => {
                setRate(text);
                edit({ rate: parseRate(text) });
              }}
            />
          </div>
        </>
      )}
      {kind.can_dont_front && (
        <Checkbox
          label="Let nothing run ahead"
          description="A transaction then goes by this route alone."
          checked={route.dont_front}
          onChange={(dont_front) => edit({ dont_front })}
        />
      )}
      {task.problem ? <ProblemCallout problem={task.problem} /> : test.verdict}
      <div className="row">
        <Button type="submit" look="primary" busy={task.busy} disabled={paying}>
          Save route
        </Button>
        <Button
          busy={test.busy}
          onClick={() => {
            task.clear();
            test.run();
          }}
        >
          Test
        </Button>
        <Button look="quiet" onClick={onCancel}>
          Cancel
        </Button>
      </div>
    </Form>
  );
}

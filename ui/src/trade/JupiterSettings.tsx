import { type ReactNode, useState } from "react";

import { api } from "../api";
import { Button } from "../components/Button";
import { ProblemCallout } from "../components/Callout";
import { Form } from "../components/Form";
import { PasswordField } from "../components/PasswordField";
import { TextField } from "../components/TextField";
import { useTask } from "../state/task";
import { useTradeSetup } from "./setup";

export function JupiterSettings(): ReactNode {
  const { answer: setup, problem, setAnswer: setSetup } = useTradeSetup();
  const [url, setUrl] = useState<string | null>(null);
  const [key, setKey] = useState("");
  const task = useTask();
  if (!setup) return <ProblemCallout problem={problem} />;

  const status =
    setup.url === null
      ? "Trading is off on this network."
      : `Quotes come from ${new URL(setup.url).host}, ${setup.has_key ? "with your key" : "with no key"}.`;
  if (setup.from_file) return <p className="muted">{status} The network file’s [jupiter] table sets this.</p>;
  const shownUrl = url ?? setup.url ?? "";

  async function save(): Promise<void> {
    setSetup(await api.setTradeSetup(shownUrl, key));
    setUrl(null);
    setKey("");
  }

  return (
    <Form onSubmit={() => task.run(save)} onEdit={task.clear}>
      <div className="columns">
        <TextField
          label="Jupiter API"
          placeholder="https://…"
          hint="For this network. Mainnet has Jupiter’s own by default."
          value={shownUrl}
          onChange={setUrl}
        />
        <PasswordField
          label="Jupiter API key"
          hint={
            setup.has_key ? "A key is stored. With a new URL, enter it again." : "Optional. It is stored encrypted."
          }
          value={key}
          onChange={setKey}
        />
      </div>
      <ProblemCallout problem={task.problem} />
      <div className="row">
        <Button type="submit" busy={task.busy}>
          {setup.has_key && key === "" && shownUrl === setup.url ? "Remove key" : "Save API"}
        </Button>
        <p className="hint" role="status">
          {status}
        </p>
      </div>
    </Form>
  );
}

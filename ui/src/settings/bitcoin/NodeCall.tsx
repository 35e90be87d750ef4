import { type ReactNode, useState } from "react";

import { api } from "../../api";
import { Button } from "../../components/Button";
import { ProblemCallout } from "../../components/Callout";
import { Checkbox } from "../../components/Checkbox";
import { Form } from "../../components/Form";
import { TextField } from "../../components/TextField";
import { problemAmong, problemExcept, useTask } from "../../state/task";

export function NodeCall(): ReactNode {
  const [method, setMethod] = useState("");
  const [params, setParams] = useState("");
  const [wallet, setWallet] = useState(false);
  const [result, setResult] = useState<string | null>(null);
  const task = useTask();

  function call(): void {
    setResult(null);
    if (method.trim() === "") task.refuse("blank_method", "Enter a method.");
    else task.run(() => api.nodeCall(method.trim(), params, wallet).then(setResult));
  }

  return (
    <Form onSubmit={call} onEdit={task.clear}>
      <div className="columns">
        <TextField
          label="Method"
          placeholder="getblockchaininfo"
          value={method}
          onChange={setMethod}
          problem={problemAmong(task, "blank_method")}
        />
        <TextField label="Parameters (JSON, optional)" placeholder="[]" value={params} onChange={setParams} />
      </div>
      <Checkbox label="Call the node’s own wallet" checked={wallet} onChange={setWallet} />
      <div className="row">
        <Button type="submit" busy={task.busy}>
          Call
        </Button>
        <p className="hint grow">
          There is no review, and a call can spend from the node’s wallet. Run only what you understand.
        </p>
      </div>
      <ProblemCallout problem={problemExcept(task, "blank_method")} />
      {result !== null && (
        <pre className="node-result mono" role="region" aria-label="The node’s answer" tabIndex={0}>
          {result}
        </pre>
      )}
    </Form>
  );
}

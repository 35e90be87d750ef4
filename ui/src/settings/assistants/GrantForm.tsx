import { type ReactNode, useState } from "react";

import { api } from "../../api";
import type { AssistantAccess, LimitRequest } from "../../bindings";
import { Button } from "../../components/Button";
import { Callout, ProblemCallout } from "../../components/Callout";
import { Form } from "../../components/Form";
import { PasswordField } from "../../components/PasswordField";
import { TextArea } from "../../components/TextArea";
import { TextField } from "../../components/TextField";
import { assetName, isUnknownToken } from "../../format/address";
import { useWallet } from "../../state/snapshot";
import { problemAmong, problemExcept, useTask } from "../../state/task";

export function GrantForm({ access, onClose }: { access: AssistantAccess; onClose: () => void }): ReactNode {
  const { overview, reload } = useWallet();
  const [limits, setLimits] = useState<LimitRequest[]>(() => {
    // Anyone can send the wallet an unknown token, so one is listed only if it has a limit already.
    const known = overview.assets.map(({ asset }) => asset).filter((name) => name !== "BTC" && !isUnknownToken(name));
    return [...new Set([...known, ...access.limits.map(({ asset }) => asset)])].map(
      (asset) => access.limits.find((limit) => limit.asset === asset) ?? { asset, per_payment: "", per_day: "" },
    );
  });
  const [recipients, setRecipients] = useState(access.recipients.join("\n"));
  const [password, setPassword] = useState("");
  const task = useTask();

  function edit(asset: string, change: Partial<LimitRequest>): void {
    setLimits(limits.map((limit) => (limit.asset === asset ? { ...limit, ...change } : limit)));
  }

  async function save(): Promise<void> {
    const request = {
      limits: limits.filter((limit) => (limit.per_payment + limit.per_day).trim() !== ""),
      recipients: recipients.split("\n").filter((line) => line.trim() !== ""),
    };
    await api.grantSpending(request, password);
    await reload();
    onClose();
  }

  return (
    <Form onSubmit={() => task.run(save)} onEdit={task.clear}>
      <p className="hint">
        Limits include fees, and a day is any 24 hours. Leave an asset empty to allow none of it. A token’s payments
        need a SOL limit too, unless a relayer submits them.
      </p>
      {limits.map(({ asset, per_payment, per_day }) => (
        <div key={asset} className="columns">
          <TextField
            label={`${assetName(asset)} per payment`}
            placeholder="Not allowed"
            value={per_payment}
            onChange={(value) => edit(asset, { per_payment: value })}
          />
          <TextField
            label={`${assetName(asset)} per day`}
            placeholder="Not allowed"
            value={per_day}
            onChange={(value) => edit(asset, { per_day: value })}
          />
        </div>
      ))}
      <TextArea
        label="Recipients"
        aside="Optional"
        hint="One shielded or Solana address to a line. With none, assistants can pay anyone."
        rows={2}
        value={recipients}
        onChange={setRecipients}
        problem={problemAmong(task, "bad_address")}
      />
      <Callout tone="warning">
        <p>Gloam will not ask you first, and an assistant can be tricked. Allow only what you could lose each day.</p>
      </Callout>
      <PasswordField
        label="Password"
        value={password}
        onChange={setPassword}
        problem={problemAmong(task, "wrong_password")}
      />
      <ProblemCallout problem={problemExcept(task, "wrong_password", "bad_address")} />
      <div className="row">
        <Button type="submit" look="primary" busy={task.busy}>
          Allow spending
        </Button>
        <Button onClick={onClose}>Cancel</Button>
      </div>
    </Form>
  );
}

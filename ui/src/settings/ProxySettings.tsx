import { type ReactNode, useState } from "react";

import { api } from "../api";
import { Button } from "../components/Button";
import { Form } from "../components/Form";
import { TextField } from "../components/TextField";
import { useSnapshot } from "../state/snapshot";
import { useTask } from "../state/task";

export function ProxySettings({ paying }: { paying: boolean }): ReactNode {
  const { state, reload } = useSnapshot();
  const [draft, setDraft] = useState<string | null>(null);
  const task = useTask();

  async function save(): Promise<void> {
    if (draft === null) return;
    await api.setSocks5(draft.trim() === "" ? null : draft);
    await reload();
    setDraft(null);
  }

  return (
    <Form onSubmit={() => task.run(save)} onEdit={task.clear}>
      <TextField
        label="SOCKS5 proxy"
        placeholder="host:port"
        hint="Hides your IP address from endpoints, relayers and makers. For Tor, use 127.0.0.1:9050. Leave it empty for none."
        value={draft ?? state.socks5 ?? ""}
        onChange={setDraft}
        problem={task.problem}
      />
      <div className="row">
        <Button type="submit" busy={task.busy} disabled={paying}>
          Save proxy
        </Button>
        <p className="hint" role="status">
          {paying
            ? "Wait for the payment under way to end."
            : draft !== null
              ? "Not saved yet."
              : state.socks5 === null
                ? "No proxy is in use."
                : `Every connection goes through ${state.socks5}, except to the practice network.`}
        </p>
      </div>
    </Form>
  );
}

import { type ReactNode, useState } from "react";

import { api } from "../api";
import { Form } from "../components/Form";
import { TextField } from "../components/TextField";
import { useSnapshot } from "../state/snapshot";
import { useTask } from "../state/task";
import { SaveRow } from "./SaveRow";

export function ProxySettings(): ReactNode {
  const { state, reload } = useSnapshot();
  const [draft, setDraft] = useState<string | null>(null);
  const task = useTask();
  const inUse =
    state.socks5 === null
      ? "No proxy is in use."
      : `Every connection goes through ${state.socks5}, except to the practice network.`;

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
      <SaveRow
        label="Save proxy"
        look="secondary"
        busy={task.busy}
        status={draft === null ? inUse : "Not saved yet."}
      />
    </Form>
  );
}

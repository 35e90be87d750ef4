import { type ReactNode, useState } from "react";

import { api } from "../api";
import type { Endpoints, NetworkChoice } from "../bindings";
import { ProblemCallout } from "../components/Callout";
import { Choices } from "../components/Choices";
import { Form } from "../components/Form";
import { TextArea } from "../components/TextArea";
import { NETWORKS } from "../format/network";
import { useAnswer } from "../state/answer";
import { useWallet } from "../state/snapshot";
import { problemAmong, useTask } from "../state/task";
import { SaveRow } from "./SaveRow";

const OFFERED: NetworkChoice[] = ["practice", "devnet", "mainnet", "custom"];

const URLS = {
  label: "RPC endpoints",
  rows: 3,
  placeholder: "https://…",
  hint: "One URL a line, best first. With none, the public endpoint is used. They are stored encrypted.",
};
const NETWORK_FILE = {
  label: "Network file",
  rows: 6,
  placeholder: '[solana]\nrpc_urls = ["https://…"]\n\n[programs]\npool = "ADDRESS"',
  hint: "TOML. Without a pool, only public payments work. Bitcoin needs a [bitcoin] table. It is stored encrypted.",
};

function textOf(endpoints: Endpoints, network: NetworkChoice): string {
  if (network === "practice") return "";
  return network === "custom" ? endpoints.custom : endpoints[network].join("\n");
}

function withText(endpoints: Endpoints, network: Exclude<NetworkChoice, "practice">, text: string): Endpoints {
  return { ...endpoints, [network]: network === "custom" ? text : text.split(/\s+/).filter(Boolean) };
}

/** The choice of network. Picking one only shows its settings: nothing is contacted until the user switches to it. */
export function NetworkSettings(): ReactNode {
  const { state, reload } = useWallet();
  const { answer: saved, problem: unreadable, setAnswer: setSaved } = useAnswer(api.endpoints);
  const [picked, setPicked] = useState(state.network);
  const [drafts, setDrafts] = useState<Partial<Record<NetworkChoice, string>>>({});
  const [done, setDone] = useState("");
  const task = useTask();

  const draft = drafts[picked];
  const switching = picked !== state.network;
  const editable = picked !== "practice" && saved !== null;
  const action = switching ? `Switch to ${NETWORKS[picked].label.toLowerCase()}` : editable ? "Save" : null;
  const fieldProblem = editable ? problemAmong(task, "bad_network") : null;

  async function apply(): Promise<void> {
    if (editable && draft !== undefined) {
      // Read again, since the Bitcoin form saves into the same record.
      const endpoints = withText(await api.endpoints(), picked, draft);
      await api.setEndpoints(endpoints);
      setSaved(endpoints);
    }
    if (switching) await api.chooseNetwork(picked);
    await reload();
    setDone(switching ? "Switched. Each network has its own balances and history." : "Saved.");
  }

  return (
    <Form
      onSubmit={() => task.run(apply)}
      onEdit={() => {
        task.clear();
        setDone("");
      }}
    >
      <Choices
        legend="Network"
        hideLegend
        look="grid"
        choices={OFFERED.map((value) => ({
          value,
          label: (
            <>
              {NETWORKS[value].label} {value === state.network && <span className="tag good">In use</span>}
            </>
          ),
          description: NETWORKS[value].description,
        }))}
        value={picked}
        onChange={setPicked}
      />
      {editable && (
        <TextArea
          {...(picked === "custom" ? NETWORK_FILE : URLS)}
          value={draft ?? textOf(saved, picked)}
          onChange={(text) => setDrafts({ ...drafts, [picked]: text })}
          problem={fieldProblem}
        />
      )}
      {!fieldProblem && <ProblemCallout problem={task.problem ?? unreadable} />}
      {(action !== null || done) && <SaveRow label={action} busy={task.busy} status={done} />}
    </Form>
  );
}

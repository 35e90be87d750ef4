import { type ReactNode, useState } from "react";

import { api } from "../../api";
import { ProblemCallout } from "../../components/Callout";
import { Choices } from "../../components/Choices";
import { Form } from "../../components/Form";
import { TextArea } from "../../components/TextArea";
import { TextField } from "../../components/TextField";
import { NETWORKS } from "../../format/network";
import { useAnswer } from "../../state/answer";
import { useWallet } from "../../state/snapshot";
import { useTask } from "../../state/task";
import { SaveRow } from "../SaveRow";
import { type BackendDraft, hasBadPort, toDraft, toSettings } from "./backend";
import { CoreFields } from "./CoreFields";

type PublicNetwork = "devnet" | "mainnet";

const OFFERED: PublicNetwork[] = ["devnet", "mainnet"];

async function readDrafts(): Promise<Record<PublicNetwork, BackendDraft>> {
  const endpoints = await api.endpoints();
  return { devnet: toDraft(endpoints.devnet_bitcoin), mainnet: toDraft(endpoints.mainnet_bitcoin) };
}

/** Where Bitcoin is read from on each public network. Saving does not switch to that network. */
export function BackendSettings(): ReactNode {
  const { state, reload } = useWallet();
  const [network, setNetwork] = useState<PublicNetwork>(state.network === "mainnet" ? "mainnet" : "devnet");
  const { answer: drafts, problem, setAnswer: setDrafts } = useAnswer(readDrafts);
  const [saved, setSaved] = useState(false);
  const task = useTask();

  if (!drafts) return <ProblemCallout problem={problem} />;
  const draft = drafts[network];
  const settings = toSettings(draft);
  const edit = (change: Partial<BackendDraft>): void => setDrafts({ ...drafts, [network]: { ...draft, ...change } });

  async function save(): Promise<void> {
    // Read again, since the network form saves into the same record.
    await api.setEndpoints({ ...(await api.endpoints()), [`${network}_bitcoin`]: settings });
    await reload();
    setSaved(true);
  }

  function submit(): void {
    if (hasBadPort(settings)) task.refuse("bad_network", "A port must be a number from 1 to 65535.");
    else task.run(save);
  }

  return (
    <Form
      onSubmit={submit}
      onEdit={() => {
        task.clear();
        setSaved(false);
      }}
    >
      <p className="hint">
        The practice network has a node of its own. A custom network names one in its file, under [bitcoin].
      </p>
      <div className="backend-choices">
        <Choices
          legend="For"
          look="segments"
          choices={OFFERED.map((value) => ({ value, label: NETWORKS[value].label }))}
          value={network}
          onChange={setNetwork}
        />
        <Choices<BackendDraft["kind"]>
          legend="Read Bitcoin from"
          look="segments"
          choices={[
            { value: "none", label: "Not set" },
            { value: "core", label: "Core node" },
            { value: "electrum", label: "Electrum" },
          ]}
          value={draft.kind}
          onChange={(kind) => edit({ kind })}
        />
      </div>
      {draft.kind === "core" && <CoreFields draft={draft} edit={edit} />}
      {draft.kind === "electrum" && (
        <TextArea
          label="Electrum servers"
          rows={3}
          placeholder="ssl://host:50002"
          hint="One a line. Gloam asks them all, so each learns which Bitcoin addresses are yours. A server with a self-signed certificate is written ssl://host:port?pin=SHA256, with that certificate’s hash."
          value={draft.servers}
          onChange={(servers) => edit({ servers })}
        />
      )}
      {draft.kind !== "none" && (
        <TextField
          label="Chain (optional)"
          hint="bitcoin, testnet4, testnet, signet or regtest. Left blank, it follows the network."
          value={draft.chain}
          onChange={(chain) => edit({ chain })}
        />
      )}
      <ProblemCallout problem={task.problem} />
      <SaveRow label={`Save for ${network}`} busy={task.busy} status={saved && "Saved, encrypted."} />
    </Form>
  );
}

import { Eye } from "lucide-react";
import type { ReactNode } from "react";

import { api } from "../api";
import type { NetworkChoice } from "../bindings";
import { Button } from "../components/Button";
import { ProblemCallout } from "../components/Callout";
import { Choices } from "../components/Choices";
import { Disclosure } from "../components/Disclosure";
import { Logo } from "../components/Logo";
import { Page } from "../components/Page";
import { NETWORKS } from "../format/network";
import { ProxySettings } from "../settings/ProxySettings";
import { useSnapshot } from "../state/snapshot";
import { useTask } from "../state/task";

// A custom network's file is stored encrypted, so it can be chosen only once there is a wallet.
const OFFERED: NetworkChoice[] = ["practice", "devnet", "mainnet"];

interface Props {
  onCreate: () => void;
  onRestore: () => void;
  onWatch: () => void;
}

export function Welcome({ onCreate, onRestore, onWatch }: Props): ReactNode {
  const { state, reload } = useSnapshot();
  const task = useTask();
  return (
    <Page title="Welcome to Gloam" lead="Private money on Solana." emblem={<Logo size={72} />}>
      <Choices
        legend="Start on this network"
        look="list"
        choices={OFFERED.map((value) => ({ value, ...NETWORKS[value] }))}
        value={state.network}
        onChange={(network) => task.run(() => api.chooseNetwork(network).then(reload))}
      />
      <Disclosure title={state.socks5 === null ? "Connect through Tor or another proxy" : `Proxy: ${state.socks5}`}>
        <ProxySettings />
      </Disclosure>
      <ProblemCallout problem={task.problem} />
      <div className="actions">
        <Button disabled={task.busy} onClick={onRestore}>
          Restore from a phrase
        </Button>
        <Button look="primary" disabled={task.busy} onClick={onCreate}>
          Create a new wallet
        </Button>
      </div>
      <Button look="quiet" icon={Eye} disabled={task.busy} onClick={onWatch}>
        Watch with a viewing key
      </Button>
    </Page>
  );
}

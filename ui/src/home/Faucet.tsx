import { Droplets } from "lucide-react";
import { type ReactNode, useState } from "react";

import { api } from "../api";
import { Button } from "../components/Button";
import { ProblemCallout } from "../components/Callout";
import { useWallet } from "../state/snapshot";
import { useTask } from "../state/task";

export function Faucet(): ReactNode {
  const { overview, reload } = useWallet();
  const [asked, setAsked] = useState<string | null>(null);
  const task = useTask();
  const assets = overview.bitcoin.state === "unavailable" ? ["SOL", "USDC"] : ["SOL", "USDC", "BTC"];

  function take(asset: string): void {
    setAsked(asset);
    task.run(() => api.faucet(asset).then(reload));
  }

  return (
    <>
      <section className="card faucet" aria-label="Practice funds">
        <Droplets />
        <p className="grow">
          <strong>Practice funds</strong> <span className="muted">go to your public balance.</span>
        </p>
        {assets.map((asset) => (
          <Button
            key={asset}
            small
            busy={task.busy && asked === asset}
            disabled={task.busy && asked !== asset}
            onClick={() => take(asset)}
          >
            Get {asset}
          </Button>
        ))}
      </section>
      <ProblemCallout problem={task.problem} />
    </>
  );
}

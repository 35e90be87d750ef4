import { ArrowLeftRight, FileUp, Plus } from "lucide-react";
import type { ReactNode } from "react";

import { api } from "../api";
import { BitcoinNote } from "../components/BitcoinNote";
import { Button } from "../components/Button";
import { Callout, ProblemCallout } from "../components/Callout";
import { FileButton } from "../components/FileButton";
import { Page } from "../components/Page";
import type { Navigate } from "../shell/route";
import { useWallet } from "../state/snapshot";
import { useTask } from "../state/task";
import { SwapList } from "./SwapList";

const MAX_RESCUE_BYTES = 256 * 1024;

/** The dashboard. */
export function Swaps({ navigate }: { navigate: Navigate }): ReactNode {
  const { overview, swaps, reload } = useWallet();
  const unavailable = overview.swaps_unavailable;
  const task = useTask();

  async function importRescue(file: File): Promise<void> {
    const { id } = await api.importRescue([...new Uint8Array(await file.arrayBuffer())]);
    await reload();
    navigate({ page: "swap", id });
  }

  function choose(file: File): void {
    if (file.size > MAX_RESCUE_BYTES) task.refuse("bad_swap", "That file is too large to be a rescue file.");
    else task.run(() => importRescue(file));
  }

  return (
    <Page
      wide
      title="Swaps"
      actions={
        <div className="row">
          <FileButton icon={FileUp} busy={task.busy} onFile={choose}>
            Import rescue file
          </FileButton>
          <Button
            look="primary"
            icon={Plus}
            disabled={unavailable !== null}
            onClick={() => navigate({ page: "new-swap" })}
          >
            New swap
          </Button>
        </div>
      }
    >
      <ProblemCallout problem={task.problem} />
      {unavailable === null ? (
        <BitcoinNote bitcoin={overview.bitcoin} />
      ) : (
        <Callout tone="warning" title="Swaps are unavailable on this network">
          <p>{unavailable}</p>
        </Callout>
      )}
      {swaps.length === 0 && (
        <div className="card empty">
          <ArrowLeftRight />
          <strong>No swaps yet</strong>
          <p className="muted">
            Trade BTC and SOL with a maker or with someone you know. No third party holds the money, and if the other
            side stops, you are refunded.
          </p>
        </div>
      )}
      <SwapList title="Active" swaps={swaps.filter((swap) => swap.active)} navigate={navigate} />
      <SwapList title="Past" swaps={swaps.filter((swap) => !swap.active)} navigate={navigate} />
    </Page>
  );
}

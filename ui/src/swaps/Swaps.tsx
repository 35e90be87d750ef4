import { FileUp, Plus } from "lucide-react";
import { type ReactNode, useState } from "react";

import { api, bytesOf } from "../api";
import type { Proposal, TradeProposal } from "../bindings";
import { Button } from "../components/Button";
import { ProblemCallout } from "../components/Callout";
import { Choices } from "../components/Choices";
import { FileButton } from "../components/FileButton";
import { Page } from "../components/Page";
import type { Navigate } from "../shell/navigation";
import { useWallet } from "../state/snapshot";
import { useTask } from "../state/task";
import { BLANK } from "../trade/draft";
import { TradeReview } from "../trade/TradeReview";
import { Trades } from "../trade/Trades";
import { BitcoinSwaps } from "./BitcoinSwaps";

const MAX_RESCUE_BYTES = 256 * 1024;

const HALVES = [
  { value: "swaps", label: "Bitcoin swaps" },
  { value: "trade", label: "Token trades" },
] as const;

interface Props {
  half: (typeof HALVES)[number]["value"];
  navigate: Navigate;
  onConfirm: (proposal: Proposal) => void;
}

export function Swaps({ half, navigate, onConfirm }: Props): ReactNode {
  const { overview, reload } = useWallet();
  const [draft, setDraft] = useState(BLANK);
  const [proposal, setProposal] = useState<TradeProposal | null>(null);
  const task = useTask();

  async function importRescue(file: File): Promise<void> {
    const { id } = await api.importRescue(await bytesOf(file));
    await reload();
    navigate({ page: "swap", id });
  }

  function choose(file: File): void {
    if (file.size > MAX_RESCUE_BYTES) task.refuse("bad_swap", "That file is too large to be a rescue file.");
    else task.run(() => importRescue(file));
  }

  // A review that the user has walked away from is not brought back.
  if (half === "swaps" && proposal) setProposal(null);
  if (proposal) {
    return <TradeReview proposal={proposal} onBack={() => setProposal(null)} onConfirm={() => onConfirm(proposal)} />;
  }
  return (
    <Page
      wide
      title="Swaps"
      actions={
        half === "swaps" && (
          <div className="row">
            <FileButton icon={FileUp} busy={task.busy} onFile={choose}>
              Import rescue file
            </FileButton>
            <Button
              look="primary"
              icon={Plus}
              disabled={overview.swaps_unavailable !== null}
              onClick={() => navigate({ page: "new-swap" })}
            >
              New swap
            </Button>
          </div>
        )
      }
    >
      <Choices
        legend="What to swap"
        hideLegend
        look="segments"
        choices={[...HALVES]}
        value={half}
        onChange={(page) => navigate({ page })}
      />
      {half === "swaps" ? (
        <>
          <ProblemCallout problem={task.problem} />
          <BitcoinSwaps navigate={navigate} />
        </>
      ) : (
        <Trades draft={draft} onChange={setDraft} onProposed={setProposal} navigate={navigate} />
      )}
    </Page>
  );
}

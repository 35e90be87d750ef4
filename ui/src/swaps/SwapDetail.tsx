import { type ReactNode, useState } from "react";

import type { Swap, SwapProposal } from "../bindings";
import { Callout } from "../components/Callout";
import { Deadline } from "../components/Deadline";
import { Fact, Facts } from "../components/Facts";
import { Page } from "../components/Page";
import { ProblemText } from "../components/ProblemText";
import { Terms } from "../components/Terms";
import type { Navigate } from "../shell/navigation";
import { useWallet } from "../state/snapshot";
import { isSettling } from "./describe";
import { Doubts } from "./Doubts";
import { LockCard } from "./LockCard";
import { MessageCard } from "./MessageCard";
import { MessageForm } from "./MessageForm";
import { StartCard } from "./StartCard";
import { StateTag } from "./StateTag";
import { Steps } from "./Steps";
import { SwapActions } from "./SwapActions";
import { SwapRecord } from "./SwapRecord";
import { SwapReview } from "./SwapReview";
import { TimelineCard } from "./TimelineCard";

/** One swap: first what it needs from the user, then where it stands, then its record. */
export function SwapDetail({ id, navigate }: { id: string; navigate: Navigate }): ReactNode {
  const swap = useWallet().swaps.find((each) => each.id === id);
  const [reply, setReply] = useState("");
  const [proposal, setProposal] = useState<SwapProposal | null>(null);
  const toSwaps = (): void => navigate({ page: "swaps" });

  function opened(openedId: string): void {
    setProposal(null);
    // What was pasted may have been about another swap.
    navigate({ page: "swap", id: openedId });
  }

  if (proposal)
    return <SwapReview proposal={proposal} isOffer={false} onBack={() => setProposal(null)} onOpened={opened} />;
  if (!swap) {
    return (
      <Page title="Swap not found" onBack={toSwaps}>
        <p className="muted">This wallet has no record of it on this network. Its rescue file can bring it back.</p>
      </Page>
    );
  }

  const { state, active, message, bitcoin, solana, timeline } = swap;
  const givesBitcoin = swap.give.asset === "BTC";
  return (
    <Page
      // The button that moved the swap on is gone, so the page starts again from its title.
      key={state === "offered" || state === "ready" ? state : "started"}
      wide
      title={`Swap ${swap.give.asset} for ${swap.get.asset}`}
      onBack={toSwaps}
      actions={
        <span role="status">
          <StateTag state={state} />
        </span>
      }
    >
      {swap.problem && (
        <Callout tone="warning" role="alert">
          <ProblemText problem={swap.problem} />
        </Callout>
      )}
      <Doubts swap={swap} />
      <Summary swap={swap} />
      {state === "ready" && <StartCard swap={swap} />}
      {message !== null && <MessageCard message={message} kind={state === "offered" ? "offer" : "reply"} />}
      {/* An offer to a maker has no message: the wallet fetches the reply itself. */}
      {state === "offered" && message !== null && (
        <div className="card group">
          <MessageForm
            label="Their reply"
            message={reply}
            shielded={swap.shielded}
            onChange={setReply}
            onProposed={setProposal}
          />
        </div>
      )}
      {bitcoin && solana && (
        <div className="swap-progress">
          <Steps steps={swap.steps} />
          <LockCard chain="Bitcoin" lock={bitcoin} own={givesBitcoin} active={active} />
          <LockCard chain="Solana" lock={solana} own={!givesBitcoin} active={active} />
        </div>
      )}
      {active && timeline && <TimelineCard timeline={timeline} />}
      <SwapActions swap={swap} />
      <SwapRecord swap={swap} />
    </Page>
  );
}

function Summary({ swap }: { swap: Swap }): ReactNode {
  return (
    <div className="card review">
      <Terms {...swap} />
      <Facts>
        <Fact label="Your money">{swap.money}</Fact>
        {swap.next && <Fact label="Next">{swap.next}</Fact>}
        {swap.online_by !== null && (
          <Fact label="If you quit">
            Open and unlock Gloam again by <Deadline at={swap.online_by} />
            {isSettling(swap) && ", in case the claim has to be sent again"}.
          </Fact>
        )}
      </Facts>
    </div>
  );
}

import type { ReactNode } from "react";

import { api } from "../api";
import type { Swap, SwapProposal } from "../bindings";
import { Fact, Facts } from "../components/Facts";
import { FeeLines } from "../components/FeeLines";
import { ReviewPage } from "../components/ReviewPage";
import { Terms } from "../components/Terms";
import { useWallet } from "../state/snapshot";
import { useTask } from "../state/task";
import { Rate } from "./Rate";

interface Props {
  proposal: SwapProposal;
  isOffer: boolean;
  onBack: () => void;
  onOpened: (id: string) => void;
}

export function SwapReview({ proposal, isOffer, onBack, onOpened }: Props): ReactNode {
  const { swaps, reload } = useWallet();
  const task = useTask();

  // A swap whose maker did not reply is saved all the same. Staying here would invite agreeing to a second one.
  async function savedDespite(error: unknown): Promise<Swap> {
    const saved = (await api.swaps()).find(
      ({ id, state, message }) => state === "offered" && message === null && swaps.every((old) => old.id !== id),
    );
    if (!saved) throw error;
    return saved;
  }

  async function open(): Promise<void> {
    const { id } = await api.openSwap(proposal.id).catch(savedDespite);
    await reload();
    onOpened(id);
  }

  return (
    <ReviewPage
      title={isOffer ? "Review offer" : "Review swap"}
      proposal={proposal}
      caution="Nothing is locked until you start the swap."
      confirm={isOffer ? "Make offer" : "Agree to swap"}
      busy={task.busy}
      problem={task.problem}
      onBack={onBack}
      onConfirm={() => task.run(open)}
    >
      <Terms {...proposal} />
      <Facts>
        <Fact label="Rate">
          <Rate rate={proposal.rate} />
        </Fact>
        <Fact label="Fees, about">
          <FeeLines fees={proposal.fees} />
        </Fact>
        <Fact label="Refund">{proposal.refund}</Fact>
        <Fact label="Your part">{proposal.duty}</Fact>
        {proposal.reliance !== null && <Fact label="Back ends">{proposal.reliance}</Fact>}
      </Facts>
    </ReviewPage>
  );
}

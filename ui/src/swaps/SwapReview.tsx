import { Eye } from "lucide-react";
import type { MouseEvent, ReactNode } from "react";

import { api } from "../api";
import type { Swap, SwapProposal } from "../bindings";
import { Button } from "../components/Button";
import { Callout, ProblemCallout } from "../components/Callout";
import { Fact, Facts } from "../components/Facts";
import { FeeLines } from "../components/FeeLines";
import { Page } from "../components/Page";
import { useWallet } from "../state/snapshot";
import { useTask } from "../state/task";
import { Rate } from "./Rate";
import { Terms } from "./Terms";

interface Props {
  proposal: SwapProposal;
  isOffer: boolean;
  onBack: () => void;
  onOpened: (id: string) => void;
}

/** Shows the proposal and nothing from the form, so what is read here is what gets agreed. */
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

  function confirm(event: MouseEvent): void {
    // The second half of a double click on the form's button can land here.
    if (event.detail <= 1) task.run(open);
  }

  return (
    <Page wide title={isOffer ? "Review offer" : "Review swap"} onBack={onBack}>
      {proposal.warnings.map((warning, index) => (
        <Callout key={index} tone="warning">
          <p>{warning}</p>
        </Callout>
      ))}
      <div className="card review">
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
      </div>
      <Callout tone="info" icon={Eye} title="What becomes public">
        <p>{proposal.disclosure}</p>
      </Callout>
      <ProblemCallout problem={task.problem} />
      <div className="review-actions">
        <p className="hint grow">Nothing is locked until you start the swap.</p>
        <Button onClick={onBack}>Edit</Button>
        <Button look="primary" busy={task.busy} onClick={confirm}>
          {isOffer ? "Make offer" : "Agree to swap"}
        </Button>
      </div>
    </Page>
  );
}

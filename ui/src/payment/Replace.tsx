import { type ReactNode, useState } from "react";

import { api } from "../api";
import type { HistoryEntry, Proposal, Speed } from "../bindings";
import { Amount } from "../components/Amount";
import { Button } from "../components/Button";
import { ProblemCallout } from "../components/Callout";
import { Choices } from "../components/Choices";
import { AddressFact, Fact, Facts } from "../components/Facts";
import { Form } from "../components/Form";
import { Page } from "../components/Page";
import { useTask } from "../state/task";
import { BUMP, CANCELLATION, type Wording } from "./kinds";
import { Review } from "./Review";
import { SPEED_HINT, SPEEDS } from "./speeds";

const REPLACEMENTS = {
  bump: {
    title: "Bump fee",
    lead: "A higher fee gets this payment into a block sooner. It is still paid only once.",
    hint: SPEED_HINT,
    wording: BUMP,
    propose: api.proposeBump,
  },
  cancel: {
    title: "Cancel payment",
    lead: "Gloam replaces this payment with one to your own wallet, for a higher fee. That works only if the replacement gets into a block first.",
    hint: "A faster cancellation costs more. The review shows the fee.",
    wording: CANCELLATION,
    propose: api.proposeCancel,
  },
};

interface Props {
  how: keyof typeof REPLACEMENTS;
  entry: HistoryEntry;
  onBack: () => void;
  onConfirm: (proposal: Proposal, wording: Wording) => void;
}

/** Bumps or cancels a Bitcoin payment that is still waiting for a block. */
export function Replace({ how, entry, onBack, onConfirm }: Props): ReactNode {
  const { title, lead, hint, wording, propose } = REPLACEMENTS[how];
  const [speed, setSpeed] = useState<Speed>("fast");
  const [proposal, setProposal] = useState<Proposal | null>(null);
  const task = useTask();

  if (proposal)
    return (
      <Review
        proposal={proposal}
        wording={wording}
        onBack={() => setProposal(null)}
        onConfirm={() => onConfirm(proposal, wording)}
      />
    );
  return (
    <Page title={title} lead={lead} onBack={onBack}>
      <div className="card padded">
        <Facts>
          <Fact label="Amount">
            <Amount amount={entry.amount} asset={entry.asset} />
          </Fact>
          {entry.address && <AddressFact label="Recipient" value={entry.address} />}
          {entry.fee && (
            <Fact label="Fee so far">
              <Amount amount={entry.fee} asset={entry.asset} />
            </Fact>
          )}
        </Facts>
      </div>
      <Form onSubmit={() => task.run(() => propose(entry.id, speed).then(setProposal))} onEdit={task.clear}>
        <div>
          <Choices legend="Speed" look="segments" choices={SPEEDS} value={speed} onChange={setSpeed} />
          <p className="field-note hint">{hint}</p>
        </div>
        <ProblemCallout problem={task.problem} />
        <Button type="submit" look="primary" busy={task.busy}>
          Review
        </Button>
      </Form>
    </Page>
  );
}

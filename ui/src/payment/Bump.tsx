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
import { BUMP } from "./kinds";
import { Review } from "./Review";
import { SPEED_HINT, SPEEDS } from "./speeds";

interface Props {
  entry: HistoryEntry;
  onCancel: () => void;
  onConfirm: (proposal: Proposal) => void;
}

/** Raises the fee of a Bitcoin payment that is still waiting for a block. */
export function Bump({ entry, onCancel, onConfirm }: Props): ReactNode {
  const [speed, setSpeed] = useState<Speed>("fast");
  const [proposal, setProposal] = useState<Proposal | null>(null);
  const task = useTask();

  if (proposal)
    return (
      <Review
        proposal={proposal}
        wording={BUMP}
        onBack={() => setProposal(null)}
        onConfirm={() => onConfirm(proposal)}
      />
    );
  return (
    <Page
      title="Bump fee"
      lead="A higher fee gets this payment into a block sooner. It is still paid only once."
      onBack={onCancel}
    >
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
      <Form onSubmit={() => task.run(() => api.proposeBump(entry.id, speed).then(setProposal))} onEdit={task.clear}>
        <div>
          <Choices legend="Speed" look="segments" choices={SPEEDS} value={speed} onChange={setSpeed} />
          <p className="field-note hint">{SPEED_HINT}</p>
        </div>
        <ProblemCallout problem={task.problem} />
        <Button type="submit" look="primary" busy={task.busy}>
          Review
        </Button>
      </Form>
    </Page>
  );
}

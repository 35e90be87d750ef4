import type { ReactNode } from "react";

import { api } from "../api";
import type { PaymentRequest, Problem, Proposal } from "../bindings";
import { Button } from "../components/Button";
import { Callout, ProblemCallout } from "../components/Callout";
import { ProblemText } from "../components/ProblemText";
import { useTask } from "../state/task";
import { withoutHiddenFields } from "./request";

interface Props {
  problem: Problem;
  request: PaymentRequest;
  onProposed: (request: PaymentRequest, proposal: Proposal) => void;
}

/** Why a payment was not made. Without a relayer it offers the user's own address, and only for review. */
export function Refusal({ problem, request, onProposed }: Props): ReactNode {
  const task = useTask();

  async function reviewAsSelf(): Promise<void> {
    const own: PaymentRequest = { ...request, via: "self" };
    onProposed(own, await api.propose(withoutHiddenFields(own)));
  }

  switch (problem.code) {
    case "no_relayer":
      return (
        <>
          <Callout tone="warning" role="alert" title="It could not be relayed">
            <ProblemText problem={problem} />
            <div className="callout-action">
              <Button small busy={task.busy} onClick={() => task.run(reviewAsSelf)}>
                Review with my own address
              </Button>
            </div>
          </Callout>
          <ProblemCallout problem={task.problem} />
        </>
      );
    case "repeat_payment":
      return (
        <Callout tone="warning" role="alert" title="Gloam stopped you paying twice">
          <ProblemText problem={problem} />
        </Callout>
      );
    default:
      return <ProblemCallout problem={problem} />;
  }
}

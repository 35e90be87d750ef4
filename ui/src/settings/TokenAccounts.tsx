import { type ReactNode, use, useState } from "react";

import { api } from "../api";
import type { ClosingProposal, PaymentResult } from "../bindings";
import { Amount } from "../components/Amount";
import { Button } from "../components/Button";
import { Callout, ProblemCallout } from "../components/Callout";
import { Dialog } from "../components/Dialog";
import { Fact, Facts } from "../components/Facts";
import { FeeLines } from "../components/FeeLines";
import { counted } from "../format/count";
import { Paying } from "../state/paying";
import { useTask } from "../state/task";

const JOBS = [
  {
    propose: api.proposeClosingAccounts,
    label: "Close empty accounts",
    verb: "Close accounts",
    done: "Accounts closed",
  },
  { propose: api.proposeUnwrap, label: "Unwrap SOL", verb: "Unwrap", done: "SOL unwrapped" },
];

type Job = (typeof JOBS)[number];

/** Taking SOL back out of token accounts: the rent of empty ones, and SOL that is wrapped. */
export function TokenAccounts(): ReactNode {
  const [job, setJob] = useState<Job | null>(null);
  const [proposal, setProposal] = useState<ClosingProposal | null>(null);
  const [result, setResult] = useState<PaymentResult | null>(null);
  const task = useTask();
  const paying = use(Paying);

  function propose(chosen: Job): void {
    setJob(chosen);
    setResult(null);
    task.run(() => chosen.propose().then(setProposal));
  }

  return (
    <>
      <p className="muted">
        Each token that you have held has an account, which keeps a little SOL as rent. Closing an empty one brings that
        back, and it opens again when you are next paid in the token.
      </p>
      <div className="row">
        {JOBS.map((each) => (
          <Button
            key={each.label}
            busy={task.busy && job === each}
            disabled={paying || (task.busy && job !== each)}
            onClick={() => propose(each)}
          >
            {each.label}
          </Button>
        ))}
      </div>
      <ProblemCallout problem={task.problem} />
      {job && result && (
        <Callout
          tone={result.status === "confirmed" ? "good" : "warning"}
          role="status"
          title={result.status === "confirmed" ? job.done : "Not everything came back"}
        >
          <p>{result.message ?? "The SOL is in your public balance."}</p>
        </Callout>
      )}
      {job && proposal && (
        <Dialog
          title={`${proposal.summary}?`}
          decline="Cancel"
          accept={job.verb}
          advised="accept"
          onAccept={() => api.execute(proposal.id).then(setResult)}
          onClose={() => setProposal(null)}
        >
          <Review proposal={proposal} />
        </Dialog>
      )}
    </>
  );
}

function Review({ proposal }: { proposal: ClosingProposal }): ReactNode {
  return (
    <>
      <Facts>
        <Fact label="You get">
          <strong>
            <Amount amount={proposal.returned} asset="SOL" />
          </strong>
          <p className="hint">Rent included. It takes {counted(proposal.transactions, "transaction")}.</p>
        </Fact>
        <Fact label="Fees, at most">
          <FeeLines fees={proposal.fees} />
        </Fact>
      </Facts>
      {proposal.warnings.map((warning) => (
        <Callout key={warning} tone="info">
          <p>{warning}</p>
        </Callout>
      ))}
    </>
  );
}

import { Check, Clock, Eye, FileUp, X } from "lucide-react";
import { type ReactNode, useState } from "react";

import { api, bytesOf } from "../api";
import type { Receipt, SweepProposal } from "../bindings";
import { Address } from "../components/Address";
import { Amount } from "../components/Amount";
import { Button } from "../components/Button";
import { Callout, ProblemCallout } from "../components/Callout";
import { AddressFact, Fact, Facts } from "../components/Facts";
import { FeeLines } from "../components/FeeLines";
import { FileButton } from "../components/FileButton";
import { Form } from "../components/Form";
import { Page } from "../components/Page";
import { PasswordField } from "../components/PasswordField";
import { counted } from "../format/count";
import { problemAmong, problemExcept, useTask } from "../state/task";

// A little over what the wallet reads, so that it is the one to say that a file is too large.
const MAX_FILE_BYTES = 257 * 1024;

/** Moving in all that another Solana key holds: the key, the review and the outcome. */
export function Sweep({ onBack, onDone }: { onBack: () => void; onDone: () => void }): ReactNode {
  const [proposal, setProposal] = useState<SweepProposal | null>(null);
  const [receipt, setReceipt] = useState<Receipt | null>(null);
  if (receipt) return <Outcome receipt={receipt} onDone={onDone} />;
  if (proposal) return <Review proposal={proposal} onBack={() => setProposal(null)} onEnded={setReceipt} />;
  return <KeyForm onBack={onBack} onProposed={setProposal} />;
}

function KeyForm({
  onBack,
  onProposed,
}: {
  onBack: () => void;
  onProposed: (proposal: SweepProposal) => void;
}): ReactNode {
  const [key, setKey] = useState("");
  const task = useTask();

  function propose(source: Blob): void {
    task.run(async () => {
      const bytes = await bytesOf(source.slice(0, MAX_FILE_BYTES));
      onProposed(await api.proposeSweep(bytes));
    });
  }

  return (
    <Page
      title="Move funds in"
      lead="Move all the SOL and tokens of another Solana key to your public address. Gloam does not save the key."
      onBack={onBack}
    >
      <Form onSubmit={() => propose(new Blob([key]))} onEdit={task.clear}>
        <PasswordField
          label="Private key"
          autoFocus
          hint="In base58, as other wallets export it. Or choose a solana-keygen file."
          value={key}
          onChange={setKey}
          problem={problemAmong(task, "bad_key")}
        />
        <ProblemCallout problem={problemExcept(task, "bad_key")} />
        <div className="actions">
          <FileButton icon={FileUp} disabled={task.busy} onFile={propose}>
            Choose key file
          </FileButton>
          <Button type="submit" look="primary" busy={task.busy}>
            Review
          </Button>
        </div>
      </Form>
    </Page>
  );
}

interface ReviewProps {
  proposal: SweepProposal;
  onBack: () => void;
  onEnded: (receipt: Receipt) => void;
}

function Review({ proposal, onBack, onEnded }: ReviewProps): ReactNode {
  const task = useTask();
  const { amounts } = proposal;
  return (
    <Page wide title="Review the move" onBack={task.busy ? undefined : onBack}>
      {proposal.warnings.length > 0 && (
        <Callout tone="warning" role="alert" title="Before you confirm">
          {proposal.warnings.map((warning) => (
            <p key={warning}>{warning}</p>
          ))}
        </Callout>
      )}
      <div className="card padded">
        <Facts>
          <Fact label="You get">
            {amounts.map((moved, index) => (
              <p key={index}>
                <strong>
                  <Amount {...moved} />
                </strong>
              </p>
            ))}
          </Fact>
          <Fact label="From">
            <Address value={proposal.from} />
          </Fact>
          <Fact label="To">
            <p>Your own public address</p>
            <Address value={proposal.to} />
          </Fact>
          <Fact label="Fees, at most">
            <FeeLines fees={proposal.fees} />
            <p className="hint">
              The other address pays them. The SOL above is after these, and includes the rent of the token accounts
              that it closes.
            </p>
          </Fact>
        </Facts>
      </div>
      <Callout tone="info" icon={Eye} title="What becomes public">
        <p>{proposal.disclosure}</p>
      </Callout>
      <ProblemCallout problem={task.problem} />
      <div className="review-actions">
        <p className="hint grow" role="status">
          {task.busy ? "Sending" : "It takes"} {counted(amounts.length, "transaction")}
          {task.busy ? "…" : "."}
        </p>
        <Button disabled={task.busy} onClick={onBack}>
          Back
        </Button>
        <Button
          look="primary"
          busy={task.busy}
          disabled={task.problem !== null}
          onClick={() => task.run(() => api.execute(proposal.id).then(onEnded))}
        >
          Move funds in
        </Button>
      </div>
    </Page>
  );
}

const ENDINGS = {
  moved: { title: "Funds moved in", tone: "good", icon: Check },
  unknown: { title: "The outcome is not known yet", tone: "info", icon: Clock },
  stopped: { title: "Not everything was moved", tone: "danger", icon: X },
};

function Outcome({ receipt, onDone }: { receipt: Receipt; onDone: () => void }): ReactNode {
  const { status, message, signatures } = receipt;
  const {
    title,
    tone,
    icon: Icon,
  } = ENDINGS[status === "confirmed" ? "moved" : status === "unknown" ? status : "stopped"];
  return (
    <Page
      title={title}
      lead={message ?? "They are in your public balance."}
      emblem={
        <span className={`emblem ${tone}`}>
          <Icon />
        </span>
      }
    >
      {signatures.length > 0 && (
        <div className="card padded">
          <Facts>
            {signatures.map((signature, index) => (
              <AddressFact key={signature} label={`Signature ${index + 1}`} value={signature} />
            ))}
          </Facts>
        </div>
      )}
      <Button look="primary" onClick={onDone}>
        Done
      </Button>
    </Page>
  );
}

import { Check, Clock, CopyX, X } from "lucide-react";
import type { ReactNode } from "react";

import { Button } from "../components/Button";
import { Callout, ProblemCallout } from "../components/Callout";
import { AddressFact, Facts } from "../components/Facts";
import { Page } from "../components/Page";
import type { Navigate } from "../shell/navigation";
import type { Ending } from "./ending";
import type { Confirmed } from "./execution";
import { Headline } from "./Headline";
import { Refusal } from "./Refusal";

const LOOKS = {
  paid: { tone: "good", icon: Check },
  unknown: { tone: "info", icon: Clock },
  unpaid: { tone: "danger", icon: X },
  repeat: { tone: "warning", icon: CopyX },
};

interface Props extends Confirmed {
  ending: Ending;
  navigate: Navigate;
}

export function Outcome({ request, proposal, wording, ending, navigate }: Props): ReactNode {
  // The earlier payment stands, so this must not read as a failure to try again.
  const kind = ending.kind === "unpaid" && ending.problem.code === "repeat_payment" ? "repeat" : ending.kind;
  const { tone, icon: Icon } = LOOKS[kind];
  const titles = {
    paid: wording.done,
    unknown: "Still checking",
    unpaid: wording.unpaid ?? "The payment was not made",
    repeat: "Not sent a second time",
  };
  const { signatures } = ending;
  const idLabel = proposal.kind === "bitcoin_send" ? "Transaction id" : "Signature";

  return (
    <Page
      title={titles[kind]}
      emblem={
        <span className={`emblem ${tone}`}>
          <Icon />
        </span>
      }
    >
      <Headline proposal={proposal} wording={wording} />
      {ending.kind === "paid" && ending.message && <p className="muted centred">{ending.message}</p>}
      {ending.kind === "unpaid" &&
        (request ? (
          <Refusal
            problem={ending.problem}
            request={request}
            onProposed={(draft, proposed) => navigate({ page: draft.action, draft, proposed })}
          />
        ) : (
          <ProblemCallout problem={ending.problem} />
        ))}
      {ending.kind === "unknown" && (
        <Callout tone="info" title="It may have gone through, so do not send it again">
          <p>{ending.message}</p>
        </Callout>
      )}
      <div className="card padded">
        <Facts>
          <AddressFact label={wording.recipient ?? "Recipient"} value={proposal.to} />
          {signatures.map((signature, index) => (
            <AddressFact
              key={signature}
              label={signatures.length > 1 ? `${idLabel} ${index + 1}` : idLabel}
              value={signature}
            />
          ))}
        </Facts>
      </div>
      <div className="actions">
        {kind === "unpaid" && request ? (
          <Button onClick={() => navigate({ page: request.action, draft: request })}>Back to the form</Button>
        ) : (
          <Button onClick={() => navigate({ page: "activity" })}>See activity</Button>
        )}
        <Button look="primary" onClick={() => navigate({ page: "home" })}>
          Done
        </Button>
      </div>
    </Page>
  );
}

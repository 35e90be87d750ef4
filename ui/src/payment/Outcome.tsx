import type { ReactNode } from "react";

import { Callout, ProblemCallout } from "../components/Callout";
import { AddressFact, Facts, SignatureFacts } from "../components/Facts";
import { Headline } from "../components/Headline";
import type { Navigate } from "../shell/navigation";
import type { Ending } from "./ending";
import type { Confirmed } from "./execution";
import { OutcomePage } from "./OutcomePage";
import { Refusal } from "./Refusal";

interface Props extends Confirmed {
  ending: Ending;
  navigate: Navigate;
}

export function Outcome({ request, proposal, wording, ending, navigate }: Props): ReactNode {
  // The earlier payment stands, so this must not read as a failure to try again.
  const kind = ending.kind === "unpaid" && ending.problem.code === "repeat_payment" ? "repeat" : ending.kind;
  const titles = {
    paid: wording.done,
    unknown: "Still checking",
    unpaid: wording.unpaid ?? "The payment was not made",
    repeat: "Not sent a second time",
  };
  const idLabel = proposal.kind === "bitcoin_send" ? "Transaction id" : "Signature";

  return (
    <OutcomePage
      look={kind}
      title={titles[kind]}
      retry={request && { label: "Back to the form", destination: { page: request.action, draft: request } }}
      navigate={navigate}
    >
      <Headline of={proposal} caption={wording.caption} />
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
          <SignatureFacts signatures={ending.signatures} label={idLabel} />
        </Facts>
      </div>
    </OutcomePage>
  );
}

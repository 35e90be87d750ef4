import type { ReactNode } from "react";

import type { Proposal } from "../bindings";
import { Callout, ProblemCallout } from "../components/Callout";
import { AddressFact, Facts } from "../components/Facts";
import { Headline } from "../components/Headline";
import { Terms } from "../components/Terms";
import type { Ending } from "../payment/ending";
import { KINDS } from "../payment/kinds";
import { OutcomePage } from "../payment/OutcomePage";
import type { Navigate } from "../shell/navigation";
import { useWallet } from "../state/snapshot";

const TITLES = { paid: KINDS.trade.done, unknown: "Still checking", unpaid: "The trade was not made" };

interface Props {
  proposal: Proposal;
  ending: Ending;
  navigate: Navigate;
}

export function TradeOutcome({ proposal, ending, navigate }: Props): ReactNode {
  const [signature] = ending.signatures;
  // The entry with the proposal's id is the wallet's own record. Only the chain's says what came back.
  const got = useWallet().history.entries.find(
    (entry) => entry.signature === signature && entry.id !== proposal.id,
  )?.got;

  return (
    <OutcomePage
      look={ending.kind}
      title={TITLES[ending.kind]}
      retry={{ label: "Get a new quote", destination: { page: "trade" } }}
      navigate={navigate}
    >
      {!got && <Headline of={proposal} />}
      {ending.kind === "unpaid" && <ProblemCallout problem={ending.problem} />}
      {ending.kind === "unknown" && (
        <Callout tone="info" title="It may have gone through, so do not make it again">
          <p>{ending.message}</p>
        </Callout>
      )}
      {signature && (
        <div className={got ? "card review" : "card padded"}>
          {got && <Terms give={proposal} get={got} labels={["You gave", "You got"]} />}
          <Facts>
            <AddressFact label="Signature" value={signature} />
          </Facts>
        </div>
      )}
    </OutcomePage>
  );
}

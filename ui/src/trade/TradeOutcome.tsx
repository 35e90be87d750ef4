import { Check, Clock, X } from "lucide-react";
import type { ReactNode } from "react";

import type { Proposal } from "../bindings";
import { Amount } from "../components/Amount";
import { Button } from "../components/Button";
import { Callout, ProblemCallout } from "../components/Callout";
import { AddressFact, Facts } from "../components/Facts";
import { Page } from "../components/Page";
import type { Ending } from "../payment/ending";
import { KINDS } from "../payment/kinds";
import type { Navigate } from "../shell/navigation";
import { useWallet } from "../state/snapshot";
import { TradeTerms } from "./TradeTerms";

const LOOKS = {
  paid: { tone: "good", icon: Check, title: KINDS.trade.done },
  unknown: { tone: "info", icon: Clock, title: "Still checking" },
  unpaid: { tone: "danger", icon: X, title: "The trade was not made" },
};

interface Props {
  proposal: Proposal;
  ending: Ending;
  navigate: Navigate;
}

export function TradeOutcome({ proposal, ending, navigate }: Props): ReactNode {
  const { tone, icon: Icon, title } = LOOKS[ending.kind];
  const [signature] = ending.signatures;
  // The entry with the proposal's id is the wallet's own record. Only the chain's says what came back.
  const got = useWallet().history.entries.find(
    (entry) => entry.signature === signature && entry.id !== proposal.id,
  )?.got;

  return (
    <Page
      title={title}
      emblem={
        <span className={`emblem ${tone}`}>
          <Icon />
        </span>
      }
    >
      {!got && (
        <p className="headline-amount centred">
          <Amount amount={proposal.amount} asset={proposal.asset} />
        </p>
      )}
      {ending.kind === "unpaid" && <ProblemCallout problem={ending.problem} />}
      {ending.kind === "unknown" && (
        <Callout tone="info" title="It may have gone through, so do not make it again">
          <p>{ending.message}</p>
        </Callout>
      )}
      {signature && (
        <div className={got ? "card review" : "card padded"}>
          {got && <TradeTerms give={proposal} get={got} labels={["You gave", "You got"]} />}
          <Facts>
            <AddressFact label="Signature" value={signature} />
          </Facts>
        </div>
      )}
      <div className="actions">
        {ending.kind === "unpaid" ? (
          <Button onClick={() => navigate({ page: "trade" })}>Get a new quote</Button>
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

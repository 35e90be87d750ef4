import type { ReactNode } from "react";

import type { TradeProposal } from "../bindings";
import { Address } from "../components/Address";
import { Amount } from "../components/Amount";
import { CostFacts } from "../components/CostFacts";
import { Fact, Facts } from "../components/Facts";
import { ReviewPage } from "../components/ReviewPage";
import { Terms } from "../components/Terms";
import { assetName, isUnknownToken } from "../format/address";
import { KINDS } from "../payment/kinds";

interface Props {
  proposal: TradeProposal;
  onBack: () => void;
  onConfirm: () => void;
}

export function TradeReview({ proposal, onBack, onConfirm }: Props): ReactNode {
  const { quoted, price_impact: impact } = proposal;

  return (
    <ReviewPage
      title={KINDS.trade.review}
      proposal={proposal}
      caution="Gloam has simulated this trade. Whether the price is fair is for you to judge."
      confirm={KINDS.trade.confirm}
      onBack={onBack}
      onConfirm={onConfirm}
    >
      <Terms give={proposal} get={quoted} labels={["You give", "You get about"]} />
      <Facts>
        <Fact label="You get at least">
          <p className="sum">
            <strong>
              <Amount {...proposal.least} />
            </strong>
            <span className="muted">With less, nothing is traded</span>
          </p>
        </Fact>
        {isUnknownToken(proposal.asset) && (
          <Fact label="Mint you give">
            <Address value={proposal.asset} />
          </Fact>
        )}
        {isUnknownToken(quoted.asset) && (
          <Fact label="Mint you get">
            <Address value={quoted.asset} />
          </Fact>
        )}
        <Fact label="Slippage">Up to {proposal.slippage}%</Fact>
        <Fact label="Price impact">
          {impact === null ? "Not given" : impact === "0" ? "Under 0.01%" : `${impact}%`}
        </Fact>
        <Fact label="Route">
          {proposal.route.map(({ venue, from, to, percent }, index) => (
            <p key={index} className="sum">
              <span>
                {assetName(from)} to {assetName(to)} on <bdi>{venue}</bdi>
              </span>
              {percent !== "100" && <span className="digits">{percent}%</span>}
            </p>
          ))}
        </Fact>
        {proposal.routes.length > 0 && <Fact label="Sent by">{proposal.routes.join(", ")}</Fact>}
        <CostFacts proposal={proposal} />
      </Facts>
    </ReviewPage>
  );
}

import { Eye } from "lucide-react";
import type { MouseEvent, ReactNode } from "react";

import type { TradeProposal } from "../bindings";
import { Address } from "../components/Address";
import { Amount } from "../components/Amount";
import { Button } from "../components/Button";
import { Callout } from "../components/Callout";
import { CostFacts } from "../components/CostFacts";
import { Fact, Facts } from "../components/Facts";
import { Page } from "../components/Page";
import { assetName, isUnknownToken } from "../format/address";
import { KINDS } from "../payment/kinds";
import { TradeTerms } from "./TradeTerms";

interface Props {
  proposal: TradeProposal;
  onBack: () => void;
  onConfirm: () => void;
}

/** Shows the proposal and nothing from the form, so what is read here is what gets executed. */
export function TradeReview({ proposal, onBack, onConfirm }: Props): ReactNode {
  const { quoted, warnings, price_impact: impact } = proposal;

  function confirm(event: MouseEvent): void {
    // The second half of a double click on the form's button can land here.
    if (event.detail <= 1) onConfirm();
  }

  return (
    <Page wide title={KINDS.trade.review} onBack={onBack}>
      {warnings.length > 0 && (
        <Callout tone="warning" role="alert" title="Before you confirm">
          <ul className={warnings.length > 1 ? "bulleted" : undefined}>
            {warnings.map((warning, index) => (
              <li key={index}>{warning}</li>
            ))}
          </ul>
        </Callout>
      )}
      <div className="card review">
        <TradeTerms give={proposal} get={quoted} labels={["You give", "You get about"]} />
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
      </div>
      <Callout tone="info" icon={Eye} title="What becomes public">
        <p>{proposal.disclosure}</p>
      </Callout>
      <div className="review-actions">
        <p className="hint grow">Gloam has simulated this trade. Whether the price is fair is for you to judge.</p>
        <Button onClick={onBack}>Edit</Button>
        <Button look="primary" onClick={confirm}>
          {KINDS.trade.confirm}
        </Button>
      </div>
    </Page>
  );
}

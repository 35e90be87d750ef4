import type { ReactNode } from "react";

import type { Proposal } from "../bindings";
import { Amount } from "./Amount";
import { Fact } from "./Facts";
import { FeeLines } from "./FeeLines";

/** The fees and totals that end the facts of a review. */
export function CostFacts({ proposal }: { proposal: Pick<Proposal, "fees" | "totals"> }): ReactNode {
  return (
    <>
      <Fact label="Fees, at most">
        <FeeLines fees={proposal.fees} />
      </Fact>
      <Fact label="Total, at most">
        {proposal.totals.map((total, index) => (
          <p key={index} className="sum total">
            From your {total.from} balance <Amount amount={total.amount} asset={total.asset} />
          </p>
        ))}
      </Fact>
    </>
  );
}

import type { ReactNode } from "react";

import type { Proposal } from "../bindings";
import { Amount } from "../components/Amount";
import type { Wording } from "./kinds";

interface Props {
  proposal: Proposal;
  wording: Wording;
}

/** A payment's amount, in large type. */
export function Headline({ proposal, wording }: Props): ReactNode {
  return (
    <div className="headline">
      <p className="headline-amount">
        <Amount amount={proposal.amount} asset={proposal.asset} />
      </p>
      {wording.caption && <p className="hint">{wording.caption}</p>}
    </div>
  );
}

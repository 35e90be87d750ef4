import type { ReactNode } from "react";

import type { Fee } from "../bindings";
import { Amount } from "./Amount";

export function FeeLines({ fees }: { fees: Fee[] }): ReactNode {
  if (fees.length === 0) return "None";
  return fees.map((fee, index) => (
    <p key={index} className="sum">
      {fee.label} <Amount amount={fee.amount} asset={fee.asset} />
    </p>
  ));
}

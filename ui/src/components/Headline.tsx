import type { ReactNode } from "react";

import type { Quantity } from "../bindings";
import { Amount } from "./Amount";

/** The amount that a screen is about, in large type. */
export function Headline({ of: { amount, asset }, caption }: { of: Quantity; caption?: string }): ReactNode {
  return (
    <div className="headline">
      <p className="headline-amount">
        <Amount amount={amount} asset={asset} />
      </p>
      {caption && <p className="hint">{caption}</p>}
    </div>
  );
}

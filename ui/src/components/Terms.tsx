import { ArrowRight, ShieldCheck } from "lucide-react";
import type { ReactNode } from "react";

import type { Quantity } from "../bindings";
import { Amount } from "./Amount";

interface Props {
  give: Quantity;
  get: Quantity;
  /** Whether what is got goes straight into the pool. */
  shielded?: boolean;
  labels?: [give: string, get: string];
}

/** The two sides of a swap or a trade. */
export function Terms({ give, get, shielded, labels = ["You give", "You get"] }: Props): ReactNode {
  return (
    <div className="terms">
      <div>
        <p className="hint">{labels[0]}</p>
        <p className="headline-amount">
          <Amount amount={give.amount} asset={give.asset} />
        </p>
      </div>
      <ArrowRight />
      <div>
        <p className="hint row">
          {labels[1]}
          {shielded && (
            <span className="kind-hint private">
              <ShieldCheck /> Shielded
            </span>
          )}
        </p>
        <p className="headline-amount">
          <Amount amount={get.amount} asset={get.asset} />
        </p>
      </div>
    </div>
  );
}

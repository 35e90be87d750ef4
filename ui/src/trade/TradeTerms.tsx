import { ArrowRight } from "lucide-react";
import type { ReactNode } from "react";

import type { Quantity } from "../bindings";
import { Amount } from "../components/Amount";

export function TradeTerms({
  give,
  get,
  labels,
}: {
  give: Quantity;
  get: Quantity;
  labels: [string, string];
}): ReactNode {
  const side = (label: string, { amount, asset }: Quantity): ReactNode => (
    <div>
      <p className="hint">{label}</p>
      <p className="headline-amount">
        <Amount amount={amount} asset={asset} />
      </p>
    </div>
  );
  return (
    <div className="terms">
      {side(labels[0], give)}
      <ArrowRight />
      {side(labels[1], get)}
    </div>
  );
}

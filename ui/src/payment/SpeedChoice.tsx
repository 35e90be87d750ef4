import type { ReactNode } from "react";

import type { Speed, SpeedPrice } from "../bindings";
import { Amount } from "../components/Amount";
import { Choices } from "../components/Choices";
import { SPEEDS } from "./speeds";

/** The choice of speed in a review. It shows the proposal's own, so a choice takes effect only once it is priced. */
export function SpeedChoice({
  prices,
  onChange,
}: {
  prices: SpeedPrice[];
  onChange: (speed: Speed) => void;
}): ReactNode {
  return (
    <div className="speeds">
      <Choices<Speed>
        legend="Speed"
        hideLegend
        look="segments"
        choices={prices.map(({ speed, amount }) => ({
          value: speed,
          label: SPEEDS.find(({ value }) => value === speed)?.label,
          description: <Amount amount={amount} asset="SOL" />,
        }))}
        value={prices.find(({ chosen }) => chosen)?.speed ?? "normal"}
        onChange={onChange}
      />
    </div>
  );
}

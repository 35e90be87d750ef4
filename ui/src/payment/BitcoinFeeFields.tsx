import type { ReactNode } from "react";

import type { PaymentRequest, Problem, Speed } from "../bindings";
import { Choices } from "../components/Choices";
import { TextField } from "../components/TextField";
import { SPEED_HINT, SPEEDS } from "./speeds";

interface Props {
  request: PaymentRequest;
  edit: (change: Partial<PaymentRequest>) => void;
  problem: Problem | null;
}

/** The fee of a BTC payment. A rate of one's own is one of the choices, so it can never override a speed unseen. */
export function BitcoinFeeFields({ request: { speed, fee_rate }, edit, problem }: Props): ReactNode {
  return (
    <>
      <div>
        <Choices<Speed | "custom">
          legend="Speed"
          look="segments"
          choices={[...SPEEDS, { value: "custom", label: "Custom" }]}
          value={fee_rate === null ? (speed ?? "normal") : "custom"}
          onChange={(choice) =>
            edit(choice === "custom" ? { speed: null, fee_rate: "" } : { speed: choice, fee_rate: null })
          }
        />
        {fee_rate === null && <p className="field-note hint">{SPEED_HINT}</p>}
      </div>
      {fee_rate !== null && (
        <TextField
          label="Fee rate"
          aside="sat/vB"
          hint="With too low a rate, the payment may wait for days. You can bump it later."
          value={fee_rate}
          onChange={(rate) => edit({ fee_rate: rate })}
          problem={problem}
        />
      )}
    </>
  );
}

import type { ReactNode } from "react";

import { isMax } from "../format/amount";
import { Button } from "./Button";
import { Field, type FieldProps } from "./Field";

interface Props extends Omit<FieldProps, "label"> {
  value: string;
  onChange: (value: string) => void;
  autoFocus?: boolean;
}

/** The amount to pay, with a button for all that can be paid. */
export function AmountField({ value, onChange, autoFocus, ...field }: Props): ReactNode {
  const max = isMax(value);
  return (
    <Field label="Amount" {...field}>
      {(control) => (
        <div className="with-button">
          <input
            {...control}
            className="input large"
            inputMode="decimal"
            placeholder="0"
            autoFocus={autoFocus}
            value={value}
            onChange={(event) => onChange(event.target.value)}
          />
          <Button look="quiet" small aria-pressed={max} onClick={() => onChange(max ? "" : "max")}>
            Max
          </Button>
        </div>
      )}
    </Field>
  );
}

import type { ReactNode } from "react";

import { Field, type FieldProps } from "../components/Field";

interface Props extends FieldProps {
  asset: string;
  value: string;
  onChange: (value: string) => void;
}

export function QuantityField({ asset, value, onChange, ...field }: Props): ReactNode {
  return (
    <Field {...field}>
      {(control) => (
        <div className="with-unit">
          <input
            {...control}
            aria-label={`${field.label}, in ${asset}`}
            className="input large"
            inputMode="decimal"
            placeholder="0"
            value={value}
            onChange={(event) => onChange(event.target.value)}
          />
          <span aria-hidden>{asset}</span>
        </div>
      )}
    </Field>
  );
}

import { ChevronDown } from "lucide-react";
import type { ReactNode } from "react";

import { Field, type FieldProps } from "./Field";

interface Props extends FieldProps {
  options: { value: string; label: string }[];
  large?: boolean;
  value: string;
  onChange: (value: string) => void;
}

export function SelectField({ options, large, value, onChange, ...field }: Props): ReactNode {
  return (
    <Field {...field}>
      {(control) => (
        <div className="select">
          <select
            {...control}
            className={large ? "input large" : "input"}
            value={value}
            onChange={(event) => onChange(event.target.value)}
          >
            {options.map((option) => (
              <option key={`${option.value} ${option.label}`} value={option.value}>
                {option.label}
              </option>
            ))}
          </select>
          <ChevronDown />
        </div>
      )}
    </Field>
  );
}

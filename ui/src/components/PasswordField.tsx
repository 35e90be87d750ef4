import { Eye, EyeOff } from "lucide-react";
import { type ReactNode, useState } from "react";

import { Button } from "./Button";
import { Field, type FieldProps } from "./Field";

interface Props extends FieldProps {
  value: string;
  onChange: (value: string) => void;
  autoFocus?: boolean;
}

export function PasswordField({ value, onChange, autoFocus, ...field }: Props): ReactNode {
  const [shown, setShown] = useState(false);
  return (
    <Field {...field}>
      {(control) => (
        <div className="with-button">
          <input
            {...control}
            className="input"
            type={shown ? "text" : "password"}
            value={value}
            autoFocus={autoFocus}
            onChange={(event) => onChange(event.target.value)}
          />
          <Button
            look="quiet"
            small
            icon={shown ? EyeOff : Eye}
            aria-label={`Show ${field.label.toLowerCase()}`}
            aria-pressed={shown}
            onClick={() => setShown(!shown)}
          />
        </div>
      )}
    </Field>
  );
}

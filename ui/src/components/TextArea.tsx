import type { KeyboardEvent, ReactNode } from "react";

import { Field, type FieldProps } from "./Field";

interface Props extends FieldProps {
  value: string;
  onChange: (value: string) => void;
  rows: number;
  placeholder?: string;
  autoFocus?: boolean;
  /** Whether Enter submits the form, as it should for one long value in which a line break means nothing. */
  enterSubmits?: boolean;
}

function submitOnEnter(event: KeyboardEvent<HTMLTextAreaElement>): void {
  if (event.key !== "Enter" || event.nativeEvent.isComposing) return;
  event.preventDefault();
  event.currentTarget.form?.requestSubmit();
}

export function TextArea({ value, onChange, rows, placeholder, autoFocus, enterSubmits, ...field }: Props): ReactNode {
  return (
    <Field {...field}>
      {(control) => (
        <textarea
          {...control}
          className="input mono"
          rows={rows}
          value={value}
          placeholder={placeholder}
          autoFocus={autoFocus}
          onChange={(event) => onChange(event.target.value)}
          onKeyDown={enterSubmits ? submitOnEnter : undefined}
        />
      )}
    </Field>
  );
}

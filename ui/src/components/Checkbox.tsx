import type { ReactNode } from "react";

interface Props {
  label: string;
  description?: string;
  checked: boolean;
  onChange: (checked: boolean) => void;
}

export function Checkbox({ label, description, checked, onChange }: Props): ReactNode {
  return (
    <label className="checkbox">
      <input type="checkbox" checked={checked} onChange={(event) => onChange(event.target.checked)} />
      <span className="choice-text">
        <span className="choice-label">{label}</span>
        {description && <span className="hint">{description}</span>}
      </span>
    </label>
  );
}

import { type ReactNode, useId } from "react";

interface Choice<T> {
  value: T;
  label: ReactNode;
  description?: ReactNode;
}

interface Props<T> {
  legend: string;
  hideLegend?: boolean;
  look: "list" | "grid" | "segments";
  choices: Choice<T>[];
  value: T;
  onChange: (value: T) => void;
}

/** A group of real radio buttons, so that the arrow keys and screen readers work unaided. */
export function Choices<T extends string>({ legend, hideLegend, look, choices, value, onChange }: Props<T>): ReactNode {
  const name = useId();
  return (
    <div role="radiogroup" aria-label={legend}>
      {!hideLegend && (
        <p className="legend" aria-hidden>
          {legend}
        </p>
      )}
      <div className={`choices-${look}`}>
        {choices.map((choice) => (
          <label key={choice.value} className={choice.value === value ? "choice chosen" : "choice"}>
            <input type="radio" name={name} checked={choice.value === value} onChange={() => onChange(choice.value)} />
            <span className="choice-text">
              <span className="choice-label">{choice.label}</span>
              {choice.description && <span className="hint">{choice.description}</span>}
            </span>
          </label>
        ))}
      </div>
    </div>
  );
}

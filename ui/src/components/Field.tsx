import { type ReactNode, useEffect, useId } from "react";

import type { Problem } from "../bindings";
import { ProblemText } from "./ProblemText";

/** What a field's input must carry. */
interface Control {
  id: string;
  "aria-invalid": boolean;
  "aria-describedby": string;
  autoComplete: "off";
  autoCapitalize: "off";
  autoCorrect: "off";
  spellCheck: false;
}

export interface FieldProps {
  label: string;
  /** A note across from the label, such as a unit. */
  aside?: ReactNode;
  hint?: ReactNode;
  problem?: Problem | null;
}

/** A labelled input with its hint or error. A new error brings the focus to it. */
export function Field(props: FieldProps & { children: (control: Control) => ReactNode }): ReactNode {
  const { label, aside, hint, problem, children } = props;
  const id = useId();

  useEffect(() => {
    if (problem) document.getElementById(id)?.focus();
  }, [problem, id]);

  return (
    <div className="field">
      <div className="field-head">
        <label htmlFor={id}>{label}</label>
        {aside && <span className="hint">{aside}</span>}
      </div>
      {children({
        id,
        "aria-invalid": Boolean(problem),
        "aria-describedby": `${id}-note`,
        // Phrases, addresses and memos must not reach a dictionary or a form history.
        autoComplete: "off",
        autoCapitalize: "off",
        autoCorrect: "off",
        spellCheck: false,
      })}
      <div id={`${id}-note`} className="field-note hint" aria-live="polite">
        {problem ? (
          <div className="field-error" role="alert">
            <ProblemText problem={problem} />
          </div>
        ) : (
          hint
        )}
      </div>
    </div>
  );
}

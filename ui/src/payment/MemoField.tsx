import type { ReactNode } from "react";

import type { Problem, Side } from "../bindings";
import { Field } from "../components/Field";
import { useWallet } from "../state/snapshot";

const HINTS: Record<Side, ReactNode> = {
  shielded: "Encrypted. Only you and the recipient can read it.",
  public: <span className="kind-hint exposed">This memo will be public, for good.</span>,
};

interface Props {
  memo: string;
  side: Side | null;
  onChange: (memo: string) => void;
  problem: Problem | null;
}

export function MemoField({ memo, side, onChange, problem }: Props): ReactNode {
  const limit = useWallet().state.max_memo_bytes;
  const bytes = new TextEncoder().encode(memo).length;
  return (
    <Field
      label="Memo (optional)"
      aside={
        bytes > limit ? (
          <span className="field-error">
            Too long: {bytes} of {limit} bytes
          </span>
        ) : (
          bytes > 0 && `${bytes} of ${limit} bytes`
        )
      }
      hint={side && HINTS[side]}
      problem={problem}
    >
      {(control) => (
        <input
          {...control}
          className="input"
          dir="auto"
          value={memo}
          onChange={(event) => onChange(event.target.value)}
        />
      )}
    </Field>
  );
}

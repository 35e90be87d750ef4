import type { ReactNode } from "react";

interface Props {
  onSubmit: () => void;
  /** Called on any edit, so that an error does not outlive the input that caused it. */
  onEdit?: () => void;
  children: ReactNode;
}

export function Form({ onSubmit, onEdit, children }: Props): ReactNode {
  return (
    <form
      className="stack"
      noValidate
      onChange={onEdit}
      onSubmit={(event) => {
        event.preventDefault();
        onSubmit();
      }}
    >
      {children}
    </form>
  );
}

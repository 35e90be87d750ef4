import type { ReactNode } from "react";

import { Address } from "./Address";
import { CopyButton } from "./CopyButton";

export function Facts({ children }: { children: ReactNode }): ReactNode {
  return <dl className="facts">{children}</dl>;
}

export function Fact({ label, children }: { label: string; children: ReactNode }): ReactNode {
  return (
    <div className="fact">
      <dt>{label}</dt>
      <dd>{children}</dd>
    </div>
  );
}

/** An address or a signature, in full and ready to copy. */
export function AddressFact({ label, value }: { label: string; value: string }): ReactNode {
  return (
    <Fact label={label}>
      <div className="copyable">
        <Address value={value} />
        <CopyButton compact text={value} label={`Copy ${label.toLowerCase()}`} />
      </div>
    </Fact>
  );
}

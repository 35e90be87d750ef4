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

interface AddressProps {
  label: string;
  value: string;
  /** What the copy button calls the value, if the label in lower case will not do. */
  name?: string;
}

/** An address or a signature, in full and ready to copy. */
export function AddressFact({ label, value, name = label.toLowerCase() }: AddressProps): ReactNode {
  return (
    <Fact label={label}>
      <div className="copyable">
        <Address value={value} />
        <CopyButton compact text={value} label={`Copy ${name}`} />
      </div>
    </Fact>
  );
}

/** The ids of the transactions that were sent, numbered if there are several. */
export function SignatureFacts({
  signatures,
  label = "Signature",
}: {
  signatures: string[];
  label?: string;
}): ReactNode {
  return signatures.map((signature, index) => (
    <AddressFact key={signature} label={signatures.length > 1 ? `${label} ${index + 1}` : label} value={signature} />
  ));
}

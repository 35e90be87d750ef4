import type { ReactNode } from "react";

import { addressGroups } from "../format/address";

/** An address or signature in full, spaced in fours for checking by eye. It copies without spaces. */
export function Address({ value }: { value: string }): ReactNode {
  return (
    <span className="address mono" translate="no">
      {addressGroups(value).map((group, index) => (
        <span key={index}>{group}</span>
      ))}
    </span>
  );
}

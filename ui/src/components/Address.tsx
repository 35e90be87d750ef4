import type { ReactNode } from "react";

/** An address or signature in full, spaced in fours for checking by eye. It copies without spaces. */
export function Address({ value }: { value: string }): ReactNode {
  return (
    <span className="address mono" translate="no">
      {value.match(/.{1,4}/g)?.map((group, index) => (
        <span key={index}>{group}</span>
      ))}
    </span>
  );
}

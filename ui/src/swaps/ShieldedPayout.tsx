import type { ReactNode } from "react";

import { Checkbox } from "../components/Checkbox";

export function ShieldedPayout(props: { checked: boolean; onChange: (checked: boolean) => void }): ReactNode {
  return (
    <Checkbox
      {...props}
      label="Shield the SOL that I get"
      description="It is paid straight into your shielded balance, not to your public address."
    />
  );
}

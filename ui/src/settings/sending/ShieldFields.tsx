import type { ReactNode } from "react";

import { Checkbox } from "../../components/Checkbox";
import { AddressList } from "./AddressList";
import type { FieldsProps } from "./PartForm";

export function ShieldFields({ settings, edit }: FieldsProps): ReactNode {
  return (
    <>
      <p className="hint">
        A Yellowstone Shield policy lists validators that may, or may not, be sent your transactions. With one on, only
        routes that obey it are used, so add one first. No relayer is used either: your public address then pays for
        private payments, which anyone can see.
      </p>
      <AddressList
        label="Policy addresses"
        hint="One a line. The first that lists a validator decides."
        addresses={settings.shield_policies}
        onChange={(shield_policies) => edit({ shield_policies })}
      />
      <Checkbox
        label="Go on without a policy that cannot be read"
        description="Otherwise nothing is sent until it can be."
        checked={settings.shield_fails_open}
        onChange={(shield_fails_open) => edit({ shield_fails_open })}
      />
    </>
  );
}

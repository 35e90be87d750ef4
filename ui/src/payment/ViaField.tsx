import type { ReactNode } from "react";

import type { Via } from "../bindings";
import { Choices } from "../components/Choices";
import { Disclosure } from "../components/Disclosure";

const CHOICES: { value: Via; label: string; description: string }[] = [
  {
    value: "relayer",
    label: "A relayer",
    description:
      "The chain does not show who paid, but the relayer takes a fee and, without a proxy, sees your IP address.",
  },
  {
    value: "self",
    label: "My own address",
    description: "Anyone can see that your public address made this payment.",
  },
];

export function ViaField({ via, onChange }: { via: Via | null; onChange: (via: Via) => void }): ReactNode {
  return (
    // The less private choice must show even while this is folded away.
    <Disclosure title={via === "self" ? "Advanced: submitted by my own address" : "Advanced"}>
      <div>
        <Choices legend="Submitted by" look="list" choices={CHOICES} value={via ?? "relayer"} onChange={onChange} />
        {via === null && (
          <p className="field-note hint">
            If this network has no relayers, it is your own address. The review says which.
          </p>
        )}
      </div>
    </Disclosure>
  );
}

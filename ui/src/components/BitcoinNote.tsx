import { Unplug } from "lucide-react";
import type { ReactNode } from "react";

import type { BitcoinStatus } from "../bindings";
import { Callout } from "./Callout";
import { ProblemText } from "./ProblemText";

/** Says why Bitcoin cannot be reached, if it cannot. */
export function BitcoinNote({ bitcoin }: { bitcoin: BitcoinStatus }): ReactNode {
  switch (bitcoin.state) {
    case "unavailable":
      return (
        <Callout tone="warning" icon={Unplug} title="Bitcoin is not set up on this network">
          <p>{bitcoin.reason}</p>
        </Callout>
      );
    case "offline":
      return (
        <Callout tone="warning" icon={Unplug} title="Bitcoin is offline">
          <ProblemText problem={bitcoin.error} />
        </Callout>
      );
    default:
      return null;
  }
}

import { FlaskConical, Network } from "lucide-react";
import type { ReactNode } from "react";

import type { AppState } from "../bindings";
import { NETWORKS } from "../format/network";

export function NetworkBadge({ state: { network, practice } }: { state: AppState }): ReactNode {
  const { label } = NETWORKS[network];
  return (
    <span className={practice ? "network-badge practice" : "network-badge"}>
      {practice ? <FlaskConical /> : <Network />}
      {network === "practice" || network === "custom" ? `${label} network` : label}
      {practice && " · not real money"}
    </span>
  );
}

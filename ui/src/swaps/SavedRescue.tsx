import type { ReactNode } from "react";

import { Callout } from "../components/Callout";

export function SavedRescue({ path }: { path: string | null }): ReactNode {
  return (
    path !== null && (
      <Callout tone="good" role="status" title="Rescue file saved">
        <p className="mono rescue-path">{path}</p>
        <p>Keep a copy away from this computer until the swap has ended.</p>
      </Callout>
    )
  );
}

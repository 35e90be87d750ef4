import type { ReactNode } from "react";

import { SavedFile } from "../components/SavedFile";

export function SavedRescue({ path }: { path: string | null }): ReactNode {
  return (
    path !== null && (
      <SavedFile
        title="Rescue file saved"
        path={path}
        note="Keep a copy away from this computer until the swap has ended."
      />
    )
  );
}

import type { ReactNode } from "react";

import { Callout } from "./Callout";

/** Says where a file was saved, and what to know about it. */
export function SavedFile({ title, path, note }: { title: string; path: string; note: string }): ReactNode {
  return (
    <Callout tone="good" role="status" title={title}>
      <p className="mono saved-path">{path}</p>
      <p>{note}</p>
    </Callout>
  );
}

import type { ReactNode } from "react";

/** A stranger's text. It is isolated and clipped, so it cannot reorder or cover what is around it. */
export function Memo({ text }: { text: string }): ReactNode {
  return <bdi className="memo">{text}</bdi>;
}

import type { ReactNode } from "react";

import type { Backlog } from "../bindings";
import { Callout } from "../components/Callout";

/** Says that the list of activity is not whole, and why. */
export function BacklogNote({ backlog }: { backlog: Backlog }): ReactNode {
  return (
    <>
      {isLong(backlog) && (
        <Callout tone="info" title="Older public activity is still being read">
          <p>Balances are up to date, and payments need not wait for it.</p>
        </Callout>
      )}
      {backlog.gaps.length > 0 && (
        <Callout tone="warning" title="Some public activity is missing">
          {backlog.gaps.map((gap) => (
            <p key={gap}>{gap}</p>
          ))}
        </Callout>
      )}
    </>
  );
}

// A few transactions are read before anyone could read about it.
const WORTH_TELLING = 10;

export function isLong({ reading, read, unread }: Backlog): boolean {
  return reading && read + unread >= WORTH_TELLING;
}

import type { ReactNode } from "react";

import { deadline, duration } from "../format/time";
import { useNow } from "../state/now";

/** A time that must not be missed, with how far off it is. */
export function Deadline({ at }: { at: number }): ReactNode {
  const left = at - useNow();
  return (
    <>
      <time dateTime={new Date(at * 1000).toISOString()}>{deadline(at)}</time> (
      {left > 0 ? `in ${duration(left)}` : "due now"})
    </>
  );
}

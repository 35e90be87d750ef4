import type { ReactNode } from "react";

import { Amount } from "../components/Amount";

/** A swap's rate. It is always SOL for one BTC, whichever way the swap goes, so that rates can be compared. */
export function Rate({ rate }: { rate: string }): ReactNode {
  return (
    <>
      1 BTC = <Amount amount={rate} asset="SOL" />
    </>
  );
}

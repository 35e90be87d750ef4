import { ArrowLeftRight } from "lucide-react";
import type { ReactNode } from "react";

import { BitcoinNote } from "../components/BitcoinNote";
import { Callout } from "../components/Callout";
import { Empty } from "../components/Empty";
import type { Navigate } from "../shell/navigation";
import { useWallet } from "../state/snapshot";
import { SwapList } from "./SwapList";

/** The half of the Swaps screen that lists Bitcoin swaps. */
export function BitcoinSwaps({ navigate }: { navigate: Navigate }): ReactNode {
  const { overview, swaps } = useWallet();
  const unavailable = overview.swaps_unavailable;
  return (
    <>
      {unavailable === null ? (
        <BitcoinNote bitcoin={overview.bitcoin} />
      ) : (
        <Callout tone="warning" title="Swaps are unavailable on this network">
          <p>{unavailable}</p>
        </Callout>
      )}
      {swaps.length === 0 && (
        <Empty icon={ArrowLeftRight} title="No swaps yet">
          Trade BTC and SOL with a maker or with someone you know. No third party holds the money, and if the other side
          stops, you are refunded.
        </Empty>
      )}
      <SwapList title="Active" swaps={swaps.filter((swap) => swap.active)} navigate={navigate} />
      <SwapList title="Past" swaps={swaps.filter((swap) => !swap.active)} navigate={navigate} />
    </>
  );
}

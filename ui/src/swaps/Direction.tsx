import type { ReactNode } from "react";

import { Amount } from "../components/Amount";
import { Choices } from "../components/Choices";
import { useWallet } from "../state/snapshot";
import { counterpart } from "./describe";
import type { Draft } from "./draft";

export function Direction({ draft, onChange }: { draft: Draft; onChange: (draft: Draft) => void }): ReactNode {
  const { assets } = useWallet().overview;
  return (
    <Choices
      legend="Direction"
      hideLegend
      look="grid"
      choices={["BTC", "SOL"].map((asset) => ({
        value: asset,
        label: `${asset} for ${counterpart(asset)}`,
        description: (
          <>
            <Amount amount={assets.find((balance) => balance.asset === asset)?.public ?? "0"} asset={asset} /> to give
          </>
        ),
      }))}
      value={draft.asset}
      // Each amount stays with its asset: 5 SOL must not turn into 5 BTC.
      onChange={(asset) => onChange({ ...draft, asset, give: draft.get, get: draft.give })}
    />
  );
}

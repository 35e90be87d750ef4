import { Globe, ShieldCheck } from "lucide-react";
import { type ReactNode, useState } from "react";

import type { Side } from "../bindings";
import { Address } from "../components/Address";
import { Choices } from "../components/Choices";
import { CopyButton } from "../components/CopyButton";
import { Page } from "../components/Page";
import { PoolUnavailable } from "../components/PoolNotes";
import { useWallet } from "../state/snapshot";
import { QrCode } from "./QrCode";

const EXPLANATIONS: Record<Side, string> = {
  shielded: "For payments from other Gloam wallets. It never appears on the chain, so it is safe to use again.",
  public: "For exchanges and any Solana wallet. Anyone can see its balance and every payment to it.",
};

export function Receive(): ReactNode {
  const { addresses, pool } = useWallet().overview;
  const [side, setSide] = useState<Side>(pool.state === "unavailable" ? "public" : "shielded");
  const address = side === "shielded" ? addresses.shielded : addresses.solana;
  return (
    <Page title="Receive">
      <Choices<Side>
        legend="Kind of address"
        hideLegend
        look="segments"
        choices={[
          {
            value: "shielded",
            label: (
              <>
                <ShieldCheck /> Shielded
              </>
            ),
          },
          {
            value: "public",
            label: (
              <>
                <Globe /> Public
              </>
            ),
          },
        ]}
        value={side}
        onChange={setSide}
      />
      {side === "shielded" && <PoolUnavailable pool={pool} />}
      <section key={side} className="card receive" aria-label={`Your ${side} address`}>
        <QrCode text={address} label={`QR code of your ${side} address`} />
        <Address value={address} />
        <CopyButton text={address} label="Copy address" />
        <p className="hint">{EXPLANATIONS[side]}</p>
      </section>
    </Page>
  );
}

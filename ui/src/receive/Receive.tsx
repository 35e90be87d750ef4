import { Bitcoin, Globe, KeyRound, Link, ShieldCheck } from "lucide-react";
import { type ReactNode, useState } from "react";

import type { Addresses } from "../bindings";
import { Address } from "../components/Address";
import { BitcoinNote } from "../components/BitcoinNote";
import { Button } from "../components/Button";
import { Choices } from "../components/Choices";
import { CopyButton } from "../components/CopyButton";
import { Page } from "../components/Page";
import { PoolUnavailable } from "../components/PoolNotes";
import { QrCode } from "../components/QrCode";
import type { Navigate } from "../shell/navigation";
import { useWallet } from "../state/snapshot";
import { RequestLink } from "./RequestLink";

type Kind = keyof Addresses;

const OFFERED: Kind[] = ["shielded", "solana", "bitcoin"];

const KINDS = {
  shielded: {
    label: "Shielded",
    name: "shielded address",
    icon: ShieldCheck,
    explanation: "For payments from other Gloam wallets. It never appears on the chain, so it is safe to use again.",
  },
  solana: {
    label: "Public",
    name: "public address",
    icon: Globe,
    explanation: "For exchanges and any Solana wallet. Anyone can see its balance and every payment to it.",
  },
  bitcoin: {
    label: "Bitcoin",
    name: "Bitcoin address",
    icon: Bitcoin,
    explanation:
      "For BTC from any Bitcoin wallet. Payments to it are public, so a new address appears once it is paid. Old ones keep working.",
  },
};

export function Receive({ navigate }: { navigate: Navigate }): ReactNode {
  const { addresses, pool, bitcoin, watch_only } = useWallet().overview;
  const [kind, setKind] = useState<Kind>(pool.state === "unavailable" && !watch_only ? "solana" : "shielded");
  const [requesting, setRequesting] = useState(false);
  if (requesting) return <RequestLink kind={kind} onBack={() => setRequesting(false)} />;

  const address = addresses[kind];
  const { name, explanation } = KINDS[kind];
  return (
    <Page
      title="Receive"
      lead={watch_only && "Only the holder of this wallet’s recovery phrase can spend what is paid here."}
    >
      {!watch_only && (
        <Choices
          legend="Kind of address"
          hideLegend
          look="segments"
          choices={OFFERED.map((value) => {
            const { label, icon: Icon } = KINDS[value];
            return {
              value,
              label: (
                <>
                  <Icon /> {label}
                </>
              ),
            };
          })}
          value={kind}
          onChange={setKind}
        />
      )}
      {kind === "shielded" && <PoolUnavailable pool={pool} />}
      {kind === "bitcoin" && <BitcoinNote bitcoin={bitcoin} />}
      <section key={address} className="card receive" aria-label={`Your ${name}`}>
        <QrCode text={address} label={`QR code of your ${name}`} />
        <Address value={address} />
        <CopyButton text={address} label="Copy address" />
        <p className="hint">{explanation}</p>
      </section>
      <div className="actions">
        <Button icon={Link} onClick={() => setRequesting(true)}>
          Request a payment
        </Button>
        {!watch_only && (
          <Button icon={KeyRound} onClick={() => navigate({ page: "sweep" })}>
            Move in from a key
          </Button>
        )}
      </div>
    </Page>
  );
}

import { ArrowLeftRight, BellDot, House, List, type LucideIcon, QrCode, Send, Settings } from "lucide-react";
import type { ReactNode } from "react";

import { Logo } from "../components/Logo";
import { Spinner } from "../components/Spinner";
import type { Execution } from "../payment/execution";
import { HideBalancesButton } from "../settings/ScreenPrivacy";
import { useWallet } from "../state/snapshot";
import { needsUser } from "../swaps/describe";
import { LockButton } from "./LockButton";
import type { Destination, Navigate } from "./navigation";

interface Section {
  label: string;
  icon: LucideIcon;
  destination: Destination;
  /** The other pages that belong to this section. */
  holds?: Destination["page"][];
  /** Whether the section spends, and so is hidden from a watch-only wallet. */
  spends?: boolean;
}

const SECTIONS: Section[] = [
  { label: "Home", icon: House, destination: { page: "home" }, holds: ["deposit", "withdraw"] },
  { label: "Send", icon: Send, destination: { page: "send" }, spends: true },
  { label: "Receive", icon: QrCode, destination: { page: "receive" }, holds: ["sweep"] },
  {
    label: "Swaps",
    icon: ArrowLeftRight,
    destination: { page: "swaps" },
    holds: ["new-swap", "swap", "trade"],
    spends: true,
  },
  {
    label: "Activity",
    icon: List,
    destination: { page: "activity" },
    holds: ["bump", "cancel", "receipt", "check-receipt"],
  },
  {
    label: "Settings",
    icon: Settings,
    destination: { page: "settings" },
    holds: ["password", "phrase", "viewing-key", "contacts"],
  },
];

interface Props {
  page: Destination["page"];
  execution: Execution | null;
  navigate: Navigate;
}

export function Sidebar({ page, execution, navigate }: Props): ReactNode {
  const origin = execution?.request?.action ?? (execution?.proposal.kind === "trade" ? "trade" : "bump");
  const current = page === "execution" && execution ? origin : page;
  const { overview, swaps } = useWallet();
  const sections = SECTIONS.filter(({ spends }) => !(spends && overview.watch_only));
  // The status line says this too, but only when it has nothing more urgent.
  const swapWaits = swaps.some(needsUser);
  return (
    <aside className="sidebar">
      <span className="brand">
        <Logo size={28} /> Gloam
      </span>
      <nav aria-label="Main">
        {sections.map(({ label, icon: Icon, destination, holds }) => (
          <button
            key={label}
            type="button"
            className="nav-item"
            aria-current={destination.page === current || holds?.includes(current) ? "page" : undefined}
            onClick={() => navigate(destination)}
          >
            <Icon /> {label}
            {destination.page === "swaps" && swapWaits && (
              <span className="nav-dot" role="img" aria-label="A swap needs you" />
            )}
          </button>
        ))}
      </nav>
      <div role="status">
        {execution && page !== "execution" && (
          <button type="button" className="nav-item attention" onClick={() => navigate({ page: "execution" })}>
            {execution.ending ? <BellDot /> : <Spinner />}
            {execution.ending ? "See payment result" : "Payment under way"}
          </button>
        )}
      </div>
      <HideBalancesButton />
      <LockButton look="quiet" />
    </aside>
  );
}

import { ArrowLeftRight, BellDot, House, List, type LucideIcon, QrCode, Send, Settings } from "lucide-react";
import type { ReactNode } from "react";

import { Logo } from "../components/Logo";
import { Spinner } from "../components/Spinner";
import type { Execution } from "../payment/execution";
import { HideBalancesButton } from "../personal/Screen";
import { useWallet } from "../state/snapshot";
import { needsUser } from "../swaps/describe";
import { LockButton } from "./LockButton";
import type { Navigate, Route } from "./route";

interface Section {
  label: string;
  icon: LucideIcon;
  route: Route;
  /** Other pages during which it is the current section. */
  holds?: Route["page"][];
  /** A watch-only wallet does not have it. */
  spends?: boolean;
}

const SECTIONS: Section[] = [
  { label: "Home", icon: House, route: { page: "home" }, holds: ["deposit", "withdraw"] },
  { label: "Send", icon: Send, route: { page: "send" }, spends: true },
  { label: "Receive", icon: QrCode, route: { page: "receive" }, holds: ["sweep"] },
  {
    label: "Swaps",
    icon: ArrowLeftRight,
    route: { page: "swaps" },
    holds: ["new-swap", "swap", "trade"],
    spends: true,
  },
  { label: "Activity", icon: List, route: { page: "activity" }, holds: ["bump", "cancel", "receipt", "check-receipt"] },
  {
    label: "Settings",
    icon: Settings,
    route: { page: "settings" },
    holds: ["password", "phrase", "viewing-key", "contacts"],
  },
];

interface Props {
  page: Route["page"];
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
        {sections.map(({ label, icon: Icon, route, holds }) => (
          <button
            key={label}
            type="button"
            className="nav-item"
            aria-current={route.page === current || holds?.includes(current) ? "page" : undefined}
            onClick={() => navigate(route)}
          >
            <Icon /> {label}
            {route.page === "swaps" && swapWaits && (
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
      <LockButton look="quiet" disabled={execution?.ending === null} />
    </aside>
  );
}

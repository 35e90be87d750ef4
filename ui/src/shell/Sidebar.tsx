import { BellDot, House, List, type LucideIcon, QrCode, Send, Settings } from "lucide-react";
import type { ReactNode } from "react";

import { Logo } from "../components/Logo";
import { Spinner } from "../components/Spinner";
import type { Execution } from "../payment/execution";
import { LockButton } from "./LockButton";
import type { Navigate, Route } from "./route";

interface Section {
  label: string;
  icon: LucideIcon;
  route: Route;
  /** Other pages during which it is the current section. */
  holds?: Route["page"][];
}

const SECTIONS: Section[] = [
  { label: "Home", icon: House, route: { page: "home" }, holds: ["deposit", "withdraw"] },
  { label: "Send", icon: Send, route: { page: "send" } },
  { label: "Receive", icon: QrCode, route: { page: "receive" } },
  { label: "Activity", icon: List, route: { page: "activity" } },
  { label: "Settings", icon: Settings, route: { page: "settings" }, holds: ["password", "phrase"] },
];

interface Props {
  page: Route["page"];
  execution: Execution | null;
  navigate: Navigate;
}

export function Sidebar({ page, execution, navigate }: Props): ReactNode {
  const current = page === "execution" && execution ? execution.request.action : page;
  return (
    <aside className="sidebar">
      <span className="brand">
        <Logo size={28} /> Gloam
      </span>
      <nav aria-label="Main">
        {SECTIONS.map(({ label, icon: Icon, route, holds }) => (
          <button
            key={label}
            type="button"
            className="nav-item"
            aria-current={route.page === current || holds?.includes(current) ? "page" : undefined}
            onClick={() => navigate(route)}
          >
            <Icon /> {label}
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
      <LockButton look="quiet" disabled={execution?.ending === null} />
    </aside>
  );
}

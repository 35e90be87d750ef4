import type { ReactNode } from "react";

import type { AppState } from "../bindings";
import { Logo } from "../components/Logo";
import { NetworkBadge } from "../components/NetworkBadge";

/** The window around every screen that comes before the wallet is open. */
export function Frame({ state, children }: { state: AppState | undefined; children: ReactNode }): ReactNode {
  return (
    <div className="frame">
      <header className="frame-bar">
        <span className="brand">
          <Logo size={28} /> Gloam
        </span>
        {state && <NetworkBadge state={state} />}
      </header>
      <main>{children}</main>
    </div>
  );
}

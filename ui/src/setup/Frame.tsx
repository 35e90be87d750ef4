import type { ReactNode } from "react";

import type { AppState } from "../bindings";
import { Logo } from "../components/Logo";
import { NetworkBadge } from "../components/NetworkBadge";
import { WatchOnlyBadge } from "../components/WatchOnlyBadge";

interface Props {
  state: AppState | undefined;
  watchOnly?: boolean;
  children: ReactNode;
}

/** The window around every screen that comes before the wallet is open. */
export function Frame({ state, watchOnly, children }: Props): ReactNode {
  return (
    <div className="frame">
      <header className="frame-bar">
        <span className="brand">
          <Logo size={28} /> Gloam
        </span>
        {watchOnly && <WatchOnlyBadge />}
        {state && <NetworkBadge state={state} />}
      </header>
      <main>{children}</main>
    </div>
  );
}

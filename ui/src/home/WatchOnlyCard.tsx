import { Eye } from "lucide-react";
import type { ReactNode } from "react";

/** The card that stands where the public balance would, since a viewing key does not show one. */
export function WatchOnlyCard(): ReactNode {
  return (
    <section className="card balance" aria-label="Watch-only wallet">
      <header>
        <h2>
          <Eye /> Watch-only
        </h2>
      </header>
      <p className="muted">
        This wallet sees shielded payments in and out. Spending, swaps, and the public and Bitcoin balances need the
        recovery phrase.
      </p>
    </section>
  );
}

import type { ComponentProps, ReactNode } from "react";

import { EntryList } from "../activity/EntryList";
import { Button } from "../components/Button";
import { Callout, ProblemCallout } from "../components/Callout";
import type { Navigate } from "../shell/navigation";
import { useWallet } from "../state/snapshot";
import { useTradeSetup } from "./setup";
import { TradeForm } from "./TradeForm";

const RECENT = 3;

/** The half of the Swaps screen that is for tokens. */
export function Trades({ navigate, ...form }: ComponentProps<typeof TradeForm> & { navigate: Navigate }): ReactNode {
  const trades = useWallet().history.entries.filter((entry) => entry.kind === "trade");
  const { answer: setup, problem } = useTradeSetup();
  if (!setup) return <ProblemCallout problem={problem} />;
  return (
    <>
      {setup.url === null ? (
        <Callout
          tone="info"
          title="Tokens cannot be traded on this network"
          action={
            <Button small onClick={() => navigate({ page: "settings" })}>
              Open Settings
            </Button>
          }
        >
          <p>Trades go through Jupiter, which is on mainnet. Any other network needs an API of its own.</p>
        </Callout>
      ) : (
        <div className="card group">
          <TradeForm {...form} />
        </div>
      )}
      {trades.length > 0 && (
        <section className="section" aria-label="Recent trades">
          <h2>Recent trades</h2>
          <EntryList entries={trades.slice(0, RECENT)} navigate={navigate} />
        </section>
      )}
    </>
  );
}

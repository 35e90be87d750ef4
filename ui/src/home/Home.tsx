import { ArrowDownToLine, ArrowUpFromLine, Send } from "lucide-react";
import { type ReactNode, useState } from "react";

import { EntryList } from "../activity/EntryList";
import { api } from "../api";
import { Button } from "../components/Button";
import { Callout, ProblemCallout } from "../components/Callout";
import { Page } from "../components/Page";
import { PoolUnavailable, PracticeKeyNote } from "../components/PoolNotes";
import type { Navigate } from "../shell/navigation";
import { useWallet } from "../state/snapshot";
import { useTask } from "../state/task";
import { SwapList } from "../swaps/SwapList";
import { BalanceCard } from "./BalanceCard";
import { Faucet } from "./Faucet";
import { Launches } from "./Launches";
import { WatchOnlyCard } from "./WatchOnlyCard";

const RECENT_ENTRIES = 4;

export function Home({ navigate }: { navigate: Navigate }): ReactNode {
  const { overview, history, swaps } = useWallet();
  const [unfolded, setUnfolded] = useState(false);
  const cards = { assets: overview.assets, unfolded, onUnfold: setUnfolded };
  const active = swaps.filter((swap) => swap.active);
  const watchOnly = overview.watch_only;
  const noPool = overview.pool.state === "unavailable";
  return (
    <Page
      wide
      title="Home"
      actions={
        !watchOnly && (
          <div className="row">
            <Button icon={ArrowDownToLine} disabled={noPool} onClick={() => navigate({ page: "deposit" })}>
              Deposit
            </Button>
            <Button look="primary" icon={Send} onClick={() => navigate({ page: "send" })}>
              Send
            </Button>
            <Button icon={ArrowUpFromLine} disabled={noPool} onClick={() => navigate({ page: "withdraw" })}>
              Withdraw
            </Button>
          </div>
        )
      }
    >
      {overview.notices.length > 0 && <Notices notices={overview.notices} />}
      <div className="columns">
        <BalanceCard side="shielded" {...cards} watchOnly={watchOnly} />
        {watchOnly ? <WatchOnlyCard /> : <BalanceCard side="public" {...cards} />}
      </div>
      <Launches
        assets={overview.assets.filter((row) => unfolded || !row.folded)}
        live={overview.sync.state !== "offline"}
      />
      <PoolUnavailable pool={overview.pool} />
      {overview.faucet && <Faucet />}
      <SwapList title="Active swaps" swaps={active} navigate={navigate} />
      <section className="section" aria-label="Recent activity">
        <div className="section-head">
          <h2>Recent activity</h2>
          {history.entries.length > RECENT_ENTRIES && (
            <Button look="quiet" small onClick={() => navigate({ page: "activity" })}>
              See all
            </Button>
          )}
        </div>
        <EntryList entries={history.entries.slice(0, RECENT_ENTRIES)} navigate={navigate} />
      </section>
      <PracticeKeyNote pool={overview.pool} />
    </Page>
  );
}

function Notices({ notices }: { notices: string[] }): ReactNode {
  const { reload } = useWallet();
  const task = useTask();
  const dismiss = (
    <Button small busy={task.busy} onClick={() => task.run(() => api.dismissNotices().then(reload))}>
      Dismiss
    </Button>
  );
  return (
    <>
      <Callout tone="info" role="status" action={dismiss}>
        {notices.map((notice, index) => (
          <p key={index}>{notice}</p>
        ))}
      </Callout>
      <ProblemCallout problem={task.problem} />
    </>
  );
}

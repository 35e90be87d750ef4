import { type ReactNode, useState } from "react";

import { Activity } from "../activity/Activity";
import { CheckReceipt } from "../activity/CheckReceipt";
import { ShowReceipt } from "../activity/ShowReceipt";
import type { PaymentRequest, Proposal } from "../bindings";
import { NetworkBadge } from "../components/NetworkBadge";
import { WatchOnlyBadge } from "../components/WatchOnlyBadge";
import { AddressBook } from "../contacts/AddressBook";
import { Home } from "../home/Home";
import { useExecution } from "../payment/execution";
import { KINDS } from "../payment/kinds";
import { Outcome } from "../payment/Outcome";
import { Payment } from "../payment/Payment";
import { Replace } from "../payment/Replace";
import { Underway } from "../payment/Underway";
import { Receive } from "../receive/Receive";
import { Sweep } from "../receive/Sweep";
import { ChangePassword } from "../settings/ChangePassword";
import { RevealPhrase } from "../settings/RevealPhrase";
import { RevealViewingKey } from "../settings/RevealViewingKey";
import { Settings } from "../settings/Settings";
import { Rebuild } from "../setup/Rebuild";
import { Concealed } from "../state/concealed";
import { Paying } from "../state/paying";
import { useWallet } from "../state/snapshot";
import { NewSwap } from "../swaps/NewSwap";
import { SwapDetail } from "../swaps/SwapDetail";
import { Swaps } from "../swaps/Swaps";
import { TradeOutcome } from "../trade/TradeOutcome";
import { BitcoinLine } from "./BitcoinLine";
import type { Destination } from "./navigation";
import { Sidebar } from "./Sidebar";
import { StatusLine } from "./StatusLine";

/** The screens that show amounts without being asked, and so hide them. */
const OVERVIEWS: Destination["page"][] = ["home", "activity", "swaps"];

/** The unlocked wallet: sidebar, status line and the current screen. */
export function Shell(): ReactNode {
  const { state, overview, reload } = useWallet();
  const [current, setCurrent] = useState<Destination>({ page: "home" });
  // Held here so that the user can look around during a payment and still learn how it ended.
  const { execution, start, dismiss } = useExecution();
  const paying = execution !== null && execution.ending === null;

  function navigate(next: Destination): void {
    const seen = current.page === "execution" && !paying && next.page !== "execution";
    if (seen) dismiss();
    // Starting a payment while the last one's outcome is unseen invites paying twice.
    const starting = ["send", "deposit", "withdraw", "bump", "cancel", "trade"].includes(next.page);
    const target: Destination = starting && execution && !seen ? { page: "execution" } : next;
    // A screen's task can end after the user has left it, and must not pull them away.
    setCurrent((shown) => (shown === current ? target : shown));
  }
  const toHome = (): void => navigate({ page: "home" });
  const toActivity = (): void => navigate({ page: "activity" });
  const toSettings = (): void => navigate({ page: "settings" });

  function confirm(request: PaymentRequest | null, proposal: Proposal, wording = KINDS[proposal.kind]): void {
    start({ request, proposal, wording });
    setCurrent({ page: "execution" });
  }

  function screen(): ReactNode {
    switch (current.page) {
      case "home":
        return <Home navigate={navigate} />;
      case "deposit":
      case "send":
      case "withdraw":
        return (
          <Payment
            key={current.page}
            action={current.page}
            draft={current.draft}
            proposed={current.proposed}
            onCancel={toHome}
            onConfirm={confirm}
          />
        );
      case "bump":
      case "cancel":
        return (
          <Replace
            how={current.page}
            entry={current.entry}
            onBack={toActivity}
            onConfirm={(proposal, wording) => confirm(null, proposal, wording)}
          />
        );
      case "execution":
        if (!execution) return null;
        if (!execution.ending) return <Underway {...execution} />;
        if (execution.proposal.kind === "trade")
          return <TradeOutcome proposal={execution.proposal} ending={execution.ending} navigate={navigate} />;
        return <Outcome {...execution} ending={execution.ending} navigate={navigate} />;
      case "receive":
        return <Receive navigate={navigate} />;
      case "sweep":
        return <Sweep onBack={() => navigate({ page: "receive" })} onDone={toHome} />;
      case "contacts":
        return <AddressBook onBack={toSettings} />;
      case "swaps":
      case "trade":
        return <Swaps half={current.page} navigate={navigate} onConfirm={(proposal) => confirm(null, proposal)} />;
      case "new-swap":
        return <NewSwap navigate={navigate} />;
      case "swap":
        return <SwapDetail key={current.id} id={current.id} navigate={navigate} />;
      case "activity":
        return <Activity navigate={navigate} />;
      case "receipt":
        return <ShowReceipt entry={current.entry} onBack={toActivity} />;
      case "check-receipt":
        return <CheckReceipt onBack={toActivity} />;
      case "settings":
        return <Settings navigate={navigate} />;
      case "password":
        return <ChangePassword onBack={toSettings} />;
      case "phrase":
        return <RevealPhrase key="phrase" onClose={toSettings} />;
      case "viewing-key":
        return <RevealViewingKey onClose={toSettings} />;
      case "backup":
        return <RevealPhrase key="backup" onClose={toHome} />;
      case "rebuild":
        return <Rebuild damage={current.damage} onBack={toHome} onRebuilt={() => reload().then(toHome)} />;
    }
  }

  return (
    <Paying value={paying}>
      <div className="shell">
        <Sidebar page={current.page} execution={execution} navigate={navigate} />
        <header className="top-bar">
          <StatusLine navigate={navigate} />
          {overview.watch_only ? <WatchOnlyBadge /> : <BitcoinLine navigate={navigate} />}
          <NetworkBadge state={state} />
        </header>
        <main>
          <Concealed value={overview.screen.hide_balances && OVERVIEWS.includes(current.page)}>{screen()}</Concealed>
        </main>
      </div>
    </Paying>
  );
}

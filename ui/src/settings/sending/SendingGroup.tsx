import { type ReactNode, useEffect, useState } from "react";

import { api } from "../../api";
import type { Problem, Sending, SendingSettings } from "../../bindings";
import { ProblemCallout } from "../../components/Callout";
import { Disclosure } from "../../components/Disclosure";
import { toProblem } from "../../state/problem";
import { useWallet } from "../../state/snapshot";
import { FeeFields } from "./FeeFields";
import { FeedFields } from "./FeedFields";
import { FeedRefusals } from "./FeedRefusals";
import { PartForm } from "./PartForm";
import { Routes } from "./Routes";
import { ShieldFields } from "./ShieldFields";

/** How the current network's transactions are priced and sent. */
export function SendingGroup({ paying }: { paying: boolean }): ReactNode {
  const { state, reload } = useWallet();
  const [sending, setSending] = useState<Sending | null>(null);
  const [unreadable, setUnreadable] = useState<Problem | null>(null);

  // The proxy decides which routes can be used.
  useEffect(() => {
    api.sending().then(setSending, (error: unknown) => setUnreadable(toProblem(error)));
  }, [state.socks5]);

  if (!sending) return <ProblemCallout problem={unreadable} />;
  const { settings, editable } = sending;

  async function save(change: Partial<SendingSettings>): Promise<void> {
    await api.setSending({ ...settings, ...change });
    setSending(await api.sending());
    await reload();
  }

  const part = { settings, paying, save };
  return (
    <>
      <p>
        {editable
          ? "Fees follow the going price, and transactions go by your RPC endpoints, unless you change that here."
          : "A custom network’s fees and routes are set in its file, under [sending] and [[route]]."}
      </p>
      {editable && (
        <Disclosure title="Fees and tips">
          <PartForm {...part} button="Save fees" fields={FeeFields} />
        </Disclosure>
      )}
      <Disclosure title="Routes">
        <Routes sending={sending} paying={paying} save={save} />
      </Disclosure>
      {editable && (
        <>
          <Disclosure title="Shield policies">
            <PartForm {...part} button="Save policies" fields={ShieldFields} />
          </Disclosure>
          <Disclosure title="Live updates and lookup tables">
            <PartForm {...part} button="Save these" fields={FeedFields} />
          </Disclosure>
        </>
      )}
      <FeedRefusals />
    </>
  );
}

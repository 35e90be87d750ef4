import type { ReactNode } from "react";

import { api } from "../../api";
import type { SendingSettings } from "../../bindings";
import { ProblemCallout } from "../../components/Callout";
import { Disclosure } from "../../components/Disclosure";
import { useAnswer } from "../../state/answer";
import { useWallet } from "../../state/snapshot";
import { FeedFields } from "./FeedFields";
import { FeedRefusals } from "./FeedRefusals";
import { FeeFields } from "./FeeFields";
import { PartForm } from "./PartForm";
import { Routes } from "./Routes";
import { ShieldFields } from "./ShieldFields";

/** How the current network's transactions are priced and sent. */
export function SendingGroup(): ReactNode {
  const { state, reload } = useWallet();
  // The proxy decides which routes can be used.
  const { answer: sending, problem, setAnswer: setSending } = useAnswer(api.sending, state.socks5);

  if (!sending) return <ProblemCallout problem={problem} />;
  const { settings, editable } = sending;

  async function save(change: Partial<SendingSettings>): Promise<void> {
    await api.setSending({ ...settings, ...change });
    setSending(await api.sending());
    await reload();
  }

  const part = { settings, save };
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
        <Routes sending={sending} save={save} />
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

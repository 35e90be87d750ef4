import { Globe } from "lucide-react";
import type { ReactNode } from "react";

import type { PaymentKind, Proposal, Speed } from "../bindings";
import { Address } from "../components/Address";
import { CostFacts } from "../components/CostFacts";
import { Fact, Facts } from "../components/Facts";
import { Headline } from "../components/Headline";
import { Memo } from "../components/Memo";
import { ReviewPage } from "../components/ReviewPage";
import { ContactName } from "../contacts/Contacts";
import { isUnknownToken } from "../format/address";
import { useTask } from "../state/task";
import type { Wording } from "./kinds";
import { SpeedChoice } from "./SpeedChoice";

const OWN_ADDRESSES: Partial<Record<PaymentKind, string>> = {
  deposit: "shielded",
  shielded_send: "shielded",
  bitcoin_send: "Bitcoin",
};

interface Props {
  proposal: Proposal;
  wording: Wording;
  onBack: () => void;
  onConfirm: () => void;
  /** Replaces the proposal with one at this speed. */
  onSpeed?: (speed: Speed) => Promise<void>;
}

/** The review of a deposit, a withdrawal, a send or its replacement. */
export function Review({ proposal, wording, onBack, onConfirm, onSpeed }: Props): ReactNode {
  const { kind, asset, memo, steps, speeds, routes } = proposal;
  const pricing = useTask();

  return (
    <ReviewPage
      title={wording.review}
      proposal={proposal}
      caution={wording.caution ?? "A payment cannot be undone."}
      confirm={wording.confirm}
      busy={pricing.busy}
      problem={pricing.problem}
      onBack={onBack}
      onConfirm={onConfirm}
    >
      <Headline of={proposal} caption={wording.caption} />
      <Facts>
        <Fact label="To">
          {proposal.to_self && <p>Your own {OWN_ADDRESSES[kind] ?? "public"} address</p>}
          <ContactName address={proposal.to} />
          <Address value={proposal.to} />
        </Fact>
        {isUnknownToken(asset) && (
          <Fact label="Token mint">
            <Address value={asset} />
          </Fact>
        )}
        {memo && (
          <Fact label={kind === "shielded_send" ? "Private memo" : "Public memo"}>
            <Memo text={memo} />
          </Fact>
        )}
        <Fact label={steps.length === 1 ? "Transaction" : `${steps.length} transactions`}>
          <ol className={steps.length > 1 ? "numbered" : undefined}>
            {steps.map((step, index) => (
              <li key={index}>{step}</li>
            ))}
          </ol>
        </Fact>
        {(kind === "shielded_send" || kind === "withdraw") && (
          <Fact label="Submitted by">
            {proposal.via === "relayer" ? (
              "A relayer"
            ) : (
              <span className="kind-hint exposed">
                <Globe /> Your own public address, which anyone can see
              </span>
            )}
          </Fact>
        )}
        {routes.length > 0 && (
          <Fact label="Sent by">
            {routes.map((route, index) => (
              <p key={index}>{route}</p>
            ))}
          </Fact>
        )}
        {onSpeed && speeds.length > 0 && (
          <Fact label="Speed">
            <SpeedChoice prices={speeds} onChange={(speed) => pricing.run(() => onSpeed(speed))} />
          </Fact>
        )}
        <CostFacts proposal={proposal} />
      </Facts>
    </ReviewPage>
  );
}

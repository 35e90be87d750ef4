import { Eye, Globe } from "lucide-react";
import type { MouseEvent, ReactNode } from "react";

import type { Proposal, Speed } from "../bindings";
import { Address } from "../components/Address";
import { Button } from "../components/Button";
import { Callout, ProblemCallout } from "../components/Callout";
import { CostFacts } from "../components/CostFacts";
import { Fact, Facts } from "../components/Facts";
import { Memo } from "../components/Memo";
import { Page } from "../components/Page";
import { ContactName } from "../contacts/Contacts";
import { isUnknownToken } from "../format/address";
import { useTask } from "../state/task";
import { Headline } from "./Headline";
import type { Wording } from "./kinds";
import { SpeedChoice } from "./SpeedChoice";

interface Props {
  proposal: Proposal;
  wording: Wording;
  onBack: () => void;
  onConfirm: () => void;
  /** Replaces the proposal with one at this speed. */
  onSpeed?: (speed: Speed) => Promise<void>;
}

/** Shows the proposal and nothing from the form, so what is read here is what gets executed. */
export function Review({ proposal, wording, onBack, onConfirm, onSpeed }: Props): ReactNode {
  const { kind, asset, memo, steps, warnings, speeds, routes } = proposal;
  const pricing = useTask();

  function confirm(event: MouseEvent): void {
    // The second half of a double click on the form's button can land here.
    if (event.detail <= 1) onConfirm();
  }

  return (
    <Page wide title={wording.review} onBack={onBack}>
      {warnings.length > 0 && (
        <Callout tone="warning" role="alert" title="Before you confirm">
          <ul className={warnings.length > 1 ? "bulleted" : undefined}>
            {warnings.map((warning, index) => (
              <li key={index}>{warning}</li>
            ))}
          </ul>
        </Callout>
      )}
      <div className="card review">
        <Headline proposal={proposal} wording={wording} />
        <Facts>
          <Fact label="To">
            {proposal.to_self && (
              <p>
                Your own{" "}
                {kind === "deposit" || kind === "shielded_send"
                  ? "shielded"
                  : kind === "bitcoin_send"
                    ? "Bitcoin"
                    : "public"}{" "}
                address
              </p>
            )}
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
      </div>
      <ProblemCallout problem={pricing.problem} />
      <Callout tone="info" icon={Eye} title="What becomes public">
        <p>{proposal.disclosure}</p>
      </Callout>
      <div className="review-actions">
        <p className="hint grow">{wording.caution ?? "A payment cannot be undone."}</p>
        <Button onClick={onBack}>Edit</Button>
        <Button look="primary" busy={pricing.busy} onClick={confirm}>
          {wording.confirm}
        </Button>
      </div>
    </Page>
  );
}

import { Eye } from "lucide-react";
import type { MouseEvent, ReactNode } from "react";

import type { Problem, Proposal } from "../bindings";
import { Button } from "./Button";
import { Callout, ProblemCallout } from "./Callout";
import { Page } from "./Page";
import { Points } from "./Points";

interface Props {
  title: string;
  proposal: Pick<Proposal, "warnings" | "disclosure">;
  /** The last word before the buttons. */
  caution: ReactNode;
  back?: string;
  confirm: string;
  busy?: boolean;
  problem?: Problem | null;
  /** Goes back to the form. A button whose handler is undefined is disabled, here and for `onConfirm`. */
  onBack: (() => void) | undefined;
  onConfirm: (() => void) | undefined;
  /** The proposal's terms and facts. */
  children: ReactNode;
}

/** The review of a proposal. It shows nothing from the form, so what is read here is what gets executed. */
export function ReviewPage(props: Props): ReactNode {
  const { title, proposal, caution, back = "Edit", confirm, busy, problem = null, onBack, onConfirm, children } = props;

  function confirmOnce(event: MouseEvent): void {
    // The second half of a double click on the form's button can land here.
    if (event.detail <= 1) onConfirm?.();
  }

  return (
    <Page wide title={title} onBack={onBack}>
      {proposal.warnings.length > 0 && (
        <Callout tone="warning" role="alert" title="Before you confirm">
          <Points points={proposal.warnings} />
        </Callout>
      )}
      <div className="card review">{children}</div>
      <Callout tone="info" icon={Eye} title="What becomes public">
        <p>{proposal.disclosure}</p>
      </Callout>
      <ProblemCallout problem={problem} />
      <div className="review-actions">
        <p className="hint grow" role="status">
          {caution}
        </p>
        <Button disabled={!onBack} onClick={onBack}>
          {back}
        </Button>
        <Button look="primary" busy={busy} disabled={!onConfirm} onClick={confirmOnce}>
          {confirm}
        </Button>
      </div>
    </Page>
  );
}

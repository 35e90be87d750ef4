import { type ReactNode, useState } from "react";

import { api } from "../api";
import type { Action, PaymentRequest, Proposal, Speed } from "../bindings";
import { KINDS } from "./kinds";
import { PaymentForm } from "./PaymentForm";
import { withoutHiddenFields } from "./request";
import { Review } from "./Review";

interface Props {
  action: Action;
  draft: PaymentRequest | undefined;
  /** A proposal for the draft, to start at the review. */
  proposed: Proposal | undefined;
  onCancel: () => void;
  onConfirm: (request: PaymentRequest, proposal: Proposal) => void;
}

/** A deposit, send or withdrawal, from the form to the user's confirmation. */
export function Payment({ action, draft, proposed, onCancel, onConfirm }: Props): ReactNode {
  const [request, setRequest] = useState<PaymentRequest>(
    draft ?? {
      action,
      asset: "SOL",
      amount: "",
      to: action === "send" ? "" : null,
      memo: null,
      allow_off_curve: false,
      via: null,
      speed: null,
      fee_rate: null,
    },
  );
  const [proposal, setProposal] = useState(proposed ?? null);

  function review(reviewed: PaymentRequest, next: Proposal): void {
    setRequest(reviewed);
    setProposal(next);
  }

  async function reprice(speed: Speed): Promise<void> {
    const next = await api.propose({ ...withoutHiddenFields(request), speed });
    // The user may have gone back to the form meanwhile.
    setProposal((shown) => (shown === proposal ? next : shown));
  }

  if (!proposal) return <PaymentForm request={request} onChange={setRequest} onCancel={onCancel} onProposed={review} />;
  return (
    <Review
      proposal={proposal}
      wording={KINDS[proposal.kind]}
      onBack={() => setProposal(null)}
      onConfirm={() => onConfirm(request, proposal)}
      onSpeed={reprice}
    />
  );
}

import { type ReactNode, useState } from "react";

import type { SwapProposal } from "../bindings";
import { Choices } from "../components/Choices";
import { Page } from "../components/Page";
import type { Navigate } from "../shell/navigation";
import { useWallet } from "../state/snapshot";
import { AcceptForm } from "./AcceptForm";
import { BLANK, type Draft } from "./draft";
import { MakerForm } from "./MakerForm";
import { OfferForm } from "./OfferForm";
import { SwapReview } from "./SwapReview";

const WAYS = [
  { value: "take", label: "With a maker" },
  { value: "offer", label: "Make an offer" },
  { value: "accept", label: "Accept an offer" },
] as const;

const FORMS = { take: MakerForm, offer: OfferForm, accept: AcceptForm };

/** A swap from the form to its review. */
export function NewSwap({ navigate }: { navigate: Navigate }): ReactNode {
  const { network } = useWallet().state;
  // The public networks come with no makers.
  const [way, setWay] = useState<keyof typeof FORMS>(network === "devnet" || network === "mainnet" ? "offer" : "take");
  const [draft, setDraft] = useState<Draft>(BLANK);
  const [proposal, setProposal] = useState<SwapProposal | null>(null);
  const WayForm = FORMS[way];

  if (proposal) {
    return (
      <SwapReview
        proposal={proposal}
        isOffer={way === "offer"}
        onBack={() => setProposal(null)}
        onOpened={(id) => navigate({ page: "swap", id })}
      />
    );
  }
  return (
    <Page title="New swap" onBack={() => navigate({ page: "swaps" })}>
      <Choices legend="How to swap" hideLegend look="segments" choices={[...WAYS]} value={way} onChange={setWay} />
      <WayForm draft={draft} onChange={setDraft} onProposed={setProposal} />
    </Page>
  );
}

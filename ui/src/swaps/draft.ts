import type { SwapProposal } from "../bindings";

/** A new swap as typed. The three forms share it, so that it outlives a change of form or a review. */
export interface Draft {
  /** The asset that the user gives. */
  asset: string;
  give: string;
  get: string;
  message: string;
  shielded: boolean;
}

export const BLANK: Draft = { asset: "BTC", give: "", get: "", message: "", shielded: false };

export interface DraftProps {
  draft: Draft;
  onChange: (draft: Draft) => void;
  onProposed: (proposal: SwapProposal) => void;
}

import type { Speed } from "../bindings";

/** A trade as typed. It outlives a review. */
export interface Draft {
  amount: string;
  asset: string;
  /** The asset to get, or null for the token whose address is in `mint`. */
  get: string | null;
  mint: string;
  slippage: string;
  speed: Speed;
}

export const BLANK: Draft = { amount: "", asset: "SOL", get: "USDC", mint: "", slippage: "0.5", speed: "normal" };

import { api } from "../api";
import type { TradeSetup } from "../bindings";
import { type Answer, useAnswer } from "../state/answer";
import { useWallet } from "../state/snapshot";

/** Where the network in use gets its quotes. */
export function useTradeSetup(): Answer<TradeSetup> {
  // Saving a network file can change it without changing the network's name, so any new state counts.
  return useAnswer(api.tradeSetup, useWallet().state);
}

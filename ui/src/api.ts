// Everything that the window can ask of the wallet. A failure rejects with a `Problem`.

import { invoke } from "@tauri-apps/api/core";
import { listen } from "@tauri-apps/api/event";

import type {
  AccountSearch,
  AppState,
  AssistantAccess,
  CheckedReceipt,
  ClosingProposal,
  CoinChange,
  Endpoints,
  GrantRequest,
  HistoryPage,
  NetworkChoice,
  NodeReport,
  Overview,
  PaymentRequest,
  PhraseAnswer,
  ProgramStatus,
  Progress,
  Proposal,
  Quote,
  Receipt,
  Recovery,
  RouteSettings,
  RouteTest,
  Sending,
  SendingSettings,
  Speed,
  Swap,
  SwapProposal,
  SwapRequest,
  TradeProposal,
  TradeRequest,
  TradeSetup,
  TunnelAction,
} from "./bindings";

export const api = {
  appState: (): Promise<AppState> => invoke("app_state"),
  chooseNetwork: (network: NetworkChoice): Promise<null> => invoke("choose_network", { network }),
  endpoints: (): Promise<Endpoints> => invoke("endpoints"),
  setEndpoints: (endpoints: Endpoints): Promise<null> => invoke("set_endpoints", { endpoints }),
  setSocks5: (proxy: string | null): Promise<null> => invoke("set_socks5", { proxy }),
  sending: (): Promise<Sending> => invoke("sending"),
  setSending: (settings: SendingSettings): Promise<null> => invoke("set_sending", { settings }),
  testRoute: (number: number, route: RouteSettings): Promise<RouteTest> => invoke("test_route", { number, route }),
  feedRefusals: (): Promise<string[]> => invoke("feed_refusals"),

  createWallet: (password: string): Promise<string[]> => invoke("create_wallet", { password }),
  confirmBackup: (answers: PhraseAnswer[]): Promise<null> => invoke("confirm_backup", { answers }),
  revealPhrase: (password: string): Promise<Recovery> => invoke("reveal_phrase", { password }),
  revealViewingKey: (password: string): Promise<string> => invoke("reveal_viewing_key", { password }),
  findAccounts: (phrase: string, passphrase: string): Promise<AccountSearch> =>
    invoke("find_accounts", { phrase, passphrase }),
  restoreWallet: (phrase: string, passphrase: string, password: string, path: string): Promise<null> =>
    invoke("restore_wallet", { phrase, passphrase, password, path }),
  /** A viewing key has no Solana account, and so no derivation path. */
  watchWallet: (key: string, password: string): Promise<null> =>
    invoke("restore_wallet", { phrase: key, passphrase: "", password, path: "none" }),

  unlock: (password: string): Promise<null> => invoke("unlock", { password }),
  lock: (): Promise<null> => invoke("lock"),
  rebuildStore: (password: string): Promise<null> => invoke("rebuild_store", { password }),
  resetPassword: (phrase: string, passphrase: string, password: string): Promise<null> =>
    invoke("reset_password", { phrase, passphrase, password }),
  changePassword: (current: string, password: string): Promise<null> =>
    invoke("change_password", { current, password }),

  overview: (): Promise<Overview> => invoke("overview"),
  history: (page: number, spam: boolean): Promise<HistoryPage> => invoke("history", { page, spam }),
  refresh: (): Promise<null> => invoke("refresh"),
  dismissNotices: (): Promise<null> => invoke("dismiss_notices"),
  programs: (): Promise<ProgramStatus[]> => invoke("programs"),
  receipt: (id: string): Promise<string> => invoke("receipt", { id }),
  checkReceipt: (receipt: string): Promise<CheckedReceipt> => invoke("check_receipt", { receipt }),
  /** Resolves to the path of the file. */
  saveHistory: (): Promise<string> => invoke("save_history"),

  propose: (request: PaymentRequest): Promise<Proposal> => invoke("propose", { request }),
  proposeBump: (id: string, speed: Speed | null): Promise<Proposal> => invoke("propose_bump", { id, speed }),
  proposeCancel: (id: string, speed: Speed | null): Promise<Proposal> => invoke("propose_cancel", { id, speed }),
  proposeClosingAccounts: (): Promise<ClosingProposal> => invoke("propose_closing_accounts"),
  proposeUnwrap: (): Promise<ClosingProposal> => invoke("propose_unwrap"),
  execute: (id: string): Promise<Receipt> => invoke("execute", { id }),
  faucet: (asset: string): Promise<null> => invoke("faucet", { asset }),

  swaps: (): Promise<Swap[]> => invoke("swaps"),
  quotes: (): Promise<Quote[]> => invoke("quotes"),
  proposeSwap: (request: SwapRequest): Promise<SwapProposal> => invoke("propose_swap", { request }),
  openSwap: (id: string): Promise<Swap> => invoke("open_swap", { id }),
  startSwap: (id: string): Promise<null> => invoke("start_swap", { id }),
  cancelSwap: (id: string): Promise<null> => invoke("cancel_swap", { id }),
  bumpSwap: (id: string): Promise<null> => invoke("bump_swap", { id }),
  /** Resolves to the path of the file. */
  saveRescue: (id: string): Promise<string> => invoke("save_rescue", { id }),
  importRescue: (bytes: number[]): Promise<Swap> => invoke("import_rescue", { bytes }),

  proposeTrade: (request: TradeRequest): Promise<TradeProposal> => invoke("propose_trade", { request }),
  tradeSetup: (): Promise<TradeSetup> => invoke("trade_setup"),
  setTradeSetup: (url: string, key: string): Promise<TradeSetup> => invoke("set_trade_setup", { url, key }),

  tunnel: (action: TunnelAction): Promise<NodeReport> => invoke("tunnel", { action }),
  nodeCall: (method: string, params: string, wallet: boolean): Promise<string> =>
    invoke("node_call", { method, params, wallet }),
  /** Resolves to what has changed since the last call for this address. */
  watchAddress: (address: string): Promise<CoinChange[]> => invoke("watch_address", { address }),

  assistantAccess: (): Promise<AssistantAccess> => invoke("assistant_access"),
  enableAssistants: (enabled: boolean): Promise<null> => invoke("enable_assistants", { enabled }),
  grantSpending: (request: GrantRequest, password: string): Promise<null> =>
    invoke("grant_spending", { request, password }),
  revokeSpending: (): Promise<null> => invoke("revoke_spending"),

  quit: (): Promise<null> => invoke("quit"),

  /** Each resolves, once it is listening, to the function that stops it. */
  onChanged: (handle: () => void): Promise<() => void> => listen("changed", handle),
  onClosing: (handle: () => void): Promise<() => void> => listen("closing", handle),
  onProgress: (handle: (progress: Progress) => void): Promise<() => void> =>
    listen<Progress>("progress", (event) => handle(event.payload)),
};

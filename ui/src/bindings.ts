// Generated from crates/wallet/src/view. Do not edit.

/**
 * The public accounts of a phrase that hold funds.
 */
export type AccountSearch = { 
/**
 * The best choice comes first. If none holds funds, this is the standard account alone.
 */
accounts: Array<FoundAccount>, 
/**
 * Set when the network could not be asked.
 */
warning: string | null, };

export type Action = "deposit" | "withdraw" | "send";

export type Addresses = { solana: string, shielded: string, bitcoin: string, };

/**
 * What can be known without the password.
 */
export type AppState = { phase: Phase, network: NetworkChoice, 
/**
 * Whether the money on this network is practice money.
 */
practice: boolean, 
/**
 * Where the sealed seed is, once there is one.
 */
key_store: KeyStore | null, data_dir: string, version: string, min_password_chars: number, max_memo_bytes: number, swap_due: number | null, swaps_running: boolean, };

export type Balance = { asset: string, mint: string | null, decimals: number, public: string, 
/**
 * Shielded and spendable now.
 */
shielded: string, 
/**
 * On its way into the shielded balance: a deposit, or the change of a payment.
 */
pending: string, };

/**
 * The user's own endpoints. They may hold API keys, so they are stored encrypted.
 */
export type Endpoints = { 
/**
 * RPC URLs in order of preference. With none, the public endpoint is used.
 */
devnet: Array<string>, mainnet: Array<string>, 
/**
 * The text of a network file, for the custom network.
 */
custom: string, mainnet_bitcoin: BitcoinSettings | null, devnet_bitcoin: BitcoinSettings | null, };

export type EntryKind = "deposit" | "withdraw" | "send" | "receive" | "merge";

export type Fee = { label: string, asset: string, amount: string, };

export type FoundAccount = { 
/**
 * A derivation path, or `none` for the bare seed.
 */
path: string, address: string, sol: string, 
/**
 * How many kinds of token it holds.
 */
tokens: number, };

export type HistoryEntry = { id: string, kind: EntryKind, 
/**
 * For `send` and `receive`: whether it moved inside the pool.
 */
shielded: boolean, asset: string, amount: string, 
/**
 * The recipient or, for a public receipt, the sender. A shielded sender is never known.
 */
address: string | null, 
/**
 * A stranger may have written it.
 */
memo: string | null, status: Status, 
/**
 * Fees and rent that this wallet paid, in SOL.
 */
fee: string | null, 
/**
 * Unix seconds.
 */
time: number | null, signature: string | null, 
/**
 * Why it is not confirmed.
 */
message: string | null, confirmations: number | null, can_bump: boolean, swap: string | null, };

export type KeyStore = "keyring" | "file";

export type NetworkChoice = "practice" | "devnet" | "mainnet" | "custom";

/**
 * Everything on the home screen, as of the last sync.
 */
export type Overview = { addresses: Addresses, 
/**
 * SOL first, then the network's known tokens, then any others that the wallet holds.
 */
assets: Array<Balance>, pool: PoolStatus, sync: SyncStatus, backup_needed: boolean, 
/**
 * Whether practice funds can be asked for.
 */
faucet: boolean, 
/**
 * Things to tell the user once, such as a reset of the network.
 */
notices: Array<string>, bitcoin: BitcoinStatus, swaps_unavailable: string | null, };

export type PaymentKind = "deposit" | "withdraw" | "shielded_send" | "public_send" | "bitcoin_send";

/**
 * A payment as the user typed it. The wallet does all the parsing.
 */
export type PaymentRequest = { action: Action, asset: string, 
/**
 * What the recipient gets, or `max`.
 */
amount: string, 
/**
 * Needed to send. A withdrawal without it goes to the wallet's own public address.
 */
to: string | null, 
/**
 * Only when sending. Private to a shielded address, public to a Solana one.
 */
memo: string | null, 
/**
 * Accept a recipient that a program controls, such as a multisig vault. Without this, one is
 * refused with the code `off_curve_address`.
 */
allow_off_curve: boolean, speed: Speed | null, fee_rate: string | null, };

export type Phase = "new" | "locked" | "unlocked";

/**
 * One word of the recovery phrase, typed back to show that it was written down.
 */
export type PhraseAnswer = { 
/**
 * Counted from 1.
 */
position: number, word: string, };

export type PoolStatus = { "state": "unknown" } | { "state": "unavailable", reason: string, } | { "state": "ready", address: string, 
/**
 * How many deposits, payments and withdrawals the pool has seen from everyone.
 */
entries: number, 
/**
 * Whether its key comes from the one-party practice setup.
 */
practice_key: boolean, };

/**
 * An error, as front ends show it.
 */
export type Problem = { 
/**
 * Stable, for programs.
 */
code: string, 
/**
 * What happened, where the money is and what to do.
 */
message: string, 
/**
 * The raw cause, for a bug report.
 */
detail: string | null, };

/**
 * Where the execution of a proposal stands.
 */
export type Progress = { id: string, 
/**
 * An index into the proposal's `steps`.
 */
step: number, stage: Stage, };

/**
 * All that a payment will do and cost. It is executed by its `id`, once.
 */
export type Proposal = { id: string, kind: PaymentKind, asset: string, amount: string, 
/**
 * The full address.
 */
to: string, to_self: boolean, memo: string | null, 
/**
 * Each is an upper bound, in SOL from the public balance.
 */
fees: Array<Fee>, 
/**
 * The amount and all fees, by the balance that they leave.
 */
totals: Array<Total>, 
/**
 * One line per transaction, in order.
 */
steps: Array<string>, 
/**
 * What becomes public, in a sentence or two.
 */
disclosure: string, warnings: Array<string>, };

/**
 * How the execution of a proposal ended.
 */
export type Receipt = { 
/**
 * Never `pending`.
 */
status: Status, signatures: Array<string>, 
/**
 * Unless it is confirmed: what happened, where the money is and what to do.
 */
message: string | null, };

export type Side = "shielded" | "public";

export type Stage = "preparing" | "proving" | "sending" | "confirming";

export type Status = "pending" | "confirmed" | "failed" | "expired" | "unknown";

export type SyncStatus = { "state": "connecting" } | { "state": "syncing", done: number, total: number, } | { "state": "synced" } | { "state": "offline", error: Problem, } | { "state": "stuck", error: Problem, };

export type Total = { from: Side, asset: string, amount: string, };

export type BitcoinSettings = { chain: string | null, rpc_url: string | null, cookie_file: string | null, user: string | null, password: string | null, wallet: string | null, electrum: Array<string>, tunnel: TunnelSettings | null, };

export type BitcoinStatus = { "state": "unknown" } | { "state": "unavailable", reason: string, } | { "state": "syncing", height: number, } | { "state": "ready", height: number, } | { "state": "offline", error: Problem, };

export type CoinChange = { output: string, amount: string, state: CoinState, confirmations: number, spent_by: string | null, };

export type CoinState = "mempool" | "confirmed" | "spent" | "dropped";

export type LockState = "empty" | "confirming" | "locked" | "claimed" | "refunded";

export type NodeInfo = { chain: string, height: number, headers: number, synced: boolean, progress: number, };

export type NodeReport = { tunnel: TunnelState, node: NodeInfo | null, summary: string, };

export type Price = { rate: string, min: string, max: string, };

export type Quantity = { amount: string, asset: string, };

export type Quote = { maker: number, name: string, give_btc: Price | null, give_sol: Price | null, problem: Problem | null, };

export type Speed = "slow" | "normal" | "fast";

export type SshHost = { host: string, user: string, port: number | null, };

export type StepStatus = "done" | "current" | "waiting" | "skipped";

export type Swap = { id: string, state: SwapState, active: boolean, give: Quantity, get: Quantity, rate: string, shielded: boolean, created: number, message: string | null, money: string, next: string, steps: Array<SwapStep>, bitcoin: SwapLock | null, solana: SwapLock | null, timeline: Timeline | null, online_by: number | null, fees: Array<Fee>, transactions: Array<SwapTransaction>, can_bump: boolean, can_cancel: boolean, has_rescue: boolean, problem: Problem | null, log: Array<SwapLogLine>, };

export type SwapLock = { address: string, amount: Quantity, state: LockState, confirmations: number, confirmations_needed: number, refund_at: number, refund_height: number | null, blocks_left: number | null, };

export type SwapLogLine = { time: number, text: string, };

export type SwapProposal = { id: string, give: Quantity, get: Quantity, rate: string, shielded: boolean, fees: Array<Fee>, refund: string, duty: string, disclosure: string, warnings: Array<string>, };

export type SwapRequest = { "how": "offer", give: Quantity, get: Quantity, shielded: boolean, } | { "how": "accept", message: string, shielded: boolean, } | { "how": "take", maker: number, give: Quantity, shielded: boolean, };

export type SwapState = "offered" | "ready" | "locking_btc" | "locking_sol" | "claiming_sol" | "claiming_btc" | "refunding" | "completed" | "refunded" | "cancelled" | "lost";

export type SwapStep = { label: string, status: StepStatus, };

export type SwapTransaction = { label: string, chain: string, id: string, };

export type Timeline = { start: number, zones: Array<Zone>, };

export type TunnelAction = "up" | "down" | "status" | "restart";

export type TunnelSettings = { target: SshHost, jump: SshHost | null, identity: string, remote_port: number | null, };

export type TunnelState = "none" | "up" | "down";

export type Zone = { kind: ZoneKind, label: string, until: number, };

export type ZoneKind = "safe" | "wait" | "refund" | "danger";

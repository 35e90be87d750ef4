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

export type Addresses = { solana: string, shielded: string, };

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
key_store: KeyStore | null, data_dir: string, version: string, min_password_chars: number, max_memo_bytes: number, };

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
custom: string, };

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
message: string | null, };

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
notices: Array<string>, };

export type PaymentKind = "deposit" | "withdraw" | "shielded_send" | "public_send";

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
allow_off_curve: boolean, };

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

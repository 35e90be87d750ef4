// Generated from crates/wallet/src/view. Do not edit.

/**
 * The public accounts of a phrase that are in use: those with funds, token accounts or a history.
 */
export type AccountSearch = { 
/**
 * The best choice comes first. If none is in use, this is the standard account alone.
 */
accounts: Array<FoundAccount>, 
/**
 * Set when the search was cut short, so that an account may have been missed.
 */
warning: string | null, 
/**
 * Whether any account is in use.
 */
found: boolean, 
/**
 * Where Gloam looked, in sentences. `None` if the network could not be asked.
 */
searched: string | null, };

export type Action = "deposit" | "withdraw" | "send";

export type Addresses = { solana: string, shielded: string, 
/**
 * The next one that has not been paid.
 */
bitcoin: string, };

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
key_store: KeyStore | null, 
/**
 * When the app must next be open and unlocked for a swap.
 */
swap_due: number | null, 
/**
 * Whether a swap is being driven, which goes on behind the lock screen.
 */
swaps_running: boolean, 
/**
 * The proxy that every connection goes through, but for those to the practice network.
 */
socks5: string | null, data_dir: string, version: string, min_password_chars: number, max_memo_bytes: number, };

export type AssistantAccess = { 
/**
 * Whether the app answers assistants while it is unlocked.
 */
enabled: boolean, 
/**
 * For this network. With none, assistants can only read.
 */
limits: Array<SpendingLimit>, 
/**
 * With none, anyone can be paid. The wallet's own addresses always can.
 */
recipients: Array<string>, 
/**
 * JSON to paste into an MCP client. It holds no secret.
 */
configuration: string, };

/**
 * How far the public history has been read. Balances do not depend on it.
 */
export type Backlog = { 
/**
 * Whether there is more to read.
 */
reading: boolean, 
/**
 * How many transactions have been read since there were last none left.
 */
read: number, 
/**
 * How many are known to be left. More may be found.
 */
unread: number, 
/**
 * What could not be read, in sentences.
 */
gaps: Array<string>, };

export type Balance = { asset: string, mint: string | null, decimals: number, public: string, 
/**
 * The part of `public` that the token's issuer has frozen.
 */
frozen: string, 
/**
 * Whether the amounts are the token's raw units, because what those come to is not known.
 */
raw: boolean, 
/**
 * Shielded and spendable now.
 */
shielded: string, 
/**
 * On its way into the shielded balance: a deposit, or the change of a payment. For BTC:
 * received, and not yet confirmed.
 */
pending: string, metadata: TokenMetadata | null, 
/**
 * Only while a session follows it.
 */
launch: Launch | null, 
/**
 * For SOL: what the public address has in stake accounts, if any. It is no part of `public`.
 */
staked: string | null, 
/**
 * Whether it is a token that the wallet has only ever been sent, which is shown on request.
 */
folded: boolean, };

/**
 * A Bitcoin Core node, or Electrum servers. It has no `Debug`, since it may hold a password.
 */
export type BitcoinSettings = { 
/**
 * `bitcoin`, `testnet4`, `testnet`, `signet` or `regtest`. The default follows the network.
 */
chain: string | null, 
/**
 * Core's RPC. With a tunnel, this is the local end.
 */
rpc_url: string | null, cookie_file: string | null, user: string | null, password: string | null, 
/**
 * The node's own wallet, for `btc rpc --wallet`. Gloam keeps nothing in it.
 */
wallet: string | null, 
/**
 * `ssl://host:port`, with `?pin=SHA256` for a self-signed certificate. All are asked.
 */
electrum: Array<string>, tunnel: TunnelSettings | null, };

export type BitcoinStatus = { "state": "unknown" } | { "state": "unavailable", reason: string, } | { "state": "syncing", height: number, } | { "state": "ready", height: number, } | { "state": "offline", error: Problem, };

/**
 * A shielded payment that a receipt has been found to prove.
 */
export type CheckedReceipt = { asset: string, amount: string, to: string, memo: string | null, signature: string, };

/**
 * Token accounts to close, for their rent or for the SOL that they wrap. It is executed by its
 * `id`, once, like any payment.
 */
export type ClosingProposal = { id: string, summary: string, accounts: number, transactions: number, 
/**
 * The SOL that joins the public balance, before fees: rent, and any that was wrapped.
 */
returned: string, 
/**
 * Each is an upper bound.
 */
fees: Array<Fee>, warnings: Array<string>, };

/**
 * A change in an output paid to a watched address.
 */
export type CoinChange = { 
/**
 * `txid:index`.
 */
output: string, amount: string, state: CoinState, 
/**
 * Of the spend, once there is one. They are reported up to six.
 */
confirmations: number, spent_by: string | null, };

export type CoinState = "mempool" | "confirmed" | "spent" | "dropped";

export type Contact = { name: string, 
/**
 * Shielded, Solana or Bitcoin.
 */
address: string, };

/**
 * The user's own endpoints. They may hold API keys, so they are stored encrypted.
 */
export type Endpoints = { 
/**
 * RPC URLs in order of preference. With none, the public endpoint is used.
 */
devnet: Array<string>, mainnet: Array<string>, devnet_bitcoin: BitcoinSettings | null, mainnet_bitcoin: BitcoinSettings | null, 
/**
 * The text of a network file, for the custom network.
 */
custom: string, };

export type EntryKind = "deposit" | "withdraw" | "send" | "receive" | "merge" | "trade";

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

/**
 * All that assistants may spend on this network, as the user typed it.
 */
export type GrantRequest = { limits: Array<LimitRequest>, recipients: Array<string>, };

export type HistoryEntry = { id: string, kind: EntryKind, 
/**
 * For `send` and `receive`: whether it moved inside the pool.
 */
shielded: boolean, asset: string, amount: string, 
/**
 * Whether the amount is in the token's bare units, because what those come to is not known.
 */
raw: boolean, 
/**
 * For a trade: what came back for the amount or, until the chain shows it, the least that will.
 */
got: Quantity | null, 
/**
 * The recipient or, for a public receipt, the sender. A shielded sender is never known.
 */
address: string | null, 
/**
 * A stranger may have written it.
 */
memo: string | null, 
/**
 * The user's own words.
 */
label: string | null, explorer_url: string | null, status: Status, 
/**
 * Fees and rent that this wallet paid, in SOL or, for BTC, in BTC.
 */
fee: string | null, 
/**
 * Unix seconds.
 */
time: number | null, signature: string | null, 
/**
 * Why it is not confirmed.
 */
message: string | null, 
/**
 * What a relayer was paid, in the same asset.
 */
relayer_fee: string | null, has_receipt: boolean, 
/**
 * For BTC.
 */
confirmations: number | null, 
/**
 * Whether it is a BTC send that can still be bumped, or cancelled.
 */
can_bump: boolean, 
/**
 * Whether it is a BTC send that failed because the user cancelled it.
 */
cancelled: boolean, 
/**
 * The swap that it is part of.
 */
swap: string | null, 
/**
 * Whether an assistant made it.
 */
assistant: boolean, 
/**
 * Whether it is dust, or in a token that the wallet has never used, and so is shown on request.
 */
folded: boolean, };

/**
 * Part of the history, newest first.
 */
export type HistoryPage = { 
/**
 * How many entries are newer than these.
 */
first: number, entries: Array<HistoryEntry>, has_older: boolean, 
/**
 * Whether entries that are folded away were met on the way to this page, or on it.
 */
has_folded: boolean, };

/**
 * One venue's part in a trade.
 */
export type Hop = { 
/**
 * A stranger wrote it.
 */
venue: string, from: string, to: string, 
/**
 * The share of `from` that goes this way.
 */
percent: string, };

export type KeyStore = "keyring" | "file";

/**
 * A token's sale on a Raydium LaunchLab curve.
 */
export type Launch = { 
/**
 * The curve's account.
 */
address: string, status: LaunchStatus, 
/**
 * The asset that `price`, `raised` and `target` are in.
 */
quote_asset: string, 
/**
 * Of one token, before fees and to six digits. A token that has migrated has none here.
 */
price: string | null, raised: string, target: string, 
/**
 * `raised` as a share of `target`, rounded down and at most 100.
 */
raised_percent: string, };

export type LaunchStatus = "funding" | "awaiting_migration" | "migrated";

export type LimitRequest = { asset: string, per_payment: string, per_day: string, };

export type LockState = "empty" | "confirming" | "locked" | "claimed" | "refunded";

export type NetworkChoice = "practice" | "devnet" | "mainnet" | "custom";

export type NodeInfo = { chain: string, height: number, headers: number, synced: boolean, 
/**
 * From 0 to 1.
 */
progress: number, };

/**
 * Tells a dead tunnel from a dead node.
 */
export type NodeReport = { tunnel: TunnelState, 
/**
 * Set if the node answered.
 */
node: NodeInfo | null, 
/**
 * All of the above, in a sentence.
 */
summary: string, };

/**
 * Everything on the home screen, as of the last sync.
 */
export type Overview = { addresses: Addresses, 
/**
 * SOL first, then the network's known tokens, then any others that the wallet holds, then BTC.
 */
assets: Array<Balance>, backlog: Backlog, pool: PoolStatus, sync: SyncStatus, bitcoin: BitcoinStatus, 
/**
 * What is wrong with any Electrum server, while others keep Bitcoin working.
 */
bitcoin_warnings: Array<string>, 
/**
 * Why there are no swaps on this network, if so.
 */
swaps_unavailable: string | null, 
/**
 * It has only a viewing key, and so no Solana or Bitcoin address: those are empty.
 */
watch_only: boolean, backup_needed: boolean, 
/**
 * Whether practice funds can be asked for.
 */
faucet: boolean, 
/**
 * Things to tell the user once, such as a reset of the network.
 */
notices: Array<string>, contacts: Array<Contact>, screen: ScreenSettings, };

export type PaymentKind = "deposit" | "withdraw" | "shielded_send" | "public_send" | "bitcoin_send" | "trade";

/**
 * What a link asks for.
 */
export type PaymentLink = { address: string, 
/**
 * With none, the payer chooses.
 */
asset: string | null, amount: string | null, 
/**
 * It goes with the payment.
 */
memo: string | null, 
/**
 * Who asks, and what for. They are only for show, and anyone can write anything there.
 */
label: string | null, message: string | null, };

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
allow_off_curve: boolean, 
/**
 * For a spend of shielded funds. The default is a relayer, if the network has any.
 */
via: Via | null, 
/**
 * A relayer chooses for itself.
 */
speed: Speed | null, 
/**
 * For BTC: sat/vB, instead of a speed.
 */
fee_rate: string | null, };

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

export type Price = { 
/**
 * SOL for one BTC.
 */
rate: string, 
/**
 * In the asset that the user gives.
 */
min: string, max: string, };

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

export type ProgramCode = "bundled" | "different" | "missing";

export type ProgramStatus = { 
/**
 * `pool` or `escrow`.
 */
name: string, address: string, code: ProgramCode, 
/**
 * Whoever this is can replace the program, and so take the funds that it holds.
 */
upgrade_authority: string | null, };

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
to: string, to_self: boolean, via: Via, memo: string | null, 
/**
 * Each is an upper bound.
 */
fees: Array<Fee>, 
/**
 * What each speed would cost on Solana. It is empty when they all cost the same.
 */
speeds: Array<SpeedPrice>, 
/**
 * The routes that it goes by. It is empty for plain RPC.
 */
routes: Array<string>, 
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

export type Quantity = { amount: string, 
/**
 * In a swap, `BTC` or `SOL`.
 */
asset: string, };

/**
 * What one of the network's makers offers.
 */
export type Quote = { maker: number, 
/**
 * Its host.
 */
name: string, 
/**
 * For a user who gives BTC, and for one who gives SOL. A maker may be out of either.
 */
give_btc: Price | null, give_sol: Price | null, 
/**
 * Why it has no prices.
 */
problem: Problem | null, };

/**
 * How the execution of a proposal ended.
 */
export type Receipt = { 
/**
 * `pending` only for BTC, which has then been sent and confirms later.
 */
status: Status, signatures: Array<string>, 
/**
 * Unless it is confirmed: what happened, where the money is and what to do.
 */
message: string | null, 
/**
 * If an error stopped it: that error's code.
 */
code: string | null, };

/**
 * All that restores a wallet. It has no `Debug`.
 */
export type Recovery = { words: Array<string>, 
/**
 * Without it, the words open another wallet.
 */
passphrase: string | null, };

/**
 * What a backup added to the wallet.
 */
export type RestoredBackup = { contacts: number, labels: number, swaps: number, 
/**
 * Whether its endpoints were taken. They are only if the wallet has none of its own.
 */
endpoints: boolean, 
/**
 * What was left out, and why.
 */
warnings: Array<string>, };

export type RouteKind = { kind: string, name: string, modes: Array<RouteMode>, takes_key: boolean, needs_key: boolean, 
/**
 * The vendor has published none, so the user must give them.
 */
needs_tip_accounts: boolean, can_dont_front: boolean, 
/**
 * It also takes no tip.
 */
obeys_shield: boolean, };

export type RouteMode = { name: string, transport: RouteTransport, 
/**
 * In SOL.
 */
min_tip: string, };

export type RouteSettings = { kind: string, url: string, api_key: string | null, mode: string | null, 
/**
 * Instead of the vendor's published ones.
 */
tip_accounts: Array<string>, 
/**
 * In SOL, instead of the vendor's usual least.
 */
min_tip: string | null, 
/**
 * Transactions a second, instead of the lowest plan's.
 */
rate: number | null, dont_front: boolean, 
/**
 * The SHA-256 of a QUIC server's certificate, in hex.
 */
pin: string | null, };

export type RouteStatus = { name: string, kind: string, mode: string, 
/**
 * In SOL.
 */
min_tip: string, 
/**
 * Why nothing is sent by it, if that is so.
 */
unused: string | null, warning: string | null, };

/**
 * A route that answered. No transaction was sent.
 */
export type RouteTest = { name: string, milliseconds: number, 
/**
 * `false` if it has a key that the vendor looks at only when it is sent a transaction.
 */
key_checked: boolean, 
/**
 * For QUIC: the value that would pin the certificate that the server showed.
 */
certificate: string | null, warning: string | null, };

export type RouteTransport = "http" | "quic" | "tpu";

export type ScreenSettings = { 
/**
 * How long the app may be left alone before it locks. With none, it never does.
 */
auto_lock_seconds: number | null, hide_balances: boolean, };

/**
 * The current network's settings, and what there is to choose from.
 */
export type Sending = { settings: SendingSettings, 
/**
 * A custom network's are in its file.
 */
editable: boolean, 
/**
 * One for each of the settings' routes.
 */
routes: Array<RouteStatus>, kinds: Array<RouteKind>, };

/**
 * A network file's `[sending]` and `[[route]]` tables, and the same in the app. Whatever is left
 * out has its default. It has no `Debug`, since it may hold API keys.
 */
export type SendingSettings = { 
/**
 * `dynamic`, `none`, or SOL for each transaction.
 */
priority_fee: string | null, 
/**
 * Of recent prices, for normal speed: from 25 to 99.
 */
percentile: number | null, 
/**
 * `rpc`, `helius`, `quicknode` or `triton`.
 */
fee_source: string | null, 
/**
 * In SOL: the most that one transaction pays in priority fee and tip together.
 */
max_fee: string | null, 
/**
 * In percent, from 0 to 100.
 */
compute_margin: number | null, 
/**
 * `dynamic`, `none`, or SOL for each transaction.
 */
tip: string | null, 
/**
 * Of the tip floor, for normal speed: `p25`, `p50`, `ema`, `p75`, `p95` or `p99`.
 */
tip_level: string | null, 
/**
 * In SOL.
 */
max_tip: string | null, tip_floor_url: string | null, 
/**
 * In order of preference. With none, transactions go by RPC.
 */
routes: Array<RouteSettings>, 
/**
 * Send a payment by every route at once, on a durable nonce.
 */
race: boolean, shield_policies: Array<string>, 
/**
 * Go on without a policy that cannot be read.
 */
shield_fails_open: boolean, lookup_tables: Array<string>, 
/**
 * The default is each RPC URL's own host, unless it names a port.
 */
ws_url: string | null, grpc_url: string | null, grpc_token: string | null, };

export type Side = "shielded" | "public";

export type Speed = "slow" | "normal" | "fast";

export type SpeedPrice = { speed: Speed, 
/**
 * The most that is paid in priority fees and tips, in SOL.
 */
amount: string, chosen: boolean, };

/**
 * Every amount includes fees.
 */
export type SpendingLimit = { asset: string, per_payment: string, 
/**
 * For any 24 hours.
 */
per_day: string, 
/**
 * What counts against `per_day` now.
 */
spent: string, left: string, };

export type SshHost = { host: string, user: string, 
/**
 * The default is 22.
 */
port: number | null, };

export type Stage = "preparing" | "proving" | "sending" | "confirming";

export type Status = "pending" | "confirmed" | "failed" | "expired" | "unknown";

export type StepStatus = "done" | "current" | "waiting" | "skipped";

export type Swap = { id: string, state: SwapState, 
/**
 * False once it has ended.
 */
active: boolean, give: Quantity, get: Quantity, 
/**
 * SOL for one BTC.
 */
rate: string, shielded: boolean, created: number, 
/**
 * The offer or reply to pass to the other person, while they may still need it.
 */
message: string | null, 
/**
 * Where the money is now.
 */
money: string, 
/**
 * What happens next.
 */
next: string, steps: Array<SwapStep>, 
/**
 * These three are there once both sides have agreed.
 */
bitcoin: SwapLock | null, solana: SwapLock | null, timeline: Timeline | null, 
/**
 * The app must be open again by then.
 */
online_by: number | null, 
/**
 * Paid so far.
 */
fees: Array<Fee>, transactions: Array<SwapTransaction>, can_bump: boolean, 
/**
 * With a BTC lock that has not confirmed, cancelling takes the lock back for a fee.
 */
can_cancel: boolean, has_rescue: boolean, 
/**
 * What is in the way just now, such as a back end that does not answer. It keeps trying.
 */
problem: Problem | null, 
/**
 * The back ends that keep disagreeing with the others, or keep silent.
 */
doubts: Array<SwapDoubt>, 
/**
 * Oldest first.
 */
log: Array<SwapLogLine>, };

export type SwapDoubt = { 
/**
 * Such as "the Solana endpoint host:port".
 */
source: string, 
/**
 * A whole sentence, which names the source.
 */
message: string, };

/**
 * One chain's side of a swap.
 */
export type SwapLock = { address: string, amount: Quantity, state: LockState, 
/**
 * On Solana, 1 is confirmed and 2 is finalized.
 */
confirmations: number, confirmations_needed: number, 
/**
 * When it can be refunded. For Bitcoin this is an estimate from `refund_height`.
 */
refund_at: number, refund_height: number | null, blocks_left: number | null, };

export type SwapLogLine = { time: number, text: string, };

/**
 * All that a swap commits the user to. It is opened by its `id`, once.
 */
export type SwapProposal = { id: string, give: Quantity, get: Quantity, 
/**
 * SOL for one BTC.
 */
rate: string, shielded: boolean, 
/**
 * Estimates, at today's prices.
 */
fees: Array<Fee>, 
/**
 * What a refund costs, and how long it would take.
 */
refund: string, 
/**
 * When the app has to be open.
 */
duty: string, 
/**
 * What rests on the word of one back end, if a chain has only one.
 */
reliance: string | null, 
/**
 * What becomes public.
 */
disclosure: string, warnings: Array<string>, };

/**
 * A swap to review. `shielded` has SOL that is bought paid straight into the pool.
 */
export type SwapRequest = { "how": "offer", give: Quantity, get: Quantity, shielded: boolean, } | { "how": "accept", message: string, shielded: boolean, } | { "how": "take", maker: number, give: Quantity, shielded: boolean, };

export type SwapState = "offered" | "ready" | "locking_btc" | "locking_sol" | "claiming_sol" | "claiming_btc" | "refunding" | "completed" | "refunded" | "cancelled" | "lost";

export type SwapStep = { label: string, status: StepStatus, };

export type SwapTransaction = { label: string, 
/**
 * `BTC` or `SOL`.
 */
chain: string, id: string, };

/**
 * All that a sweep will do and cost. It is executed by its `id`, once, like any payment.
 */
export type SweepProposal = { id: string, 
/**
 * The other key's address, and this wallet's public one.
 */
from: string, to: string, 
/**
 * What arrives, a transaction for each. SOL is last, and is the least that will be left of it.
 */
amounts: Array<SweptAmount>, 
/**
 * Paid by the other key. Each is an upper bound.
 */
fees: Array<Fee>, disclosure: string, warnings: Array<string>, };

export type SweptAmount = { asset: string, amount: string, };

export type SyncStatus = { "state": "connecting" } | { "state": "syncing", done: number, total: number, } | { "state": "synced" } | { "state": "offline", error: Problem, } | { "state": "stuck", error: Problem, };

/**
 * The swap's zones from this wallet's side: in order, and each starting where the last ends.
 */
export type Timeline = { start: number, zones: Array<Zone>, };

/**
 * What a token calls itself. A stranger wrote it, and it never stands in for the mint.
 */
export type TokenMetadata = { name: string | null, symbol: string | null, 
/**
 * The known asset that it could be mistaken for. Its name and symbol are then withheld.
 */
resembles: string | null, };

export type Total = { from: Side, asset: string, amount: string, };

/**
 * A proposal whose `amount` and `asset` are what is given. It is executed like any other.
 */
export type TradeProposal = { quoted: Quantity, 
/**
 * With less than this, the transaction fails.
 */
least: Quantity, 
/**
 * In percent.
 */
slippage: string, 
/**
 * In percent. It and the route are the API's word, and cannot be checked.
 */
price_impact: string | null, route: Array<Hop>, id: string, kind: PaymentKind, asset: string, amount: string, 
/**
 * The full address.
 */
to: string, to_self: boolean, via: Via, memo: string | null, 
/**
 * Each is an upper bound.
 */
fees: Array<Fee>, 
/**
 * What each speed would cost on Solana. It is empty when they all cost the same.
 */
speeds: Array<SpeedPrice>, 
/**
 * The routes that it goes by. It is empty for plain RPC.
 */
routes: Array<string>, 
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
 * A trade as the user typed it.
 */
export type TradeRequest = { 
/**
 * What is given, or `max`.
 */
amount: string, asset: string, 
/**
 * The asset to get.
 */
get: string, 
/**
 * In percent. The default is 0.5.
 */
slippage: string | null, 
/**
 * Refuse a trade that could bring less than this.
 */
at_least: string | null, speed: Speed | null, };

/**
 * Where the network in use gets its quotes. The key is never given back.
 */
export type TradeSetup = { 
/**
 * With none, there is no trading.
 */
url: string | null, has_key: boolean, 
/**
 * Whether the network file decides, and not the settings.
 */
from_file: boolean, };

export type TunnelAction = "up" | "down" | "status" | "restart";

export type TunnelSettings = { 
/**
 * The machine that the node runs on.
 */
target: SshHost, jump: SshHost | null, 
/**
 * The private key's file, for both hosts.
 */
identity: string, 
/**
 * The node's RPC port there. The default is the same as the local one.
 */
remote_port: number | null, };

export type TunnelState = "none" | "up" | "down";

/**
 * Who submits a spend and pays its fees.
 */
export type Via = "self" | "relayer";

export type Zone = { kind: ZoneKind, label: string, until: number, };

export type ZoneKind = "safe" | "wait" | "refund" | "danger";

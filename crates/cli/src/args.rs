//! The command line's grammar. Scripts depend on every name here.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum, value_parser};

use crate::options::{Delivery, Options, Payment, Speed};
use crate::sending::{NonceCommand, RouteCommand, TableCommand};

/// A wallet for private money on Solana.
#[derive(Parser)]
#[command(
    name = "gloam",
    version,
    after_help = "Exit status: 0 done, 1 failed, 2 bad input, 3 outcome unknown."
)]
pub struct Cli {
    #[command(flatten)]
    pub options: Options,
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Create a wallet, and print its recovery phrase.
    Init,
    /// Restore a wallet from the recovery phrase on standard input. A viewing key there instead
    /// makes a watch-only wallet.
    Restore {
        /// The Solana key's derivation path, or `none` for the bare seed. The default is to look for funds.
        #[arg(long, value_name = "PATH|none")]
        path: Option<String>,
        /// Read the phrase's BIP-39 passphrase, if it has one, from this file's first line.
        #[arg(long, value_name = "FILE")]
        passphrase_file: Option<PathBuf>,
    },
    /// Print the wallet's addresses.
    Address,
    /// Sync, and print the balances.
    Balance {
        /// Also list the tokens that you did not ask for, however long reading them takes.
        #[arg(long)]
        all: bool,
    },
    /// Move funds from the public balance into the pool.
    Deposit(Payment),
    /// Move shielded funds to a public address: the wallet's own, unless --to is given.
    Withdraw {
        #[command(flatten)]
        payment: Payment,
        #[command(flatten)]
        delivery: Delivery,
    },
    /// Pay a shielded address from the pool, a Solana address from the public balance, or BTC.
    Send {
        #[command(flatten)]
        payment: Payment,
        #[command(flatten)]
        delivery: Delivery,
        /// Up to 128 bytes. Private to a shielded address, public to a Solana one.
        #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
        memo: Option<String>,
    },
    /// Pay a Solana Pay, BIP-21 or gloam: link.
    Pay(crate::link::PayArgs),
    /// Print a link that asks for a payment to this wallet.
    Request(crate::link::RequestArgs),
    /// Move all the SOL and tokens of another Solana key to the public address.
    Sweep(crate::sweep::SweepArgs),
    /// Turn the public address's wrapped SOL into SOL.
    Unwrap(crate::closing::ClosingArgs),
    /// Close the public address's empty token accounts, and take back their rent.
    CloseAccounts(crate::closing::ClosingArgs),
    /// Keep the address book.
    #[command(subcommand)]
    Contact(crate::contacts::ContactCommand),
    /// Put your own words on an entry of the history.
    Label(crate::label::LabelArgs),
    /// Sync, and print the history, newest first.
    History {
        /// Print it as CSV.
        #[arg(long)]
        csv: bool,
        /// Also list dust, and tokens that you did not ask for.
        #[arg(long)]
        all: bool,
    },
    /// Sync, and print the unspent notes.
    Notes,
    /// Finish any interrupted payment, and catch up with the chain.
    Sync,
    /// Print a token's name and decimals, and its price and progress on Raydium LaunchLab.
    Token(crate::token::TokenArgs),
    /// Swap BTC and SOL.
    #[command(subcommand)]
    Swap(SwapCommand),
    /// Trade one token for another through Jupiter, from the public balance.
    Trade(crate::trade::TradeArgs),
    /// Bump or cancel a Bitcoin send, or reach a Bitcoin node.
    #[command(subcommand)]
    Btc(BtcCommand),
    /// Serve an AI assistant over the Model Context Protocol, on standard input and output.
    Mcp,
    /// Grant, show or revoke what assistants may spend.
    #[command(subcommand)]
    Assistant(crate::assistant::Command),
    /// Take SOL, USDC or BTC on the practice network.
    Faucet { asset: String },
    /// Print the viewing key, which shows every shielded payment and can spend nothing.
    ViewingKey,
    /// Prove one shielded payment, or check such a proof.
    #[command(subcommand)]
    Receipt(Receipt),
    /// Send every connection through a SOCKS5 proxy such as Tor's, or print the setting.
    Socks5 {
        #[arg(value_name = "HOST:PORT|off")]
        proxy: Option<String>,
    },
    /// List or test the routes that transactions are sent by.
    #[command(subcommand)]
    Route(RouteCommand),
    /// Create, extend or show an address lookup table.
    #[command(subcommand)]
    Table(TableCommand),
    /// Manage the nonce account that routes race on.
    #[command(subcommand)]
    Nonce(NonceCommand),
    /// Save or restore what the phrase cannot: contacts, labels, endpoints and open swaps.
    #[command(subcommand)]
    Backup(crate::backup::BackupCommand),
    /// Print the app's log for a bug report. It holds no key, address, amount or host.
    Log,
    /// Print a shell's completion script.
    Completions { shell: clap_complete::Shell },
    /// Print the recovery phrase, and its passphrase if it has one.
    Phrase,
    /// Change or reset the password.
    #[command(subcommand)]
    Password(Password),
    /// Set a damaged store aside, so that the next sync reads everything from the chain.
    Rebuild,
    /// Check the network's programs against the bundled ones, and who can upgrade them.
    Programs,
    /// Put the programs and a pool on the network, paid for by this wallet. Run it again to resume.
    Deploy(Deploy),
    /// Write the circuit, a key, and an example witness and proof, in the formats of snarkjs.
    ExportCircuit {
        dir: PathBuf,
        /// A ceremony's key, instead of the practice key.
        #[arg(long, value_name = "ZKEY")]
        key: Option<PathBuf>,
    },
}

#[derive(Args)]
pub struct Deploy {
    /// Where to write the new pool's network file.
    #[arg(long, value_name = "FILE")]
    pub out: PathBuf,
    /// A ceremony's key. The default is the practice key, which mainnet does not take.
    #[arg(long, value_name = "ZKEY")]
    pub key: Option<PathBuf>,
    /// Give up the power to upgrade the programs, for good.
    #[arg(long = "final")]
    pub is_final: bool,
    /// Print the cost, and send nothing.
    #[arg(long)]
    pub dry_run: bool,
}

#[derive(Subcommand)]
pub enum Password {
    /// Change the password.
    Change {
        #[arg(long, value_name = "FILE")]
        new_password_file: Option<PathBuf>,
    },
    /// Set a new password, with the recovery phrase on standard input.
    Reset {
        /// Read the phrase's BIP-39 passphrase, if it has one, from this file's first line.
        #[arg(long, value_name = "FILE")]
        passphrase_file: Option<PathBuf>,
    },
}

#[derive(Subcommand)]
pub enum SwapCommand {
    /// Make an offer, and print the message to pass on.
    Offer {
        #[arg(long, required = true, num_args = 2, action = clap::ArgAction::Set, value_names = ["AMOUNT", "ASSET"], allow_negative_numbers = true)]
        give: Vec<String>,
        #[arg(long, required = true, num_args = 2, action = clap::ArgAction::Set, value_names = ["AMOUNT", "ASSET"], allow_negative_numbers = true)]
        get: Vec<String>,
        /// Have SOL that is bought paid into the pool.
        #[arg(long)]
        shielded: bool,
    },
    /// Accept an offer and print the reply, or accept the reply to an offer.
    Accept {
        #[arg(required = true)]
        message: Vec<String>,
        /// Have SOL that is bought paid into the pool.
        #[arg(long)]
        shielded: bool,
    },
    /// Print the makers' prices.
    Quotes,
    /// Swap with a maker, at its price.
    Take {
        #[arg(long, required = true, num_args = 2, action = clap::ArgAction::Set, value_names = ["AMOUNT", "ASSET"], allow_negative_numbers = true)]
        give: Vec<String>,
        /// Its number in `swap quotes`.
        #[arg(long, default_value_t = 0)]
        maker: u32,
        /// Have SOL that is bought paid into the pool.
        #[arg(long)]
        shielded: bool,
    },
    /// Save the rescue file of a swap that is `ready`, and start it. `accept` and `take` do this
    /// themselves, unless they are interrupted.
    Start { id: String },
    /// Lock, claim and refund as needed, until every swap has ended.
    Run {
        /// Do what can be done now, and stop.
        #[arg(long)]
        once: bool,
    },
    /// Print the swaps, as of the last run.
    List,
    /// Print one swap, with its transactions and its log.
    Show { id: String },
    /// Give up a swap in which this wallet has locked nothing, or take back a BTC lock that has not confirmed.
    Cancel { id: String },
    /// Raise the fee of a swap's waiting Bitcoin transaction.
    Bump { id: String },
    /// Save a swap's rescue file, or take a swap up from one.
    #[command(subcommand)]
    Rescue(Rescue),
}

#[derive(Subcommand)]
pub enum Rescue {
    /// Write it to a new file.
    Export { id: String, file: PathBuf },
    /// Take the swap up, to claim or refund it.
    Import { file: PathBuf },
}

#[derive(Subcommand)]
pub enum BtcCommand {
    /// Raise the fee of a send that has not confirmed.
    Bump {
        txid: String,
        #[arg(long)]
        speed: Option<Speed>,
    },
    /// Replace a send that has not confirmed with a payment to this wallet.
    Cancel {
        txid: String,
        #[arg(long)]
        speed: Option<Speed>,
    },
    /// Start, stop or check the SSH tunnel to the node.
    Tunnel { action: Tunnel },
    /// Make one call to the node.
    Rpc {
        /// Call the node's own wallet.
        #[arg(long)]
        wallet: bool,
        method: String,
        /// A JSON array or object.
        params: Option<String>,
    },
    /// Print each change to what an address has been paid, until stopped.
    Watch {
        address: String,
        #[arg(long, value_name = "SECONDS", default_value_t = 2, value_parser = value_parser!(u64).range(1..=3_600))]
        interval: u64,
    },
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Tunnel {
    Up,
    Down,
    Status,
    Restart,
}

#[derive(Subcommand)]
pub enum Receipt {
    /// Print the receipt for a payment, named by its signature or its id in the history.
    Export { id: String },
    /// Check a receipt against the chain. It needs no wallet.
    Check {
        #[arg(required = true)]
        receipt: Vec<String>,
    },
}

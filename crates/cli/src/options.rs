//! The options that several commands take. Scripts depend on every name here.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use gloam_wallet::view;

#[derive(Args)]
#[command(next_help_heading = "Options for every command")]
pub struct Options {
    /// Where the wallet is kept. The default is the app's folder.
    #[arg(long, global = true, value_name = "DIR")]
    pub data_dir: Option<PathBuf>,
    /// practice, devnet, mainnet, custom or a network file. The default is the app's setting.
    #[arg(long, global = true, value_name = "NAME|FILE")]
    pub network: Option<String>,
    /// Read the password from this file's first line, instead of asking.
    #[arg(long, global = true, value_name = "FILE")]
    pub password_file: Option<PathBuf>,
    /// Where a new wallet's seed goes. The default is the keyring, if there is one.
    #[arg(long, global = true)]
    pub key_store: Option<KeyStore>,
    /// Print one JSON document.
    #[arg(long, global = true)]
    pub json: bool,
    /// Pay without asking.
    #[arg(long, short, global = true)]
    pub yes: bool,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum KeyStore {
    Keyring,
    File,
}

#[derive(Args)]
pub struct Payment {
    /// What the recipient gets.
    #[arg(value_name = "AMOUNT|max", allow_negative_numbers = true)]
    pub amount: String,
    /// SOL, a known symbol such as USDC, a mint or, to send, BTC.
    pub asset: String,
    /// How much to pay for a quick confirmation. A relayer chooses for itself.
    #[arg(long)]
    pub speed: Option<Speed>,
    /// For BTC, instead of a speed.
    #[arg(long, value_name = "SAT/VB", conflicts_with = "speed")]
    pub fee_rate: Option<String>,
    /// Print the proposal, and pay nothing.
    #[arg(long)]
    pub dry_run: bool,
}

#[derive(Args, Default)]
pub struct Delivery {
    /// The recipient: an address, a contact's name or, to send, a payment link.
    #[arg(long, value_name = "ADDRESS")]
    pub to: Option<String>,
    /// Who submits a shielded spend and pays its fee. The default is a relayer, if the network has any.
    #[arg(long)]
    pub via: Option<Via>,
    /// Accept a recipient that a program controls, such as a multisig vault.
    #[arg(long)]
    pub allow_off_curve: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Via {
    #[value(name = "self")]
    Own,
    Relayer,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Speed {
    Slow,
    Normal,
    Fast,
}

impl From<Speed> for view::Speed {
    fn from(speed: Speed) -> Self {
        match speed {
            Speed::Slow => Self::Slow,
            Speed::Normal => Self::Normal,
            Speed::Fast => Self::Fast,
        }
    }
}

//! Why a network cannot be used.

use std::path::PathBuf;

use gloam_bitcoin::settings::SettingsError;

use super::file::{MAX_ENDPOINTS, MAX_SYMBOL_CHARS};
use super::sending::SendingError;
use crate::input::AmountError;
use crate::trade::JupiterSettingsError;

/// None of these quotes the file, whose URLs may hold API keys.
#[derive(Debug, thiserror::Error)]
pub enum NetworkError {
    #[error("The network file has a mistake on line {line}: {problem}.")]
    Syntax { line: usize, problem: String },
    #[error("The network file is for a newer Gloam.")]
    TooNew,
    #[error(
        "A network needs at least one RPC URL, and takes at most {MAX_ENDPOINTS} URLs of a kind."
    )]
    EndpointCount,
    #[error("URL number {0} is not a URL that starts with https:// or http://.")]
    Url(usize),
    #[error(
        "Token number {0} needs a mint and a symbol of its own: up to {MAX_SYMBOL_CHARS} letters and digits, and not SOL or BTC."
    )]
    Token(usize),
    #[error("A cap on fees in the network file is wrong. {0}")]
    FeeCap(AmountError),
    #[error(transparent)]
    Sending(#[from] SendingError),
    #[error("A custom network's fees and routes are set in its file.")]
    SendingInFile,
    #[error(transparent)]
    Bitcoin(#[from] SettingsError),
    #[error(transparent)]
    Jupiter(#[from] JupiterSettingsError),
    #[error("Bitcoin's main chain goes with a network of the kind mainnet, and with no other.")]
    MixedRealms,
    #[error(transparent)]
    Socks(#[from] gloam_net::SocksError),
    #[error("{} is damaged. Delete it, and then choose the network and any proxy again.", .0.display())]
    Settings(PathBuf),
    #[error("No custom network has been saved yet.")]
    NoCustom,
    #[error(
        "There is no network or file called {0}. The built-in networks are practice, devnet and mainnet."
    )]
    Unknown(String),
    #[error("A network is a name or a file, not a URL. Put the URL in a network file's rpc_urls.")]
    BareUrl,
}

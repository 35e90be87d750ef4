//! Why a network cannot be used.

use std::io;
use std::path::PathBuf;
use std::sync::Arc;

use gloam_bitcoin::settings::SettingsError;
use gloam_circuit::KeyError;
use gloam_interface::Digest;
use gloam_solana::route::RouteError;

use super::bounds::{
    MAX_ADDRESSES, MAX_API_KEY_BYTES, MAX_ENDPOINTS, MAX_PROVING_KEY_BYTES, MAX_ROUTES,
    MAX_SYMBOL_CHARS,
};
use crate::input::AmountError;
use crate::money::Lamports;

/// Why a network cannot be used. No message quotes its file, whose URLs may hold API keys.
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

/// Why sending settings are refused. No message quotes a URL or a key.
#[derive(Debug, thiserror::Error)]
pub enum SendingError {
    #[error("The setting {0} must be {1}.")]
    Value(&'static str, &'static str),
    #[error("The setting {0} is wrong. {1}")]
    Amount(&'static str, AmountError),
    #[error(
        "The setting {0} takes up to {MAX_ADDRESSES} Solana addresses, and entry {1} is not one or is one too many."
    )]
    Address(&'static str, usize),
    #[error("There can be at most {MAX_ROUTES} routes.")]
    RouteCount,
    #[error("Route number {0} {1}.")]
    Route(usize, RouteError),
    #[error("Route number {0} is listed twice.")]
    Twice(usize),
    #[error("Route number {number} takes no tip under {least}, and {setting} allows less.")]
    TipTooLow {
        number: usize,
        least: Lamports,
        setting: &'static str,
    },
    #[error(
        "The exact priority fee and tip come to more than max_fee, or the tip to more than max_tip."
    )]
    OverCap,
    #[error("A Shield policy needs a route that obeys it. Add one of the kind shield_rpc or tpu.")]
    NoShieldRoute,
}

/// Why Jupiter's settings are refused. No message quotes the URL or the key.
#[derive(Debug, thiserror::Error)]
pub enum JupiterSettingsError {
    #[error("Jupiter's URL must start with https://, or with http:// if it is on this computer.")]
    Url,
    #[error("Jupiter's API needs a URL on any network but mainnet.")]
    NoUrl,
    #[error("The practice network can use only an API on this computer.")]
    NotLocal,
    #[error(
        "A Jupiter API key is up to {MAX_API_KEY_BYTES} letters, digits and punctuation marks."
    )]
    Key,
}

#[derive(Debug, thiserror::Error)]
pub enum PracticeError {
    #[error(
        "The practice network needs the gloam-sandbox program beside this one or on the PATH, and it could not be run."
    )]
    Missing(#[source] io::Error),
    #[error("The practice network did not start. The reason is in {}.", .0.display())]
    Failed(PathBuf),
    #[error("The faucet could not pay: {0}")]
    Faucet(String),
    #[error(
        "Only the built-in practice network has a faucet. For a sandbox of your own, use `gloam-sandbox fund`."
    )]
    NoFaucet,
}

#[derive(Clone, Debug, thiserror::Error)]
#[error("The proving key {} cannot be used: {problem}.", .path.display())]
pub struct ProvingKeyError {
    pub(crate) path: PathBuf,
    pub(crate) problem: Arc<KeyFault>,
}

#[derive(Debug, thiserror::Error)]
pub enum KeyFault {
    #[error(transparent)]
    Io(#[from] std::io::Error),
    #[error("it is larger than {} MiB", MAX_PROVING_KEY_BYTES >> 20)]
    TooLarge,
    #[error("its SHA-256 is {}, and the network file names another", hex::encode(.0))]
    Hash(Digest),
    #[error(transparent)]
    Key(#[from] KeyError),
}

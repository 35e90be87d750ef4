//! Every way that a wallet call can fail.

use gloam_bitcoin::BackendError;
use gloam_bitcoin::settings::SettingsError;
use gloam_notes::MemoError;
use gloam_notes::sharing::SharingError;
use gloam_solana::RpcError;
use gloam_solana::sender::PrepareError;
use gloam_solana::shield::ShieldError;

use super::accounts::{DeployError, SweepError, UpkeepError};
use super::assistant::AssistantError;
use super::book::{ContactError, LabelError, ReceiptError};
use super::network::{NetworkError, PracticeError, ProvingKeyError};
use super::pay::PayError;
use super::storage::{BackupError, PathError, SeedError, StoreError};
use super::swap::SwapError;
use super::sync::SyncError;
use super::token::{AssetError, Obstacle};
use super::trade::TradeError;
use crate::input::link::LinkError;
use crate::input::{AmountError, KeyError, PhraseError, RecipientError};
use crate::money::Overflow;
use crate::system::files::FileError;

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Amount(#[from] AmountError),
    #[error(transparent)]
    Asset(#[from] AssetError),
    #[error(transparent)]
    Backup(#[from] BackupError),
    #[error(transparent)]
    Contact(#[from] ContactError),
    #[error(transparent)]
    Key(#[from] KeyError),
    #[error(transparent)]
    Label(#[from] LabelError),
    #[error(transparent)]
    Link(#[from] LinkError),
    #[error(transparent)]
    Sweep(#[from] SweepError),
    #[error(transparent)]
    Assistant(#[from] AssistantError),
    #[error(transparent)]
    File(#[from] FileError),
    #[error(transparent)]
    Memo(#[from] MemoError),
    #[error(transparent)]
    Network(#[from] NetworkError),
    #[error(transparent)]
    Path(#[from] PathError),
    #[error(transparent)]
    Pay(#[from] PayError),
    #[error(transparent)]
    Phrase(#[from] PhraseError),
    #[error(transparent)]
    Practice(#[from] PracticeError),
    #[error(transparent)]
    Recipient(#[from] RecipientError),
    #[error(transparent)]
    Seed(#[from] SeedError),
    #[error(transparent)]
    Store(#[from] StoreError),
    #[error(transparent)]
    Sync(#[from] SyncError),
    #[error("Solana is not answering: {0}. {cures}", cures = .0.cures())]
    Offline(#[from] RpcError),
    #[error("Nothing was sent, because {0}. Check the Shield settings.")]
    Shield(#[from] ShieldError),
    #[error("{0} {1}.")]
    Route(String, String),
    #[error(transparent)]
    Upkeep(#[from] UpkeepError),
    #[error("{0}")]
    PoolUnavailable(&'static str),
    #[error(transparent)]
    Swap(#[from] SwapError),
    #[error(transparent)]
    Token(#[from] Obstacle),
    #[error(transparent)]
    Trade(#[from] TradeError),
    #[error(transparent)]
    BitcoinPay(#[from] gloam_bitcoin::PayError),
    #[error(transparent)]
    BitcoinSettings(#[from] SettingsError),
    #[error("Bitcoin: {0}.")]
    Bitcoin(#[from] BackendError),
    #[error("{0}")]
    BitcoinUnavailable(&'static str),
    #[error("The parameters must be a JSON array or object, such as [\"txid\", true].")]
    BadParams,
    #[error(transparent)]
    Receipt(#[from] ReceiptError),
    #[error(transparent)]
    ProvingKey(#[from] ProvingKeyError),
    #[error(transparent)]
    Deploy(#[from] DeployError),
    #[error(transparent)]
    ViewingKey(#[from] SharingError),
    #[error(
        "This wallet has only a viewing key. It sees shielded payments, and cannot spend or do anything else that needs the phrase."
    )]
    WatchOnly,
    #[error("The wallet is locked. Unlock it first.")]
    Locked,
}

impl From<PrepareError> for Error {
    fn from(error: PrepareError) -> Self {
        match error {
            PrepareError::Rpc(error) => error.into(),
            PrepareError::Shield(error) => error.into(),
            refusal => PayError::Refused(refusal).into(),
        }
    }
}

impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Self {
        Self::Store(error.into())
    }
}

impl From<Overflow> for Error {
    fn from(_: Overflow) -> Self {
        Self::Pay(PayError::Overflow)
    }
}

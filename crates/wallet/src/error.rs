//! Every way that a wallet call can fail, and the stable code of each.

use gloam_bitcoin::settings::SettingsError;
use gloam_bitcoin::{BackendError, Fault};
use gloam_notes::MemoError;
use gloam_notes::sharing::SharingError;
use gloam_solana::RpcError;
use gloam_solana::sender::PrepareError;
use gloam_solana::shield::ShieldError;

use crate::asset::AssetError;
use crate::assistant::AssistantError;
use crate::backup::BackupError;
use crate::contacts::ContactError;
use crate::deploy::DeployError;
use crate::files::FileError;
use crate::input::{AmountError, KeyError, LinkError, PhraseError, RecipientError};
use crate::keys::PathError;
use crate::labels::LabelError;
use crate::network::{NetworkError, PracticeError, ProvingKeyError};
use crate::pay::PayError;
use crate::seed::SeedError;
use crate::sharing::ReceiptError;
use crate::store::StoreError;
use crate::swap::SwapError;
use crate::sweep::SweepError;
use crate::sync::SyncError;
use crate::token::Obstacle;
use crate::trade::TradeError;
use crate::upkeep::UpkeepError;
use crate::view::Problem;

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

impl Error {
    pub fn code(&self) -> &'static str {
        match self {
            Self::Amount(_) => "bad_amount",
            Self::Asset(_) => "bad_asset",
            Self::Backup(_) => "bad_file",
            Self::Contact(_) => "bad_contact",
            Self::Key(_) => "bad_key",
            Self::Label(_) => "bad_label",
            Self::Link(_) => "bad_link",
            Self::Sweep(error) => error.code(),
            Self::Assistant(error) => error.code(),
            Self::File(FileError::Input { .. }) => "bad_file",
            Self::File(_) => "io",
            Self::Memo(_) => "bad_memo",
            Self::ProvingKey(_) => "bad_key",
            Self::Network(_) => "bad_network",
            Self::Deploy(error) => error.code(),
            Self::Path(_) => "bad_path",
            Self::Pay(error) => error.code(),
            Self::Phrase(_) => "bad_phrase",
            Self::Practice(_) => "practice_unavailable",
            Self::Recipient(RecipientError::OffCurve) => "off_curve_address",
            Self::Recipient(_) => "bad_address",
            Self::Seed(error) => error.code(),
            Self::Store(error) => error.code(),
            Self::Sync(_) => "sync_incomplete",
            Self::Offline(_) => "offline",
            Self::Shield(_) => "shield_policy",
            Self::Route(..) => "route_failed",
            Self::Upkeep(error) => error.code(),
            Self::PoolUnavailable(_) => "pool_unavailable",
            Self::Swap(error) => error.code(),
            Self::Token(obstacle) => obstacle.code(),
            Self::Trade(error) => error.code(),
            Self::BitcoinPay(gloam_bitcoin::PayError::Funds { .. }) => "insufficient_funds",
            Self::BitcoinPay(gloam_bitcoin::PayError::Dust(_)) => "below_minimum",
            Self::BitcoinPay(_)
            | Self::Bitcoin(BackendError {
                fault: Fault::Refused { .. },
                ..
            }) => "refused",
            Self::BitcoinSettings(_) => "bad_network",
            Self::Bitcoin(_) => "bitcoin_offline",
            Self::BitcoinUnavailable(_) => "bitcoin_unavailable",
            Self::BadParams => "bad_usage",
            Self::Receipt(ReceiptError::NotFound | ReceiptError::False) => "receipt_unproved",
            Self::Receipt(_) => "bad_receipt",
            Self::ViewingKey(_) => "bad_phrase",
            Self::WatchOnly => "watch_only",
            Self::Locked => "locked",
        }
    }

    /// Whether the cause is in what the user typed or passed, whatever the wallet holds.
    pub fn is_bad_input(&self) -> bool {
        self.code().starts_with("bad_")
            || matches!(self.code(), "off_curve_address" | "below_minimum")
    }
}

impl From<PrepareError> for Error {
    fn from(error: PrepareError) -> Self {
        match error {
            PrepareError::Rpc(error) => error.into(),
            PrepareError::Shield(error) => error.into(),
            refusal => PayError::Refused(refusal.to_string()).into(),
        }
    }
}

impl From<&Error> for Problem {
    fn from(error: &Error) -> Self {
        let message = error.to_string();
        let cause = std::error::Error::source(error).map(ToString::to_string);
        Self {
            code: error.code().into(),
            detail: cause.filter(|cause| !message.contains(cause)),
            message,
        }
    }
}

impl From<Error> for Problem {
    fn from(error: Error) -> Self {
        Self::from(&error)
    }
}

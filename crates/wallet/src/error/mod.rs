//! Every way that a wallet call can fail. Other modules give an error its values, and only this one
//! turns them into words and codes.

mod accounts;
mod any;
mod assistant;
mod book;
mod bounds;
mod code;
mod network;
mod pay;
mod storage;
mod swap;
mod sync;
mod token;
mod trade;

pub use self::accounts::DeployError;
pub(crate) use self::accounts::{
    EmptyAccounts, LeftBehind, LeftOpen, Setback, SweepError, UpkeepError,
};
pub use self::any::{Error, Result};
pub use self::assistant::AssistantError;
pub(crate) use self::book::{ContactError, LabelError, ReceiptError};
pub use self::bounds::MAX_ITEMS;
pub(crate) use self::bounds::{
    MAX_ADDRESSES, MAX_API_KEY_BYTES, MAX_CONTACTS, MAX_ENDPOINTS, MAX_IDEMPOTENCY_KEY_BYTES,
    MAX_LABEL_CHARS, MAX_NAME_CHARS, MAX_PASSWORD_BYTES, MAX_PROVING_KEY_BYTES, MAX_RECIPIENTS,
    MAX_ROUTES, MAX_SCAN_STEPS, MAX_SYMBOL_CHARS, MAX_VENUE_RENT,
};
pub(crate) use self::network::{JupiterSettingsError, KeyFault, SendingError};
pub use self::network::{NetworkError, PracticeError, ProvingKeyError};
pub(crate) use self::pay::{NoRelayer, PayError, RelayerFault, Shortage};
pub(crate) use self::storage::{BackupError, PathError, SeedError, StoreError};
pub(crate) use self::swap::{Change, Delivery, SwapError, refusals};
pub(crate) use self::sync::SyncError;
pub(crate) use self::token::{AssetError, Obstacle};
pub(crate) use self::trade::TradeError;

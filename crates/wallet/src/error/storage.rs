//! Why the seed, the store or a backup cannot be used.

use std::path::PathBuf;

use rusqlite::ErrorCode;

use super::bounds::MAX_PASSWORD_BYTES;

#[derive(Debug, thiserror::Error)]
pub enum SeedError {
    #[error("There is no wallet in {} yet. Create one, or restore one from its phrase.", .0.display())]
    NoWallet(PathBuf),
    #[error("There is already a wallet in {}, and Gloam never overwrites one. Use another data folder.", .0.display())]
    Exists(PathBuf),
    #[error("That password is wrong. If it is forgotten, the recovery phrase can set a new one.")]
    WrongPassword,
    #[error(
        "That password is wrong. It starts or ends with a space, which counts as part of it: check that the space is meant."
    )]
    WrongSpacedPassword,
    #[error("The password is too short: it needs at least {0} character{s}.", s = if *.0 == 1 { "" } else { "s" })]
    ShortPassword(usize),
    #[error("The password is longer than {MAX_PASSWORD_BYTES} bytes.")]
    LongPassword,
    #[error(
        "That phrase is another wallet's, or its passphrase is missing or wrong. Nothing was changed."
    )]
    OtherPhrase,
    #[error(
        "The system keyring is locked or not running, so the wallet's seed cannot be reached. Nothing is lost: unlock or start the keyring, and try again."
    )]
    Keyring(#[source] Box<dyn std::error::Error + Send + Sync>),
    #[error(
        "This wallet's seed is not in the system keyring, which may be another user's or may have been reset. The funds are safe: reset the password with the recovery phrase."
    )]
    NotInKeyring,
    #[error(
        "The wallet's sealed seed (seed.json or its keyring entry) is damaged. Nothing was changed and the funds are safe: restore from the recovery phrase into a new data folder."
    )]
    Damaged,
    #[error("This wallet was saved by a newer Gloam. Update Gloam to open it.")]
    TooNew,
}

#[derive(Debug, thiserror::Error)]
#[error(
    "A derivation path looks like m/44'/501'/0'/0', with every step hardened, or is `none` for the bare seed."
)]
pub struct PathError;

#[derive(Debug, thiserror::Error)]
pub enum StoreError {
    #[error(
        "The wallet's store (wallet.db) is damaged. Nothing was changed, and the funds are safe on chain: rebuild the store to read them again."
    )]
    Damaged(#[source] Box<dyn std::error::Error + Send + Sync>),
    #[error("The wallet's store was saved by a newer Gloam. Update Gloam to open it.")]
    TooNew,
    #[error("The wallet's store cannot be used just now: {0}. Nothing saved in it was lost.")]
    Unavailable(rusqlite::Error),
}

impl From<rusqlite::Error> for StoreError {
    fn from(error: rusqlite::Error) -> Self {
        use ErrorCode::*;
        match error.sqlite_error_code() {
            Some(
                DatabaseBusy | DatabaseLocked | DiskFull | SystemIoFailure | ReadOnly | CannotOpen
                | PermissionDenied | OutOfMemory,
            ) => Self::Unavailable(error),
            _ => Self::Damaged(error.into()),
        }
    }
}

#[derive(Debug, thiserror::Error)]
pub enum BackupError {
    #[error("This is not a Gloam backup, or it is cut short.")]
    NotABackup,
    #[error("This backup is from a newer Gloam. Update Gloam to restore it.")]
    TooNew,
    #[error(
        "This backup is damaged, or is of a wallet with another recovery phrase or passphrase."
    )]
    OtherWallet,
    #[error(
        "The backup would be larger than 16 MiB, and could not be restored. Remove some labels."
    )]
    TooLarge,
}

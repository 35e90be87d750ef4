//! The stable code of each error, and whether the user's input is to blame. The command line's exit
//! status and the server's HTTP status follow from that.

use gloam_bitcoin::{BackendError, Fault, PayError as BitcoinPayError};
use gloam_swap::terms::TermsError;

use self::Code::{BadInput, Failure};
use super::accounts::{DeployError, SweepError, UpkeepError};
use super::any::Error;
use super::assistant::AssistantError;
use super::book::ReceiptError;
use super::pay::PayError;
use super::storage::{SeedError, StoreError};
use super::swap::{SwapError, refusals};
use super::token::Obstacle;
use super::trade::TradeError;
use crate::input::RecipientError;
use crate::system::files::FileError;
use crate::view::Problem;

enum Code {
    /// The cause is in what the user typed or passed, whatever the wallet holds.
    BadInput(&'static str),
    Failure(&'static str),
}

impl Error {
    /// A name for the kind of error, which programs can rely on.
    pub fn code(&self) -> &'static str {
        let (BadInput(code) | Failure(code)) = classify(self);
        code
    }

    /// Whether the cause is in what the user typed or passed, whatever the wallet holds.
    pub fn is_bad_input(&self) -> bool {
        matches!(classify(self), BadInput(_))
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

fn classify(error: &Error) -> Code {
    match error {
        Error::Amount(_) => BadInput("bad_amount"),
        Error::Asset(_) => BadInput("bad_asset"),
        Error::Backup(_) => BadInput("bad_file"),
        Error::Contact(_) => BadInput("bad_contact"),
        Error::Key(_) => BadInput("bad_key"),
        Error::Label(_) => BadInput("bad_label"),
        Error::Link(_) => BadInput("bad_link"),
        Error::Sweep(error) => sweep(error),
        Error::Assistant(error) => assistant(error),
        Error::File(FileError::Input { .. }) => BadInput("bad_file"),
        Error::File(_) => Failure("io"),
        Error::Memo(_) => BadInput("bad_memo"),
        Error::ProvingKey(_) => BadInput("bad_key"),
        Error::Network(_) => BadInput("bad_network"),
        Error::Deploy(error) => deploy(error),
        Error::Path(_) => BadInput("bad_path"),
        Error::Pay(error) => pay(error),
        Error::Phrase(_) => BadInput("bad_phrase"),
        Error::Practice(_) => Failure("practice_unavailable"),
        Error::Recipient(RecipientError::OffCurve) => BadInput("off_curve_address"),
        Error::Recipient(_) => BadInput("bad_address"),
        Error::Seed(error) => seed(error),
        Error::Store(error) => store(error),
        Error::Sync(_) => Failure("sync_incomplete"),
        Error::Offline(_) => Failure("offline"),
        Error::Shield(_) => Failure("shield_policy"),
        Error::Route(..) => Failure("route_failed"),
        Error::Upkeep(error) => upkeep(error),
        Error::PoolUnavailable(_) => Failure("pool_unavailable"),
        Error::Swap(error) => swap(error),
        Error::Token(error) => token(error),
        Error::Trade(error) => trade(error),
        Error::BitcoinPay(BitcoinPayError::Funds { .. }) => Failure("insufficient_funds"),
        Error::BitcoinPay(BitcoinPayError::Dust(_)) => BadInput("below_minimum"),
        Error::BitcoinPay(_)
        | Error::Bitcoin(BackendError {
            fault: Fault::Refused { .. },
            ..
        }) => Failure("refused"),
        Error::BitcoinSettings(_) => BadInput("bad_network"),
        Error::Bitcoin(_) => Failure("bitcoin_offline"),
        Error::BitcoinUnavailable(_) => Failure("bitcoin_unavailable"),
        Error::BadParams => BadInput("bad_usage"),
        Error::Receipt(ReceiptError::NotFound | ReceiptError::False) => Failure("receipt_unproved"),
        Error::Receipt(_) => BadInput("bad_receipt"),
        Error::ViewingKey(_) => BadInput("bad_phrase"),
        Error::WatchOnly => Failure("watch_only"),
        Error::Locked => Failure("locked"),
    }
}

fn seed(error: &SeedError) -> Code {
    use SeedError::*;
    match error {
        NoWallet(_) => Failure("no_wallet"),
        Exists(_) => Failure("wallet_exists"),
        WrongPassword | WrongSpacedPassword => Failure("wrong_password"),
        ShortPassword(_) | LongPassword => BadInput("bad_password"),
        OtherPhrase => BadInput("bad_phrase"),
        Keyring(_) | NotInKeyring => Failure("keyring_unavailable"),
        Damaged => Failure("seed_damaged"),
        TooNew => Failure("too_new"),
    }
}

fn store(error: &StoreError) -> Code {
    use StoreError::*;
    match error {
        Damaged(_) => Failure("store_damaged"),
        TooNew => Failure("too_new"),
        Unavailable(_) => Failure("store_unavailable"),
    }
}

fn pay(error: &PayError) -> Code {
    use PayError::*;
    match error {
        ShieldedFunds { .. }
        | PublicFunds { .. }
        | FundsWithFees { .. }
        | FundsWithRent { .. }
        | PayError::Overflow
        | NothingToMove(_)
        | FeeFunds { .. } => Failure("insufficient_funds"),
        Remainder { .. } | BelowMinimum { .. } => BadInput("below_minimum"),
        MemoNotAllowed | BitcoinMemo => BadInput("bad_memo"),
        BitcoinNotPooled => BadInput("bad_asset"),
        FeeRate => BadInput("bad_fee_rate"),
        RepeatOfLanded | RepeatOfOpen | RepeatOfUndecided => Failure("repeat_payment"),
        NoRelayer(_) => Failure("no_relayer"),
        NotRelayable => BadInput("bad_usage"),
        PoolFull => Failure("pool_full"),
        UnknownProposal | Stale => Failure("stale_proposal"),
        Refused(_) | NotBumpable => Failure("refused"),
        Proof(_) => Failure("proof_failed"),
    }
}

fn token(error: &Obstacle) -> Code {
    use Obstacle::*;
    match error {
        Paused | NonTransferable | Fee | Hook | Unknown | NotPoolable(_) => BadInput("bad_asset"),
        ScaleChanged => Failure("stale_proposal"),
        Frozen { .. } => Failure("insufficient_funds"),
        RecipientFrozen
        | RecipientOpensFrozen
        | RecipientReassigned
        | RecipientUninitialised
        | RecipientConfidential
        | MemoImpossible => BadInput("bad_address"),
        MemoMissing => BadInput("bad_memo"),
        ScaleChanging | ScaleUnread | MintWithheld | CannotTake(_) | Scattered(_) | CpiGuard
        | VaultFrozen | VaultOpensFrozen => Failure("refused"),
    }
}

fn swap(error: &SwapError) -> Code {
    use SwapError::*;
    match error {
        Terms(TermsError::FewSats(_) | TermsError::FewLamports) => BadInput("below_minimum"),
        OutsideQuote { .. } => BadInput("bad_amount"),
        Funds { .. } | Short { .. } | NoFeeSol => Failure("insufficient_funds"),
        NotARescueFile | OtherWallet | RescueTooNew => BadInput("bad_file"),
        Maker(_) | NoReply(_) | NoQuote | BadReply => Failure("maker"),
        Refused(_) | LockFee | TooLate(_) | NoRescueYet => Failure("refused"),
        NotTaken(_, replies) if refusals(replies).any(|it| it.fault.rejection().is_some()) => {
            Failure("refused")
        }
        NotTaken(..) | Unsynced(_) => Failure("bitcoin_offline"),
        Disputed => Failure("endpoints_disagree"),
        EscrowMissing => Failure("offline"),
        Active => Failure("swap_active"),
        NoEscrow => Failure("swaps_unavailable"),
        _ => BadInput("bad_swap"),
    }
}

fn trade(error: &TradeError) -> Code {
    use TradeError::*;
    match error {
        Unavailable => Failure("trading_unavailable"),
        Settings(_) => BadInput("bad_network"),
        SameAsset | Wrapped | Bitcoin | NotPlain(_) => BadInput("bad_asset"),
        Percent { .. } => BadInput("bad_percent"),
        Range => BadInput("bad_usage"),
        Unreachable(_) | Garbled(_) => Failure("jupiter_offline"),
        Key(_) => Failure("jupiter_key"),
        RateLimited(_) => Failure("rate_limited"),
        NoRoute(_) | TooLarge => Failure("no_route"),
        RentFunds => Failure("insufficient_funds"),
        Dust => BadInput("below_minimum"),
        Unsafe(_) | ShortInSimulation(_) | VenueRent(_) => Failure("unsafe_trade"),
        TooLittle { .. } | PriceMoved | ProfitGone => Failure("price_moved"),
    }
}

fn sweep(error: &SweepError) -> Code {
    use SweepError::*;
    match error {
        OwnKey => BadInput("bad_key"),
        Empty(_) | Stuck(_) | FeeFunds { .. } => Failure("insufficient_funds"),
    }
}

fn deploy(error: &DeployError) -> Code {
    use DeployError::*;
    match error {
        Occupied(_) => BadInput("bad_file"),
        Replaced(_) => Failure("refused"),
        Stopped(_) => Failure("deploy_incomplete"),
    }
}

fn upkeep(error: &UpkeepError) -> Code {
    use UpkeepError::*;
    match error {
        Address(_) | NoTable => BadInput("bad_address"),
        Stopped(..) => Failure("upkeep_incomplete"),
        _ => Failure("refused"),
    }
}

fn assistant(error: &AssistantError) -> Code {
    use AssistantError::*;
    match error {
        ReadOnly => Failure("read_only"),
        NoLimit(_) | NoFeeLimit(_) => Failure("asset_not_allowed"),
        Bitcoin => BadInput("bad_asset"),
        Stranger => Failure("recipient_not_allowed"),
        OverPayment { .. } => Failure("over_payment_limit"),
        OverDay { .. } => Failure("over_daily_limit"),
        KeyLength | KeyTaken => BadInput("bad_idempotency_key"),
        Overlap => Failure("repeat_payment"),
        Busy => Failure("busy"),
        Limit { .. } | LimitOrder(_) | LimitTwice(_) | LimitCount => BadInput("bad_limit"),
        Recipient { .. } | RecipientCount | NotAnAddress | WasTokenAccount => {
            BadInput("bad_address")
        }
        NotASignature => BadInput("bad_signature"),
        NoTransaction | NoHistory => Failure("not_found"),
        NoDefault => Failure("no_default"),
        OwnNetwork => Failure("own_network"),
        NotRunning | NoSocket => Failure("not_running"),
        Disabled => Failure("assistants_off"),
        AlreadyServed => Failure("already_served"),
        Interrupted => Failure("interrupted"),
        Unreadable => BadInput("bad_usage"),
    }
}

//! What a payment on Solana will do, and what it may cost.

use gloam_notes::ShieldedAddress;
use gloam_solana::fees::LAMPORTS_PER_SIGNATURE;
use gloam_solana::sender::{Bid, Bids};
use gloam_solana::token::{Holding, Mint};
use solana_sdk::instruction::Instruction;
use solana_sdk::pubkey::Pubkey;
use url::Url;

use super::select;
use crate::money::Asset;
use crate::store::Scope;
use crate::view::{PaymentKind, Speed};

/// What the user is shown and agrees to. Execution may cost less than this, and never more.
pub struct Plan {
    pub(super) scope: Scope,
    pub(super) asset: Asset,
    /// `None` for SOL, and for a payment inside the pool, which touches no token account.
    pub(super) mint: Option<Mint>,
    pub(super) amount: u64,
    pub(super) route: Route,
    pub(super) memo: Option<String>,
    /// A Solana Pay link's keys, by which its maker finds the transfer.
    pub(super) references: Vec<Pubkey>,
    /// The token accounts that public funds come from, largest first.
    pub(super) sources: Vec<Holding>,
    /// Whether the account that the sources pay into demands a memo before each transfer.
    pub(super) needs_memos: bool,
    pub(super) steps: Vec<Step>,
    pub(super) costs: Costs,
    /// Cheapest first. With none, the public address pays.
    pub(super) relayers: Vec<Relayer>,
    /// Whether it is all that there is, so that no change may be left.
    pub(super) is_max: bool,
    /// What the pool had been read up to, when it was proposed.
    pub(super) slot: u64,
    /// What proposing found that the review must say.
    pub(super) warnings: Vec<String>,
    pub(super) ready: tokio::sync::Mutex<Option<Ready>>,
}

#[derive(Clone, Copy)]
pub enum Route {
    Deposit,
    Withdraw(Pubkey),
    Shielded(ShieldedAddress),
    Public(Pubkey),
}

/// One transaction.
#[derive(Clone, PartialEq, Eq)]
pub enum Step {
    /// Two notes become one, since a spend takes only two.
    Merge,
    /// The payment itself.
    Pay,
    /// Withdraws the notes at these leaves whole, from a pool that has no room for change.
    Exit(Vec<u32>),
}

/// All in lamports.
#[derive(Default)]
pub struct Costs {
    /// For each transaction.
    pub(super) bids: Bids,
    pub(super) speed: Speed,
    pub(super) race: Option<Race>,
    /// For each spend: the rent of its two nullifiers.
    pub(super) nullifier_rent: u64,
    /// The rent of a token account that the payment opens.
    pub(super) account_rent: Option<u64>,
    /// Whether the public balance is to end at exactly zero.
    pub(super) drains: bool,
}

/// Each step's first try goes by every route at once.
#[derive(Clone, Copy)]
pub struct Race {
    /// What opening the nonce account takes, if it is not open.
    pub(super) nonce_rent: Option<u64>,
}

impl Costs {
    /// The most that a transaction pays at this speed.
    pub(super) fn bid_at(&self, speed: Speed) -> Bid {
        match (self.bids.at(speed), self.race) {
            (bid, Some(_)) => bid.raced(),
            (bid, None) => bid,
        }
    }

    pub(super) fn bid(&self, may_race: bool) -> Bid {
        match (self.drains, may_race) {
            (true, _) => self.bids.at(self.speed).exact(),
            (false, true) => self.bid_at(self.speed),
            (false, false) => self.bids.at(self.speed),
        }
    }
}

impl Route {
    pub(super) fn kind(&self) -> PaymentKind {
        match self {
            Self::Deposit => PaymentKind::Deposit,
            Self::Withdraw(_) => PaymentKind::Withdraw,
            Self::Shielded(_) => PaymentKind::ShieldedSend,
            Self::Public(_) => PaymentKind::PublicSend,
        }
    }

    pub(super) fn spends_notes(&self) -> bool {
        matches!(self, Self::Withdraw(_) | Self::Shielded(_))
    }

    pub(super) fn public_recipient(&self) -> Option<Pubkey> {
        match self {
            Self::Withdraw(to) | Self::Public(to) => Some(*to),
            _ => None,
        }
    }
}

impl Plan {
    /// The most that any of its relayers asks for a spend, and for opening the recipient's account.
    pub(super) fn relayer_rates(&self) -> (u64, u64) {
        self.relayers
            .iter()
            .fold((0, 0), |(fee, account), relayer| {
                (fee.max(relayer.fee), account.max(relayer.account_fee))
            })
    }

    /// The most that relayers are paid, in the plan's asset.
    pub(super) fn relayer_fees(&self) -> u64 {
        let (fee, account_fee) = self.relayer_rates();
        fee.saturating_mul(self.steps.len() as u64)
            .saturating_add(account_fee)
    }

    /// What the notes must cover, and what each spend costs them on top.
    pub(super) fn need(&self) -> select::Need {
        let (fee, account_fee) = self.relayer_rates();
        select::Need {
            amount: self.amount.saturating_add(account_fee),
            fee,
        }
    }

    /// Each cost's name and its most, in lamports.
    pub(super) fn fees(&self) -> Vec<(&'static str, u64)> {
        if !self.relayers.is_empty() {
            return Vec::new();
        }
        let (costs, count) = (&self.costs, self.steps.len() as u64);
        let account = match self.route {
            Route::Deposit => "Rent to open the pool's vault for this token",
            _ => "Rent to open the recipient's token account",
        };
        let bid = costs.bid_at(costs.speed);
        // A transaction that fails, or that only moves the nonce on, pays no tip.
        let bare =
            LAMPORTS_PER_SIGNATURE.saturating_add(costs.bids.at(costs.speed).untipped().priority);
        let nonce_rent = costs.race.and_then(|race| race.nonce_rent);
        let fees = [
            ("Network fee", LAMPORTS_PER_SIGNATURE.saturating_mul(count)),
            ("Priority fee", bid.priority.saturating_mul(count)),
            ("Tip to the route", bid.tip.saturating_mul(count)),
            (
                "Rent to record the spent notes",
                costs.nullifier_rent.saturating_mul(count),
            ),
            (account, costs.account_rent.unwrap_or(0)),
            (
                "Opening the nonce account, once",
                nonce_rent.map_or(0, |rent| rent.saturating_add(bare)),
            ),
            (
                "Only if a proof must be sent again",
                if self.route.spends_notes() { bare } else { 0 },
            ),
            (
                "Only if the race must be called off",
                costs.race.map_or(0, |_| bare.saturating_mul(count)),
            ),
        ];
        fees.into_iter()
            .filter(|&(_, lamports)| lamports > 0)
            .collect()
    }

    pub(super) fn total_fees(&self) -> u64 {
        self.fees()
            .iter()
            .fold(0, |sum, &(_, lamports)| lamports.saturating_add(sum))
    }

    /// Whether the amount, and not only the fees, comes out of the public SOL.
    pub(super) fn moves_public_sol(&self) -> bool {
        self.mint.is_none() && !self.route.spends_notes()
    }

    /// All that leaves the public SOL.
    pub(super) fn public_sol(&self) -> u64 {
        self.total_fees()
            .saturating_add(if self.moves_public_sol() {
                self.amount
            } else {
                0
            })
    }

    /// Whoever is paid in the open.
    pub(super) fn payees(&self) -> Vec<Pubkey> {
        let accounts = |to: Pubkey| [to, self.mint.map_or(to, |mint| mint.account_of(&to))];
        self.route
            .public_recipient()
            .into_iter()
            .flat_map(accounts)
            .collect()
    }
}

/// One relayer's terms for one asset.
#[derive(Clone)]
pub struct Relayer {
    pub url: Url,
    pub address: Pubkey,
    /// For each spend.
    pub fee: u64,
    /// On top, if the recipient's token account has to be opened.
    pub account_fee: u64,
}

/// A transaction's instructions, and what it will do to the wallet.
pub struct Draft {
    pub instructions: Vec<Instruction>,
    /// For the pool: the id of the activity that it becomes.
    pub activity: Option<String>,
    pub incoming: u64,
    /// For a spend: the slot that it was proved at, and the last in which it can land.
    pub lifetime: Option<(u64, u64)>,
}

/// The first step of a plan, proved. It lives in memory, and goes nowhere until it is executed.
pub struct Ready {
    pub(super) leaves: Vec<u32>,
    pub(super) relayer: Option<(Pubkey, u64)>,
    pub(super) draft: Draft,
}

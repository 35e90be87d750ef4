//! What a payment on Solana will do, and what it may cost.

use gloam_notes::ShieldedAddress;
use gloam_solana::token::{Holding, Mint};
use solana_sdk::instruction::Instruction;
use solana_sdk::pubkey::Pubkey;
use url::Url;

use super::costs::Costs;
use crate::context::Context;
use crate::money::{Asset, Lamports, Overflow, SIGNATURE_FEE, Units, Wanted, cost};
use crate::outbox::{Likeness, Proved};
use crate::store::Scope;
use crate::store::records::Movement;
use crate::system::Slot;
use crate::view::{EntryKind, Side};

/// What the user is shown and agrees to. Execution may cost less than this, and never more.
pub struct Plan {
    pub scope: Scope,
    pub kind: Kind,
    pub asset: Asset,
    /// The token's mint. It is `None` for SOL, and for a payment inside the pool, which touches no
    /// token account.
    pub mint: Option<Mint>,
    /// What the recipient gets.
    pub amount: Units,
    /// Whether it is all that there is, so that no change may be left.
    pub is_max: bool,
    pub memo: Option<String>,
    /// A Solana Pay link's keys, by which its maker finds the transfer.
    pub references: Vec<Pubkey>,
    /// The token accounts that public funds come from, largest first.
    pub sources: Vec<Holding>,
    /// Whether the account that the sources pay into demands a memo before each transfer.
    pub needs_memos: bool,
    /// The rent of a token account that the payment opens.
    pub account_rent: Option<Lamports>,
    pub steps: Vec<Step>,
    pub submitter: Submitter,
    /// What the pool had been read up to, when it was proposed.
    pub slot: Slot,
    /// What proposing found that the review must say.
    pub warnings: Vec<String>,
    /// The first step and its relayer's share, if it has been proved while the review was open.
    pub ready: tokio::sync::Mutex<Option<(Draft, Option<RelayerShare>)>>,
}

#[derive(Clone, Copy)]
pub enum Kind {
    Deposit,
    Withdraw(Pubkey),
    ShieldedSend(ShieldedAddress),
    PublicSend(Pubkey),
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

/// Who sends the transactions, and pays their fees.
pub enum Submitter {
    Own(Box<Costs>),
    /// One or more relayers, cheapest first.
    Relayers(Vec<Relayer>),
}

/// One relayer's terms for one asset.
#[derive(Clone)]
pub struct Relayer {
    pub url: Url,
    pub address: Pubkey,
    /// The fee for each spend.
    pub fee: Units,
    /// The fee on top, if the recipient's token account has to be opened.
    pub account_fee: Units,
}

/// A relayer's address, and what one spend pays it.
pub type RelayerShare = (Pubkey, Units);

/// A transaction's instructions, and what it will do to the wallet.
pub struct Draft {
    pub instructions: Vec<Instruction>,
    pub effect: Effect,
}

pub enum Effect {
    Transfer,
    Deposit { activity: String },
    Spend(Proved),
}

impl Kind {
    pub fn spends_notes(&self) -> bool {
        matches!(self, Self::Withdraw(_) | Self::ShieldedSend(_))
    }

    pub fn public_recipient(&self) -> Option<Pubkey> {
        match self {
            Self::Withdraw(to) | Self::PublicSend(to) => Some(*to),
            _ => None,
        }
    }
}

impl Plan {
    /// A plan of one step that costs nothing, for proposing to fill in.
    pub fn new(scope: Scope, kind: Kind, asset: Asset, wanted: Wanted) -> Self {
        Self {
            scope,
            kind,
            asset,
            mint: None,
            amount: wanted.exact().unwrap_or_default(),
            is_max: wanted == Wanted::Max,
            memo: None,
            references: Vec::new(),
            sources: Vec::new(),
            needs_memos: false,
            account_rent: None,
            steps: vec![Step::Pay],
            submitter: Submitter::Own(Box::default()),
            slot: Slot::default(),
            warnings: Vec::new(),
            ready: Default::default(),
        }
    }

    pub fn is_relayed(&self) -> bool {
        matches!(self.submitter, Submitter::Relayers(_))
    }

    pub fn relayers(&self) -> &[Relayer] {
        match &self.submitter {
            Submitter::Own(_) => &[],
            Submitter::Relayers(relayers) => relayers,
        }
    }

    /// What the public address pays to land it, which is nothing if it is relayed.
    pub fn costs(&self) -> Costs {
        match &self.submitter {
            Submitter::Own(costs) => **costs,
            Submitter::Relayers(_) => Costs::default(),
        }
    }

    /// The most that any of its relayers asks for a spend, and for opening the recipient's account.
    pub fn relayer_rates(&self) -> (Units, Units) {
        let most = |rate: fn(&Relayer) -> Units| self.relayers().iter().map(rate).max();
        let fee = most(|it| it.fee).unwrap_or_default();
        (fee, most(|it| it.account_fee).unwrap_or_default())
    }

    /// The most that relayers are paid, in the plan's asset.
    pub fn relayer_fees(&self) -> Result<Units, Overflow> {
        let (fee, account_fee) = self.relayer_rates();
        (fee * self.steps.len())? + account_fee
    }

    /// What a relayer is paid for one step.
    pub fn share(&self, relayer: &Relayer, step: usize) -> Result<RelayerShare, Overflow> {
        let (fee, account_fee) = if self.is_max {
            self.relayer_rates()
        } else {
            (relayer.fee, relayer.account_fee)
        };
        let opens_account = match self.steps[step] {
            Step::Merge => false,
            Step::Pay => true,
            Step::Exit(_) => step == 0,
        };
        let paid = if opens_account {
            (fee + account_fee)?
        } else {
            fee
        };
        Ok((relayer.address, paid))
    }

    /// Each cost that the public address pays, by name, at its most.
    pub fn fees(&self) -> Result<Vec<(&'static str, Lamports)>, Overflow> {
        let Submitter::Own(costs) = &self.submitter else {
            return Ok(Vec::new());
        };
        let count = self.steps.len();
        let account = match self.kind {
            Kind::Deposit => "Rent to open the pool's vault for this token",
            _ => "Rent to open the recipient's token account",
        };
        let bid = costs.bid_at(costs.speed);
        // A transaction that fails, or that only moves the nonce on, pays no tip.
        let bare = cost(costs.bids[costs.speed as usize].untipped())?;
        let nonce = match costs.race.and_then(|race| race.nonce_rent) {
            Some(rent) => (rent + bare)?,
            None => Lamports::ZERO,
        };
        let resends = usize::from(self.kind.spends_notes());
        let call_offs = costs.race.map_or(0, |_| count);
        Ok(vec![
            ("Network fee", (SIGNATURE_FEE * count)?),
            ("Priority fee", (Lamports(bid.priority) * count)?),
            ("Tip to the route", (Lamports(bid.tip) * count)?),
            (
                "Rent to record the spent notes",
                (costs.nullifier_rent * count)?,
            ),
            (account, self.account_rent.unwrap_or_default()),
            ("Opening the nonce account, once", nonce),
            ("Only if a proof must be sent again", (bare * resends)?),
            ("Only if the race must be called off", (bare * call_offs)?),
        ])
    }

    pub fn total_fees(&self) -> Result<Lamports, Overflow> {
        Lamports::sum(self.fees()?.into_iter().map(|(_, fee)| fee))
    }

    /// Whether the amount, and not only the fees, comes out of the public SOL.
    pub fn moves_public_sol(&self) -> bool {
        self.mint.is_none() && !self.kind.spends_notes()
    }

    /// All that leaves the public SOL.
    pub fn public_sol(&self) -> Result<Lamports, Overflow> {
        if self.moves_public_sol() {
            return self.total_fees()? + self.amount.as_lamports();
        }
        self.total_fees()
    }

    /// The most that leaves each balance, fees included.
    pub fn totals(&self) -> Result<Vec<(Side, Asset, Units)>, Overflow> {
        let mut totals = Vec::new();
        if !self.moves_public_sol() {
            let from = if self.kind.spends_notes() {
                Side::Shielded
            } else {
                Side::Public
            };
            totals.push((
                from,
                self.asset.clone(),
                (self.amount + self.relayer_fees()?)?,
            ));
        }
        if !self.is_relayed() {
            totals.push((Side::Public, Asset::sol(), self.public_sol()?.as_units()));
        }
        Ok(totals)
    }

    /// Where `owner` holds the plan's asset.
    pub fn account_of(&self, owner: Pubkey) -> Pubkey {
        self.mint.map_or(owner, |mint| mint.account_of(&owner))
    }

    /// The recipient's address, as a review spells it.
    pub fn destination(&self, context: &Context) -> String {
        match self.kind {
            Kind::Deposit => context.shielded_address(),
            Kind::ShieldedSend(to) => to.encode(context.network.realm),
            Kind::Withdraw(to) | Kind::PublicSend(to) => to.to_string(),
        }
    }

    /// The plan as a line of history.
    pub fn movement(&self, context: &Context) -> Movement {
        let kind = match self.kind {
            Kind::Deposit => EntryKind::Deposit,
            Kind::Withdraw(_) => EntryKind::Withdraw,
            Kind::ShieldedSend(_) | Kind::PublicSend(_) => EntryKind::Send,
        };
        Movement {
            in_pool: !matches!(self.kind, Kind::PublicSend(_)),
            address: (kind != EntryKind::Deposit).then(|| self.destination(context)),
            memo: self.memo.clone(),
            ..Movement::public(kind, self.asset.mint, self.amount)
        }
    }

    /// What makes another payment a repeat of this one.
    pub fn likeness(&self, context: &Context) -> Likeness {
        let Movement { kind, address, .. } = self.movement(context);
        Likeness {
            kind,
            mint: Some(self.asset.mint),
            amount: (!self.is_max && !self.asset.is_scaled()).then_some(self.amount),
            address,
            got: None,
        }
    }
}

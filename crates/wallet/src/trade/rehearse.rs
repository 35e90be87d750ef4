//! What a trade would do to the wallet, by simulation.

use gloam_solana::fees::LAMPORTS_PER_SIGNATURE;
use gloam_solana::rpc::Account;
use gloam_solana::sender::PrepareError;
use gloam_solana::token::{Mint, TOKEN_2022_PROGRAM, TOKEN_PROGRAM, WRAPPED_SOL};
use gloam_solana::transaction::Failure;
use gloam_solana::{Rpc, nonce};
use solana_sdk::pubkey::Pubkey;
use solana_system_interface::program::ID as SYSTEM_PROGRAM;
use spl_associated_token_account_interface::address::get_associated_token_address_with_program_id;
use spl_token_2022_interface::extension::StateWithExtensions;
use spl_token_2022_interface::state::Account as TokenAccount;

use super::check::require;
use super::frame::{Trade, wrapped_account};
use super::is_price_move;
use super::venue_rent::Unopened;
use crate::asset::Asset;
use crate::error::{Error, PayError, Result, TradeError};
use crate::wallet::Link;

/// How often a simulation is tried while payments keep changing the wallet under it.
const MAX_TRIES: u32 = 3;
/// For a node that does not say what a simulation used.
const ASSUMED_UNITS: u64 = 400_000;
/// The system program's error for a payer that has too little.
const TOO_FEW_LAMPORTS: u32 = 1;

/// Programs whose accounts obey whoever is named in them: as an owner, a delegate or an authority.
const OBEDIENT: [Pubkey; 7] = [
    SYSTEM_PROGRAM,
    TOKEN_PROGRAM,
    TOKEN_2022_PROGRAM,
    Pubkey::from_str_const("Stake11111111111111111111111111111111111111"),
    Pubkey::from_str_const("Vote111111111111111111111111111111111111111"),
    Pubkey::from_str_const("BPFLoaderUpgradeab1e11111111111111111111111"),
    Pubkey::from_str_const("AddressLookupTab1e1111111111111111111111111"),
];
/// They are named near an account's start, even in a mint with every extension.
const AUTHORITIES_WITHIN: usize = 2_048;

/// The wallet's accounts that a trade uses, at one moment.
pub struct Funds {
    owner: Pubkey,
    accounts: Vec<(Pubkey, Account)>,
}

impl Funds {
    pub async fn read(rpc: &Rpc, owner: Pubkey, addresses: &[Pubkey]) -> Result<Self> {
        Ok(Self::new(owner, addresses, rpc.accounts(addresses).await?))
    }

    fn new(owner: Pubkey, addresses: &[Pubkey], accounts: Vec<Option<Account>>) -> Self {
        let found = (addresses.iter().zip(accounts))
            .filter_map(|(address, account)| Some((*address, account?)));
        Self {
            owner,
            accounts: found.collect(),
        }
    }

    fn account(&self, address: &Pubkey) -> Option<&Account> {
        let found = self.accounts.iter().find(|(known, _)| known == address);
        found.map(|(_, account)| account)
    }

    pub fn lamports(&self, address: &Pubkey) -> u64 {
        self.account(address).map_or(0, |account| account.lamports)
    }

    /// With whatever is in the account for wrapped SOL, which a trade closes.
    pub fn sol(&self) -> u64 {
        let wrapped = self.lamports(&wrapped_account(&self.owner));
        self.lamports(&self.owner).saturating_add(wrapped)
    }

    pub fn token(&self, mint: &Mint) -> Option<TokenAccount> {
        let account = self.account(&mint.account_of(&self.owner))?;
        let state = StateWithExtensions::<TokenAccount>::unpack(account.data()).ok()?;
        (account.owner == mint.program).then_some(state.base)
    }

    pub fn units(&self, mint: &Mint) -> u64 {
        self.token(mint).map_or(0, |token| token.amount)
    }

    /// What it takes to open the accounts for those of `mints` that have none.
    pub async fn rent(&self, rpc: &Rpc, mints: Vec<Mint>) -> Result<u64> {
        let mut total = 0_u64;
        for mint in mints {
            if self.token(&mint).is_none() {
                let held = self.lamports(&mint.account_of(&self.owner));
                total =
                    total.saturating_add(rpc.rent(mint.account_len).await?.saturating_sub(held));
            }
        }
        Ok(total)
    }

    fn is_same(&self, other: &Self, mints: &[Mint]) -> bool {
        self.sol() == other.sol()
            && mints
                .iter()
                .all(|mint| self.token(mint) == other.token(mint))
    }
}

/// A trade that did only what was agreed, starting from `funds`.
pub struct Rehearsed {
    pub funds: Funds,
    /// Of all the accounts that it opens and keeps.
    pub rent: u64,
    /// The part of `rent` that is for venues' accounts.
    pub venue_rent: u64,
    pub units: u64,
}

impl Trade {
    pub async fn funds(&self, rpc: &Rpc) -> Result<Funds> {
        Funds::read(rpc, self.owner, &self.accounts).await
    }

    pub async fn rent(&self, rpc: &Rpc, funds: &Funds) -> Result<u64> {
        funds.rent(rpc, self.kept_mints().copied().collect()).await
    }

    /// The rent of venues' accounts, for a trade that the wallet may not have the funds to simulate.
    pub async fn likely_venue_rent(&self, link: &Link) -> Result<u64> {
        let others = self.others();
        let unopened = Unopened::among(&others, &link.rpc.account_slices(&others, 1).await?);
        if unopened.missing() == 0 {
            return Ok(0);
        }
        match self.rehearse(link).await {
            Ok(rehearsed) => Ok(rehearsed.venue_rent),
            Err(_) => unopened.likely_rent(&link.rpc).await,
        }
    }

    /// The guards are left out, since they move nothing and would only hide what went wrong.
    pub async fn rehearse(&self, link: &Link) -> Result<Rehearsed> {
        let rpc = &link.rpc.in_order();
        let others = self.others();
        let heads = rpc.account_slices(&others, AUTHORITIES_WITHIN).await?;
        self.refuse_reach(link, &others, &heads)?;
        let unopened = Unopened::among(&others, &heads);
        let watched = Vec::from_iter(self.accounts.iter().copied().chain(unopened.addresses()));
        let mut before = self.funds(rpc).await?;
        for _ in 0..MAX_TRIES {
            let moves = self.moves(&before);
            let transaction = self.order(&moves).unsigned(&self.owner).map_err(refusal)?;
            let rehearsal = rpc.rehearse(&transaction, &watched).await?;
            // A payment that came in meanwhile would hide a loss of the same size.
            let now = self.funds(rpc).await?;
            if !now.is_same(&before, &self.mints) {
                before = now;
                continue;
            }
            let mut rehearsal = rehearsal.map_err(|failure| {
                if failure.custom_code() == Some(TOO_FEW_LAMPORTS) && unopened.missing() > 0 {
                    return TradeError::RentFunds.into();
                }
                rejection(failure)
            })?;
            let venues = rehearsal.accounts.split_off(self.accounts.len());
            let after = Funds::new(self.owner, &self.accounts, rehearsal.accounts);
            let venue_rent = unopened.rent_paid(rpc, &venues).await?;
            let rent = self.rent(rpc, &before).await?.saturating_add(venue_rent);
            self.judge(&before, &after, rent)?;
            return Ok(Rehearsed {
                funds: before,
                rent,
                venue_rent,
                units: rehearsal.units.unwrap_or(ASSUMED_UNITS),
            });
        }
        Err(PayError::Stale.into())
    }

    /// The accounts that its swaps may change, but for the wallet's own that it trades with.
    fn others(&self) -> Vec<Pubkey> {
        let mut others = self.written();
        others.retain(|address| !self.accounts.contains(address));
        others
    }

    /// The swap carries the wallet's signature, so nothing else that obeys it may be in its reach.
    /// What a transaction cannot write is safe however the chain changes before it lands.
    fn refuse_reach(
        &self,
        link: &Link,
        others: &[Pubkey],
        heads: &[Option<Account>],
    ) -> Result<(), TradeError> {
        let obeys = |account: &Account| {
            (OBEDIENT.contains(&account.owner)
                || Some(account.owner) == link.network.escrow_program)
                && (account.data().windows(32)).any(|bytes| bytes == self.owner.as_array())
        };
        // A venue could also open an account that will be the wallet's, and keep a hold on it.
        // Opening one for a token takes its mint, which the swap must then name.
        let named = self.legs.iter().flat_map(|leg| &leg.instruction.accounts);
        let mut unopened = named
            .flat_map(|meta| {
                [TOKEN_PROGRAM, TOKEN_2022_PROGRAM].map(|program| {
                    get_associated_token_address_with_program_id(
                        &self.owner,
                        &meta.pubkey,
                        &program,
                    )
                })
            })
            .chain([nonce::address(&self.owner)]);
        require(
            !heads.iter().flatten().any(obeys) && !unopened.any(|own| others.contains(&own)),
            "its swap could change an account of yours that is no part of the trade",
        )
    }

    fn judge(&self, before: &Funds, after: &Funds, rent: u64) -> Result<(), TradeError> {
        let is_plain = |own: &Account| own.owner == SYSTEM_PROGRAM && own.data().is_empty();
        require(
            after.account(&self.owner).is_some_and(is_plain),
            "in a simulation, it handed your address to a program",
        )?;
        for mint in self.kept_mints() {
            let control = |token: TokenAccount| {
                let delegate = (token.delegate, token.delegated_amount);
                (token.owner, delegate, token.close_authority)
            };
            let fresh = TokenAccount {
                owner: self.owner,
                ..TokenAccount::default()
            };
            let was = before.token(mint).unwrap_or(fresh);
            require(
                was.owner == self.owner && after.token(mint).map(control) == Some(control(was)),
                "in a simulation, it changed who controls a token account of yours",
            )?;
            let change = i128::from(after.units(mint)) - i128::from(was.amount);
            self.require_agreed(&mint.address, change)?;
        }
        let costs = i128::from(rent) + i128::from(LAMPORTS_PER_SIGNATURE);
        let change = i128::from(after.sol()) - i128::from(before.sol());
        self.require_agreed(&WRAPPED_SOL, change + costs)
    }

    fn require_agreed(&self, mint: &Pubkey, change: i128) -> Result<(), TradeError> {
        let Ok(short @ 1..) = u64::try_from(self.agreed(mint) - change) else {
            return Ok(());
        };
        let ends = [&self.give, &self.get];
        let short = match ends.iter().find(|token| token.mint.address == *mint) {
            Some(token) => token.asset.show(short),
            None if *mint == WRAPPED_SOL => Asset::sol().show(short),
            None => format!("{short} units of {mint}"),
        };
        Err(TradeError::Unsafe(format!(
            "in a simulation, it left you {short} short of what was agreed"
        )))
    }
}

pub fn refusal(error: PrepareError) -> Error {
    match error {
        PrepareError::Rejected(failure) => rejection(failure),
        PrepareError::TooLarge(_) | PrepareError::TooManyAccounts => TradeError::TooLarge.into(),
        other => other.into(),
    }
}

fn rejection(failure: Failure) -> Error {
    match is_price_move(&failure) {
        true => TradeError::PriceMoved.into(),
        false => PayError::Refused(failure.to_string()).into(),
    }
}

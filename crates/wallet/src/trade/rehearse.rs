//! What a trade would do to the wallet, by simulation.

use gloam_solana::rpc::Account;
use gloam_solana::sender::PrepareError;
use gloam_solana::token::{TOKEN_2022_PROGRAM, TOKEN_PROGRAM, WRAPPED_SOL};
use gloam_solana::transaction::Failure;
use gloam_solana::{Rpc, jupiter, nonce};
use solana_sdk::pubkey::Pubkey;
use solana_system_interface::program::ID as SYSTEM_PROGRAM;
use spl_associated_token_account_interface::address::get_associated_token_address_with_program_id;
use spl_token_2022_interface::state::Account as TokenAccount;

use super::check::require;
use super::frame::Trade;
use super::funds::Funds;
use super::venue_rent::Unopened;
use crate::context::Connection;
use crate::error::{Error, PayError, Result, TradeError};
use crate::money::{Lamports, Money, SIGNATURE_FEE, Units};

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

/// A trade that did only what was agreed, starting from `funds`.
pub struct Rehearsed {
    pub funds: Funds,
    /// The rent of all the accounts that it opens and keeps.
    pub rent: Lamports,
    /// The part of `rent` that is for venues' accounts.
    pub venue_rent: Lamports,
    pub compute_units: u64,
}

impl Trade {
    pub async fn funds(&self, rpc: &Rpc) -> Result<Funds> {
        Funds::read(rpc, self.owner, &self.accounts).await
    }

    pub async fn rent(&self, rpc: &Rpc, funds: &Funds) -> Result<Lamports> {
        funds.rent(rpc, self.kept_mints().copied().collect()).await
    }

    /// The rent of venues' accounts, for a trade that the wallet may not have the funds to simulate.
    pub async fn likely_venue_rent(&self, solana: &Connection) -> Result<Lamports> {
        let others = self.others();
        let unopened = Unopened::among(&others, &solana.rpc.account_slices(&others, 1).await?);
        if unopened.missing() == 0 {
            return Ok(Lamports::ZERO);
        }
        match self.rehearse(solana).await {
            Ok(rehearsed) => Ok(rehearsed.venue_rent),
            Err(_) => unopened.likely_rent(&solana.rpc).await,
        }
    }

    /// The guards are left out, since they move nothing and would only hide what went wrong.
    pub async fn rehearse(&self, solana: &Connection) -> Result<Rehearsed> {
        let rpc = &solana.rpc.in_order();
        let others = self.others();
        let heads = rpc.account_slices(&others, AUTHORITIES_WITHIN).await?;
        self.refuse_reach(solana, &others, &heads)?;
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
            let rent = (self.rent(rpc, &before).await? + venue_rent)?;
            self.judge(&before, &after, rent)?;
            return Ok(Rehearsed {
                funds: before,
                rent,
                venue_rent,
                compute_units: rehearsal.units.unwrap_or(ASSUMED_UNITS),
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
        solana: &Connection,
        others: &[Pubkey],
        heads: &[Option<Account>],
    ) -> Result<(), TradeError> {
        let obeys = |account: &Account| {
            (OBEDIENT.contains(&account.owner)
                || Some(account.owner) == solana.network.escrow_program)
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

    fn judge(&self, before: &Funds, after: &Funds, rent: Lamports) -> Result<()> {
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
            let change = i128::from(after.units(mint).get()) - i128::from(was.amount);
            self.require_agreed(&mint.address, change)?;
        }
        let costs = i128::from((rent + SIGNATURE_FEE)?.get());
        let change = i128::from(after.sol()?.get()) - i128::from(before.sol()?.get());
        self.require_agreed(&WRAPPED_SOL, change + costs)
    }

    fn require_agreed(&self, mint: &Pubkey, change: i128) -> Result<()> {
        let Ok(short @ 1..) = u64::try_from(self.agreed(mint) - change) else {
            return Ok(());
        };
        let ends = [&self.give, &self.get];
        let short = match ends.iter().find(|token| token.mint.address == *mint) {
            Some(token) => token.asset.money(Units(short)),
            None if *mint == WRAPPED_SOL => Money::Sol(Lamports(short)),
            None => Money::Bare(*mint, Units(short)),
        };
        Err(TradeError::ShortInSimulation(short).into())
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
    if is_price_move(&failure) {
        return TradeError::PriceMoved.into();
    }
    PrepareError::Rejected(failure).into()
}

pub fn is_price_move(failure: &Failure) -> bool {
    failure.custom_code() == Some(jupiter::SLIPPAGE_EXCEEDED)
}

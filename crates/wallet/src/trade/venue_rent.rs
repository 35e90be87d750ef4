//! Rent for accounts that a route opens at the wallet's cost, as Pump.fun does for each new buyer.
//!
//! They are the venue's accounts and not the wallet's, so the rent is a cost like a fee: it is
//! capped, the review shows it, and the guards allow no more.

use gloam_solana::Rpc;
use gloam_solana::rpc::Account;
use solana_sdk::program_pack::Pack;
use solana_sdk::pubkey::Pubkey;
use solana_system_interface::program::ID as SYSTEM_PROGRAM;
use spl_token_2022_interface::state::Account as TokenAccount;

use crate::error::{MAX_VENUE_RENT, Result, TradeError};
use crate::money::{Balances, Lamports};

/// The accounts that a swap may write and that no program has yet, each with the lamports that it
/// holds already. Anyone can send lamports to an address before it is opened.
pub struct Unopened(Vec<(Pubkey, Lamports)>);

impl Unopened {
    /// The unopened among these addresses. `accounts` has what the chain holds at each.
    pub fn among(addresses: &[Pubkey], accounts: &[Option<Account>]) -> Self {
        let unopened = |(&address, account): (&Pubkey, &Option<Account>)| match account {
            None => Some((address, Lamports::ZERO)),
            // One that holds more than any rent is a venue's purse, and need not be watched.
            Some(bare) if bare.owner == SYSTEM_PROGRAM && bare.data().is_empty() => {
                Some((address, Lamports(bare.lamports))).filter(|it| it.1 < MAX_VENUE_RENT)
            }
            Some(_) => None,
        };
        let pairs = addresses.iter().zip(accounts);
        Self(pairs.filter_map(unopened).collect())
    }

    pub fn addresses(&self) -> impl Iterator<Item = Pubkey> {
        self.0.iter().map(|&(address, _)| address)
    }

    /// How many of them do not exist at all.
    pub fn missing(&self) -> usize {
        self.0.iter().filter(|(_, held)| held.is_zero()).count()
    }

    /// The rent that a simulation paid, given each of these accounts as it left them. Whatever an
    /// account got beyond its own rent is not counted, and so must come out of the amount traded.
    pub async fn rent_paid(&self, rpc: &Rpc, after: &[Option<Account>]) -> Result<Lamports> {
        let mut total = Lamports::ZERO;
        for (&(_, held), account) in self.0.iter().zip(after) {
            let Some(account) = account.as_ref().filter(|now| Lamports(now.lamports) > held) else {
                continue;
            };
            let rent = rpc.rent_for(account.data().len()).await?;
            total = (total + rent.min(Lamports(account.lamports)).excess_over(held))?;
        }
        if total > MAX_VENUE_RENT {
            return Err(TradeError::VenueRent(total).into());
        }
        Ok(total)
    }

    /// A guess at the rent without a simulation: each missing account at a token account's size.
    pub async fn likely_rent(&self, rpc: &Rpc) -> Result<Lamports> {
        let each = rpc.rent_for(TokenAccount::LEN).await?;
        Ok((each * self.missing())?.min(MAX_VENUE_RENT))
    }
}

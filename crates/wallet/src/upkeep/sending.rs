//! Accounts that only help with sending: lookup tables, and the nonce account.

use std::collections::HashSet;
use std::time::{Duration, Instant};

use gloam_solana::lookup::{self, Table};
use gloam_solana::nonce;
use gloam_solana::sender::Bid;
use gloam_solana::token::MintTerms;
use solana_sdk::instruction::Instruction;
use solana_sdk::pubkey::Pubkey;

use super::job::{Upkeeper, upkeep_fees};
use crate::context::{Connection, Context};
use crate::error::{Result, Setback, UpkeepError};
use crate::money::{Balances, Lamports, cost};
use crate::view::UpkeepProposal;

/// Creating a table and filling it, which is the dearest.
const UNITS: u32 = 25_000;
const NEXT_SLOT_PATIENCE: Duration = Duration::from_secs(5);

/// Work that has been priced, and is yet to be agreed to.
pub struct Upkeep<'a> {
    pub proposal: UpkeepProposal,
    context: &'a Context,
    address: Pubkey,
    transactions: Vec<Vec<Instruction>>,
    bid: Bid,
}

impl<'a> Upkeeper<'a> {
    pub async fn lookup_table(&self, table: &str) -> Result<Vec<String>> {
        let (_, table) = read_table(&*self.context.connect().await?, table).await?;
        Ok(table.addresses.iter().map(Pubkey::to_string).collect())
    }

    pub async fn propose_table(
        &self,
        table: Option<&str>,
        addresses: &[String],
    ) -> Result<Upkeep<'a>> {
        let solana = self.context.connect().await?;
        let own = self.context.public_address();
        let parse = |(number, text): (usize, &String)| {
            text.trim()
                .parse()
                .map_err(|_| UpkeepError::Address(number))
        };
        let mut new: Vec<Pubkey> = match addresses {
            [] => self.usual_accounts(&solana).await?,
            _ => (1..).zip(addresses).map(parse).collect::<Result<_, _>>()?,
        };
        let (create, address, held) = match table {
            Some(table) => match read_table(&solana, table).await? {
                (address, table) if table.authority == Some(own) => {
                    (None, address, table.addresses)
                }
                _ => return Err(UpkeepError::NotOurs.into()),
            },
            None => {
                let (create, address) =
                    lookup::create(&own, solana.rpc.finalized_tip().await?.absolute_slot);
                (Some(create), address, Vec::new())
            }
        };
        let mut known: HashSet<_> = held.iter().copied().collect();
        new.retain(|address| known.insert(*address));
        let len = held.len() + new.len();
        if new.is_empty() {
            return Err(UpkeepError::NothingNew.into());
        } else if len > lookup::MAX_ADDRESSES {
            return Err(UpkeepError::Full.into());
        }

        let verb = match create {
            Some(_) => "Create a lookup table of",
            None => "Extend the lookup table by",
        };
        let plural = if new.len() == 1 { "" } else { "es" };
        let summary = format!("{verb} {} address{plural}", new.len());
        let mut transactions: Vec<_> = lookup::extend(&own, &address, &new)
            .into_iter()
            .map(|extend| vec![extend])
            .collect();
        transactions[0].splice(..0, create);
        let (rent, paid) = futures::try_join!(
            solana.rpc.rent_for(lookup::account_len(len)),
            solana.rpc.sol_at(&address)
        )?;
        let rent = rent.excess_over(paid);
        self.upkeep(&solana, summary, address, transactions, rent)
            .await
    }

    pub async fn propose_closing_nonce(&self) -> Result<Upkeep<'a>> {
        let solana = self.context.connect().await?;
        let own = self.context.public_address();
        let address = nonce::address(&own);
        let account = solana.rpc.account(&address).await?.value;
        let lamports = account
            .filter(|account| nonce::value(account).is_some())
            .ok_or(UpkeepError::NoNonce)?
            .lamports;
        let summary = format!(
            "Close the nonce account, and take back its {}",
            Lamports(lamports)
        );
        let close = vec![vec![nonce::close(&own, lamports)]];
        self.upkeep(&solana, summary, address, close, Lamports::ZERO)
            .await
    }

    async fn upkeep(
        &self,
        solana: &Connection,
        summary: String,
        address: Pubkey,
        transactions: Vec<Vec<Instruction>>,
        rent: Lamports,
    ) -> Result<Upkeep<'a>> {
        self.context.secrets()?;
        let own = self.context.public_address();
        let count = transactions.len();
        let bid = solana.plain_bid(&[own], UNITS).await?;
        let fees = (cost(bid)? * count)?;
        solana.require_fee_funds(&own, (fees + rent)?).await?;
        let proposal = UpkeepProposal {
            summary,
            address: address.to_string(),
            fees: upkeep_fees(bid, count, rent)?,
        };
        Ok(Upkeep {
            proposal,
            context: self.context,
            address,
            transactions,
            bid,
        })
    }

    async fn usual_accounts(&self, solana: &Connection) -> Result<Vec<Pubkey>> {
        let pool = solana.pool()?.address;
        let own = self.context.public_address();
        let mints: Vec<_> = self
            .context
            .network
            .tokens
            .iter()
            .map(|token| token.mint)
            .collect();
        let found = MintTerms::all(&solana.rpc, &mints).await?;
        let of_tokens = found.into_iter().flat_map(|MintTerms { mint, .. }| {
            [
                mint.address,
                mint.program,
                mint.account_of(&pool),
                mint.account_of(&own),
            ]
        });
        Ok([solana_system_interface::program::ID]
            .into_iter()
            .chain(of_tokens)
            .collect())
    }
}

impl Upkeep<'_> {
    pub async fn execute(self) -> Result<()> {
        let solana = self.context.connect().await?;
        for instructions in &self.transactions {
            let landed = solana.land_unsaved(self.context.signer()?, instructions, self.bid);
            Setback::check(landed.await?.outcome)
                .map_err(|it| UpkeepError::Stopped(self.address, it))?;
        }
        // A table's new entries can be used only from the next slot.
        let slot = async || {
            solana
                .rpc
                .account(&self.address)
                .await
                .map(|read| read.slot)
                .ok()
        };
        let landed = slot().await;
        let started = Instant::now();
        while slot().await <= landed && started.elapsed() < NEXT_SLOT_PATIENCE {
            tokio::time::sleep(Duration::from_millis(100)).await;
        }
        Ok(())
    }
}

async fn read_table(solana: &Connection, text: &str) -> Result<(Pubkey, Table)> {
    let address = text.trim().parse().map_err(|_| UpkeepError::NoTable)?;
    let account = solana.rpc.account(&address).await?.value;
    let table = account.as_ref().and_then(Table::read);
    Ok((address, table.ok_or(UpkeepError::NoTable)?))
}

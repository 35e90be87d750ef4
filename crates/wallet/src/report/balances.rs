//! Balances and notes, as of the last sync.

use std::collections::{BTreeMap, HashMap};

use gloam_notes::Memo;
use solana_sdk::pubkey::Pubkey;

use super::job::Reports;
use crate::error::{Result, SwapError};
use crate::money::{Lamports, SOL, Units};
use crate::network::Source;
use crate::outbox::{Payment, is_held, open_payments};
use crate::store::Tables;
use crate::store::records::{OwnNote, PublicState, SeenToken, Stake};
use crate::token::OwnAssets;
use crate::view::{Addresses, Balance, BitcoinStatus, Launch, NoteSummary, Overview};

/// The amounts that make up one asset's balance.
#[derive(Default)]
struct Parts {
    public: Units,
    frozen: Units,
    shielded: Units,
    pending: Units,
}

impl Reports<'_> {
    pub fn addresses(&self) -> Result<Addresses> {
        let mut addresses = Addresses {
            solana: String::new(),
            shielded: self.context.shielded_address(),
            bitcoin: String::new(),
        };
        if !self.context.is_watch_only() {
            let stored = self.bitcoin.stored()?;
            let book = stored.book(self.bitcoin.account()?);
            addresses.solana = self.context.public_address().to_string();
            addresses.bitcoin = book.receive_address().to_string();
        }
        Ok(addresses)
    }

    pub fn overview(&self) -> Result<Overview> {
        let context = self.context;
        let preferences = context.unlocked.preferences()?;
        let launches = context.state().launches.clone();
        let mut assets = context
            .store()?
            .read(|tables| self.balances(tables, &launches))?;
        let bitcoin = context.state().bitcoin.clone();
        let no_bitcoin = match &bitcoin {
            BitcoinStatus::Unavailable { reason } => Some(reason.clone()),
            _ => None,
        };
        let watch_only = context.is_watch_only();
        let is_practice = matches!(context.network.source, Source::Practice(_));
        if no_bitcoin.is_none() && !watch_only && (context.network.bitcoin.is_some() || is_practice)
        {
            assets.push(self.bitcoin.balance()?);
        }
        let addresses = self.addresses()?;
        let backlog = self.syncer.backlog()?;
        let contacts = self.address_book.all()?;
        let screen = context.unlocked.store.one()?;
        let state = context.state();
        Ok(Overview {
            addresses,
            bitcoin,
            bitcoin_warnings: state.bitcoin_warnings.clone(),
            swaps_unavailable: match context.network.escrow_program {
                Some(_) => no_bitcoin,
                None => Some(SwapError::NoEscrow.to_string()),
            },
            assets,
            backlog,
            pool: state.pool.clone(),
            sync: state.sync.clone(),
            watch_only,
            backup_needed: preferences.backup_needed,
            faucet: !watch_only && is_practice,
            notices: preferences.notices,
            contacts,
            screen,
        })
    }

    pub fn notes(&self) -> Result<Vec<NoteSummary>> {
        self.context.store()?.read(|tables| {
            let assets = self.context.assets(tables)?;
            let open = open_payments(tables)?;
            let mut notes = tables.all::<OwnNote>()?;
            notes.sort_by_key(|note| note.leaf);
            let summary = |note: OwnNote| {
                let asset = assets.get(&note.mint);
                NoteSummary {
                    amount: asset.amount(note.amount),
                    asset: asset.name,
                    memo: Memo(note.memo).text(),
                    leaf: note.leaf,
                    spendable: !is_held(&open, &note),
                }
            };
            Ok(notes.into_iter().map(summary).collect())
        })
    }

    fn balances(
        &self,
        tables: &Tables,
        launches: &HashMap<Pubkey, Launch>,
    ) -> Result<Vec<Balance>> {
        let network = &self.context.network;
        let assets = self.context.assets(tables)?;
        let own = OwnAssets::load(network, tables)?;
        let staked = tables.one::<Stake>()?.lamports.filter(|it| !it.is_zero());
        let mut held = parts_by_mint(tables)?;
        let named = network.assets().into_iter().map(|asset| asset.mint);
        let named =
            Vec::from_iter(named.map(|mint| (mint, held.remove(&mint).unwrap_or_default())));
        let mut others = Vec::from_iter(held);
        others.sort_by_key(|(mint, _)| !own.contains(mint));
        let balance = |(mint, parts): (Pubkey, Parts)| {
            let asset = assets.get(&mint);

            let seen = tables.get::<SeenToken>(&mint.to_string())?;
            let claim = seen.and_then(|token| token.metadata);
            Ok(Balance {
                metadata: claim.and_then(|claim| network.show_metadata(&mint, &claim)),
                staked: staked.filter(|_| mint == SOL).map(Lamports::in_sol),
                folded: !own.contains(&mint),
                launch: launches.get(&mint).cloned(),
                mint: (mint != SOL).then(|| mint.to_string()),
                decimals: asset.decimals,
                public: asset.amount(parts.public),
                frozen: asset.amount(parts.frozen),
                raw: asset.is_raw(),
                shielded: asset.amount(parts.shielded),
                pending: asset.amount(parts.pending),
                asset: asset.name,
            })
        };
        named.into_iter().chain(others).map(balance).collect()
    }
}

fn parts_by_mint(tables: &Tables) -> Result<BTreeMap<Pubkey, Parts>> {
    let public: PublicState = tables.one()?;
    let open = open_payments(tables)?;
    let mut held = BTreeMap::<Pubkey, Parts>::new();
    let mut add = |mint, amount: Units, part: fn(&mut Parts) -> &mut Units| {
        if amount.is_zero() {
            return Ok(());
        }
        let sum = part(held.entry(mint).or_default());
        (*sum + amount).map(|total| *sum = total)
    };
    add(SOL, public.lamports.as_units(), |it| &mut it.public)?;
    for holding in &public.holdings {
        let amount = Units(holding.amount);
        // An account beyond any supply is an endpoint's invention, and must not hide the rest.
        if add(holding.mint, amount, |it| &mut it.public).is_ok() && holding.frozen {
            add(holding.mint, amount, |it| &mut it.frozen)?;
        }
    }
    for note in tables.all::<OwnNote>()? {
        if !is_held(&open, &note) {
            add(note.mint, note.amount, |it| &mut it.shielded)?;
        }
    }
    for Payment {
        movement, attempt, ..
    } in &open
    {
        add(movement.mint, attempt.incoming(), |it| &mut it.pending)?;
    }
    Ok(held)
}

#[cfg(test)]
mod tests {
    use gloam_solana::token::Holding;

    use super::*;
    use crate::store::Store;
    use crate::token::testing::{MINT, token_account};

    #[test]
    fn token_accounts_that_cannot_add_up_hide_no_other_balance() {
        let holding = |amount| Holding::read(MINT, &token_account(amount, &[])).unwrap();
        let store = Store::in_memory();
        store
            .put(&PublicState {
                lamports: Lamports(5),
                holdings: vec![holding(7), holding(u64::MAX)],
                ..PublicState::default()
            })
            .unwrap();
        let held = store.read(parts_by_mint).unwrap();
        assert_eq!(
            [held[&SOL].public, held[&MINT].public],
            [Units(5), Units(7)]
        );
    }
}

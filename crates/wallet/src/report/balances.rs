//! Balances and notes, as of the last sync.

use std::collections::{BTreeMap, HashMap};

use gloam_notes::Memo;
use solana_sdk::pubkey::Pubkey;

use super::job::Reports;
use crate::error::{Result, SwapError};
use crate::money::{Lamports, SOL, Units};
use crate::network::Source;
use crate::outbox::{is_held, open_payments};
use crate::store::Tables;
use crate::store::records::{OwnNote, PublicState, SeenToken, Stake};
use crate::token::OwnAssets;
use crate::view::{Addresses, Balance, BitcoinStatus, Launch, NoteSummary, Overview};

/// The amounts that make up one asset's balance.
#[derive(Default)]
struct Parts {
    public: Vec<Units>,
    frozen: Vec<Units>,
    shielded: Vec<Units>,
    pending: Vec<Units>,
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
            let sum = |amounts| Units::sum(amounts).map(|sum| asset.amount(sum));
            let seen = tables.get::<SeenToken>(&mint.to_string())?;
            let claim = seen.and_then(|token| token.metadata);
            Ok(Balance {
                metadata: claim.and_then(|claim| network.show_metadata(&mint, &claim)),
                staked: staked.filter(|_| mint == SOL).map(Lamports::in_sol),
                folded: !own.contains(&mint),
                launch: launches.get(&mint).cloned(),
                mint: (mint != SOL).then(|| mint.to_string()),
                decimals: asset.decimals,
                public: sum(parts.public)?,
                frozen: sum(parts.frozen)?,
                raw: asset.is_raw(),
                shielded: sum(parts.shielded)?,
                pending: sum(parts.pending)?,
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
    held.entry(SOL).or_default().public = vec![public.lamports.as_units()];
    for holding in public.holdings.iter().filter(|it| it.amount > 0) {
        let parts = held.entry(holding.mint).or_default();
        parts.public.push(Units(holding.amount));
        parts
            .frozen
            .extend(holding.frozen.then_some(Units(holding.amount)));
    }
    for note in tables.all::<OwnNote>()? {
        if !is_held(&open, &note) {
            held.entry(note.mint)
                .or_default()
                .shielded
                .push(note.amount);
        }
    }
    for payment in open.iter().filter(|it| !it.attempt.incoming().is_zero()) {
        let parts = held.entry(payment.movement.mint).or_default();
        parts.pending.push(payment.attempt.incoming());
    }
    Ok(held)
}

//! Balances and notes, as of the last sync.

use std::collections::BTreeMap;

use gloam_notes::Memo;
use solana_sdk::pubkey::Pubkey;

use crate::asset::{Assets, SOL};
use crate::network::Source;
use crate::pay::outbox;
use crate::store::records::{OwnNote, PublicState, SeenToken};
use crate::swap::NO_ESCROW;
use crate::view::{Balance, BitcoinStatus, NoteSummary, Overview};
use crate::{Result, Wallet};

#[derive(Default)]
struct Sums {
    public: u64,
    frozen: u64,
    shielded: u64,
    pending: u64,
}

impl Wallet {
    pub fn overview(&self) -> Result<Overview> {
        let preferences = self.unlocked.preferences()?;
        let (mut assets, addresses, bitcoin) = (
            self.balances()?,
            self.addresses()?,
            self.state().bitcoin.clone(),
        );
        let no_bitcoin = if let BitcoinStatus::Unavailable { reason } = &bitcoin {
            Some(reason.clone())
        } else {
            None
        };
        if no_bitcoin.is_none()
            && !self.is_watch_only()
            && (self.network.bitcoin.is_some()
                || matches!(self.network.source, Source::Practice(_)))
        {
            assets.push(self.bitcoin_balance()?);
        }
        let (contacts, screen) = (self.contacts()?, self.screen_settings()?);
        let state = self.state();
        Ok(Overview {
            addresses,
            bitcoin,
            bitcoin_warnings: state.bitcoin_warnings.clone(),
            swaps_unavailable: self
                .network
                .escrow_program
                .map_or(Some(NO_ESCROW.into()), |_| no_bitcoin),
            assets,
            pool: state.pool.clone(),
            sync: state.sync.clone(),
            watch_only: self.is_watch_only(),
            backup_needed: preferences.backup_needed,
            faucet: !self.is_watch_only() && matches!(self.network.source, Source::Practice(_)),
            notices: preferences.notices,
            contacts,
            screen,
        })
    }

    /// The unspent notes, oldest first.
    pub fn notes(&self) -> Result<Vec<NoteSummary>> {
        let (assets, mut notes, open) = self.store().read(self.scope()?, |tables| {
            Ok((
                Assets::load(&self.network, tables)?,
                tables.all::<OwnNote>()?,
                outbox::open(tables)?,
            ))
        })?;
        notes.sort_by_key(|note| note.leaf);
        let summary = |note: OwnNote| {
            let asset = assets.get(&note.mint);
            NoteSummary {
                amount: asset.amount(note.amount),
                asset: asset.name,
                memo: Memo(note.memo).text(),
                leaf: note.leaf,
                spendable: !outbox::holds(&open, &note),
            }
        };
        Ok(notes.into_iter().map(summary).collect())
    }

    fn balances(&self) -> Result<Vec<Balance>> {
        let (assets, public, notes, open) = self.store().read(self.scope()?, |tables| {
            let assets = Assets::load(&self.network, tables)?;
            Ok((
                assets,
                tables.one::<PublicState>()?,
                tables.all::<OwnNote>()?,
                outbox::open(tables)?,
            ))
        })?;
        let mut sums = BTreeMap::<Pubkey, Sums>::new();
        let mut add = |mint, amount: u64, part: fn(&mut Sums) -> &mut u64| {
            if amount > 0 {
                let sum = part(sums.entry(mint).or_default());
                *sum = sum.saturating_add(amount);
            }
        };
        add(SOL, public.lamports, |sums| &mut sums.public);
        for holding in &public.holdings {
            add(holding.mint, holding.amount, |sums| &mut sums.public);
            if holding.frozen {
                add(holding.mint, holding.amount, |sums| &mut sums.frozen);
            }
        }
        for note in notes.iter().filter(|note| !outbox::holds(&open, note)) {
            add(note.mint, note.amount, |sums| &mut sums.shielded);
        }
        for payment in &open {
            add(payment.movement.mint, payment.attempt.incoming, |sums| {
                &mut sums.pending
            });
        }

        let known = self
            .network
            .assets()
            .into_iter()
            .map(|asset| (asset.mint, sums.remove(&asset.mint).unwrap_or_default()));
        let known: Vec<_> = known.collect();
        let balance = |(mint, sums): (Pubkey, Sums)| {
            let asset = assets.get(&mint);
            let seen = self.store().read(self.scope()?, |tables| {
                tables.get::<SeenToken>(&mint.to_string())
            })?;
            let claim = seen.and_then(|token| token.metadata);
            Ok(Balance {
                metadata: claim.and_then(|claim| self.network.show_metadata(&mint, &claim)),
                launch: self.state().launches.get(&mint).cloned(),
                mint: (mint != SOL).then(|| mint.to_string()),
                decimals: asset.decimals,
                public: asset.amount(sums.public),
                frozen: asset.amount(sums.frozen),
                raw: asset.is_raw(),
                shielded: asset.amount(sums.shielded),
                pending: asset.amount(sums.pending),
                asset: asset.name,
            })
        };
        known.into_iter().chain(sums).map(balance).collect()
    }
}

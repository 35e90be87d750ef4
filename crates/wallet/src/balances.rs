//! Balances and notes, as of the last sync.

use std::collections::{BTreeMap, HashMap};

use gloam_notes::Memo;
use solana_sdk::pubkey::Pubkey;

use crate::asset::{Assets, SOL};
use crate::error::Result;
use crate::network::Source;
use crate::pay::outbox;
use crate::spam::OwnAssets;
use crate::store::records::{OwnNote, PublicState, SeenToken, Stake};
use crate::swap::NO_ESCROW;
use crate::view::{Balance, BitcoinStatus, NoteSummary, Overview};
use crate::wallet::Wallet;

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
        let mut assets = self.balances()?;
        let addresses = self.addresses()?;
        let backlog = self.backlog()?;
        let bitcoin = self.state().bitcoin.clone();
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
            backlog,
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
        let (assets, mut notes, open) = self.store()?.read(|tables| {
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
        let (assets, public, notes, open) = self.store()?.read(|tables| {
            let assets = Assets::load(&self.network, tables)?;
            Ok((
                assets,
                tables.one::<PublicState>()?,
                tables.all::<OwnNote>()?,
                outbox::open(tables)?,
            ))
        })?;
        let (own, stake, seen) = self.store()?.read(|tables| {
            let own = OwnAssets::load(&self.network, tables)?;
            Ok((own, tables.one::<Stake>()?, tables.all::<SeenToken>()?))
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
        let mut others = Vec::from_iter(sums);
        others.sort_by_key(|(mint, _)| !own.contains(mint));
        let claims: HashMap<_, _> = (seen.into_iter())
            .filter_map(|token| Some((token.mint, token.metadata?)))
            .collect();
        let balance = |(mint, sums): (Pubkey, Sums)| {
            let asset = assets.get(&mint);
            let claim = claims.get(&mint);
            let staked = stake
                .lamports
                .filter(|&lamports| mint == SOL && lamports > 0);
            Balance {
                metadata: claim.and_then(|claim| self.network.show_metadata(&mint, claim)),
                staked: staked.map(|lamports| asset.amount(lamports)),
                folded: !own.contains(&mint),
                launch: self.state().launches.get(&mint).cloned(),
                mint: (mint != SOL).then(|| mint.to_string()),
                decimals: asset.decimals,
                public: asset.amount(sums.public),
                frozen: asset.amount(sums.frozen),
                raw: asset.is_raw(),
                shielded: asset.amount(sums.shielded),
                pending: asset.amount(sums.pending),
                asset: asset.name,
            }
        };
        Ok(known.into_iter().chain(others).map(balance).collect())
    }
}

//! What the pool's entries mean to one wallet. No I/O.

use std::collections::HashMap;

use gloam_interface::field::Field;
use gloam_interface::pool::{self, Entry, Kind};
use gloam_notes::envelope::SentTo;
use gloam_notes::{Fr, Note, Realm, ViewingKey, field};
use gloam_solana::pool::PoolClient;
use gloam_solana::rpc::Mention;
use gloam_solana::transaction::Landed;
use solana_sdk::pubkey::Pubkey;

use crate::store::records::{Activity, Movement, OwnNote, PoolProgress};
use crate::view::EntryKind;

/// An entry, and the transaction that it came in.
pub struct Published {
    pub entry: Entry<Vec<u8>>,
    mention: Mention,
    /// Fees and rent, if this wallet paid them.
    fee: Option<u64>,
}

impl Published {
    pub fn all_in(
        pool: &PoolClient,
        mention: &Mention,
        landed: &Landed,
        own: &Pubkey,
    ) -> Vec<Self> {
        let entries = pool.entries(landed);
        // What the payer lost, apart from the SOL that it moved in or out.
        let own_sol = entries
            .iter()
            .filter(|entry| entry.mint == pool::SOL && entry.account == own.to_bytes());
        let moved: i128 = own_sol
            .map(|entry| match entry.kind {
                Kind::Deposit => -i128::from(entry.amount),
                _ => i128::from(entry.amount) - i128::from(entry.fee),
            })
            .sum();
        let payer = landed.lamports.first().filter(|payer| payer.owner == *own);
        let mut fee = payer.and_then(|payer| (moved - payer.amount).try_into().ok());
        entries
            .into_iter()
            .map(|entry| Self {
                entry,
                mention: mention.clone(),
                fee: fee.take(),
            })
            .collect()
    }
}

pub struct Scan<'a> {
    key: &'a ViewingKey,
    realm: Realm,
    public_address: Pubkey,
    next_entry: u64,
    first_leaf: u32,
    pub leaves: Vec<Fr>,
    /// By nullifier.
    pub unspent: HashMap<Field, OwnNote>,
    pub spent: Vec<OwnNote>,
    pub activity: Vec<Activity>,
}

impl<'a> Scan<'a> {
    pub fn new(
        key: &'a ViewingKey,
        realm: Realm,
        public_address: Pubkey,
        from: &PoolProgress,
        notes: Vec<OwnNote>,
    ) -> Self {
        Self {
            key,
            realm,
            public_address,
            next_entry: from.entries,
            first_leaf: from.leaves,
            leaves: Vec::new(),
            unspent: notes
                .into_iter()
                .map(|note| (note.nullifier, note))
                .collect(),
            spent: Vec::new(),
            activity: Vec::new(),
        }
    }

    pub fn add(&mut self, item: &Published) {
        let entry = &item.entry;
        let leaf = self.first_leaf.saturating_add(self.leaves.len() as u32);
        self.leaves.extend(
            entry
                .leaves()
                .into_iter()
                .flatten()
                .map(|leaf| field::reduce(leaf)),
        );

        let spent: Vec<_> = entry
            .nullifiers
            .iter()
            .filter_map(|nullifier| self.unspent.remove(nullifier))
            .collect();
        if !spent.is_empty() {
            let movement = self.read_spend(entry, &spent, leaf.saturating_add(1));
            self.record(item, Activity::pool_id(&entry.commitments[0]), movement);
            self.spent.extend(spent);
        }

        // Anyone can make notes of nothing, in any asset, so they are not worth a line.
        if let Some(note) = self.key.open_note(entry).filter(|note| note.amount > 0) {
            let is_own =
                entry.kind == Kind::Deposit && entry.account == self.public_address.to_bytes();
            let (id, kind) = match is_own {
                true => (Activity::pool_id(&entry.commitments[0]), EntryKind::Deposit),
                false => (format!("leaf/{leaf}"), EntryKind::Receive),
            };
            let mint = note.mint.into();
            self.record(
                item,
                id,
                Movement {
                    kind,
                    in_pool: true,
                    mint,
                    amount: note.amount,
                    address: None,
                    memo: note.memo.text(),
                },
            );
            self.keep(&note, leaf);
        }
        self.next_entry += 1;
    }

    /// Keeps the change of the wallet's own spend, and says what the spend did.
    fn read_spend(
        &mut self,
        entry: &Entry<Vec<u8>>,
        spent: &[OwnNote],
        change_leaf: u32,
    ) -> Movement {
        let mint = spent[0].mint;
        let sent = self.key.open_spend(entry, mint.to_bytes());
        let change = sent.change.as_ref().map_or(0, |note| note.amount);
        if let Some(note) = sent.change.filter(|note| note.amount > 0) {
            self.keep(&note, change_leaf);
        }

        let inputs = spent
            .iter()
            .fold(0, |sum: u64, note| sum.saturating_add(note.amount));
        let payment = inputs.saturating_sub(change).saturating_sub(entry.amount);
        let (kind, amount) = match entry.kind {
            Kind::Send if payment == 0 => (EntryKind::Merge, change),
            Kind::Send => (EntryKind::Send, payment),
            _ => (EntryKind::Withdraw, entry.amount.saturating_sub(entry.fee)),
        };
        let (address, memo) = match sent.to {
            SentTo::Shielded(to, note) if kind == EntryKind::Send => {
                (Some(to.encode(self.realm)), note.memo.text())
            }
            SentTo::Public(to) => (Some(Pubkey::from(to).to_string()), None),
            _ => (None, None),
        };
        Movement {
            kind,
            in_pool: true,
            mint,
            amount,
            address,
            memo,
        }
    }

    fn keep(&mut self, note: &Note, leaf: u32) {
        let nullifier = field::to_bytes(self.key.nullifier(note.commitment(), leaf));
        let blinding = field::to_bytes(note.blinding);
        self.unspent.insert(
            nullifier,
            OwnNote {
                leaf,
                amount: note.amount,
                mint: note.mint.into(),
                blinding,
                memo: note.memo.0,
                nullifier,
            },
        );
    }

    fn record(&mut self, item: &Published, id: String, movement: Movement) {
        self.activity.push(Activity {
            id,
            fee: item.fee.filter(|_| movement.kind != EntryKind::Receive),
            movement,
            signature: item.mention.signature.to_string(),
            slot: item.mention.slot,
            sequence: self.next_entry + 1,
            time: item.mention.block_time,
        });
    }
}

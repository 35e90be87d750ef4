//! What the pool's records mean to one wallet. No I/O.

use std::collections::{BTreeMap, BTreeSet};

use gloam_interface::field::Field;
use gloam_interface::pool::{Entry, Kind};
use gloam_notes::envelope::SentTo;
use gloam_notes::record::Record;
use gloam_notes::{Fr, Note, Realm, ViewingKey, field};
use gloam_solana::rpc::Cursor;
use solana_sdk::pubkey::Pubkey;
use solana_sdk::signature::Signature;

use crate::store::records::{Activity, Movement, OwnNote, PoolProgress};
use crate::view::EntryKind;

pub struct Scan<'a> {
    key: &'a ViewingKey,
    realm: Realm,
    public_address: Pubkey,
    /// By nullifier.
    unspent: BTreeMap<Field, OwnNote>,
}

/// What one group of records changes.
#[derive(Default)]
pub struct Found {
    pub leaves: Vec<Fr>,
    pub mints: BTreeSet<Pubkey>,
    pub received: Vec<OwnNote>,
    pub spent: Vec<OwnNote>,
    pub activity: Vec<Activity>,
}

impl<'a> Scan<'a> {
    pub fn new(
        key: &'a ViewingKey,
        realm: Realm,
        public_address: Pubkey,
        notes: Vec<OwnNote>,
    ) -> Self {
        Self {
            key,
            realm,
            public_address,
            unspent: notes
                .into_iter()
                .map(|note| (note.nullifier, note))
                .collect(),
        }
    }

    /// Reads the records that follow `progress`, and moves it past them.
    pub fn read(&mut self, records: &[Record], progress: &mut PoolProgress) -> Found {
        let mut found = Found::default();
        for (record, (leaves, note)) in records.iter().zip(self.key.trial_open(records)) {
            self.read_one(record, note, progress, &mut found);
            progress.entries += 1;
            progress.running_hash = record.chain(&progress.running_hash);
            if let Some(leaves) = leaves {
                found.leaves.extend(leaves);
                progress.leaves = progress.leaves.saturating_add(2);
            }
        }
        progress.cursor = records.last().map(Cursor::at).or(progress.cursor);
        found
    }

    fn read_one(
        &mut self,
        record: &Record,
        note: Option<Box<Note>>,
        progress: &mut PoolProgress,
        found: &mut Found,
    ) {
        let (entry, leaf, own) = (
            &record.entry,
            progress.leaves,
            self.public_address.to_bytes(),
        );
        let sequence = progress.entries + 1;
        let activity = |id, movement: Movement| Activity {
            id,
            fee: (record.payer == own && movement.kind != EntryKind::Receive)
                .then_some(record.cost),
            relayer_fee: 0,
            receipt: None,
            movement,
            signature: Signature::from(record.signature).to_string(),
            slot: record.slot,
            sequence,
            time: Some(record.time).filter(|&time| time > 0),
        };
        if entry.kind == Kind::Deposit {
            found.mints.insert(entry.mint.into());
            progress.count_deposit(entry.mint.into(), entry.account == own);
        } else if entry
            .nullifiers
            .iter()
            .any(|nullifier| self.unspent.contains_key(nullifier))
        {
            let spent: Vec<_> = entry
                .nullifiers
                .iter()
                .filter_map(|nullifier| self.unspent.remove(nullifier))
                .collect();
            let (movement, receipt) = self.read_spend(entry, &spent, leaf.saturating_add(1), found);
            found.activity.push(Activity {
                receipt,
                relayer_fee: entry.fee,
                ..activity(Activity::pool_id(&entry.commitments[0]), movement)
            });
            found.spent.extend(spent);
        }

        // Anyone can make notes of nothing, in any asset, so they are not worth a line.
        if let Some(note) = note.filter(|note| note.amount > 0) {
            // A watch-only wallet does not know its public address, so to it every deposit is its own.
            let is_own = entry.account == own || self.public_address == Pubkey::default();
            let (id, kind) = match entry.kind == Kind::Deposit && is_own {
                true => (Activity::pool_id(&entry.commitments[0]), EntryKind::Deposit),
                false => (format!("leaf/{leaf}"), EntryKind::Receive),
            };
            let movement = Movement {
                kind,
                in_pool: true,
                mint: note.mint.into(),
                amount: note.amount,
                address: None,
                memo: note.memo.text(),
                got: None,
            };
            found.activity.push(activity(id, movement));
            self.keep(&note, leaf, found);
        }
    }

    /// Keeps the change of the wallet's own spend. Returns what it did, and the secret of its receipt.
    fn read_spend(
        &mut self,
        entry: &Entry<Vec<u8>>,
        spent: &[OwnNote],
        change_leaf: u32,
        found: &mut Found,
    ) -> (Movement, Option<String>) {
        let mint = spent[0].mint;
        let sent = self.key.open_spend(entry, mint.to_bytes());
        let change = sent.change.as_ref().map_or(0, |note| note.amount);
        if let Some(note) = sent.change.filter(|note| note.amount > 0) {
            self.keep(&note, change_leaf, found);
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
        let (address, memo, receipt) = match sent.to {
            SentTo::Shielded {
                to,
                note,
                ephemeral,
            } if kind == EntryKind::Send => (
                Some(to.encode(self.realm)),
                note.memo.text(),
                Some(hex::encode(ephemeral)),
            ),
            SentTo::Public(to) => (Some(Pubkey::from(to).to_string()), None, None),
            _ => (None, None, None),
        };
        (
            Movement {
                kind,
                in_pool: true,
                mint,
                amount,
                address,
                memo,
                got: None,
            },
            receipt,
        )
    }

    fn keep(&mut self, note: &Note, leaf: u32, found: &mut Found) {
        let nullifier = field::to_bytes(self.key.nullifier(note.commitment(), leaf));
        let own = OwnNote {
            leaf,
            amount: note.amount,
            mint: note.mint.into(),
            blinding: field::to_bytes(note.blinding),
            memo: note.memo.0,
            nullifier,
        };
        found.received.push(own.clone());
        self.unspent.insert(nullifier, own);
    }
}

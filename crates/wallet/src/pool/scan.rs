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

use crate::money::{Lamports, Units};
use crate::store::records::{Activity, Movement, OwnNote, PoolProgress};
use crate::system::{Slot, Time};
use crate::view::EntryKind;

pub struct Scan<'a> {
    key: &'a ViewingKey,
    realm: Realm,
    public_address: Pubkey,
    /// The wallet's unspent notes, by nullifier.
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
        let entry = &record.entry;
        let leaf = progress.leaves;
        let own = self.public_address.to_bytes();
        let sequence = progress.entries + 1;
        let activity = |id, movement: Movement| Activity {
            id,
            fee: (record.payer == own && movement.kind != EntryKind::Receive)
                .then_some(Lamports(record.cost)),
            relayer_fee: Units::ZERO,
            receipt: None,
            movement,
            signature: Signature::from(record.signature).to_string(),
            slot: Slot(record.slot),
            sequence,
            time: (record.time > 0).then_some(Time(record.time)),
        };
        if entry.kind == Kind::Deposit {
            found.mints.insert(entry.mint.into());
            progress.count_deposit(entry.mint.into(), entry.account == own);
        } else if let spent @ [_, ..] = &self.take_spent(entry)[..] {
            let (movement, receipt) = self.read_spend(entry, spent, leaf.saturating_add(1), found);
            found.activity.push(Activity {
                receipt,
                relayer_fee: Units(entry.fee),
                ..activity(Activity::pool_id(&entry.commitments[0]), movement)
            });
            found.spent.extend_from_slice(spent);
        }

        // Anyone can make notes of nothing, in any asset, so they are not worth a line.
        if let Some(note) = note.filter(|note| note.amount > 0) {
            // A watch-only wallet does not know its public address, so to it every deposit is its own.
            let is_own = entry.account == own || self.public_address == Pubkey::default();
            let (id, kind) = if entry.kind == Kind::Deposit && is_own {
                (Activity::pool_id(&entry.commitments[0]), EntryKind::Deposit)
            } else {
                (format!("leaf/{leaf}"), EntryKind::Receive)
            };
            let movement = Movement {
                memo: note.memo.text(),
                ..Movement::pooled(kind, note.mint.into(), Units(note.amount))
            };
            found.activity.push(activity(id, movement));
            self.keep(&note, leaf, found);
        }
    }

    /// Takes out the wallet's notes that an entry spends.
    fn take_spent(&mut self, entry: &Entry<Vec<u8>>) -> Vec<OwnNote> {
        let nullifiers = entry.nullifiers.iter();
        Vec::from_iter(nullifiers.filter_map(|it| self.unspent.remove(it)))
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

        // What the notes held beyond the change and what left the pool is another note, so it fits.
        let inputs: i128 = spent.iter().map(|note| i128::from(note.amount.get())).sum();
        let payment = inputs - i128::from(change) - i128::from(entry.amount);
        let payment = Units(payment.try_into().unwrap_or(0));
        let withdrawn = Units(entry.amount).excess_over(Units(entry.fee));
        let (kind, amount) = match entry.kind {
            Kind::Send if payment.is_zero() => (EntryKind::Merge, Units(change)),
            Kind::Send => (EntryKind::Send, payment),
            _ => (EntryKind::Withdraw, withdrawn),
        };
        let mut movement = Movement::pooled(kind, mint, amount);
        let mut receipt = None;
        match sent.to {
            SentTo::Shielded {
                to,
                note,
                ephemeral,
            } if kind == EntryKind::Send => {
                movement.address = Some(to.encode(self.realm));
                movement.memo = note.memo.text();
                receipt = Some(hex::encode(ephemeral));
            }
            SentTo::Public(to) => movement.address = Some(Pubkey::from(to).to_string()),
            _ => {}
        }
        (movement, receipt)
    }

    fn keep(&mut self, note: &Note, leaf: u32, found: &mut Found) {
        let nullifier = field::to_bytes(self.key.nullifier(note.commitment(), leaf));
        let own = OwnNote {
            leaf,
            amount: Units(note.amount),
            mint: note.mint.into(),
            blinding: field::to_bytes(note.blinding),
            memo: note.memo.0,
            nullifier,
        };
        found.received.push(own.clone());
        self.unspent.insert(nullifier, own);
    }
}

#[cfg(test)]
mod tests {
    use gloam_notes::envelope::{Destination, seal_deposit, seal_spend};
    use gloam_notes::{Memo, SpendingKey};
    use rand::Rng;
    use rand_chacha::rand_core::CryptoRngCore;

    use super::*;
    use crate::context::Context;

    /// A pool's history in which the wallet deposits and is paid, and spends whatever it holds.
    fn history(
        context: &Context,
        rng: &mut Box<dyn CryptoRngCore>,
    ) -> (Vec<Record>, Vec<(EntryKind, u64)>, u64) {
        let key = context.viewing_key();
        let stranger = SpendingKey::from_seed(&[3; 64]);
        let stranger = stranger.viewing_key().address();
        let own = context.public_address().to_bytes();
        let commit = |note: &Note| field::to_bytes(note.commitment());
        let mut records = Vec::new();
        let mut expected = Vec::new();
        let mut held: Vec<(Note, u32)> = Vec::new();
        for leaf in (0..24).step_by(2) {
            let amount = rng.gen_range(1..1_000);
            let (to, account, kind) = match rng.gen_range(0..4) {
                0 => (stranger, [3; 32], None),
                1 => (key.address(), [3; 32], Some(EntryKind::Receive)),
                _ => (key.address(), own, Some(EntryKind::Deposit)),
            };
            let entry = if let Some((spent, at)) = held.pop_if(|(note, _)| note.amount > amount) {
                let paid = Destination::Shielded {
                    to: stranger,
                    amount,
                    memo: &Memo::EMPTY,
                };
                let (outputs, envelope) =
                    seal_spend(key, [0; 32], paid, spent.amount - amount, rng);
                expected.push((EntryKind::Send, amount));
                held.push((outputs[1].clone(), leaf + 1));
                Entry {
                    kind: Kind::Send,
                    nullifiers: [
                        field::to_bytes(key.nullifier(spent.commitment(), at)),
                        [0; 32],
                    ],
                    commitments: outputs.each_ref().map(commit),
                    ..Entry::deposit([0; 32], &[0; 32], &[0; 32], 0, envelope)
                }
            } else {
                let (note, envelope) = seal_deposit(to, [0; 32], amount, rng);
                expected.extend(kind.map(|kind| (kind, amount)));
                held.extend(kind.map(|_| (note.clone(), leaf)));
                Entry::deposit(commit(&note), &[0; 32], &account, amount, envelope)
            };
            records.push(Record {
                entry,
                signature: [1; 64],
                slot: 1,
                time: 0,
                payer: account,
                cost: 0,
            });
        }
        (
            records,
            expected,
            held.iter().map(|(note, _)| note.amount).sum(),
        )
    }

    #[test]
    fn a_scan_finds_the_same_notes_and_history_wherever_it_is_stopped() {
        let context = Context::for_tests();
        let mut rng = context.rng();
        for group in [1, 2, 5, 12] {
            let (records, expected, balance) = history(&context, &mut rng);
            let mut progress = PoolProgress::default();
            let mut notes: Vec<OwnNote> = Vec::new();
            let mut lines = Vec::new();
            for records in records.chunks(group) {
                let mut scan = Scan::new(
                    context.viewing_key(),
                    Realm::Practice,
                    context.public_address(),
                    notes.clone(),
                );
                let found = scan.read(records, &mut progress);
                notes.extend(found.received);
                notes.retain(|note| found.spent.iter().all(|spent| spent.leaf != note.leaf));
                lines.extend(
                    found
                        .activity
                        .iter()
                        .map(|it| (it.movement.kind, it.movement.amount.get())),
                );
            }
            assert_eq!(lines, expected, "in groups of {group}");
            assert_eq!(
                Units::sum(notes.iter().map(|note| note.amount)),
                Ok(Units(balance))
            );
            assert_eq!((progress.entries, progress.leaves), (12, 24));
            let deposits = records
                .iter()
                .rev()
                .filter(|it| it.entry.kind == Kind::Deposit);
            let since_own = deposits.take_while(|it| it.payer == [3; 32]).count() as u64;
            assert!(progress.deposits_since_own.values().eq([&since_own]));
        }
    }
}

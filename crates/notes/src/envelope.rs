//! How notes travel on chain: X25519, HKDF and AES-256-GCM.
//!
//! An envelope has one ephemeral key and up to two boxes. The note box is for the recipient. The
//! change box is under the sender's own key, and also holds the destination and the ephemeral
//! secret, so that a restored wallet knows what it sent. That secret opens the note box alone, which
//! makes it a receipt. A box's secret gives both its AES key and its note's blinding. Each key
//! encrypts one message, so the nonce is zero.

use aes_gcm::aead::{Aead, KeyInit};
use aes_gcm::{Aes256Gcm, Nonce};
use gloam_interface::Address;
use gloam_interface::pool::{CHANGE_BOX_LEN, Entry, Kind};
use rand::{CryptoRng, RngCore};
use rayon::prelude::*;
use x25519_dalek::{PublicKey, SharedSecret, StaticSecret};
use zeroize::Zeroizing;

use crate::field::{self, Fr};
use crate::keys::derive;
use crate::record::Record;
use crate::{Memo, Note, ShieldedAddress, ViewingKey};

const NOTE_BOX: &[u8] = b"box/note";
const CHANGE_BOX: &[u8] = b"box/change";

/// Where a spend's first output goes.
#[derive(Clone, Copy)]
pub enum Destination<'a> {
    Shielded {
        to: &'a ShieldedAddress,
        amount: u64,
        memo: &'a Memo,
    },
    /// A withdrawal to this wallet address. The first output is then a dummy.
    Public(&'a Address),
}

/// What a wallet's own spend did, as read back from the chain.
pub struct Sent {
    pub change: Option<Note>,
    pub to: SentTo,
}

pub enum SentTo {
    Shielded {
        to: ShieldedAddress,
        note: Box<Note>,
        ephemeral: [u8; 32],
    },
    Public(Address),
    /// Other software made the spend, and did not describe it.
    Unreadable,
}

pub fn seal_deposit(
    to: &ShieldedAddress,
    mint: Address,
    amount: u64,
    rng: &mut (impl RngCore + CryptoRng),
) -> (Note, Vec<u8>) {
    let ephemeral = StaticSecret::random_from_rng(rng);
    let secret = BoxSecret::for_address(&ephemeral, to);
    let note = secret.note(amount, mint, to.owner, Memo::EMPTY);
    let envelope = [
        PublicKey::from(&ephemeral).as_bytes(),
        &*secret.seal_note(&note),
    ]
    .concat();
    (note, envelope)
}

/// A spend's outputs, the payment and then the change, and its envelope.
pub fn seal_spend(
    from: &ViewingKey,
    mint: Address,
    destination: Destination,
    change: u64,
    rng: &mut (impl RngCore + CryptoRng),
) -> ([Note; 2], Vec<u8>) {
    let ephemeral = StaticSecret::random_from_rng(&mut *rng);
    let mut record = Zeroizing::new(change.to_le_bytes().to_vec());
    let (payment, note_box) = match destination {
        Destination::Shielded { to, amount, memo } => {
            let secret = BoxSecret::for_address(&ephemeral, to);
            record.extend(to.to_bytes().iter().chain(ephemeral.as_bytes()));
            let note = secret.note(amount, mint, to.owner, *memo);
            let note_box = secret.seal_note(&note);
            (note, note_box)
        }
        Destination::Public(to) => {
            record.extend(to.iter().chain(&[0; 64]));
            (Note::dummy(mint, from.address.owner, rng), Vec::new())
        }
    };
    let key = PublicKey::from(&ephemeral);
    let secret = from.change_secret(&key);
    let change = secret.note(change, mint, from.address.owner, Memo::EMPTY);
    (
        [payment, change],
        [key.as_bytes(), &*secret.seal(&record), &note_box].concat(),
    )
}

/// A record's leaves, if it adds any, and the note that it pays to a key.
pub type Opened = (Option<[Fr; 2]>, Option<Box<Note>>);

impl ViewingKey {
    /// The note that an entry pays to this key, if it does. Its leaf is the entry's first.
    pub fn open_note(&self, entry: &Entry<Vec<u8>>) -> Option<Note> {
        let parts = Parts::of(entry)?;
        if !entry.kind.has_note_box() {
            return None;
        }
        BoxSecret::new(
            &self.decryption.diffie_hellman(&parts.ephemeral),
            &parts.ephemeral,
            self.address(),
        )
        .open_note(parts.note_box, self.address().owner, entry)
    }

    /// Reads a spend of this key's own notes, which were of `mint`.
    pub fn open_spend(&self, entry: &Entry<Vec<u8>>, mint: Address) -> Sent {
        self.try_open_spend(entry, mint).unwrap_or(Sent {
            change: None,
            to: SentTo::Unreadable,
        })
    }

    fn try_open_spend(&self, entry: &Entry<Vec<u8>>, mint: Address) -> Option<Sent> {
        let parts = Parts::of(entry)?;
        let secret = self.change_secret(&parts.ephemeral);
        let record = secret.open(parts.change_box)?;
        let (amount, rest) = record.split_first_chunk()?;
        let (destination, ephemeral) = rest.split_first_chunk::<64>()?;

        let change = secret.note(
            u64::from_le_bytes(*amount),
            mint,
            self.address().owner,
            Memo::EMPTY,
        );
        let counts = entry.leaves().is_some() && commits(&change, &entry.commitments[1]);
        let to = if entry.kind == Kind::Send {
            let ephemeral = *ephemeral.first_chunk()?;
            ShieldedAddress::from_bytes(destination).and_then(|to| {
                let note = Box::new(open_as_sender(entry, &ephemeral.into(), &to)?);
                Some(SentTo::Shielded {
                    to,
                    note,
                    ephemeral,
                })
            })
        } else {
            destination.first_chunk().copied().map(SentTo::Public)
        };
        Some(Sent {
            change: counts.then_some(change),
            to: to.unwrap_or(SentTo::Unreadable),
        })
    }

    /// For each record, on every core: its leaves, and the note that it pays to this key.
    pub fn trial_open(&self, records: &[Record]) -> Vec<Opened> {
        let leaves = |entry: &Entry<_>| {
            entry.leaves().map(|leaves| {
                leaves
                    .each_ref()
                    .map(|leaf| field::from_bytes(leaf).unwrap_or_default())
            })
        };
        records
            .par_iter()
            .map(|Record { entry, .. }| (leaves(entry), self.open_note(entry).map(Box::new)))
            .collect()
    }

    fn change_secret(&self, ephemeral: &PublicKey) -> BoxSecret {
        BoxSecret(derive(
            self.decryption.as_bytes(),
            &[CHANGE_BOX, ephemeral.as_bytes()],
        ))
    }
}

/// Opens a note box exactly as `to` would, so a note that opens here is one that they can find.
pub(crate) fn open_as_sender(
    entry: &Entry<Vec<u8>>,
    ephemeral: &StaticSecret,
    to: &ShieldedAddress,
) -> Option<Note> {
    let parts = Parts::of(entry).filter(|parts| parts.ephemeral == PublicKey::from(ephemeral))?;
    BoxSecret::new(
        &ephemeral.diffie_hellman(&to.encryption),
        &parts.ephemeral,
        to,
    )
    .open_note(parts.note_box, to.owner, entry)
}

/// A sender can put anything in a box, so a note counts only if it is the one in the tree.
fn commits(note: &Note, commitment: &[u8; 32]) -> bool {
    field::to_bytes(note.commitment()) == *commitment
}

struct Parts<'a> {
    ephemeral: PublicKey,
    change_box: &'a [u8],
    note_box: &'a [u8],
}

impl<'a> Parts<'a> {
    fn of(entry: &'a Entry<Vec<u8>>) -> Option<Self> {
        let (ephemeral, boxes) = entry.envelope.split_first_chunk::<32>()?;
        let change_len = if entry.kind.has_change_box() {
            CHANGE_BOX_LEN
        } else {
            0
        };
        let (change_box, note_box) = boxes.split_at_checked(change_len)?;
        Some(Self {
            ephemeral: PublicKey::from(*ephemeral),
            change_box,
            note_box,
        })
    }
}

struct BoxSecret(Zeroizing<[u8; 32]>);

impl BoxSecret {
    fn new(agreement: &SharedSecret, ephemeral: &PublicKey, to: &ShieldedAddress) -> Self {
        let context = [NOTE_BOX, ephemeral.as_bytes(), to.encryption.as_bytes()];
        Self(derive(agreement.as_bytes(), &context))
    }

    fn for_address(ephemeral: &StaticSecret, to: &ShieldedAddress) -> Self {
        let agreement = ephemeral.diffie_hellman(&to.encryption);
        Self::new(&agreement, &PublicKey::from(ephemeral), to)
    }

    fn note(&self, amount: u64, mint: Address, owner: Fr, memo: Memo) -> Note {
        let blinding = field::reduce(&*derive::<64>(&*self.0, &[b"blinding"]));
        Note {
            amount,
            mint,
            owner,
            blinding,
            memo,
        }
    }

    fn cipher(&self) -> Aes256Gcm {
        Aes256Gcm::new((&*derive::<32>(&*self.0, &[b"key"])).into())
    }

    fn seal(&self, plaintext: &[u8]) -> Vec<u8> {
        self.cipher()
            .encrypt(&Nonce::default(), plaintext)
            .expect("a box is far below GCM's limit")
    }

    fn open(&self, sealed: &[u8]) -> Option<Zeroizing<Vec<u8>>> {
        self.cipher()
            .decrypt(&Nonce::default(), sealed)
            .ok()
            .map(Zeroizing::new)
    }

    fn seal_note(&self, note: &Note) -> Vec<u8> {
        self.seal(
            &[
                note.amount.to_le_bytes().as_slice(),
                &note.mint,
                &note.memo.0,
            ]
            .concat(),
        )
    }

    fn open_note(&self, sealed: &[u8], owner: Fr, entry: &Entry<Vec<u8>>) -> Option<Note> {
        let plaintext = self.open(sealed)?;
        let (amount, rest) = plaintext.split_first_chunk()?;
        let (mint, memo) = rest.split_first_chunk()?;
        let note = self.note(
            u64::from_le_bytes(*amount),
            *mint,
            owner,
            Memo(memo.try_into().ok()?),
        );
        commits(&note, &entry.commitments[0]).then_some(note)
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand::rngs::StdRng;

    use super::*;
    use crate::SpendingKey;

    const MINT: Address = [7; 32];

    fn key(seed: &[u8]) -> ViewingKey {
        SpendingKey::from_seed(seed).viewing_key().clone()
    }

    fn spend(kind: Kind, destination: Destination) -> Entry<Vec<u8>> {
        let mut rng = StdRng::seed_from_u64(1);
        let (notes, envelope) = seal_spend(&key(b"sender"), MINT, destination, 4, &mut rng);
        assert_eq!(envelope.len(), kind.envelope_len());
        let commitments = notes.map(|note| field::to_bytes(note.commitment()));
        Entry {
            kind,
            commitments,
            ..Entry::deposit([0; 32], &MINT, &[0; 32], 0, envelope)
        }
    }

    fn payment() -> Entry<Vec<u8>> {
        let to = *key(b"recipient").address();
        let memo = Memo::new("rent").unwrap();
        spend(
            Kind::Send,
            Destination::Shielded {
                to: &to,
                amount: 6,
                memo: &memo,
            },
        )
    }

    #[test]
    fn only_the_recipient_finds_a_payment() {
        let note = key(b"recipient").open_note(&payment()).unwrap();
        assert_eq!(
            (note.amount, note.mint, note.memo.text()),
            (6, MINT, Some("rent".into()))
        );
        assert!(key(b"sender").open_note(&payment()).is_none());
        assert!(
            key(b"recipient")
                .open_spend(&payment(), MINT)
                .change
                .is_none()
        );
    }

    #[test]
    fn the_sender_reads_back_what_was_sent() {
        let sent = key(b"sender").open_spend(&payment(), MINT);
        assert_eq!(sent.change.unwrap().amount, 4);
        let SentTo::Shielded { to, note, .. } = sent.to else {
            panic!("not a payment")
        };
        assert_eq!((&to, note.amount), (key(b"recipient").address(), 6));

        let withdrawal = spend(Kind::Withdraw, Destination::Public(&[9; 32]));
        assert!(matches!(
            key(b"sender").open_spend(&withdrawal, MINT).to,
            SentTo::Public([9, ..])
        ));
    }

    #[test]
    fn a_note_that_claims_more_than_was_deposited_does_not_count() {
        let owner = key(b"recipient");
        let (note, envelope) =
            seal_deposit(owner.address(), MINT, 100, &mut StdRng::seed_from_u64(2));
        let deposit_of = |amount| {
            let commitment = field::to_bytes(
                Note {
                    amount,
                    ..note.clone()
                }
                .commitment(),
            );
            Entry::deposit(commitment, &MINT, &[0; 32], amount, envelope.clone())
        };
        assert!(owner.open_note(&deposit_of(100)).is_some());
        assert!(owner.open_note(&deposit_of(1)).is_none());
    }
}

//! A pool entry with where it came from, in the form that indexes publish.
//!
//! The running hash covers the entry. It does not cover the rest, which is only for show.

use gloam_interface::pool::{Entry, Kind, SOL};
use gloam_interface::{Address, Digest, field};

use crate::sha256;

/// How many records an index puts in each chunk.
pub const CHUNK_RECORDS: u64 = 1_024;
/// A send with a fee.
pub const MAX_RECORD_BYTES: usize = 1 + 128 + 8 + 72 + Kind::Send.envelope_len() + 120;
const PAGE_VERSION: u8 = 1;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Record {
    pub entry: Entry<Vec<u8>>,
    pub signature: [u8; 64],
    pub slot: u64,
    /// Unix seconds, or zero.
    pub time: i64,
    pub payer: Address,
    /// The fees and rent that the payer paid, in lamports.
    pub cost: u64,
}

impl Record {
    pub fn chain(&self, previous: &Digest) -> Digest {
        self.entry.chain(previous, sha256)
    }

    /// Leaves out the parts that its kind has no use for.
    pub fn write(&self, out: &mut Vec<u8>) {
        let entry = &self.entry;
        out.push(entry.kind as u8);
        out.extend(entry.commitments[0]);
        if entry.kind != Kind::Deposit {
            out.extend(
                [
                    entry.commitments[1],
                    entry.nullifiers[0],
                    entry.nullifiers[1],
                ]
                .as_flattened(),
            );
        }
        out.extend(entry.amount.to_le_bytes());
        if entry.amount > 0 {
            out.extend([entry.mint, entry.account].as_flattened());
            out.extend(entry.fee.to_le_bytes());
        }
        out.extend(
            entry
                .envelope
                .iter()
                .chain(&self.signature)
                .chain(&self.payer),
        );
        out.extend(
            [
                self.slot.to_le_bytes(),
                self.time.to_le_bytes(),
                self.cost.to_le_bytes(),
            ]
            .as_flattened(),
        );
    }

    /// Reads one from the front of `bytes`, and moves past it.
    pub fn read(bytes: &mut &[u8]) -> Option<Self> {
        let [kind] = take(bytes)?;
        let kind = Kind::from_byte(kind).filter(|&kind| kind != Kind::Create)?;
        let mut entry = Entry {
            kind,
            ..Entry::deposit(take(bytes)?, &SOL, &[0; 32], 0, Vec::new())
        };
        if kind != Kind::Deposit {
            entry.commitments[1] = take(bytes)?;
            entry.nullifiers = [take(bytes)?, take(bytes)?];
        }
        entry.amount = u64::from_le_bytes(take(bytes)?);
        if entry.amount > 0 {
            entry.mint = take(bytes)?;
            entry.account = take(bytes)?;
            entry.fee = u64::from_le_bytes(take(bytes)?);
        }
        entry.envelope = bytes.split_off(..kind.envelope_len())?.into();
        if !entry.commitments.iter().all(field::is_canonical) {
            return None;
        }
        Some(Self {
            entry,
            signature: take(bytes)?,
            payer: take(bytes)?,
            slot: u64::from_le_bytes(take(bytes)?),
            time: i64::from_le_bytes(take(bytes)?),
            cost: u64::from_le_bytes(take(bytes)?),
        })
    }
}

/// The start of a chunk or a tail: a version, and the number of its first record. Records follow.
pub fn page_header(first: u64) -> Vec<u8> {
    [&[PAGE_VERSION][..], &first.to_le_bytes()].concat()
}

/// The number of a page's first record, and its records.
pub fn read_page(mut bytes: &[u8]) -> Option<(u64, Vec<Record>)> {
    let bytes = &mut bytes;
    let ([PAGE_VERSION], first) = (take(bytes)?, u64::from_le_bytes(take(bytes)?)) else {
        return None;
    };
    let mut records = Vec::new();
    while !bytes.is_empty() {
        records.push(Record::read(bytes)?);
    }
    Some((first, records))
}

fn take<const N: usize>(bytes: &mut &[u8]) -> Option<[u8; N]> {
    bytes.split_off(..N)?.try_into().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_reads_back_and_no_part_of_one_does() {
        for (kind, amount) in [
            (Kind::Deposit, 5),
            (Kind::Send, 0),
            (Kind::Send, 5),
            (Kind::Withdraw, 5),
            (Kind::Exit, 5),
        ] {
            let party = if amount > 0 { [9; 32] } else { [0; 32] };
            let mut entry = Entry {
                kind,
                ..Entry::deposit(
                    [1; 32],
                    &party,
                    &party,
                    amount,
                    vec![7; kind.envelope_len()],
                )
            };
            if kind != Kind::Deposit {
                entry.commitments[1] = [2; 32];
                entry.nullifiers = [[3; 32], [4; 32]];
                entry.fee = amount;
            }
            let record = Record {
                entry,
                signature: [5; 64],
                slot: 6,
                time: 7,
                payer: [8; 32],
                cost: 9,
            };
            let mut page = page_header(3);
            record.write(&mut page);
            assert!(page.len() - 9 <= MAX_RECORD_BYTES);
            assert_eq!(read_page(&page), Some((3, vec![record])));
            assert!((10..page.len()).all(|len| read_page(&page[..len]).is_none()));
        }
    }
}

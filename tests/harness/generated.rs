//! A pool far larger than transactions could fill in a test: its records as a static index, and its
//! root and running hash written into the sandbox's pool account.

use std::collections::HashMap;
use std::path::Path;

use gloam_interface::pool::{Entry, Kind, SOL};
use gloam_notes::record::{CHUNK_RECORDS, Record, page_header};
use gloam_notes::tree::{self, Position};
use gloam_notes::{Fr, Realm, ShieldedAddress, envelope, field};
use gloam_wallet::service::index_path;
use rand::{Rng, RngCore, SeedableRng};
use rand_chacha::ChaCha20Rng;

use crate::Sandbox;

/// One record in this many pays the owner.
pub const OWN_EVERY: u64 = 5_000;
pub const OWN_LAMPORTS: u64 = 1_000_000;

/// Fills the pool with `entries` records of two leaves each. All but the owner's are noise with a
/// real spend's shape, which costs a wallet the same to try.
pub async fn fill_pool(sandbox: &Sandbox, dir: &Path, entries: u64, owner: &str) {
    fill_pool_paying(sandbox, dir, entries, owner, OWN_EVERY).await;
}

/// Like [`fill_pool`], with one record in `every` the owner's.
pub async fn fill_pool_paying(
    sandbox: &Sandbox,
    dir: &Path,
    entries: u64,
    owner: &str,
    every: u64,
) {
    let owner = ShieldedAddress::parse(owner, Realm::Practice).unwrap();
    let mut rng = ChaCha20Rng::seed_from_u64(entries);
    let dir = dir.join(index_path(&sandbox.rpc.genesis(), &sandbox.pool.address));
    std::fs::create_dir_all(dir.join("chunks")).unwrap();
    let mut running_hash = [0; 32];
    let mut leaves = Vec::<Fr>::new();
    for first in (0..=entries).step_by(CHUNK_RECORDS as usize) {
        let mut page = page_header(first);
        let end = entries.min(first + CHUNK_RECORDS);
        for number in first..end {
            let record = Record {
                entry: entry(number.is_multiple_of(every), &owner, &mut rng),
                signature: [1; 64],
                slot: 1,
                time: 1_800_000_000 + number as i64,
                payer: [2; 32],
                cost: 0,
            };
            running_hash = record.chain(&running_hash);
            leaves.extend(
                record
                    .entry
                    .commitments
                    .map(|leaf| field::from_bytes(&leaf).unwrap()),
            );
            record.write(&mut page);
        }
        let name = if end - first == CHUNK_RECORDS {
            format!("chunks/{}", first / CHUNK_RECORDS)
        } else {
            "tail".into()
        };
        std::fs::write(dir.join(name), page).unwrap();
    }
    let Ok(nodes) = tree::append(&HashMap::<Position, Fr>::new(), 0, leaves);
    let root = field::to_bytes(nodes.last().unwrap().1);
    sandbox
        .edit_pool(|pool| {
            (pool.entries, pool.leaves, pool.running_hash, pool.roots) = (
                entries.into(),
                (2 * entries).into(),
                running_hash,
                [root; 100],
            )
        })
        .await;
}

fn entry(is_own: bool, owner: &ShieldedAddress, rng: &mut ChaCha20Rng) -> Entry<Vec<u8>> {
    if is_own {
        let (note, envelope) = envelope::seal_deposit(owner, SOL, OWN_LAMPORTS, rng);
        return Entry::deposit(
            field::to_bytes(note.commitment()),
            &SOL,
            &[2; 32],
            OWN_LAMPORTS,
            envelope,
        );
    }
    let mut envelope = vec![0; Kind::Send.envelope_len()];
    rng.fill_bytes(&mut envelope);
    let mut pair = || [(); 2].map(|()| gloam_interface::field::from_digest(rng.r#gen()));
    Entry {
        kind: Kind::Send,
        nullifiers: pair(),
        commitments: pair(),
        ..Entry::deposit([0; 32], &SOL, &[0; 32], 0, envelope)
    }
}

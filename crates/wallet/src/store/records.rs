//! What the store keeps. These are stored formats: see `docs/formats.md` before changing one.

use std::collections::BTreeMap;

use gloam_interface::Digest;
use gloam_interface::field::Field;
use gloam_interface::pool::MEMO_LEN;
use gloam_notes::{Fr, Memo, Note, field};
use gloam_solana::metadata::Metadata;
use gloam_solana::rpc::{Cursor, Mention};
use gloam_solana::token::{Holding, Scale};
use serde::{Deserialize, Serialize};
use serde_with::{DisplayFromStr, serde_as};
use solana_sdk::hash::Hash;
use solana_sdk::pubkey::Pubkey;

use super::tables::record;
use crate::money::{Lamports, Units};
use crate::system::{Slot, Time};
use crate::view::{Endpoints, EntryKind, ScreenSettings};

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Preferences {
    pub backup_needed: bool,
    pub endpoints: Endpoints,
    pub notices: Vec<String>,
}

record!(Preferences in "preferences");

/// The chain that a network's name last led to.
#[serde_as]
#[derive(Serialize, Deserialize)]
pub struct KnownChain {
    pub network: String,
    #[serde_as(as = "DisplayFromStr")]
    pub genesis: Hash,
}

record!(KnownChain in "chains" by network);

/// How much of the pool has been read and checked against the chain.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct PoolProgress {
    pub entries: u64,
    pub leaves: u32,
    #[serde(with = "hex")]
    pub running_hash: Digest,
    pub cursor: Option<Cursor>,
    /// For each mint that this wallet has deposited: how many others have since its last.
    pub deposits_since_own: BTreeMap<String, u64>,
}

impl PoolProgress {
    pub fn count_deposit(&mut self, mint: Pubkey, is_own: bool) {
        if is_own {
            self.deposits_since_own.insert(mint.to_string(), 0);
        } else if !self.deposits_since_own.is_empty() {
            self.deposits_since_own
                .entry(mint.to_string())
                .and_modify(|count| *count += 1);
        }
    }
}

record!(PoolProgress in "pool");

/// An unspent note of this wallet's.
#[serde_as]
#[derive(Clone, Serialize, Deserialize)]
pub struct OwnNote {
    pub leaf: u32,
    pub amount: Units,
    #[serde_as(as = "DisplayFromStr")]
    pub mint: Pubkey,
    #[serde(with = "hex")]
    pub blinding: Field,
    #[serde(with = "hex")]
    pub memo: [u8; MEMO_LEN],
    #[serde(with = "hex")]
    pub nullifier: Field,
}

impl OwnNote {
    pub fn note(&self, owner: Fr) -> Note {
        Note {
            amount: self.amount.get(),
            mint: self.mint.to_bytes(),
            owner,
            blinding: field::reduce(&self.blinding),
            memo: Memo(self.memo),
        }
    }
}

record!(OwnNote in "notes" by leaf);

/// The public address's balances.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct PublicState {
    pub lamports: Lamports,
    pub holdings: Vec<Holding>,
    /// How far version 1 read each account's history. It could skip transactions, so this is kept
    /// and not relied on.
    pub read: BTreeMap<String, ReadMark>,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct ReadMark {
    pub cursor: Cursor,
    /// The account's balance at the time.
    pub balance: u64,
}

record!(PublicState in "public");

/// The SOL in stake accounts that the public address may withdraw from.
#[derive(Default, Serialize, Deserialize)]
pub struct Stake {
    /// The staked SOL, or `None` until an endpoint has searched for it.
    pub lamports: Option<Lamports>,
    pub asked_at: Time,
    /// What the address itself held then.
    pub beside: Lamports,
}

record!(Stake in "stake");

/// What the chain last said of a token.
#[serde_as]
#[derive(PartialEq, Serialize, Deserialize)]
pub struct SeenToken {
    #[serde_as(as = "DisplayFromStr")]
    pub mint: Pubkey,
    pub decimals: u8,
    #[serde(default)]
    pub metadata: Option<Metadata>,
    /// What its amounts mean, or `None` in a record from before scales were read.
    #[serde(default)]
    pub scale: Option<Scale>,
    /// Whether its mint can be closed, and then made again on other terms.
    #[serde(default)]
    pub closable: bool,
}

record!(SeenToken in "tokens" by mint);

/// What moved, and to or from whom.
#[serde_as]
#[derive(Clone, Serialize, Deserialize)]
pub struct Movement {
    pub kind: EntryKind,
    /// Whether it went through the pool.
    pub in_pool: bool,
    #[serde_as(as = "DisplayFromStr")]
    pub mint: Pubkey,
    pub amount: Units,
    pub address: Option<String>,
    pub memo: Option<String>,
    #[serde(default)]
    pub got: Option<Got>,
}

impl Movement {
    /// A movement outside the pool, with no other party named.
    pub fn public(kind: EntryKind, mint: Pubkey, amount: Units) -> Self {
        Self {
            kind,
            in_pool: false,
            mint,
            amount,
            address: None,
            memo: None,
            got: None,
        }
    }

    pub fn pooled(kind: EntryKind, mint: Pubkey, amount: Units) -> Self {
        Self {
            in_pool: true,
            ..Self::public(kind, mint, amount)
        }
    }

    pub fn mints(&self) -> impl Iterator<Item = Pubkey> + use<> {
        [self.mint].into_iter().chain(self.got.map(|got| got.mint))
    }
}

/// What a trade brought back or, until the chain shows it, the least that it will.
#[serde_as]
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Got {
    #[serde_as(as = "DisplayFromStr")]
    pub mint: Pubkey,
    pub amount: Units,
}

/// A movement that the chain shows. The phrase alone finds these again.
#[derive(Clone, Serialize, Deserialize)]
pub struct Activity {
    pub id: String,
    pub movement: Movement,
    pub signature: String,
    pub slot: Slot,
    /// Orders the activity of one slot.
    pub sequence: u64,
    pub time: Option<Time>,
    /// Fees and rent, if this wallet paid them.
    pub fee: Option<Lamports>,
    /// What a relayer was paid, in the movement's asset.
    pub relayer_fee: Units,
    /// A shielded send's ephemeral secret, in hex.
    pub receipt: Option<String>,
}

impl Activity {
    pub fn public(mention: &Mention, movement: Movement, fee: Option<Lamports>) -> Self {
        Self {
            id: Self::public_id(&mention.signature, &movement.mint),
            movement,
            signature: mention.signature.to_string(),
            slot: Slot(mention.slot),
            sequence: 0,
            time: mention.block_time.map(Time),
            fee,
            relayer_fee: Units::ZERO,
            receipt: None,
        }
    }

    /// The id of the wallet's own deposit or spend. It does not depend on the signature, because
    /// anyone who has seen a spend can submit it.
    pub fn pool_id(first_commitment: &Field) -> String {
        hex::encode(first_commitment)
    }

    /// Whether the wallet made it happen. A stranger can take some tokens out, as well as send them.
    pub fn is_own_doing(&self) -> bool {
        self.fee.is_some() || (self.movement.in_pool && self.movement.kind != EntryKind::Receive)
    }

    pub fn public_id(signature: &impl std::fmt::Display, mint: &Pubkey) -> String {
        format!("{signature}/{mint}")
    }
}

record!(Activity in "activity" by id);

const DEFAULT_AUTO_LOCK_SECONDS: u32 = 15 * 60;

impl Default for ScreenSettings {
    fn default() -> Self {
        Self {
            auto_lock_seconds: Some(DEFAULT_AUTO_LOCK_SECONDS),
            hide_balances: false,
        }
    }
}

record!(ScreenSettings in "screen");

//! Notes and payments for unit tests.

use gloam_solana::sender::Signed;
use serde_json::json;
use solana_sdk::hash::Hash;
use solana_sdk::signature::Signature;

use super::attempt::{Attempt, Place, State};
use super::payment::Payment;
use crate::money::{SOL, Units};
use crate::store::records::{Movement, OwnNote};
use crate::system::{Slot, Time};
use crate::view::{EntryKind, Status};

pub use super::attempt::Proof;

pub const HOLDING: Proof = Proof::Holding {
    deadline: Slot(150),
    change: Units(400),
};
pub const LOOSE: Proof = Proof::Loose {
    deadline: Slot(150),
};

pub fn note(leaf: u32, amount: u64) -> OwnNote {
    OwnNote {
        leaf,
        amount: Units(amount),
        mint: SOL,
        blinding: [0; 32],
        memo: [0; _],
        nullifier: [0; 32],
    }
}

pub fn notes(amounts: &[u64]) -> Vec<OwnNote> {
    Vec::from_iter((0..).zip(amounts).map(|(leaf, &it)| note(leaf, it)))
}

/// A transaction that was signed at slot 0.
pub fn signed(is_race: bool) -> Signed {
    let signature = Signature::default().to_string();
    let hash = Hash::default().to_string();
    let call_off = json!({"bytes": "", "signature": signature, "way": "rpc"});
    let race = is_race.then(|| json!({"nonce_account": hash, "rivals": [], "call_off": call_off}));
    let signed = json!({
        "bytes": "", "signature": signature, "blockhash": hash, "slot": 0,
        "last_valid_block_height": 150, "race": race,
    });
    serde_json::from_value(signed).unwrap()
}

/// A withdrawal of 100 at time 0, in one step.
pub fn payment(status: Status, state: State) -> Payment {
    let movement = Movement {
        address: Some("landlord".into()),
        ..Movement::pooled(EntryKind::Withdraw, SOL, Units(100))
    };
    let attempt = Attempt {
        place: Place::Only,
        slot: Slot(0),
        activities: Vec::new(),
        state,
    };
    Payment {
        status,
        ..Payment::pending("rent".into(), movement, attempt, Time(0))
    }
}

/// That payment as a relayed spend of the note at leaf 1.
pub fn spend(status: Status, proof: Proof) -> Payment {
    payment(
        status,
        State::Spend {
            signed: None,
            leaves: vec![1],
            proof,
        },
    )
}

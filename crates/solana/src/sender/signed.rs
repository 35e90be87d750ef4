//! What is stored before anything is sent. This is a stored format.

use std::time::{SystemTime, UNIX_EPOCH};

use serde::{Deserialize, Serialize};
use serde_with::base64::Base64;
use serde_with::{DisplayFromStr, serde_as};
use solana_sdk::hash::Hash;
use solana_sdk::pubkey::Pubkey;
use solana_sdk::signature::Signature;
use solana_sdk::transaction::VersionedTransaction;

use super::ending::{Ending, Outcome};

/// The age by which every healthy node has heard of a blockhash.
const NEW_SECONDS: u64 = 10;

pub(super) fn unix_time() -> Option<u64> {
    Some(SystemTime::now().duration_since(UNIX_EPOCH).ok()?.as_secs())
}

/// A transaction that is ready to send, and all that is needed to learn its outcome.
#[serde_as]
#[derive(Clone, Serialize, Deserialize)]
pub struct Signed {
    #[serde_as(as = "Base64")]
    pub bytes: Vec<u8>,
    #[serde_as(as = "DisplayFromStr")]
    pub signature: Signature,
    /// The recent blockhash, or in a race the nonce's value.
    #[serde_as(as = "DisplayFromStr")]
    pub blockhash: Hash,
    /// A race does not expire, and is called off after this.
    pub last_valid_block_height: u64,
    /// A slot before which the transaction cannot have landed.
    pub slot: u64,
    /// What the payer held just before it signed, if an endpoint said.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) payer_lamports: Option<u64>,
    /// When the transaction was signed, in Unix time.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) signed_at: Option<u64>,
    #[serde(default, rename = "way")]
    pub(super) carrier: Carrier,
    #[serde(default)]
    pub(super) race: Option<Race>,
}

/// How a transaction may travel. A route is named by its id.
#[derive(Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Carrier {
    #[default]
    Rpc,
    /// By this route, and by RPC if the route fails.
    Route(String),
    OnlyRoute(String),
    /// By routes that obey a Shield policy, and only while one is on.
    Shield,
}

/// The other transactions on the same nonce. Whichever lands uses the nonce up.
#[serde_as]
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Race {
    #[serde_as(as = "DisplayFromStr")]
    pub nonce_account: Pubkey,
    /// The same payment, with a tip for another route.
    pub rivals: Vec<Variant>,
    /// A transaction that only uses the nonce up. It is signed with them, so that ending a race never needs
    /// the key.
    pub call_off: Variant,
}

#[serde_as]
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Variant {
    #[serde_as(as = "Base64")]
    pub bytes: Vec<u8>,
    #[serde_as(as = "DisplayFromStr")]
    pub signature: Signature,
    #[serde(rename = "way")]
    pub carrier: Carrier,
}

impl Signed {
    /// Every transaction that would make the payment. At most one can land.
    pub fn signatures(&self) -> Vec<Signature> {
        let rivals = self.race.iter().flat_map(|race| &race.rivals);
        [self.signature]
            .into_iter()
            .chain(rivals.map(|rival| rival.signature))
            .collect()
    }

    /// Whether time alone can end it, which is not so in a race.
    pub fn can_expire(&self) -> bool {
        self.race.is_none()
    }

    /// Whether the transaction was signed a moment ago. A clock that is set back does not make it so for
    /// longer.
    pub(super) fn is_new(&self) -> bool {
        let times = self.signed_at.zip(unix_time());
        times.is_some_and(|(signed_at, now)| now.abs_diff(signed_at) < NEW_SECONDS)
    }

    pub(super) fn payer(&self) -> Option<Pubkey> {
        let transaction: VersionedTransaction = bincode::deserialize(&self.bytes).ok()?;
        transaction.message.static_account_keys().first().copied()
    }

    pub(super) fn variants(&self) -> Vec<Variant> {
        let first = Variant {
            bytes: self.bytes.clone(),
            signature: self.signature,
            carrier: self.carrier.clone(),
        };
        [first]
            .into_iter()
            .chain(self.race.iter().flat_map(|race| race.rivals.clone()))
            .collect()
    }

    /// Every transaction whose landing would decide the outcome.
    pub(super) fn deciders(&self) -> Vec<Signature> {
        let call_off = self.race.as_ref().map(|race| race.call_off.signature);
        self.signatures().into_iter().chain(call_off).collect()
    }

    pub(super) fn ends(&self, outcome: Outcome) -> Ending {
        Ending {
            outcome,
            signature: self.signature,
        }
    }
}

//! The public transactions that have been listed and not yet read. These are stored formats.

use gloam_solana::rpc::Mention;
use serde::{Deserialize, Serialize};
use serde_with::{DisplayFromStr, serde_as};
use solana_sdk::signature::Signature;

use super::listing::Retry;
use crate::store::record;
use crate::system::{Slot, Time};
use crate::view::Backlog;

/// Whose history comes first. Dust at one account never delays those of an earlier rank.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Rank {
    OwnToken,
    Address,
    UnaskedToken,
}

#[serde_as]
#[derive(Clone, Serialize, Deserialize)]
pub struct Unread {
    #[serde_as(as = "DisplayFromStr")]
    pub signature: Signature,
    pub slot: Slot,
    pub time: Option<Time>,
    pub rank: Rank,
    pub retry: Retry,
}

record!(Unread in "unread transactions" by signature);

impl Unread {
    pub fn mention(&self) -> Mention {
        Mention {
            signature: self.signature,
            slot: self.slot.get(),
            err: None,
            block_time: self.time.map(Time::unix),
        }
    }
}

/// A transaction that need not be read again when another account's history lists it.
#[derive(Serialize, Deserialize)]
pub struct Read(pub String);

record!(Read in "read transactions" by 0);

/// The backlog in a few numbers, so that showing it takes no longer however large it is.
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Tally {
    /// Since the backlog was last empty.
    pub read: u32,
    pub unread: u32,
    /// How many transactions the endpoints did not give.
    pub unreadable: u32,
    /// Accounts and gaps that are still to be listed.
    pub unlisted: u32,
    /// Whether the endpoints' history of some account stops short.
    pub is_cut: bool,
}

record!(Tally in "backlog");

impl Tally {
    /// The backlog as front ends show it. `trouble` is why the last reading stopped, if it did.
    pub fn show(self, trouble: Option<String>) -> Backlog {
        let unreadable = match self.unreadable {
            0 => None,
            1 => Some("One transaction could not be read, and will be tried again.".into()),
            count => Some(format!(
                "{count} transactions could not be read, and will be tried again."
            )),
        };
        let cut = self.is_cut.then(|| {
            "The endpoints do not have all of the older public history. Add one that keeps it, and Gloam will read the rest.".into()
        });
        Backlog {
            reading: self.unread > 0 || self.unlisted > 0,
            read: self.read,
            unread: self.unread,
            gaps: [trouble, unreadable, cut].into_iter().flatten().collect(),
        }
    }
}

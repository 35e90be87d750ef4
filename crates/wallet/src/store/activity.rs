//! Activity is filed under keyed hashes, in no order. So that a long history opens as fast as a
//! short one, the ids of the newest are also kept in a record of their own, and so are the mints
//! that the wallet has used.

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashMap};

use serde::{Deserialize, Serialize};
use serde_with::{DisplayFromStr, serde_as};
use solana_sdk::pubkey::Pubkey;

use super::records::{Activity, Movement};
use super::tables::{Tables, record};
use crate::error::Result;
use crate::system::{Slot, Time};
use crate::view::EntryKind;

/// A few screens' worth.
const KEPT: usize = 100;

/// A line's time, slot, place in the slot and id, by which history is ordered.
type Place = (Option<Time>, Slot, u64, String);

/// The places of the newest activity. A store without this record is read whole.
#[derive(Default, Serialize, Deserialize)]
struct Newest(Vec<Place>);

record!(Newest in "newest activity");

/// The mints that moved in the transactions that the wallet itself made. It too can be made again
/// from the activity.
#[serde_as]
#[derive(Default, Serialize, Deserialize)]
pub struct Used {
    #[serde_as(as = "BTreeSet<DisplayFromStr>")]
    pub anywhere: BTreeSet<Pubkey>,
    /// The mints that the chain shows the public address using.
    #[serde_as(as = "BTreeSet<DisplayFromStr>")]
    pub in_public: BTreeSet<Pubkey>,
}

record!(Used in "used mints");

impl Used {
    fn add(&mut self, movement: &Movement, is_public: bool) {
        self.anywhere.extend(movement.mints());
        if is_public {
            self.in_public.extend(movement.mints());
        }
    }

    fn add_activity(&mut self, activity: &[Activity]) {
        let own = activity.iter().filter(|it| it.is_own_doing());
        let mut is_public = HashMap::new();
        for line in own {
            *is_public.entry(&line.signature).or_insert(true) &= is_from_public(&line.movement);
        }
        for line in activity {
            if let Some(&is_public) = is_public.get(&line.signature) {
                self.add(&line.movement, is_public);
            }
        }
    }
}

fn is_from_public(movement: &Movement) -> bool {
    !movement.in_pool || movement.kind == EntryKind::Deposit
}

impl Tables<'_> {
    pub fn used_mints(&self) -> Result<Used> {
        if let Some(used) = self.get("")? {
            return Ok(used);
        }
        let mut used = Used::default();
        used.add_activity(&self.all()?);
        Ok(used)
    }

    /// Notes the mints of a payment that the wallet is making.
    pub fn use_mints(&self, movement: &Movement) -> Result<()> {
        let mut used = self.used_mints()?;
        used.add(movement, is_from_public(movement));
        self.put(&used)
    }

    pub fn put_activity(&self, activity: &[Activity]) -> Result<()> {
        if activity.is_empty() {
            return Ok(());
        }
        let mut used = self.used_mints()?;
        used.add_activity(activity);
        self.put(&used)?;
        self.put_all(activity)?;
        match self.get::<Newest>("")? {
            Some(Newest(mut places)) => {
                places.retain(|(.., id)| activity.iter().all(|new| new.id != *id));
                self.keep_newest(places, activity)
            }
            None => self.keep_newest(Vec::new(), &self.all()?),
        }
    }

    pub fn forget_pool_activity(&self) -> Result<()> {
        let (pool, public): (Vec<_>, Vec<_>) = self
            .all::<Activity>()?
            .into_iter()
            .partition(|old| old.movement.in_pool);
        self.delete_all(&pool)?;
        self.keep_newest(Vec::new(), &public)
    }

    /// The newest `count` and any that share the next one's time and slot, or `None` if only reading all can tell which.
    pub fn newest_activity(&self, count: usize) -> Result<Option<Vec<Activity>>> {
        let Some(Newest(places)) = self.get("")? else {
            return Ok(None);
        };
        let moment = |&(time, slot, ..): &Place| (time, slot);
        let last = places.get(count).map(moment);
        let end = match places
            .iter()
            .skip(count)
            .position(|place| Some(moment(place)) != last)
        {
            Some(more) => count + more,
            None if places.len() < KEPT => places.len(),
            None => return Ok(None),
        };
        places[..end].iter().map(|(.., id)| self.get(id)).collect()
    }

    fn keep_newest(&self, mut places: Vec<Place>, activity: &[Activity]) -> Result<()> {
        places.extend(
            activity
                .iter()
                .map(|it| (it.time, it.slot, it.sequence, it.id.clone())),
        );
        places.sort_by_cached_key(|place| Reverse(place.clone()));
        places.truncate(KEPT);
        self.put(&Newest(places))
    }
}

//! Activity is filed under keyed hashes, in no order. So that a long history opens as fast as a
//! short one, the ids of the newest are also kept in a record of their own, and so are the mints
//! that the wallet has used.

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashSet};

use serde::{Deserialize, Serialize};
use serde_with::{DisplayFromStr, serde_as};
use solana_sdk::pubkey::Pubkey;

use super::records::Activity;
use super::{Record, StoreError, Tables};

/// A few screens' worth.
const KEPT: usize = 100;

/// Its time, slot, place in the slot and id, by which history is ordered.
type Place = (Option<i64>, u64, u64, String);

/// It can be made again from the activity, and a store without one is read whole.
#[derive(Default, Serialize, Deserialize)]
struct Newest(Vec<Place>);

impl Record for Newest {
    const TABLE: &'static str = "newest activity";
}

/// It too can be made again from the activity.
#[serde_as]
#[derive(Serialize, Deserialize)]
struct Used(#[serde_as(as = "BTreeSet<DisplayFromStr>")] BTreeSet<Pubkey>);

impl Record for Used {
    const TABLE: &'static str = "used mints";
}

/// The mints that moved in the transactions that the wallet itself made.
fn used_in(activity: &[Activity]) -> BTreeSet<Pubkey> {
    let own = activity.iter().filter(|it| it.is_own_doing());
    let own: HashSet<_> = own.map(|it| &it.signature).collect();
    let moved = activity.iter().filter(|it| own.contains(&it.signature));
    moved.flat_map(|it| it.movement.mints()).collect()
}

impl Tables<'_> {
    pub fn used_mints(&self) -> Result<BTreeSet<Pubkey>, StoreError> {
        match self.get("")? {
            Some(Used(mints)) => Ok(mints),
            None => Ok(used_in(&self.all()?)),
        }
    }

    pub fn use_mints(&self, mints: impl IntoIterator<Item = Pubkey>) -> Result<(), StoreError> {
        let mut used = self.used_mints()?;
        used.extend(mints);
        self.put(&Used(used))
    }

    pub fn put_activity(&self, activity: &[Activity]) -> Result<(), StoreError> {
        if activity.is_empty() {
            return Ok(());
        }
        self.use_mints(used_in(activity))?;
        activity
            .iter()
            .try_for_each(|activity| self.put(activity))?;
        match self.get::<Newest>("")? {
            Some(Newest(mut places)) => {
                places.retain(|(.., id)| activity.iter().all(|new| new.id != *id));
                self.keep_newest(places, activity)
            }
            None => self.keep_newest(Vec::new(), &self.all()?),
        }
    }

    pub fn forget_pool_activity(&self) -> Result<(), StoreError> {
        let (pool, public): (Vec<_>, Vec<_>) = self
            .all::<Activity>()?
            .into_iter()
            .partition(|old| old.movement.in_pool);
        pool.iter().try_for_each(|old| self.delete(old))?;
        self.keep_newest(Vec::new(), &public)
    }

    /// The newest `count` and any that share the next one's time and slot, or `None` if only reading all can tell which.
    pub fn newest_activity(&self, count: usize) -> Result<Option<Vec<Activity>>, StoreError> {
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

    fn keep_newest(&self, mut places: Vec<Place>, activity: &[Activity]) -> Result<(), StoreError> {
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

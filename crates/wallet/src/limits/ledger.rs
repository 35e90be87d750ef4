//! Every payment that an assistant has made: what counts against its limits, and what a retry finds.
//!
//! A charge is written before its payment is executed. What became of it is never stored, but read
//! from the outbox and the activity, so that no crash can leave the two at odds.

use std::collections::{BTreeSet, HashSet};
use std::time::Duration;

use serde::{Deserialize, Serialize};
use serde_with::{DisplayFromStr, serde_as};
use solana_sdk::pubkey::Pubkey;

use crate::error::Result;
use crate::money::{Overflow, Units};
use crate::outbox::{Accounting, Payment};
use crate::store::records::Activity;
use crate::store::{Tables, record};
use crate::system::Time;
use crate::view::{Action, EntryKind, Status};

const DAY: Duration = Duration::from_secs(24 * 3_600);

/// What was asked for, however it was spelt. Two calls with equal terms ask for the same payment.
#[serde_as]
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Asked {
    pub action: Action,
    #[serde_as(as = "DisplayFromStr")]
    pub mint: Pubkey,
    /// The amount, or `None` for the maximum.
    pub amount: Option<Units>,
    pub to: String,
    pub memo: Option<String>,
}

#[serde_as]
#[derive(Clone, Serialize, Deserialize)]
pub struct Charge {
    /// The proposal's, and so the [`Payment`]'s.
    pub id: String,
    pub key: Option<String>,
    pub terms: Asked,
    pub time: Time,
    /// What the recipient gets.
    pub amount: Units,
    /// The most that leaves the wallet in each asset: the amount and all fees.
    #[serde_as(as = "Vec<(DisplayFromStr, _)>")]
    pub totals: Vec<(Pubkey, Units)>,
    /// Whether anything that could land has been made.
    pub is_begun: bool,
    /// The id of the [`Activity`] that each try of each step becomes if it lands.
    pub activities: BTreeSet<String>,
    /// The payment's signature, once it is known to be confirmed.
    pub signature: Option<String>,
}

record!(Charge in "assistant payments" by id);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    /// Nothing has left the machine yet.
    Reserved,
    Undecided,
    Paid,
    /// The amount did not move and no longer can. Fees may have been spent.
    Unpaid,
}

impl Charge {
    /// The activity in which the amount moved.
    pub fn landed(&self, tables: &Tables) -> Result<Option<Activity>> {
        for id in &self.activities {
            let activity = tables.get::<Activity>(id)?;
            if let Some(activity) = activity.filter(|it| it.movement.kind != EntryKind::Merge) {
                return Ok(Some(activity));
            }
        }
        Ok(None)
    }

    fn standing(&self, tables: &Tables) -> Result<Standing> {
        let Some(payment) = tables.get::<Payment>(&self.id)? else {
            // The outbox drops a payment only once the activity has it.
            return Ok(if self.is_begun {
                Standing::Paid
            } else {
                Standing::Reserved
            });
        };
        let has_moved = self.landed(tables)?.is_some();
        Ok(match payment.status {
            Status::Confirmed => Standing::Paid,
            _ if has_moved && payment.attempt.place.is_last() => Standing::Paid,
            _ if payment.is_dead() && !has_moved => Standing::Unpaid,
            _ => Standing::Undecided,
        })
    }

    /// One from the future is recent too, so setting the clock back frees nothing. So is one in
    /// doubt at any age, since a race on a nonce never expires.
    fn is_recent(&self, standing: Standing, now: Time) -> bool {
        standing == Standing::Undecided || !self.time.has_aged(DAY, now)
    }
}

/// The charges of one network, newest first.
pub struct Ledger {
    charges: Vec<(Charge, Standing)>,
    now: Time,
}

impl Ledger {
    pub fn load(tables: &Tables, now: Time) -> Result<Self> {
        let mut charges = Vec::new();
        for charge in tables.all::<Charge>()? {
            let standing = charge.standing(tables)?;
            charges.push((charge, standing));
        }
        charges.sort_by_key(|(charge, _)| std::cmp::Reverse(charge.time));
        Ok(Self { charges, now })
    }

    /// The charges that still count, and have this standing.
    pub fn recent(&self, wanted: Standing) -> impl Iterator<Item = &Charge> {
        self.charges
            .iter()
            .filter(move |(charge, standing)| {
                *standing == wanted && charge.is_recent(*standing, self.now)
            })
            .map(|(charge, _)| charge)
    }

    /// What counts against an asset's limit per day.
    pub fn spent(&self, mint: &Pubkey) -> Result<Units, Overflow> {
        let counted = |(charge, standing): &(Charge, Standing)| {
            let total = charge.totals.iter().find(|(other, _)| other == mint);
            let &(_, total) = total.filter(|_| charge.is_recent(*standing, self.now))?;
            if *standing == Standing::Unpaid && charge.terms.mint == *mint {
                return Some(total.excess_over(charge.amount));
            }
            Some(total)
        };
        Units::sum(self.charges.iter().filter_map(counted))
    }

    /// The payment, made or possibly made, of which a call is a retry. A key names one for good.
    /// A call without a key is a retry of any recent one with its terms.
    pub fn original(&self, key: Option<&str>, terms: &Asked) -> Option<(&Charge, Standing)> {
        self.charges
            .iter()
            .map(|(charge, standing)| (charge, *standing))
            .filter(|(_, standing)| matches!(standing, Standing::Paid | Standing::Undecided))
            .find(|(charge, standing)| match key {
                Some(_) => charge.key.as_deref() == key,
                None => charge.terms == *terms && charge.is_recent(*standing, self.now),
            })
    }
}

/// The ids of the lines of history that assistants made, in the outbox or on the chain.
pub fn assistants_history_ids(tables: &Tables) -> Result<HashSet<String>> {
    let ids = |charge: Charge| charge.activities.into_iter().chain([charge.id]);
    Ok(tables.all::<Charge>()?.into_iter().flat_map(ids).collect())
}

/// Keeps the charges in step with the outbox.
pub struct Charges;

impl Accounting for Charges {
    /// Notes a payment's tries, if it is an assistant's.
    fn saved(&self, tables: &Tables, payment: &Payment) -> Result<()> {
        let Some(mut charge) = tables.get::<Charge>(&payment.id)? else {
            return Ok(());
        };
        charge.is_begun = true;
        charge.activities.extend(payment.attempt.activities.clone());
        tables.put(&charge)
    }

    /// Notes that a payment in doubt has landed. Its day starts now, so that the retry which its caller
    /// was told to make still finds it, however long the doubt lasted.
    fn landed_late(&self, tables: &Tables, payment: &Payment, now: Time) -> Result<()> {
        match tables.get::<Charge>(&payment.id)? {
            Some(charge) => tables.put(&Charge {
                time: now.max(charge.time),
                ..charge
            }),
            None => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::money::SOL;
    use crate::outbox::testing::{HOLDING, Proof, spend};
    use crate::store::Store;

    const TOKEN: Pubkey = Pubkey::new_from_array([7; 32]);
    const DAY_SECONDS: i64 = DAY.as_secs() as i64;

    /// 100 of a token, with 3 of it and 5 lamports in fees, asked for at time 0.
    fn charge() -> Charge {
        Charge {
            id: "payment".into(),
            key: Some("rent".into()),
            terms: Asked {
                action: Action::Send,
                mint: TOKEN,
                amount: Some(Units(100)),
                to: "landlord".into(),
                memo: None,
            },
            time: Time(0),
            amount: Units(100),
            totals: vec![(TOKEN, Units(103)), (SOL, Units(5))],
            is_begun: false,
            activities: BTreeSet::new(),
            signature: None,
        }
    }

    /// The ledger at `now`, once the outbox has saved the charge's payment like this.
    fn ledger(status: Status, proof: Proof, now: i64) -> Ledger {
        let payment = Payment {
            id: charge().id,
            ..spend(status, proof)
        };
        let store = Store::in_memory();
        let saved = store.write(|tables| {
            tables.put(&charge())?;
            tables.put(&payment)?;
            Charges.saved(tables, &payment)?;
            Ledger::load(tables, Time(now))
        });
        saved.unwrap()
    }

    #[test]
    fn only_a_payment_that_can_no_longer_land_gives_its_amount_back() {
        for (status, proof, is_held) in [
            (Status::Pending, HOLDING, true),
            (Status::Unknown, HOLDING, true),
            (Status::Confirmed, HOLDING, true),
            (Status::Failed, HOLDING, true),
            (Status::Failed, Proof::Dead, false),
            (Status::Expired, Proof::Dead, false),
        ] {
            let ledger = ledger(status, proof, 60);
            let spent = [TOKEN, SOL].map(|mint| ledger.spent(&mint).unwrap().get());
            assert_eq!(spent, [if is_held { 103 } else { 3 }, 5], "{status:?}");
            for key in [None, Some("rent")] {
                assert_eq!(ledger.original(key, &charge().terms).is_some(), is_held);
            }
        }
    }

    #[test]
    fn a_day_frees_a_decided_payment_but_never_its_key() {
        for (status, now, is_held) in [
            (Status::Confirmed, -DAY_SECONDS, true),
            (Status::Confirmed, DAY_SECONDS - 1, true),
            (Status::Confirmed, DAY_SECONDS, false),
            (Status::Unknown, 30 * DAY_SECONDS, true),
        ] {
            let ledger = ledger(status, HOLDING, now);
            let terms = charge().terms;
            assert_eq!(
                ledger.spent(&TOKEN) != Ok(Units::ZERO),
                is_held,
                "{status:?} {now}"
            );
            assert_eq!(ledger.original(None, &terms).is_some(), is_held);
            assert!(ledger.original(Some("rent"), &terms).is_some());
            assert!(ledger.original(Some("other"), &terms).is_none());
        }
    }
}

//! How an [`Attempt`] is written in the store. This is a stored format.

use gloam_solana::sender::Signed;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::attempt::{Attempt, Place, Proof, State};
use crate::money::Units;
use crate::system::Slot;

#[derive(Serialize, Deserialize)]
struct Fields {
    signed: Option<Signed>,
    slot: Slot,
    activities: Vec<String>,
    is_first: bool,
    is_last: bool,
    /// The leaves that it holds, and those that it spends whether or not it holds them.
    spends: Vec<u32>,
    #[serde(default)]
    proved: Vec<u32>,
    incoming: Units,
    deadline: Option<Slot>,
}

impl Serialize for Attempt {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let held = if self.holds_notes() {
            self.leaves()
        } else {
            &[]
        };
        let fields = Fields {
            signed: self.signed().cloned(),
            slot: self.slot,
            activities: self.activities.clone(),
            is_first: matches!(self.place, Place::Only | Place::First),
            is_last: self.place.is_last(),
            spends: held.into(),
            proved: self.leaves().into(),
            incoming: self.incoming(),
            deadline: self.deadline(),
        };
        fields.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Attempt {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let fields = Fields::deserialize(deserializer)?;
        let amount = fields.incoming;
        let (leaves, proof) = match fields.deadline {
            Some(deadline) if fields.spends.is_empty() => {
                (fields.proved, Proof::Loose { deadline })
            }
            Some(deadline) => (
                fields.spends,
                Proof::Holding {
                    deadline,
                    change: amount,
                },
            ),
            None if fields.spends.is_empty() => (fields.proved, Proof::Dead),
            None => (fields.spends, Proof::Dead),
        };
        let is_public = leaves.is_empty() && proof == Proof::Dead;
        let state = match fields.signed {
            Some(signed) if is_public && amount.is_zero() => State::Transfer { signed },
            Some(signed) if is_public => State::Deposit { signed, amount },
            signed => State::Spend {
                signed,
                leaves,
                proof,
            },
        };
        Ok(Self {
            place: Place::new(fields.is_first, fields.is_last),
            slot: fields.slot,
            activities: fields.activities,
            state,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::outbox::testing::{HOLDING, LOOSE, signed};
    use serde_json::{Value, json};

    fn stored(changes: Value) -> Value {
        let mut fields = json!({
            "signed": null, "slot": 9, "activities": ["a"], "is_first": false, "is_last": true,
            "spends": [], "proved": [], "incoming": 0, "deadline": null,
        });
        for (name, value) in changes.as_object().unwrap() {
            fields[name] = value.clone();
        }
        fields
    }

    #[test]
    fn each_state_is_read_from_its_fields_and_written_back_as_them() {
        let signed = json!(signed(false));
        let holding = json!({"spends": [1], "proved": [1], "incoming": 400, "deadline": 150});
        for (fields, proof, incoming) in [
            (json!({"signed": signed}), None, 0),
            (json!({"signed": signed, "incoming": 5}), None, 5),
            (json!({"proved": [1], "deadline": 150}), Some(LOOSE), 0),
            (holding, Some(HOLDING), 400),
            (
                json!({"signed": signed, "proved": [1]}),
                Some(Proof::Dead),
                0,
            ),
        ] {
            let fields = stored(fields);
            let attempt: Attempt = serde_json::from_value(fields.clone()).unwrap();
            assert_eq!(
                (attempt.proof(), attempt.incoming()),
                (proof, Units(incoming))
            );
            assert_eq!(json!(attempt), fields);
        }
    }

    #[test]
    fn a_spend_that_ended_with_its_change_on_record_is_no_deposit() {
        let mut fields = stored(json!({"signed": signed(false), "spends": [1], "incoming": 400}));
        fields.as_object_mut().unwrap().remove("proved");
        let attempt: Attempt = serde_json::from_value(fields).unwrap();
        assert_eq!(
            (attempt.proof(), attempt.leaves()),
            (Some(Proof::Dead), &[1][..])
        );
    }
}

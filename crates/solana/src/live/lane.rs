//! Sharing topics out among gRPC streams. No I/O.
//!
//! A Yellowstone server may allow a stream only one filter of each kind. The parts of a filter must
//! all match, so one cannot ask both for some addresses and for an owner's token accounts. Each of
//! those therefore has a stream of its own.

use std::collections::BTreeSet;

use super::topic::Topic;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Lane {
    /// Accounts by their addresses, and a signature.
    Named,
    /// One owner's token accounts.
    Tokens,
}

impl Lane {
    pub const ALL: [Self; 2] = [Self::Named, Self::Tokens];

    /// The topics that this lane carries. A filter holds one signature or one owner, so any others
    /// are in no lane, and go on being polled.
    pub fn share(self, wanted: impl Iterator<Item = Topic>) -> BTreeSet<Topic> {
        let mut first_signature = None;
        let mut first_owner = None;
        let is_carried = |topic: &Topic| match (self, *topic) {
            (Self::Named, Topic::Account(_)) => true,
            (Self::Named, Topic::Signature(one)) => *first_signature.get_or_insert(one) == one,
            (Self::Tokens, Topic::Tokens { owner, .. }) => {
                *first_owner.get_or_insert(owner) == owner
            }
            _ => false,
        };
        wanted.filter(is_carried).collect()
    }
}

#[cfg(test)]
mod tests {
    use solana_sdk::pubkey::Pubkey;

    use super::*;

    #[test]
    fn a_lane_carries_only_what_one_filter_of_each_kind_can() {
        let key = |byte| Pubkey::new_from_array([byte; 32]);
        let tokens = |program, owner| Topic::Tokens {
            program: key(program),
            owner: key(owner),
        };
        let signature = |byte| Topic::Signature([byte; 64].into());
        let named = [Topic::Account(key(1)), Topic::Account(key(2)), signature(1)];
        let owned = [tokens(8, 1), tokens(9, 1)];
        let wanted = [&named[..], &owned, &[signature(2), tokens(9, 2)]].concat();
        let [by_name, by_owner] = Lane::ALL.map(|lane| lane.share(wanted.iter().copied()));
        assert_eq!(by_name, named.into());
        assert_eq!(by_owner, owned.into());
    }
}

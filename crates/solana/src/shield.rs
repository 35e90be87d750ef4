//! Yellowstone Shield: lists on chain of the validators that may, or may not, be sent a transaction.

use std::collections::HashSet;
use std::sync::Arc;
use std::time::{Duration, Instant};

use solana_sdk::pubkey::Pubkey;
use tokio::sync::Mutex;

use crate::rpc::{Rpc, RpcError};

pub const PROGRAM: Pubkey = Pubkey::from_str_const("b1ockYL7X6sGtJzueDbxRVBEEPN4YeqoLW276R3MX8W");
const READ_AGAIN_AFTER: Duration = Duration::from_secs(10);

#[derive(Clone, Default)]
pub struct Shield {
    /// The policies' addresses, in order: the first that lists a validator decides.
    pub policies: Vec<Pubkey>,
    /// Whether to go on without a policy that cannot be read.
    pub fails_open: bool,
}

#[derive(Debug, thiserror::Error)]
pub enum ShieldError {
    #[error("the Shield policies could not be read: {0}")]
    Rpc(#[from] RpcError),
    #[error("there is no Shield policy that can be read at {0}")]
    Unreadable(Pubkey),
    #[error(
        "the only route that obeys the Shield policy uses QUIC, which the SOCKS5 proxy cannot carry"
    )]
    NoRoute,
}

pub struct Policy {
    is_allow_list: bool,
    validators: HashSet<Pubkey>,
}

/// The policies, as the chain had them a moment ago.
#[derive(Default)]
pub struct Policies {
    /// The policies' addresses, for an endpoint that applies them itself.
    pub addresses: Vec<Pubkey>,
    lists: Vec<Policy>,
}

/// Reads the policies, and remembers them for a few seconds.
#[derive(Default)]
pub(crate) struct PolicyReader(Mutex<Option<(Instant, Arc<Policies>)>>);

impl Shield {
    pub fn is_on(&self) -> bool {
        !self.policies.is_empty()
    }
}

impl Policy {
    pub fn read(data: &[u8]) -> Option<Self> {
        // Kind, strategy, bump, in the second kind a mint, and then a count.
        let (header_len, strategy) = match data {
            [0, strategy @ 0..=1, ..] => (7, strategy),
            [1, strategy @ 0..=1, ..] => (39, strategy),
            _ => return None,
        };
        // A removal leaves zeros behind and lowers the count, so the count does not say where the list ends.
        let (slots, []) = data.get(header_len..)?.as_chunks::<32>() else {
            return None;
        };
        Some(Self {
            is_allow_list: *strategy == 1,
            validators: slots
                .iter()
                .filter(|slot| **slot != [0; 32])
                .map(|&slot| slot.into())
                .collect(),
        })
    }
}

impl Policies {
    pub fn allow(&self, validator: &Pubkey) -> bool {
        match self
            .lists
            .iter()
            .find(|list| list.validators.contains(validator))
        {
            Some(list) => list.is_allow_list,
            None => !self.lists.iter().any(|list| list.is_allow_list),
        }
    }
}

impl PolicyReader {
    pub async fn read(&self, rpc: &Rpc, shield: &Shield) -> Result<Arc<Policies>, ShieldError> {
        let mut last = self.0.lock().await;
        if let Some((_, policies)) = last
            .as_ref()
            .filter(|(at, _)| at.elapsed() < READ_AGAIN_AFTER)
        {
            return Ok(policies.clone());
        }
        let accounts = match rpc.accounts(&shield.policies).await {
            Ok(accounts) => accounts,
            Err(_) if shield.fails_open => {
                let unread = || {
                    Arc::new(Policies {
                        addresses: shield.policies.clone(),
                        lists: Vec::new(),
                    })
                };
                return Ok(last
                    .as_ref()
                    .map_or_else(unread, |(_, stale)| stale.clone()));
            }
            Err(error) => return Err(error.into()),
        };
        let mut policies = Policies::default();
        for (&address, account) in shield.policies.iter().zip(accounts) {
            match account
                .filter(|account| account.owner == PROGRAM)
                .and_then(|account| Policy::read(account.data()))
            {
                Some(list) => {
                    policies.addresses.push(address);
                    policies.lists.push(list);
                }
                None if shield.fails_open => {}
                None => return Err(ShieldError::Unreadable(address)),
            }
        }
        Ok(last.insert((Instant::now(), Arc::new(policies))).1.clone())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const DENY: u8 = 0;
    const ALLOW: u8 = 1;

    fn account(kind: u8, strategy: u8, slots: &[u8]) -> Vec<u8> {
        let live = slots.iter().filter(|&&slot| slot != 0).count() as u32;
        let mut data = vec![kind, strategy, 255];
        data.extend(vec![9; 32 * usize::from(kind)]);
        data.extend(live.to_le_bytes());
        data.extend(slots.iter().flat_map(|&slot| [slot; 32]));
        data
    }

    /// Which of the validators 1 to 4 get through.
    fn allowed(accounts: &[Vec<u8>]) -> Vec<u8> {
        let lists = accounts
            .iter()
            .map(|data| Policy::read(data).unwrap())
            .collect();
        let policies = Policies {
            addresses: Vec::new(),
            lists,
        };
        (1..=4)
            .filter(|&byte| policies.allow(&[byte; 32].into()))
            .collect()
    }

    #[test]
    fn entries_after_a_hole_count_in_both_layouts() {
        for kind in [0, 1] {
            assert_eq!(allowed(&[account(kind, DENY, &[1, 0, 0, 3])]), [2, 4]);
        }
    }

    #[test]
    fn the_first_policy_that_lists_a_validator_decides() {
        let allow = account(1, ALLOW, &[1, 2]);
        let deny = account(1, DENY, &[2, 3]);
        assert_eq!(allowed(&[allow.clone(), deny.clone()]), [1, 2]);
        assert_eq!(allowed(&[deny, allow.clone()]), [1]);
        assert_eq!(allowed(&[allow, account(0, ALLOW, &[4])]), [1, 2, 4]);
    }

    #[test]
    fn a_short_ragged_or_unknown_account_is_no_policy() {
        let whole = account(1, DENY, &[1]);
        let readable: Vec<_> = (0..=whole.len())
            .filter(|&len| Policy::read(&whole[..len]).is_some())
            .collect();
        assert_eq!(readable, [39, 71]);
        assert!(Policy::read(&account(2, DENY, &[])).is_none());
        assert!(Policy::read(&account(1, 2, &[])).is_none());
    }
}

//! The public address: its balances, and its history as their changes tell it.

use std::collections::{BTreeMap, HashSet};

use futures::TryStreamExt;
use gloam_solana::rpc::Mention;
use gloam_solana::token::{Holding, MEMO_PROGRAM};
use gloam_solana::transaction::{Change, Landed};
use solana_sdk::pubkey::Pubkey;

use crate::asset::SOL;
use crate::store::records::{Activity, Movement, PublicState, ReadMark};
use crate::view::EntryKind;
use crate::wallet::Link;
use crate::{Result, Wallet};

/// The most transactions that one sync reads for one account. Balances do not depend on them.
const MAX_TRANSACTIONS: usize = 200;
/// A transaction this recent that cannot be read is waited for. An older one is left out.
const RECENT_SLOTS: u64 = 150;
const MAX_MEMO_CHARS: usize = 256;

impl Wallet {
    /// Reads the public balances alone: no history, and nothing of the pool.
    pub async fn sync_public_balances(&self) -> Result<()> {
        let link = self.link().await?;
        let _turn = self.sync_turn().await?;
        self.read_balances(&link).await.map(drop)
    }

    /// Saves the balances, and returns them with the slot that they are from.
    async fn read_balances(&self, link: &Link) -> Result<(PublicState, u64)> {
        let own = self.public_address();
        let (account, holdings) =
            futures::try_join!(link.rpc.account(&own), Holding::all(&link.rpc, &own))?;
        let held = holdings.iter().filter(|holding| holding.amount > 0);
        self.learn_mints(link, &link.rpc, held.map(|holding| holding.mint).collect())
            .await?;

        let stored: PublicState = self.store().read(link.scope, |tables| tables.one())?;
        let state = PublicState {
            lamports: account.value.map_or(0, |account| account.lamports),
            holdings,
            read: stored.read.clone(),
        };
        if state != stored {
            self.store()
                .write(link.scope, |tables| tables.put(&state))?;
        }
        Ok((state, account.slot))
    }

    pub(crate) async fn sync_public(&self, link: &Link) -> Result<()> {
        let _turn = self.sync_turn().await?;
        let (mut state, slot) = self.read_balances(link).await?;

        // A token transfer may name only the token account, so those have histories of their own.
        let is_changed = |holding: &&Holding| {
            state
                .read
                .get(&holding.address.to_string())
                .is_none_or(|mark| mark.balance != holding.amount)
        };
        let changed = state
            .holdings
            .iter()
            .filter(is_changed)
            .map(|holding| (holding.address, holding.amount));
        let accounts: Vec<_> = [(self.public_address(), state.lamports)]
            .into_iter()
            .chain(changed)
            .collect();
        let mut seen = HashSet::new();
        for (address, balance) in accounts {
            let from = state.read.get(&address.to_string()).map(|mark| mark.cursor);
            let mut mentions = link.rpc.mentions(&address, from, MAX_TRANSACTIONS).await?;
            let Some(newest) = mentions.last().map(Mention::cursor) else {
                continue;
            };
            if mentions.len() == MAX_TRANSACTIONS {
                self.unlocked.notify(format!("Only the newest {MAX_TRANSACTIONS} transactions of a public account were read, so older public activity is not listed. Balances and shielded activity are whole."))?;
            }
            mentions.retain(|mention| !seen.contains(&mention.signature));

            let (mut activity, mut is_whole) = (Vec::new(), true);
            let (total, mut done) = (mentions.len() as u64, 0);
            let mut transactions = link.rpc.transactions(mentions);
            while let Some((mention, landed)) = transactions.try_next().await? {
                done += 1;
                self.report_progress(done, total);
                match landed {
                    Some(landed) if seen.insert(mention.signature) => {
                        activity.extend(self.public_activity(&mention, &landed))
                    }
                    _ => is_whole &= slot.saturating_sub(mention.slot) > RECENT_SLOTS,
                }
            }
            if is_whole {
                state.read.insert(
                    address.to_string(),
                    ReadMark {
                        cursor: newest,
                        balance,
                    },
                );
            }
            self.learn_mints(
                link,
                &link.rpc,
                activity
                    .iter()
                    .flat_map(|activity| activity.movement.mints())
                    .collect(),
            )
            .await?;
            self.store().write(link.scope, |tables| {
                tables.put_activity(&activity)?;
                tables.put(&state)
            })?;
        }
        Ok(())
    }

    fn public_activity(&self, mention: &Mention, landed: &Landed) -> Vec<Activity> {
        let own = self.public_address();
        let is_payer = landed.payer() == Some(own);
        let uses_pool = landed
            .calls
            .iter()
            .any(|call| Some(call.program) == self.network.pool_program);
        if landed.failure.is_some() || (is_payer && uses_pool) {
            return Vec::new();
        }
        if let Some(trade) = crate::trade::history::activity(&own, mention, landed) {
            return vec![trade];
        }

        let tokens = landed
            .tokens
            .iter()
            .map(|token| (token.mint, &token.change));
        let tip = landed
            .trailing_transfer()
            .filter(|(account, _)| is_payer && self.network.sender.is_tip_account(account));
        let changes: Vec<(Pubkey, &Change)> = landed
            .lamports
            .iter()
            .filter(|change| {
                tip.is_none_or(|tip| (change.owner, change.amount) != (tip.0, tip.1.into()))
            })
            .map(|change| (SOL, change))
            .chain(tokens)
            .collect();
        let own_changes = changes.iter().filter(|(_, change)| change.owner == own);
        let mut moved: BTreeMap<Pubkey, i128> = own_changes
            .map(|(mint, change)| (*mint, change.amount))
            .collect();
        let is_token_send = moved.len() == 2 && moved.values().all(|&amount| amount < 0);
        let mut fee = is_payer.then(|| {
            let sol = moved.entry(SOL).or_default();
            // SOL that leaves along with a token is the rent of the recipient's new account.
            let fee = if is_token_send {
                -*sol
            } else {
                landed
                    .fee()
                    .saturating_add(tip.map_or(0, |(_, lamports)| lamports))
                    .into()
            };
            *sol += fee;
            fee.try_into().unwrap_or(0)
        });

        let memo = landed
            .calls
            .iter()
            .find(|call| call.program == MEMO_PROGRAM)
            .and_then(|call| call.data());
        let memo = memo.map(|bytes| {
            String::from_utf8_lossy(&bytes)
                .chars()
                .take(MAX_MEMO_CHARS)
                .collect::<String>()
        });
        let activity = |(mint, amount): (Pubkey, i128)| {
            let opposite = changes.iter().filter(|(other, change)| {
                *other == mint && change.owner != own && change.amount.signum() == -amount.signum()
            });
            let other_party = opposite.max_by_key(|(_, change)| change.amount.abs());
            Activity {
                id: Activity::public_id(&mention.signature, &mint),
                movement: Movement {
                    kind: if amount < 0 {
                        EntryKind::Send
                    } else {
                        EntryKind::Receive
                    },
                    in_pool: false,
                    mint,
                    amount: amount.unsigned_abs().try_into().unwrap_or(u64::MAX),
                    address: other_party.map(|(_, change)| change.owner.to_string()),
                    memo: memo.clone(),
                    got: None,
                },
                signature: mention.signature.to_string(),
                slot: mention.slot,
                sequence: 0,
                time: mention.block_time,
                fee: fee.take(),
                relayer_fee: 0,
                receipt: None,
            }
        };
        moved
            .into_iter()
            .filter(|&(_, amount)| amount != 0)
            .map(activity)
            .collect()
    }
}

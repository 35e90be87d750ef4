//! What a public transaction did to the wallet, as its changes of balances tell it.

use std::collections::BTreeMap;

use gloam_solana::rpc::Mention;
use gloam_solana::token::MEMO_PROGRAM;
use gloam_solana::transaction::{Change, Landed};
use solana_sdk::pubkey::Pubkey;

use super::trades::trade_activity;
use crate::money::SOL;
use crate::network::Network;
use crate::store::records::{Activity, Movement};
use crate::view::EntryKind;

const MAX_MEMO_CHARS: usize = 256;

pub(super) fn public_activity(
    network: &Network,
    own: Pubkey,
    mention: &Mention,
    landed: &Landed,
) -> Vec<Activity> {
    let is_payer = landed.payer() == Some(own);
    let uses_pool = landed
        .calls
        .iter()
        .any(|call| Some(call.program) == network.pool_program);
    if landed.failure.is_some() || (is_payer && uses_pool) {
        return Vec::new();
    }
    if let Some(trade) = trade_activity(&own, mention, landed) {
        return vec![trade];
    }

    let tokens = landed
        .tokens
        .iter()
        .map(|token| (token.mint, &token.change));
    let tip = landed
        .trailing_transfer()
        .filter(|(account, _)| is_payer && network.sender.is_tip_account(account));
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

//! What a public transaction did to the wallet, as its changes of balances tell it.

use std::collections::BTreeMap;

use gloam_solana::rpc::Mention;
use gloam_solana::token::MEMO_PROGRAM;
use gloam_solana::transaction::{Change, Landed};
use solana_sdk::pubkey::Pubkey;

use super::trades::trade_activity;
use crate::money::{Lamports, SOL, Units, narrow};
use crate::network::Network;
use crate::store::records::{Activity, Movement};
use crate::view::EntryKind;

const MAX_MEMO_CHARS: usize = 256;

/// The lines of history that a transaction makes for the address `own`.
pub fn public_activity(
    network: &Network,
    own: Pubkey,
    mention: &Mention,
    landed: &Landed,
) -> Vec<Activity> {
    let is_payer = landed.payer() == Some(own);
    let call_to = |program| landed.calls.iter().find(|it| Some(it.program) == program);
    if landed.failure.is_some() || (is_payer && call_to(network.pool_program).is_some()) {
        return Vec::new();
    }
    if let Some(trade) = trade_activity(&own, mention, landed) {
        return vec![trade];
    }
    let tip = landed
        .trailing_transfer()
        .filter(|(account, _)| is_payer && network.sender.is_tip_account(account));
    let is_tip =
        |it: &Change| tip.is_some_and(|tip| (it.owner, it.amount) == (tip.0, tip.1.into()));
    let sol = landed.lamports.iter().filter(|change| !is_tip(change));
    let tokens = landed.tokens.iter().map(|it| (it.mint, &it.change));
    let changes: Vec<_> = sol.map(|change| (SOL, change)).chain(tokens).collect();
    let own_changes = changes.iter().filter(|(_, change)| change.owner == own);
    let mut moved = BTreeMap::from_iter(own_changes.map(|(mint, it)| (*mint, it.amount)));
    let is_token_send = moved.len() == 2 && moved.values().all(|&amount| amount < 0);
    let mut fee = is_payer.then(|| {
        let sol = moved.entry(SOL).or_default();
        let charged = i128::from(landed.fee()) + tip.map_or(0, |tip| i128::from(tip.1));
        // SOL that leaves along with a token is the rent of the recipient's new account.
        let fee = if is_token_send { -*sol } else { charged };
        *sol += fee;
        Lamports(fee.try_into().unwrap_or(0))
    });
    let memo = call_to(Some(MEMO_PROGRAM)).and_then(|call| call.data());
    let memo = memo.map(|bytes| {
        String::from_iter(String::from_utf8_lossy(&bytes).chars().take(MAX_MEMO_CHARS))
    });
    let activity = |(mint, change): (Pubkey, i128)| {
        let kind = match change {
            ..0 => EntryKind::Send,
            0 => return None,
            1.. => EntryKind::Receive,
        };
        // A change that no account could make is an endpoint's invention.
        let amount = Units(narrow(change.unsigned_abs()).ok()?);
        let opposite = changes.iter().filter(|(other, it)| {
            *other == mint && it.owner != own && it.amount.signum() == -change.signum()
        });
        let other_party = opposite.max_by_key(|(_, it)| it.amount.abs());
        let movement = Movement {
            address: other_party.map(|(_, it)| it.owner.to_string()),
            memo: memo.clone(),
            ..Movement::public(kind, mint, amount)
        };
        Some(Activity::public(mention, movement, fee.take()))
    };
    moved.into_iter().filter_map(activity).collect()
}

#[cfg(test)]
mod tests {
    use gloam_solana::transaction::TokenChange;

    use super::*;
    use crate::context::Context;
    use crate::token::testing::{MINT, OWNER};

    const OTHER: Pubkey = Pubkey::new_from_array([3; 32]);

    /// The lines for these changes of SOL, the payer's first, and of a token.
    fn lines(sol: &[(Pubkey, i128)], token: &[(Pubkey, i128)]) -> Vec<String> {
        let change = |&(owner, amount): &(Pubkey, i128)| Change { owner, amount };
        let token = token.iter().map(change);
        let landed = Landed {
            failure: None,
            calls: Vec::new(),
            lamports: sol.iter().map(change).collect(),
            lamports_before: Vec::new(),
            tokens: token
                .map(|change| TokenChange { mint: MINT, change })
                .collect(),
            compute_units: None,
        };
        let mention = Mention {
            signature: Default::default(),
            slot: 1,
            err: None,
            block_time: None,
        };
        let line = |Activity { movement, fee, .. }| {
            assert_eq!(movement.address, Some(OTHER.to_string()));
            let fee = fee.map(Lamports::get);
            format!("{:?} {} {fee:?}", movement.kind, movement.amount.get())
        };
        let activity = public_activity(&Context::for_tests().network, OWNER, &mention, &landed);
        activity.into_iter().map(line).collect()
    }

    #[test]
    fn fees_and_rent_are_told_apart_from_what_was_sent() {
        let paid = [(OWNER, -105), (OTHER, 100)];
        let received = [(OTHER, -105), (OWNER, 100)];
        assert_eq!(lines(&paid, &[]), ["Send 100 Some(5)"]);
        assert_eq!(lines(&received, &[]), ["Receive 100 None"]);
        assert_eq!(
            lines(&paid, &[(OWNER, -7), (OTHER, 7)]),
            ["Send 7 Some(105)"]
        );
        assert_eq!(
            lines(&[(OTHER, -5)], &[(OWNER, 7), (OTHER, -7)]),
            ["Receive 7 None"]
        );
        assert!(lines(&[(OWNER, -5)], &[]).is_empty());
        assert!(lines(&[(OTHER, -5)], &[(OWNER, 1 << 64)]).is_empty());
    }
}

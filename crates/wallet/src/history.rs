//! History: what the chain shows, and the payments that it does not.

use std::cmp::Reverse;
use std::collections::HashSet;

use crate::asset::{Asset, Assets};
use crate::store::records::{Activity, Movement, Payment};
use crate::view::{HistoryEntry, Status};
use crate::{Result, Wallet};

impl Wallet {
    /// Newest first, as of the last sync.
    pub fn history(&self) -> Result<Vec<HistoryEntry>> {
        let (assets, activity, payments) = self.store().read(self.scope()?, |tables| {
            Ok((
                Assets::load(&self.network, tables)?,
                tables.all::<Activity>()?,
                tables.all::<Payment>()?,
            ))
        })?;
        let on_chain: HashSet<&str> = activity
            .iter()
            .map(|activity| activity.id.as_str())
            .collect();
        let in_pool = activity.iter().filter(|activity| activity.movement.in_pool);
        let pool_signatures: HashSet<&str> = in_pool
            .map(|activity| activity.signature.as_str())
            .collect();

        // A withdrawal to the wallet's own address is also a public receipt, and is listed once.
        let landed = activity
            .iter()
            .filter(|activity| {
                activity.movement.in_pool || !pool_signatures.contains(activity.signature.as_str())
            })
            .map(|activity| {
                let entry = HistoryEntry {
                    fee: activity.fee.map(|fee| Asset::sol().amount(fee)),
                    time: activity.time,
                    signature: Some(activity.signature.clone()),
                    ..entry(&activity.id, &activity.movement, &assets)
                };
                ((activity.slot, activity.sequence), entry)
            });
        let unlanded = payments
            .iter()
            .filter(|payment| {
                !(payment.attempt.is_last && on_chain.contains(payment.attempt.activity.as_str()))
            })
            .map(|payment| {
                let attempt = &payment.attempt;
                let entry = HistoryEntry {
                    status: payment.status,
                    time: Some(payment.time),
                    signature: attempt
                        .is_last
                        .then(|| attempt.signed.signature.to_string()),
                    message: payment.message.clone(),
                    ..entry(&payment.id, &payment.movement, &assets)
                };
                let is_over = matches!(payment.status, Status::Failed | Status::Expired);
                (
                    (
                        if is_over {
                            attempt.signed.slot
                        } else {
                            u64::MAX
                        },
                        u64::MAX,
                    ),
                    entry,
                )
            });

        let mut entries: Vec<_> = landed.chain(unlanded).collect();
        entries
            .sort_by_cached_key(|(order, entry)| Reverse((*order, entry.time, entry.id.clone())));
        Ok(entries.into_iter().map(|(_, entry)| entry).collect())
    }
}

fn entry(id: &str, movement: &Movement, assets: &Assets) -> HistoryEntry {
    let asset = assets.get(&movement.mint);
    HistoryEntry {
        id: id.into(),
        kind: movement.kind,
        shielded: movement.in_pool,
        amount: asset.amount(movement.amount),
        asset: asset.name,
        address: movement.address.clone(),
        memo: movement.memo.clone(),
        status: Status::Confirmed,
        fee: None,
        time: None,
        signature: None,
        message: None,
    }
}

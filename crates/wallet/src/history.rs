//! History: what the chain shows, and the payments that it does not.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};

use crate::asset::{Asset, Assets};
use crate::assistant::ledger;
use crate::store::records::{Activity, Movement, Payment};
use crate::view::{HistoryEntry, Quantity, Status};
use crate::{Result, Wallet};

impl Wallet {
    /// Newest first, as of the last sync.
    pub fn history(&self) -> Result<Vec<HistoryEntry>> {
        let (assets, activity, payments, by_assistant) =
            self.store().read(self.scope()?, |tables| {
                Ok((
                    Assets::load(&self.network, tables)?,
                    tables.all::<Activity>()?,
                    tables.all::<Payment>()?,
                    ledger::history_ids(tables)?,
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
                    relayer_fee: (activity.relayer_fee > 0).then(|| {
                        assets
                            .get(&activity.movement.mint)
                            .amount(activity.relayer_fee)
                    }),
                    has_receipt: activity.receipt.is_some(),
                    time: activity.time,
                    signature: Some(activity.signature.clone()),
                    ..entry(&activity.id, &activity.movement, &assets)
                };
                ((activity.slot, activity.sequence), entry)
            });
        let unlanded = payments
            .iter()
            .filter(|payment| {
                !(payment.attempt.is_last
                    && payment
                        .attempt
                        .activities
                        .iter()
                        .any(|id| on_chain.contains(id.as_str())))
            })
            .map(|payment| {
                let attempt = &payment.attempt;
                let entry = HistoryEntry {
                    status: payment.status,
                    time: Some(payment.time),
                    signature: attempt
                        .signed
                        .as_ref()
                        .filter(|_| attempt.is_last)
                        .map(|signed| signed.signature.to_string()),
                    message: payment.message.clone(),
                    ..entry(&payment.id, &payment.movement, &assets)
                };

                (
                    (
                        if payment.is_over() {
                            attempt.slot
                        } else {
                            u64::MAX
                        },
                        u64::MAX,
                    ),
                    entry,
                )
            });

        // Blocks can share a time, and then the deeper one is the older.
        let bitcoin = self.bitcoin_history()?.into_iter().map(|entry| {
            let place = if entry.status == Status::Pending {
                u64::MAX
            } else {
                0
            };
            let depth = entry.confirmations.unwrap_or(0);
            ((place, u64::MAX - u64::from(depth)), entry)
        });

        // What is under way comes first. Only time can order one chain against the other.
        let mut entries: Vec<_> = landed.chain(unlanded).chain(bitcoin).collect();
        entries.sort_by_cached_key(|(order, entry)| {
            Reverse((order.0 == u64::MAX, entry.time, *order, entry.id.clone()))
        });
        let swaps = self.swap_records()?;
        let swap_of: HashMap<_, _> = swaps
            .iter()
            .flat_map(|swap| {
                swap.landed
                    .iter()
                    .map(move |step| (&step.signature, &swap.id))
            })
            .collect();
        let with_origin = |(_, mut entry): (_, HistoryEntry)| {
            entry.assistant = by_assistant.contains(&entry.id);
            entry.swap = entry
                .swap
                .or_else(|| swap_of.get(entry.signature.as_ref()?).map(|&id| id.clone()));
            entry
        };
        self.annotate(entries.into_iter().map(with_origin).collect())
    }
}

fn entry(id: &str, movement: &Movement, assets: &Assets) -> HistoryEntry {
    let asset = assets.get(&movement.mint);
    HistoryEntry {
        shielded: movement.in_pool,
        address: movement.address.clone(),
        memo: movement.memo.clone(),
        got: movement.got.map(|got| {
            let asset = assets.get(&got.mint);
            Quantity {
                amount: asset.amount(got.amount),
                asset: asset.name,
            }
        }),
        ..HistoryEntry::new(
            id.into(),
            movement.kind,
            asset.name.clone(),
            asset.amount(movement.amount),
        )
    }
}

//! History: what the chain shows, and the payments that it does not.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};

use super::job::Reports;
use crate::context::Assets;
use crate::error::Result;
use crate::limits::assistants_history_ids;
use crate::money::Asset;
use crate::outbox::unlanded_payments;
use crate::store::Tables;
use crate::store::records::{Activity, Movement};
use crate::token::OwnAssets;
use crate::view::{HistoryEntry, HistoryPage, Quantity, Status};

const PAGE_LEN: usize = 25;

impl Reports<'_> {
    pub fn history(&self) -> Result<Vec<HistoryEntry>> {
        self.history_from(|tables, _| tables.all())
    }

    pub fn history_page(&self, page: usize) -> Result<HistoryPage> {
        self.page_of(page, |_| true)
    }

    pub fn history_page_without_spam(&self, page: usize) -> Result<HistoryPage> {
        self.page_of(page, |entry| !entry.folded)
    }

    fn page_of(&self, page: usize, is_shown: fn(&HistoryEntry) -> bool) -> Result<HistoryPage> {
        let first = page.saturating_mul(PAGE_LEN);
        let wanted = first.saturating_add(PAGE_LEN + 1);
        // Some activity is not listed, so more is read than is needed.
        let enough = wanted.saturating_mul(3);
        let mut newest = self.history_from(|tables, folds| {
            // Spam may have pushed the page's entries out of the newest.
            let suffices =
                |newest: &Vec<Activity>| newest.len() < enough || !newest.iter().any(folds);
            let newest = tables.newest_activity(enough)?.filter(suffices);
            newest.map_or_else(|| tables.all(), Ok)
        })?;
        let has_folded = newest.iter().any(|entry| entry.folded);
        newest.retain(is_shown);
        Ok(HistoryPage {
            first: first as u32,
            has_older: newest.len() >= wanted,
            has_folded,
            entries: newest.into_iter().skip(first).take(PAGE_LEN).collect(),
        })
    }

    /// `read` is also given the test of whether a line is spam.
    fn history_from(
        &self,
        read: impl FnOnce(&Tables, &dyn Fn(&Activity) -> bool) -> Result<Vec<Activity>>,
    ) -> Result<Vec<HistoryEntry>> {
        let (assets, own, activity, payments, by_assistant) =
            self.context.store()?.read(|tables| {
                let assets = self.context.assets(tables)?;
                let own = OwnAssets::load(&self.context.network, tables)?;
                let activity = read(tables, &|line| own.folds(line, &assets))?;
                Ok((
                    assets,
                    own,
                    activity,
                    unlanded_payments(tables)?,
                    assistants_history_ids(tables)?,
                ))
            })?;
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
                    folded: own.folds(activity, &assets),
                    time: activity.time,
                    signature: Some(activity.signature.clone()),
                    ..entry(&activity.id, &activity.movement, &assets)
                };
                ((activity.slot, activity.sequence), entry)
            });
        let unlanded = payments.iter().map(|payment| {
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
        let bitcoin = self.bitcoin.history()?.into_iter().map(|entry| {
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
        let swaps = self.swaps.records()?;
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
        let mut entries = self.annotate(entries.into_iter().map(with_origin).collect())?;
        for entry in &mut entries {
            entry.folded &= entry.label.is_none() && entry.swap.is_none();
        }
        Ok(entries)
    }
}

fn entry(id: &str, movement: &Movement, assets: &Assets) -> HistoryEntry {
    let asset = assets.get(&movement.mint);
    HistoryEntry {
        shielded: movement.in_pool,
        raw: asset.is_raw(),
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

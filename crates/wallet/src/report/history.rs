//! History: what the chain shows, and the payments that it does not.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};

use super::job::Reports;
use crate::context::Assets;
use crate::error::Result;
use crate::limits::assistants_history_ids;
use crate::money::Lamports;
use crate::outbox::{Payment, unlanded_payments};
use crate::store::Tables;
use crate::store::records::{Activity, Movement};
use crate::system::{Slot, Time};
use crate::token::OwnAssets;
use crate::view::{HistoryEntry, HistoryPage, Status};

const PAGE_LEN: usize = 25;

/// Sorts after every slot that has been.
const UNDER_WAY: Slot = Slot(u64::MAX);

/// An entry, with its slot and its place in that slot.
type Line = ((Slot, u64), HistoryEntry);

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

    /// The history of the activity that `read` chooses. It is given the test of whether a line is
    /// spam.
    fn history_from(
        &self,
        read: impl FnOnce(&Tables, &dyn Fn(&Activity) -> bool) -> Result<Vec<Activity>>,
    ) -> Result<Vec<HistoryEntry>> {
        let mut lines = self.context.store()?.read(|tables| {
            let assets = self.context.assets(tables)?;
            let own = OwnAssets::load(&self.context.network, tables)?;
            let activity = read(tables, &|line| own.folds(line, &assets))?;
            let mut lines = landed_lines(&activity, &assets, &own);
            let unlanded = unlanded_payments(tables)?;
            lines.extend(unlanded.iter().map(|it| unlanded_line(it, &assets)));
            let by_assistant = assistants_history_ids(tables)?;
            for (_, entry) in &mut lines {
                entry.assistant = by_assistant.contains(&entry.id);
            }
            Ok(lines)
        })?;
        // Blocks can share a time, and then the deeper one is the older.
        lines.extend(self.bitcoin.history()?.into_iter().map(|entry| {
            let is_pending = entry.status == Status::Pending;
            let slot = if is_pending { UNDER_WAY } else { Slot(0) };
            let depth = entry.confirmations.unwrap_or(0);
            ((slot, u64::MAX - u64::from(depth)), entry)
        }));
        // What is under way comes first. Only time can order one chain against the other.
        lines.sort_by_cached_key(|(order, entry)| {
            Reverse((order.0 == UNDER_WAY, entry.time, *order, entry.id.clone()))
        });
        let swaps = self.swaps.records()?;
        let mut swap_of = HashMap::new();
        for swap in &swaps {
            swap_of.extend(swap.landed.iter().map(|step| (&step.signature, &swap.id)));
        }
        let mut entries = self.annotate(lines.into_iter().map(|(_, entry)| entry).collect())?;
        for entry in &mut entries {
            let swap = entry.signature.as_ref().and_then(|it| swap_of.get(it));
            entry.swap = entry.swap.take().or(swap.map(|&id| id.clone()));
            entry.folded &= entry.label.is_none() && entry.swap.is_none();
        }
        Ok(entries)
    }
}

fn landed_lines(activity: &[Activity], assets: &Assets, own: &OwnAssets) -> Vec<Line> {
    let in_pool = activity.iter().filter(|it| it.movement.in_pool);
    let in_pool: HashSet<_> = in_pool.map(|it| &it.signature).collect();
    // A withdrawal to the wallet's own address also arrives there in public, and is listed once.
    let is_listed = |it: &&Activity| it.movement.in_pool || !in_pool.contains(&it.signature);
    let line = |it: &Activity| {
        let relayer_fee = Some(it.relayer_fee).filter(|fee| !fee.is_zero());
        let entry = HistoryEntry {
            fee: it.fee.map(Lamports::in_sol),
            relayer_fee: relayer_fee.map(|fee| assets.get(&it.movement.mint).amount(fee)),
            has_receipt: it.receipt.is_some(),
            folded: own.folds(it, assets),
            time: it.time.map(Time::unix),
            signature: Some(it.signature.clone()),
            ..entry(&it.id, &it.movement, assets)
        };
        ((it.slot, it.sequence), entry)
    };
    activity.iter().filter(is_listed).map(line).collect()
}

fn unlanded_line(payment: &Payment, assets: &Assets) -> Line {
    let attempt = &payment.attempt;
    let signed = attempt.signed().filter(|_| attempt.place.is_last());
    let entry = HistoryEntry {
        status: payment.status,
        time: Some(payment.time.unix()),
        signature: signed.map(|signed| signed.signature.to_string()),
        message: payment.message.clone(),
        ..entry(&payment.id, &payment.movement, assets)
    };
    let slot = if payment.is_over() {
        attempt.slot
    } else {
        UNDER_WAY
    };
    ((slot, u64::MAX), entry)
}

fn entry(id: &str, movement: &Movement, assets: &Assets) -> HistoryEntry {
    let asset = assets.get(&movement.mint);
    let amount = asset.amount(movement.amount);
    HistoryEntry {
        shielded: movement.in_pool,
        raw: asset.is_raw(),
        address: movement.address.clone(),
        memo: movement.memo.clone(),
        got: movement
            .got
            .map(|it| assets.get(&it.mint).quantity(it.amount)),
        ..HistoryEntry::new(id.into(), movement.kind, asset.name, amount)
    }
}

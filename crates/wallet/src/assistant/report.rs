//! The wallet as an assistant sees it. Each field is named here, so that none added elsewhere leaks.

use std::time::Duration;

use serde_json::{Value, json};
use tokio::time::timeout;

use super::job::Assistant;
use super::reply::{page, untrusted};
use crate::error::{Error, Result};
use crate::export::timestamp;
use crate::sync::Retries;
use crate::view::{Balance, EntryKind, HistoryEntry, Swap};

/// After this long, the history that has been read is reported as not synced.
const HISTORY_PATIENCE: Duration = Duration::from_secs(10);

impl Assistant<'_> {
    pub(super) async fn report_balance(&self, skip: usize) -> Result<Value> {
        let synced = self.sync_both().await?;
        if synced {
            self.wallet.glance_at_details().await;
        }
        let overview = self.wallet.overview()?;
        let access = self.limits.access()?;
        let balance = |balance: &Balance| {
            json!({
                "asset": balance.asset,
                "mint": balance.mint,
                "public": balance.public,
                "frozen": balance.frozen,
                "shielded": balance.shielded,
                "pending": balance.pending,
                "staked": balance.staked,
                "raw": balance.raw,
                "unasked": balance.folded,
            })
        };
        Ok(json!({
            "synced": synced,
            "addresses": overview.addresses,
            "assets": page(overview.assets.iter().map(balance), skip),
            "spending": {
                "allowed": !access.limits.is_empty(),
                "limits": access.limits,
                "only_to": (!access.recipients.is_empty()).then(|| page(&access.recipients, 0)),
            },
        }))
    }

    pub(super) async fn report_history(
        &self,
        asset: Option<&str>,
        kind: Option<EntryKind>,
        assistant_only: bool,
        skip: usize,
    ) -> Result<Value> {
        let mut synced = self.sync_both().await?;
        let syncer = self.wallet.syncer();
        let read = timeout(HISTORY_PATIENCE, syncer.read_history(Retries::WhenDue));
        synced =
            synced && matches!(read.await, Ok(Ok(()))) && self.wallet.backlog()?.gaps.is_empty();
        let asset = asset.map(|text| self.wallet.asset_name(text)).transpose()?;
        let mut entries = self.wallet.history()?;
        entries.retain(|entry| {
            asset.as_ref().is_none_or(|asset| entry.asset == *asset)
                && kind.is_none_or(|kind| entry.kind == kind)
                && (entry.assistant || !assistant_only)
        });
        let line = |entry: &HistoryEntry| {
            json!({
                "time": time(entry.time),
                "kind": entry.kind,
                "shielded": entry.shielded,
                "asset": entry.asset,
                "amount": entry.amount,
                "raw": entry.raw,
                "got": entry.got,
                "address": entry.address,
                "memo": entry.memo.as_deref().map(untrusted),
                "status": entry.status,
                "fee": entry.fee,
                "relayer_fee": entry.relayer_fee,
                "signature": entry.signature,
                "assistant": entry.assistant,
                "spam": entry.folded,
            })
        };
        Ok(json!({ "synced": synced, "entries": page(entries.iter().map(line), skip) }))
    }

    pub(super) fn report_swaps(&self, active_only: bool, skip: usize) -> Result<Value> {
        let mut swaps = self.wallet.swaps()?;
        swaps.retain(|swap| swap.active || !active_only);
        let line = |swap: &Swap| {
            json!({
                "id": swap.id,
                "created": time(Some(swap.created)),
                "state": swap.state,
                "active": swap.active,
                "give": swap.give,
                "get": swap.get,
                "money": swap.money,
                "next": swap.next,
                "online_by": time(swap.online_by),
                // It may quote a server.
                "problem": swap.problem.as_ref().map(|problem| untrusted(&problem.message)),
            })
        };
        Ok(json!({ "swaps": page(swaps.iter().map(line), skip) }))
    }

    /// Whether both chains could be read. What is stored is worth reporting even if not.
    async fn sync_both(&self) -> Result<bool> {
        match tokio::join!(self.wallet.sync_balances(), self.wallet.sync_bitcoin()) {
            (Ok(()), Ok(()) | Err(Error::BitcoinUnavailable(_))) => Ok(true),
            (Ok(()) | Err(Error::Offline(_) | Error::Sync(_)), _) => Ok(false),
            (Err(error), _) => Err(error),
        }
    }
}

/// A model reads a date far better than Unix seconds.
pub(super) fn time(unix_seconds: Option<i64>) -> Option<String> {
    unix_seconds.map(|_| timestamp(unix_seconds))
}

//! Commands that sync and report.

use gloam_wallet::export::{history_csv, timestamp};
use gloam_wallet::view::{Addresses, EntryKind, HistoryEntry, NoteSummary, Overview, PoolStatus};
use gloam_wallet::{Error, Wallet};
use serde_json::json;

use crate::context::{Context, notices};
use crate::output::{Failure, Reply, say, table, word};

pub fn address(context: &Context) -> Result<Reply, Failure> {
    addresses(&context.unlock()?)
}

pub fn addresses(wallet: &Wallet) -> Result<Reply, Failure> {
    let addresses = wallet.addresses()?;
    let Addresses {
        solana,
        shielded,
        bitcoin,
    } = &addresses;
    Ok(Reply::new(
        json!(addresses),
        format!("Solana    {solana}\nShielded  {shielded}\nBitcoin   {bitcoin}"),
    ))
}

pub async fn balance(context: &Context) -> Result<Reply, Failure> {
    balances(&context.unlock()?).await
}

pub async fn faucet(context: &Context, asset: &str) -> Result<Reply, Failure> {
    let wallet = context.unlock()?;
    wallet.faucet(asset).await?;
    balances(&wallet).await
}

async fn balances(wallet: &Wallet) -> Result<Reply, Failure> {
    let Overview {
        assets,
        pool,
        bitcoin,
        notices,
        ..
    } = synced(wallet).await?;
    let json = json!({ "assets": assets, "pool": pool, "bitcoin": bitcoin, "notices": notices });
    let rows = assets.into_iter().map(|balance| {
        let remarks = crate::token::remarks(&balance);
        [
            balance.asset,
            balance.shielded,
            balance.pending,
            balance.public,
            remarks,
        ]
    });
    Ok(Reply::new(
        json,
        table(["Asset", "Shielded", "Pending", "Public", ""], rows),
    ))
}

pub async fn sync(context: &Context) -> Result<Reply, Failure> {
    let Overview { pool, notices, .. } = synced(&context.unlock()?).await?;
    Ok(Reply::new(
        json!({ "synced": true, "pool": pool, "notices": notices }),
        "Synced.",
    ))
}

pub async fn history(context: &Context, csv: bool) -> Result<Reply, Failure> {
    if csv && context.options.json {
        return Err(Failure::usage("Choose either --csv or --json."));
    }
    let wallet = context.unlock()?;
    let (synced, entries) = (try_sync(&wallet).await?, wallet.history()?);
    let row = |entry: &HistoryEntry| {
        let is_transfer = matches!(entry.kind, EntryKind::Send | EntryKind::Receive);
        let side = if !is_transfer {
            ""
        } else if entry.shielded {
            " (shielded)"
        } else {
            " (public)"
        };
        let got = entry.got.as_ref();
        let got = got.map(|got| format!(" for {} {}", got.amount, got.asset));
        let amount = format!(
            "{} {}{}",
            entry.amount,
            entry.asset,
            got.unwrap_or_default()
        );
        [
            timestamp(entry.time),
            word(entry.kind) + side,
            amount,
            word(entry.status),
            entry.label.clone().unwrap_or_default(),
            if entry.assistant { "assistant" } else { "" }.into(),
            entry.memo.clone().unwrap_or_default(),
        ]
    };
    let text = match (csv, entries.is_empty()) {
        (true, _) => history_csv(&entries),
        (false, true) => "Nothing has happened yet.".into(),
        (false, false) => table(
            ["Time", "Kind", "Amount", "Status", "Label", "By", "Memo"],
            entries.iter().map(row),
        ),
    };
    Ok(Reply::new(
        json!({ "entries": entries, "synced": synced }),
        text,
    ))
}

pub async fn notes(context: &Context) -> Result<Reply, Failure> {
    let wallet = context.unlock()?;
    let (synced, notes) = (try_sync(&wallet).await?, wallet.notes()?);
    let row = |note: &NoteSummary| {
        let state = if note.spendable {
            "spendable"
        } else {
            "being spent"
        };
        [
            note.leaf.to_string(),
            format!("{} {}", note.amount, note.asset),
            state.into(),
            note.memo.clone().unwrap_or_default(),
        ]
    };
    let text = match notes.is_empty() {
        true => "There are no unspent notes.".into(),
        false => table(["Leaf", "Amount", "State", "Memo"], notes.iter().map(row)),
    };
    Ok(Reply::new(
        json!({ "notes": notes, "synced": synced }),
        text,
    ))
}

async fn synced(wallet: &Wallet) -> Result<Overview, Failure> {
    sync_both(wallet).await?;
    let overview = Overview {
        notices: notices(wallet)?,
        ..wallet.overview()?
    };
    if let PoolStatus::Unavailable { reason } = &overview.pool {
        say(reason);
    }
    Ok(overview)
}

/// What is stored is worth seeing even when the network is not there.
async fn try_sync(wallet: &Wallet) -> Result<bool, Failure> {
    match sync_both(wallet).await {
        Ok(()) => notices(wallet).map(|_| true),
        Err(error @ (Error::Offline(_) | Error::Sync(_))) => {
            say(format!("{error} This is as of the last sync."));
            Ok(false)
        }
        Err(error) => Err(error.into()),
    }
}

/// Trouble with Bitcoin is said, and does not keep the user from the Solana side.
async fn sync_both(wallet: &Wallet) -> Result<(), Error> {
    let (solana, bitcoin) = tokio::join!(wallet.sync(), wallet.sync_bitcoin());
    match bitcoin {
        Ok(()) => wallet.bitcoin_warnings().iter().for_each(say),
        Err(Error::BitcoinUnavailable(_)) => {}
        Err(error) => say(format!("{error} BTC is shown as of its last sync.")),
    }
    solana
}

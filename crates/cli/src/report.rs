//! Commands that sync and report.

use std::time::Duration;

use gloam_wallet::export::{history_csv, timestamp};
use gloam_wallet::view::{Addresses, EntryKind, HistoryEntry, NoteSummary, Overview, PoolStatus};
use gloam_wallet::{Error, Wallet};
use serde_json::json;

use crate::context::{Context, end_progress_bar, notices};
use crate::output::{Failure, Reply, say, table, word};

/// How long `history` reads before it shows what it has.
const HISTORY_PATIENCE: Duration = Duration::from_secs(20);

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

pub async fn balance(context: &Context, all: bool) -> Result<Reply, Failure> {
    balances(&context.unlock()?, all).await
}

pub async fn faucet(context: &Context, asset: &str) -> Result<Reply, Failure> {
    let wallet = context.unlock()?;
    wallet.faucet(asset).await?;
    balances(&wallet, false).await
}

async fn balances(wallet: &Wallet, all: bool) -> Result<Reply, Failure> {
    with_bitcoin(wallet, wallet.sync_balances()).await?;
    if all {
        wallet.sync_details().await?;
    } else {
        wallet.glance_at_details().await;
    }
    let Overview {
        mut assets,
        pool,
        bitcoin,
        notices,
        ..
    } = overview(wallet)?;
    let json = json!({
        "assets": assets, "pool": pool, "bitcoin": bitcoin, "notices": notices,
    });
    let held = assets.len();
    assets.retain(|balance| all || !balance.folded);
    let folded = held - assets.len();
    let staked = assets.iter().find_map(|balance| balance.staked.clone());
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
    let mut text = table(["Asset", "Shielded", "Pending", "Public", ""], rows);
    if let Some(staked) = staked {
        text += &format!("\n\nStaked: {staked} SOL more, which Gloam shows and cannot unstake.");
    }
    if folded > 0 {
        text += &format!("\n\nTokens that you did not ask for: {folded}. Add --all to see them.");
    }
    Ok(Reply::new(json, text))
}

pub async fn sync(context: &Context) -> Result<Reply, Failure> {
    let wallet = context.unlock()?;
    with_bitcoin(&wallet, wallet.sync()).await?;
    let Overview {
        pool,
        notices,
        backlog,
        ..
    } = overview(&wallet)?;
    backlog.gaps.iter().for_each(say);
    Ok(Reply::new(
        json!({ "synced": true, "pool": pool, "notices": notices, "backlog": backlog }),
        "Synced.",
    ))
}

pub async fn history(context: &Context, csv: bool, all: bool) -> Result<Reply, Failure> {
    if csv && context.options.json {
        return Err(Failure::usage("Choose either --csv or --json."));
    }
    let wallet = context.unlock()?;
    // An export is no use in part, so it waits for all.
    let synced = try_sync_history(&wallet, csv).await?;
    let backlog = wallet.backlog()?;
    backlog.gaps.iter().for_each(say);
    let entries = wallet.history()?;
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
            entry.marked_amount(),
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
    let shown: Vec<_> = entries.iter().filter(|it| all || !it.folded).collect();
    let folded = entries.len() - shown.len();
    let mut text = if csv {
        history_csv(&entries)
    } else if shown.is_empty() {
        "Nothing has happened yet.".into()
    } else {
        table(
            ["Time", "Kind", "Amount", "Status", "Label", "By", "Memo"],
            shown.into_iter().map(row),
        )
    };
    if folded > 0 && !csv {
        text += &format!(
            "\n\nDust and tokens that you did not ask for: {folded}. Add --all to see them."
        );
    }
    Ok(Reply::new(
        json!({ "entries": entries, "synced": synced, "backlog": backlog }),
        text,
    ))
}

/// Whether the balances were synced and the public history read to its end.
pub async fn try_sync_history(wallet: &Wallet, is_patient: bool) -> Result<bool, Failure> {
    if !try_sync(wallet).await? {
        return Ok(false);
    }
    let patience = if is_patient {
        Duration::MAX
    } else {
        HISTORY_PATIENCE
    };
    match tokio::time::timeout(patience, wallet.sync_history()).await {
        Ok(Ok(())) => Ok(true),
        // The backlog says why.
        Ok(Err(Error::Offline(_))) => Ok(false),
        Ok(Err(error)) => Err(error.into()),
        Err(_) => {
            end_progress_bar();
            say("Older public activity has not been read yet. `gloam sync` reads all of it.");
            Ok(false)
        }
    }
}

pub async fn notes(context: &Context) -> Result<Reply, Failure> {
    let wallet = context.unlock()?;
    let synced = try_sync(&wallet).await?;
    let notes = wallet.notes()?;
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
    let text = if notes.is_empty() {
        "There are no unspent notes.".into()
    } else {
        table(["Leaf", "Amount", "State", "Memo"], notes.iter().map(row))
    };
    Ok(Reply::new(
        json!({ "notes": notes, "synced": synced }),
        text,
    ))
}

fn overview(wallet: &Wallet) -> Result<Overview, Failure> {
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
    match with_bitcoin(wallet, wallet.sync_balances()).await {
        Ok(()) => notices(wallet).map(|_| true),
        Err(error @ (Error::Offline(_) | Error::Sync(_))) => {
            say(format!("{error} This is as of the last sync."));
            Ok(false)
        }
        Err(error) => Err(error.into()),
    }
}

/// Trouble with Bitcoin is said, and does not keep the user from the Solana side.
async fn with_bitcoin(
    wallet: &Wallet,
    solana: impl Future<Output = Result<(), Error>>,
) -> Result<(), Error> {
    let (solana, bitcoin) = tokio::join!(solana, wallet.sync_bitcoin());
    match bitcoin {
        Ok(()) => wallet.bitcoin_warnings().iter().for_each(say),
        Err(Error::BitcoinUnavailable(_)) => {}
        Err(error) => say(format!("{error} BTC is shown as of its last sync.")),
    }
    solana
}

//! `gloam swap`.

use std::path::Path;
use std::time::Duration;

use gloam_wallet::export::timestamp;
use gloam_wallet::input::read_text_file;
use gloam_wallet::view::{Price, Quantity, Swap, SwapProposal, SwapRequest, SwapState};
use gloam_wallet::{Wallet, files};
use serde_json::json;

use crate::args::{Rescue, SwapCommand};
use crate::context::Context;
use crate::output::{Failure, Reply, say, table, word};
use crate::pay::confirm;

const POLL: Duration = Duration::from_secs(2);

pub async fn run(context: &Context, command: SwapCommand) -> Result<Reply, Failure> {
    let wallet = &context.unlock()?;
    match command {
        SwapCommand::Offer {
            give,
            get,
            shielded,
        } => {
            open(
                context,
                wallet,
                SwapRequest::Offer {
                    give: quantity(give),
                    get: quantity(get),
                    shielded,
                },
            )
            .await
        }
        SwapCommand::Accept { message, shielded } => {
            open(
                context,
                wallet,
                SwapRequest::Accept {
                    message: message.join(""),
                    shielded,
                },
            )
            .await
        }
        SwapCommand::Take {
            give,
            maker,
            shielded,
        } => {
            open(
                context,
                wallet,
                SwapRequest::Take {
                    maker,
                    give: quantity(give),
                    shielded,
                },
            )
            .await
        }
        SwapCommand::Quotes => quotes(wallet).await,
        SwapCommand::Start { id } => start(context, wallet, wallet.swap(&id)?).await,
        SwapCommand::Run { once } => drive(wallet, once).await,
        SwapCommand::List => list(wallet),
        SwapCommand::Show { id } => Ok(show(wallet.swap(&id)?)),
        SwapCommand::Cancel { id } => Ok(show(
            wallet
                .cancel_swap(&id)
                .await
                .and_then(|()| wallet.swap(&id))?,
        )),
        SwapCommand::Bump { id } => Ok(show(
            wallet
                .bump_swap(&id)
                .await
                .and_then(|()| wallet.swap(&id))?,
        )),
        SwapCommand::Rescue(Rescue::Export { id, file }) => {
            files::create(&file, wallet.rescue_file(&id)?.1.as_bytes())?;
            Ok(Reply::new(
                json!({ "rescue_file": file }),
                format!("Saved as {}.", file.display()),
            ))
        }
        SwapCommand::Rescue(Rescue::Import { file }) => Ok(show(
            wallet
                .import_rescue(read_text_file(&file)?.as_bytes())
                .await?,
        )),
    }
}

fn quantity(words: Vec<String>) -> Quantity {
    let [amount, asset] = words.try_into().unwrap_or_default();
    Quantity { amount, asset }
}

async fn open(context: &Context, wallet: &Wallet, request: SwapRequest) -> Result<Reply, Failure> {
    let proposal = wallet.propose_swap(&request).await?;
    review(&proposal).iter().for_each(say);
    confirm(context)?;
    start(context, wallet, wallet.open_swap(&proposal.id).await?).await
}

/// Starts a swap that both sides have agreed to, and prints what is to be passed on.
async fn start(context: &Context, wallet: &Wallet, swap: Swap) -> Result<Reply, Failure> {
    let mut json =
        json!({ "id": swap.id, "message": swap.message, "give": swap.give, "get": swap.get });
    if swap.state == SwapState::Offered && swap.message.is_none() {
        say("The maker's reply has not come. `gloam swap run` asks for it again.");
    } else if swap.state == SwapState::Offered {
        say("Pass this offer on, and give its reply to `gloam swap accept`.");
    } else {
        let file = save_rescue(wallet, &swap.id, &context.home.dir().join("rescue"))?;
        wallet.start_swap(&swap.id).await?;
        let locked = match swap.state {
            SwapState::Ready => "Nothing is locked yet.",
            _ => "It was started already.",
        };
        say(format!(
            "{locked} Copy the rescue file {file} to another machine, and then run `gloam swap run`."
        ));
        if let Some(by) = wallet.swap(&swap.id)?.online_by {
            say(format!("It has to be running by {}.", timestamp(Some(by))));
        }
        swap.message
            .iter()
            .for_each(|_| say("Pass this reply back."));
        json["rescue_file"] = file.into();
    }
    Ok(Reply::new(json, swap.message.unwrap_or(swap.id)))
}

fn save_rescue(wallet: &Wallet, id: &str, dir: &Path) -> Result<String, Failure> {
    let (name, text) = wallet.rescue_file(id)?;
    files::create_private_dir(dir)?;
    files::replace(&dir.join(&name), text.as_bytes())?;
    Ok(dir.join(name).display().to_string())
}

fn review(proposal: &SwapProposal) -> Vec<String> {
    let SwapProposal {
        give, get, rate, ..
    } = proposal;
    let mut lines = vec![format!(
        "Swap {} {} for {} {}, at {rate} SOL per BTC",
        give.amount, give.asset, get.amount, get.asset
    )];
    lines.extend(
        proposal
            .fees
            .iter()
            .map(|fee| format!("  {}: about {} {}", fee.label, fee.amount, fee.asset)),
    );
    lines.extend(
        [&proposal.refund, &proposal.duty]
            .into_iter()
            .chain(&proposal.reliance)
            .chain([&proposal.disclosure])
            .map(|sentence| format!("  {sentence}")),
    );
    lines.extend(crate::output::warnings(&proposal.warnings));
    lines
}

async fn quotes(wallet: &Wallet) -> Result<Reply, Failure> {
    let quotes = wallet.quotes().await?;
    let price = |price: &Option<Price>, asset| {
        price.as_ref().map_or("none".into(), |price| {
            format!("{} ({} to {} {asset})", price.rate, price.min, price.max)
        })
    };
    let rows = quotes.iter().map(|quote| {
        [
            quote.maker.to_string(),
            quote.name.clone(),
            price(&quote.give_btc, "BTC"),
            price(&quote.give_sol, "SOL"),
        ]
    });
    let text = if quotes.is_empty() {
        "This network has no makers.".into()
    } else {
        table(
            ["Maker", "At", "SOL per BTC, giving BTC", "Giving SOL"],
            rows,
        )
    };
    quotes
        .iter()
        .filter_map(|quote| quote.problem.as_ref())
        .for_each(|problem| say(&problem.message));
    Ok(Reply::new(json!({ "quotes": quotes }), text))
}

/// Prints each new line of the swaps' logs, until none is active. It fails if a swap is lost meanwhile.
async fn drive(wallet: &Wallet, once: bool) -> Result<Reply, Failure> {
    let mut before = wallet.swaps()?;
    for swap in before.iter().filter(|swap| swap.state == SwapState::Ready) {
        say(format!(
            "{0:.8} is agreed, and waits for `gloam swap start {0:.8}`.",
            swap.id
        ));
    }
    let lost = |swaps: &[Swap]| {
        swaps
            .iter()
            .filter(|swap| swap.state == SwapState::Lost)
            .count()
    };
    let lost_before = lost(&before);
    loop {
        let is_active = wallet.drive_swaps().await?;
        let swaps = wallet.swaps()?;
        for swap in &swaps {
            let told = before
                .iter()
                .find(|old| old.id == swap.id)
                .map_or(&[][..], |old| &old.log);
            swap.log
                .iter()
                .filter(|line| !told.contains(line))
                .for_each(|line| say(format!("{:.8}: {}", swap.id, line.text)));
        }
        if once || !is_active {
            for swap in swaps
                .iter()
                .filter(|swap| !swap.active && swap.online_by.is_some())
            {
                say(format!(
                    "{:.8}: the claim is not yet six blocks deep. Run `gloam swap run` once more in an hour or two, and by {} at the latest.",
                    swap.id,
                    timestamp(swap.online_by)
                ));
            }
            let mut reply = list(wallet)?;
            if lost(&swaps) > lost_before {
                reply.fail("swap_lost", "The other side of a swap took both amounts.");
            }
            return Ok(reply);
        }
        before = swaps;
        tokio::time::sleep(POLL).await;
    }
}

fn list(wallet: &Wallet) -> Result<Reply, Failure> {
    let swaps = wallet.swaps()?;
    let row = |swap: &Swap| {
        let [give, get] =
            [&swap.give, &swap.get].map(|side| format!("{} {}", side.amount, side.asset));
        [
            format!("{:.8}", swap.id),
            word(swap.state),
            give,
            get,
            timestamp(swap.online_by),
        ]
    };
    let text = if swaps.is_empty() {
        "There are no swaps yet.".into()
    } else {
        table(
            ["Id", "State", "Give", "Get", "Be online by"],
            swaps.iter().map(row),
        )
    };
    Ok(Reply::new(json!({ "swaps": swaps }), text))
}

fn show(swap: Swap) -> Reply {
    let mut lines = vec![
        format!("{} is {}.", swap.id, word(swap.state)),
        swap.money.clone(),
        swap.next.clone(),
    ];
    lines.extend(swap.problem.iter().map(|problem| problem.message.clone()));
    lines.extend(swap.doubts.iter().map(|doubt| doubt.message.clone()));
    lines.extend(
        swap.transactions
            .iter()
            .map(|transaction| format!("{}: {}", transaction.label, transaction.id)),
    );
    lines.extend(
        swap.log
            .iter()
            .map(|line| format!("{}  {}", timestamp(Some(line.time)), line.text)),
    );
    let lines: Vec<_> = lines
        .iter()
        .map(|line| gloam_wallet::export::printable(line))
        .collect();
    Reply::new(json!(swap), lines.join("\n"))
}

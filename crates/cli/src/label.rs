//! The user's own words on an entry of the history.

use clap::Args;
use serde_json::json;

use crate::context::Context;
use crate::output::{Failure, Reply};

#[derive(Args)]
pub struct LabelArgs {
    /// The entry's id or signature, as `history --csv` or `--json` shows it.
    id: String,
    /// Up to 100 characters. Without it, the label is taken off.
    #[arg(allow_hyphen_values = true)]
    text: Option<String>,
}

pub async fn run(context: &Context, args: LabelArgs) -> Result<Reply, Failure> {
    let wallet = context.unlock()?;
    let text = args.text.unwrap_or_default();
    let entry = match wallet.set_label(&args.id, &text) {
        // A balance can show a payment that the history has not read yet.
        Err(_)
            if crate::report::try_sync_history(&wallet, false)
                .await
                .is_ok() =>
        {
            wallet.set_label(&args.id, &text)?
        }
        labelled => labelled?,
    };
    let text = match entry.label {
        Some(_) => "The label is saved.",
        None => "The entry has no label.",
    };
    Ok(Reply::new(json!(entry), text))
}

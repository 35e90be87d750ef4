//! Viewing keys and receipts.

use gloam_wallet::check_receipt;
use gloam_wallet::export::printable;
use serde_json::json;

use crate::args::Receipt;
use crate::context::Context;
use crate::output::{Failure, Reply, say};

pub fn viewing_key(context: &Context) -> Result<Reply, Failure> {
    let key = context.unlock()?.export_viewing_key();
    say(
        "Whoever has this sees all of this wallet's shielded payments, past and future. It cannot be taken back.",
    );
    Ok(Reply::new(json!({ "viewing_key": key }), key))
}

pub async fn receipt(context: &Context, command: Receipt) -> Result<Reply, Failure> {
    match command {
        Receipt::Export { id } => {
            let wallet = context.unlock()?;
            let receipt = match wallet.receipt(&id) {
                Err(_) => wallet
                    .sync_balances()
                    .await
                    .and_then(|()| wallet.receipt(&id))?,
                Ok(receipt) => receipt,
            };
            Ok(Reply::new(json!({ "receipt": receipt }), receipt))
        }
        Receipt::Check { receipt } => {
            let paid = check_receipt(&receipt.concat(), &context.network()?).await?;
            let memo = paid
                .memo
                .as_deref()
                .map(|memo| format!("\nMemo: {}", printable(memo)))
                .unwrap_or_default();
            Ok(Reply::new(
                json!(paid),
                format!(
                    "The chain shows that {} {} was paid to {}.{memo}",
                    paid.amount, paid.asset, paid.to
                ),
            ))
        }
    }
}

//! Receipts, which prove a shielded payment to whoever is shown one.

use gloam_net::Isolation;
use gloam_notes::{ShieldedAddress, sharing};
use gloam_solana::pool::PoolClient;
use gloam_solana::rpc::Fault;
use solana_sdk::pubkey::Pubkey;
use solana_sdk::signature::Signature;

use crate::context::Context;
use crate::error::{Error, ReceiptError, Result};
use crate::money::Units;
use crate::network::{NO_POOL, Network};
use crate::store::records::Activity;
use crate::view::CheckedReceipt;

/// The receipt for a shielded payment, named by its history entry's id or its signature.
pub fn receipt_for(context: &Context, id: &str) -> Result<String> {
    let activity: Vec<Activity> = context.store()?.all()?;
    let receipt = |activity: &Activity| {
        Some(sharing::Receipt {
            signature: activity.signature.parse::<Signature>().ok()?.into(),
            to: ShieldedAddress::parse(activity.movement.address.as_ref()?, context.network.realm)
                .ok()?,
            ephemeral: hex::decode(activity.receipt.as_ref()?)
                .ok()?
                .try_into()
                .ok()?,
        })
    };
    let mut named = activity
        .iter()
        .filter(|activity| activity.id == id.trim() || activity.signature == id.trim());
    Ok(named
        .find_map(receipt)
        .ok_or(ReceiptError::NoReceipt)?
        .encode())
}

/// Checks a receipt against the chain. It needs no wallet.
pub async fn check_receipt(text: &str, network: &Network) -> Result<CheckedReceipt> {
    let receipt = sharing::Receipt::parse(text).map_err(ReceiptError::from)?;
    let pool: PoolClient = network.pool().ok_or(Error::PoolUnavailable(NO_POOL))?;
    let rpc = network.connect(Isolation::OneOff, None).await?;
    let signature = Signature::from(receipt.signature);
    let landed = match rpc.transaction(&signature).await {
        Err(error) if error.all(|fault| matches!(fault, Fault::Missing)) => {
            return Err(ReceiptError::NotFound.into());
        }
        landed => landed?,
    };
    let note = pool
        .entries(&landed)
        .iter()
        .find_map(|entry| receipt.open(entry))
        .ok_or(ReceiptError::False)?;
    let mint = Pubkey::from(note.mint).to_string();
    let (asset, _) = network.find_asset(&mint, &rpc).await?;
    Ok(CheckedReceipt {
        amount: asset.amount(Units(note.amount)),
        asset: asset.name,
        to: receipt.to.encode(network.realm),
        memo: note.memo.text(),
        signature: signature.to_string(),
    })
}

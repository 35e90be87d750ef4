//! What one endpoint can show about a transaction.
//!
//! A null status shows nothing, since Agave answers null when its storage fails. An endpoint shows
//! that a transaction is absent only once it can no longer land, and only by something that it does
//! have: the payer's balance, untouched by a fee, or the payer's history from before the signing.

use solana_sdk::pubkey::Pubkey;
use solana_sdk::signature::Signature;

use super::signed::Signed;
use crate::nonce;
use crate::rpc::{At, Page, Rpc, RpcError};
use crate::transaction::Failure;

/// The pages of a payer's history that are searched, by their lengths.
const PAGES: [usize; 3] = [50, Page::LONGEST, Page::LONGEST];

/// A transaction in a confirmed block.
#[derive(Clone)]
pub(super) struct Sighting {
    pub signature: Signature,
    pub slot: u64,
    pub failure: Option<Failure>,
}

#[derive(Clone)]
pub(super) enum Finding {
    Landed(Sighting),
    /// The transaction had not landed by this slot, and cannot after it.
    Absent {
        slot: u64,
    },
    /// The transaction can still land, or is in a block that is not confirmed yet.
    Alive,
    Unsure,
}

/// What a payer's history says of a transaction.
enum Listing {
    Names(Sighting),
    /// The history reaches back past the signing, and does not name the transaction.
    Omits,
    EndsEarly,
}

/// A [`Listing`], and whether the payer has been in any transaction since the signing.
struct Searched {
    listing: Listing,
    is_active: bool,
}

/// The status of whichever transaction decides `signed`. Rivals can each be in a fork of their own,
/// so a confirmed one counts above any other.
pub(super) async fn status(
    rpc: &Rpc,
    signed: &Signed,
    search_history: bool,
) -> Result<At<Option<Finding>>, RpcError> {
    let signatures = signed.deciders();
    let At { slot, value } = rpc.statuses(&signatures, search_history).await?;
    let found = signatures
        .into_iter()
        .zip(value)
        .filter_map(|(signature, status)| Some((signature, status?)))
        .min_by_key(|(_, status)| !status.is_confirmed());
    let value = found.map(|(signature, status)| {
        if !status.is_confirmed() {
            return Finding::Alive;
        }
        Finding::Landed(Sighting {
            signature,
            slot: status.slot,
            failure: status.err,
        })
    });
    Ok(At { slot, value })
}

pub(super) async fn ask(node: &Rpc, signed: &Signed) -> Result<Finding, RpcError> {
    let At {
        slot,
        value: is_dead,
    } = is_dead(node, signed).await?;
    let status = status(node, signed, is_dead).await?;
    if let Some(finding) = status.value {
        return Ok(finding);
    }
    if !is_dead {
        // A node that stopped before the signing knows nothing of it. A race is the exception,
        // since it lives for as long as any node has its nonce unused.
        let has_a_say = status.slot >= signed.slot || !signed.can_expire();
        return Ok(if has_a_say {
            Finding::Alive
        } else {
            Finding::Unsure
        });
    }
    let Some(payer) = signed.payer() else {
        return Ok(Finding::Unsure);
    };
    let Searched { listing, is_active } = search_history(node, signed, &payer, None).await?;
    if let Listing::Names(sighting) = listing {
        return Ok(Finding::Landed(sighting));
    }
    // One URL may front several nodes, so each answer must show that its node is as far along.
    if status.slot < slot || node.first_available_slot().await? > signed.slot {
        return Ok(Finding::Unsure);
    }
    // A later transaction could have paid back exactly what this one cost.
    if !is_active && has_paid_no_fee(node, signed, &payer, slot).await? {
        return Ok(Finding::Absent { slot });
    }
    let searched = search_history(node, signed, &payer, Some(slot)).await?;
    Ok(match searched.listing {
        Listing::Names(sighting) => Finding::Landed(sighting),
        Listing::Omits => Finding::Absent { slot },
        Listing::EndsEarly => Finding::Unsure,
    })
}

/// Whether the transaction can no longer land, as of a finalized slot.
async fn is_dead(node: &Rpc, signed: &Signed) -> Result<At<bool>, RpcError> {
    if let Some(race) = &signed.race {
        let At { slot, value } = node.finalized_account_at(&race.nonce_account).await?;
        // Before the slot that the nonce was read at, another value would be an older one.
        let value =
            slot >= signed.slot && value.as_ref().and_then(nonce::value) != Some(signed.blockhash);
        return Ok(At { slot, value });
    }
    let tip = node.finalized_tip().await?;
    // The height came from whichever node gave the blockhash, so the blockhash is asked about too.
    // A node that has yet to hear of it would call it invalid.
    let value = tip.block_height > signed.last_valid_block_height
        && !signed.is_new()
        && !node.is_blockhash_valid(&signed.blockhash).await?;
    Ok(At {
        slot: tip.absolute_slot,
        value,
    })
}

/// Whether the payer holds, at `slot` or later, what it held before it signed. Even a transaction
/// that fails costs a fee.
async fn has_paid_no_fee(
    node: &Rpc,
    signed: &Signed,
    payer: &Pubkey,
    slot: u64,
) -> Result<bool, RpcError> {
    let Some(before) = signed.payer_lamports else {
        return Ok(false);
    };
    let now = node.account(payer).await?;
    Ok(now.slot >= slot && now.value.is_some_and(|account| account.lamports == before))
}

/// Unlike a status, a listing reports a failure of the node's storage as an error.
async fn search_history(
    node: &Rpc,
    signed: &Signed,
    payer: &Pubkey,
    from_slot: Option<u64>,
) -> Result<Searched, RpcError> {
    let deciders = signed.deciders();
    let mut searched = Searched {
        listing: Listing::EndsEarly,
        is_active: false,
    };
    let mut before = None;
    for len in PAGES {
        let page = Page {
            before,
            len,
            from_slot,
        };
        let mentions = node.list(payer, page).await?;
        searched.is_active |= mentions.iter().any(|it| it.slot > signed.slot);
        let found = mentions.iter().find(|it| deciders.contains(&it.signature));
        searched.listing = match (found, mentions.last()) {
            (Some(found), _) => Listing::Names(Sighting {
                signature: found.signature,
                slot: found.slot,
                failure: found.err.clone(),
            }),
            (None, Some(oldest)) if oldest.slot < signed.slot => Listing::Omits,
            (None, Some(oldest)) if mentions.len() == len => {
                before = Some(oldest.signature);
                continue;
            }
            _ => Listing::EndsEarly,
        };
        break;
    }
    Ok(searched)
}

//! What each state of a swap means, in the user's words.

use gloam_swap::Side::{SellBtc, SellSol};
use gloam_swap::decide::Escrow;
use gloam_swap::timing::{LOCK_DEPTH, SETTLED_DEPTH, TAKER_LOCK_WINDOW};

use super::records::{SwapRecord, headline};
use crate::view::SwapState::*;

/// Where the money is now.
pub fn money(record: &SwapRecord, shielded: bool, is_taking_back: bool) -> &'static str {
    let sats = record.offer().map_or(0, |offer| offer.sats);
    let is_locked = match record.side {
        SellBtc => record
            .bitcoin
            .iter()
            .flat_map(|view| &view.coins)
            .any(|coin| coin.is_large(sats)),
        SellSol => record.memory.escrow != Escrow::Unfunded,
    };
    match (record.state, record.side) {
        (Completed, SellBtc) if shielded => "The SOL is in your shielded balance.",
        (Completed, SellBtc) => "The SOL is in your public balance.",
        (Completed, SellSol) => "The BTC is in your wallet.",
        (Refunded, SellBtc) => "Your BTC is back in your wallet, less fees.",
        (Refunded, SellSol) => "Your SOL is back in your public balance, less fees.",
        (Lost, _) => "The other side has both amounts. The log shows what happened.",
        (ClaimingBtc, _) => {
            "The other side has the SOL. The BTC is in the lock, and is yours to claim."
        }
        (Refunding, SellBtc) if is_taking_back => {
            "Your BTC is on its way back to your wallet, less fees."
        }
        (Cancelled, SellBtc) if is_taking_back => "Your BTC is back in your wallet, less fees.",
        (_, SellBtc) if is_locked => {
            "Your BTC is in the lock. It either buys the SOL or comes back to you."
        }
        (_, SellSol) if is_locked => {
            "Your SOL is in the escrow. It either buys the BTC or comes back to you."
        }
        (LockingBtc, SellBtc) if record.memory.has_locked && !record.memory.is_rescued => {
            "Your BTC lock is signed, and is waiting for a block."
        }
        (_, SellBtc) => "Your BTC is still in your wallet.",
        (_, SellSol) => "Your SOL is still in your wallet.",
    }
}

/// What happens next.
pub fn next(record: &SwapRecord, is_taking_back: bool) -> String {
    match (record.state, record.side) {
        (Offered, _) if !record.is_by_hand => "The maker's reply has not come. Gloam keeps asking for it.".into(),
        (Offered, _) => "Pass the offer on, and enter the reply when it comes. The offer lasts an hour.".into(),
        (Ready, _) if record.lock_by.is_some() => format!("Save the rescue file, and then start the swap. The maker holds its price for {} minutes.", TAKER_LOCK_WINDOW / 60),
        (Ready, _) => "Save the rescue file, and then start the swap.".into(),
        (LockingBtc, _) if record.memory.is_rescued => "This swap came from a rescue file or an old store, so nothing new is locked. Gloam claims or refunds whatever is already locked.".into(),
        (LockingBtc, SellBtc) => format!("Your BTC lock needs {LOCK_DEPTH} confirmations. Then the other side locks its SOL."),
        (LockingBtc, SellSol) => format!("The other side locks its BTC first. After {LOCK_DEPTH} confirmations, Gloam locks your SOL."),
        (LockingSol, SellBtc) => "The other side locks its SOL. Once that is final, Gloam claims it.".into(),
        (LockingSol, SellSol) => "Gloam is locking your SOL.".into(),
        (ClaimingSol, SellBtc) => "Gloam is claiming the SOL. Keep it open until that is done.".into(),
        (ClaimingSol, SellSol) => "The other side claims the SOL, which gives Gloam the secret that claims the BTC.".into(),
        (ClaimingBtc, _) => "Gloam is claiming the BTC. Keep it open until that confirms.".into(),
        (Refunding, SellBtc) if is_taking_back => "Gloam is taking the lock back. If a miner takes the lock first, Gloam refunds it once its time is up.".into(),
        (Refunding, SellBtc) => "Gloam refunds your BTC by itself, once the lock's time is up.".into(),
        (Refunding, SellSol) => "Gloam refunds your SOL by itself at the deadline. If the other side claims it first, Gloam claims the BTC.".into(),
        (Completed, _) if record.may_be_reorged() => format!("Gloam watches the claim until it has {SETTLED_DEPTH} confirmations, and sends it again if a block is undone."),
        (Completed | Refunded | Cancelled | Lost, _) => "There is nothing more to do.".into(),
    }
}

/// A desktop notification, if this change is worth one. It names no amount: a screen can be seen.
pub fn alert(before: &SwapRecord, after: &SwapRecord) -> Option<(&'static str, &'static str)> {
    if before.state.is_active() && !after.state.is_active() {
        Some(("A swap has ended", headline(after.state)))
    } else if after.memory.has_locked && before.problem.is_none() && after.problem.is_some() {
        Some((
            "A swap needs you",
            "Something is in its way. Open Gloam to see what.",
        ))
    } else {
        None
    }
}

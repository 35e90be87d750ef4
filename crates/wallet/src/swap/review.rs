//! A swap in the user's words, before it starts.

use bitcoin::Amount;
use gloam_swap::script::spend_fee;
use gloam_swap::timing::{
    AVERAGE_BLOCK, CLAIM_BLOCKS, FAST_BLOCK, REVEAL_MARGIN, TAKER_LOCK_WINDOW,
};
use gloam_swap::{Offer, Side};

use super::job::SATS_PER_BTC;
use super::market::Market;
use super::records::SwapRecord;
use crate::error::{Result, SwapError};
use crate::input::format_digits;
use crate::money::{Asset, BTC, Lamports, SOL_DECIMALS, Units, btc, btc_fee_line, sol_fee_lines};
use crate::view::{Quantity, SwapProposal};

/// What a swap's steps cost at today's prices.
pub struct Costs {
    pub lock: Amount,
    /// One Solana transaction.
    pub transaction: Lamports,
    pub escrow_rent: Lamports,
}

/// What a side gives, what it gets, and the SOL that one BTC comes to.
pub fn amounts(offer: &Offer, side: Side) -> (Quantity, Quantity, String) {
    let bitcoin = Quantity {
        amount: btc(Amount::from_sat(offer.sats)),
        asset: BTC.into(),
    };
    let solana = Asset::sol().quantity(Units(offer.lamports));
    // To a ten-thousandth of a SOL.
    let rate = (u128::from(offer.lamports) * SATS_PER_BTC / u128::from(offer.sats.max(1)) + 50_000)
        / 100_000
        * 100_000;
    let rate = format_digits(rate, SOL_DECIMALS);
    if side == Side::SellBtc {
        (bitcoin, solana, rate)
    } else {
        (solana, bitcoin, rate)
    }
}

pub fn review(market: &Market, record: &SwapRecord, costs: &Costs) -> Result<SwapProposal> {
    let offer = record.offer().ok_or(SwapError::UnknownSwap)?;
    let claim = record.claim();
    let (give, get, rate) = amounts(&offer, record.side);
    let redemption = spend_fee(market.now.fee_rate);
    let blocks = offer.refund_height.saturating_sub(market.now.height);
    let hours = |seconds: i64| (seconds + 1_800) / 3_600;
    let to_deadline = offer.deadline - market.now.chain_time.max(market.now.wall_time);
    let advance = Lamports(claim.map_or(0, |claim| claim.advance));
    let claim_fee = Lamports(claim.map_or(0, |claim| claim.fee));
    let mut fees = Vec::new();
    let mut warnings = Vec::new();
    let refund;
    let mut duty;
    if record.side == Side::SellBtc {
        fees.push(btc_fee_line("Locking the BTC", costs.lock));
        fees.extend(sol_fee_lines([match claim_fee {
            Lamports::ZERO => ("Claiming the SOL", costs.transaction),
            fee => ("The relayer's fee for claiming, out of the SOL", fee),
        }]));
        if !advance.is_zero() {
            warnings.push(format!("This wallet has no SOL for fees, so {advance} of what you get comes early, to your public address. It pays for the claim unless a relayer makes it within a minute."));
        }
        refund = format!(
            "If the other side stops, your BTC comes back by itself after {blocks} blocks, about {} hours. That costs about {} BTC, and the locking fee is not returned.",
            hours(i64::from(blocks) * AVERAGE_BLOCK),
            btc(redemption)
        );
        duty = format!(
            "Gloam has to be open to claim the SOL, within {} hours. If it is not, the swap is refunded instead.",
            hours(to_deadline - REVEAL_MARGIN)
        );
    } else {
        fees.extend(sol_fee_lines([
            ("Funding and closing the escrow", (costs.transaction * 2)?),
            ("The escrow's rent, which comes back", costs.escrow_rent),
        ]));
        fees.push(btc_fee_line("Claiming the BTC, out of the BTC", redemption));
        let extras = (advance + claim_fee)?;
        if !extras.is_zero() {
            warnings.push(format!("The other side asks for {extras} of the SOL to pay for its claim. If the swap is refunded, that may not come back."));
        }
        refund = format!(
            "If the other side stops, your SOL comes back by itself in {} hours. That costs about {}.",
            hours(to_deadline),
            costs.transaction
        );
        duty = format!(
            "Once your SOL is locked, Gloam must be open again within {} hours to claim the BTC. If it is not, the other side can take both.",
            hours(i64::from(blocks.saturating_sub(CLAIM_BLOCKS)) * FAST_BLOCK)
        );
    }
    if record.maker_url.is_some() {
        let minutes = TAKER_LOCK_WINDOW / 60;
        duty = format!(
            "Start the swap within {minutes} minutes: the maker holds this price no longer. {duty}"
        );
    }
    fees.retain(|fee| fee.amount != "0");
    let shielded = record.is_shielded();
    let mut disclosure = String::from(
        "Both locks carry the same hash, so anyone can link the two chains: your Bitcoin coins, your public Solana address and both amounts.",
    );
    if shielded {
        disclosure +=
            " The SOL is seen to enter the pool, and what you do with it there is private.";
    }
    Ok(SwapProposal {
        id: String::new(),
        give,
        get,
        rate,
        shielded,
        fees,
        refund,
        duty,
        reliance: reliance(market, record.side),
        disclosure,
        warnings,
    })
}

/// What a chain's only back end could do by lying.
fn reliance(market: &Market, side: Side) -> Option<String> {
    let (on_solana, on_bitcoin) = match side {
        Side::SellBtc => (
            "If it shows an escrow that is not there, the secret goes out and the BTC can be taken.",
            "If it withholds the refund, the BTC stays locked until you switch to another back end.",
        ),
        Side::SellSol => (
            "If it hides the other side's claim, you can lose both amounts.",
            "If it withholds your claim, you can lose both amounts.",
        ),
    };
    let rpc = &market.solana.rpc;
    let solana = (rpc.witnesses().len() == 1)
        .then(|| (format!("the Solana endpoint {}", rpc.host()), on_solana));
    let bitcoin = market
        .only_bitcoin_source
        .clone()
        .map(|source| (source, on_bitcoin));
    let mut sources = solana.into_iter().chain(bitcoin);
    let (source, risk) = sources.next()?;
    let mut text = format!("This swap rests on {source} alone. {risk}");
    if let Some((source, risk)) = sources.next() {
        text += &format!(" It also rests on {source} alone. {risk}");
    }
    Some(text)
}

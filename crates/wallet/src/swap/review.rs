//! A swap in the user's words, before it starts.

use bitcoin::Amount;
use gloam_swap::script::sweep_fee;
use gloam_swap::timing::{
    AVERAGE_BLOCK, CLAIM_BLOCKS, FAST_BLOCK, REVEAL_MARGIN, TAKER_LOCK_WINDOW,
};
use gloam_swap::{Offer, Side};

use super::job::{SATS_PER_BTC, Swaps};
use super::market::Market;
use super::records::SwapRecord;
use crate::money::{Asset, BTC, btc};
use crate::view::{Fee, Quantity, SwapProposal};

/// At today's prices.
pub struct Costs {
    pub lock: Amount,
    /// One Solana transaction, in lamports.
    pub transaction: u64,
    pub escrow_rent: u64,
}

/// What a side gives, what it gets, and the SOL that one BTC comes to.
pub fn amounts(offer: &Offer, side: Side) -> (Quantity, Quantity, String) {
    let bitcoin = Quantity {
        amount: btc(Amount::from_sat(offer.sats)),
        asset: BTC.into(),
    };
    let solana = Quantity {
        amount: Asset::sol().amount(offer.lamports),
        asset: "SOL".into(),
    };
    // To a ten-thousandth of a SOL.
    let rate = (u128::from(offer.lamports) * SATS_PER_BTC / u128::from(offer.sats.max(1)) + 50_000)
        / 100_000
        * 100_000;
    let rate = Asset::sol().amount(rate.try_into().unwrap_or(u64::MAX));
    if side == Side::SellBtc {
        (bitcoin, solana, rate)
    } else {
        (solana, bitcoin, rate)
    }
}

pub fn sol_fee(label: &str, lamports: u64) -> Fee {
    Fee {
        label: label.into(),
        asset: "SOL".into(),
        amount: Asset::sol().amount(lamports),
    }
}

pub fn btc_fee(label: &str, amount: Amount) -> Fee {
    Fee {
        label: label.into(),
        asset: BTC.into(),
        amount: btc(amount),
    }
}

impl Swaps<'_> {
    pub(super) fn review(
        &self,
        market: &Market,
        record: &SwapRecord,
        costs: &Costs,
    ) -> Option<SwapProposal> {
        let offer = record.offer()?;
        let claim = record
            .terms()
            .map(|terms| terms.claim)
            .or(offer.party.claim);
        let (give, get, rate) = amounts(&offer, record.side);
        let (sweep, sol) = (sweep_fee(market.now.fee_rate), Asset::sol());
        let blocks = offer.refund_height.saturating_sub(market.now.height);
        let hours = |seconds: i64| (seconds + 1_800) / 3_600;
        let to_deadline = offer.deadline - market.now.chain_time.max(market.now.wall_time);
        let (advance, claim_fee) = claim.map_or((0, 0), |claim| (claim.advance, claim.fee));

        let mut warnings = Vec::new();
        let (mut fees, refund, mut duty) = match record.side {
            Side::SellBtc => {
                warnings.extend((advance > 0).then(|| format!("This wallet has no SOL for fees, so {} of what you get comes early, to your public address. It pays for the claim unless a relayer makes it within a minute.", sol.show(advance))));
                (
                    vec![
                        btc_fee("Locking the BTC", costs.lock),
                        if claim_fee > 0 {
                            sol_fee("The relayer's fee for claiming, out of the SOL", claim_fee)
                        } else {
                            sol_fee("Claiming the SOL", costs.transaction)
                        },
                    ],
                    format!(
                        "If the other side stops, your BTC comes back by itself after {blocks} blocks, about {} hours. That costs about {} BTC, and the locking fee is not returned.",
                        hours(i64::from(blocks) * AVERAGE_BLOCK),
                        btc(sweep)
                    ),
                    format!(
                        "Gloam has to be open to claim the SOL, within {} hours. If it is not, the swap is refunded instead.",
                        hours(to_deadline - REVEAL_MARGIN)
                    ),
                )
            }
            Side::SellSol => {
                warnings.extend((advance + claim_fee > 0).then(|| format!("The other side asks for {} of the SOL to pay for its claim. If the swap is refunded, that may not come back.", sol.show(advance + claim_fee))));
                (
                    vec![
                        sol_fee(
                            "Funding and closing the escrow",
                            costs.transaction.saturating_mul(2),
                        ),
                        sol_fee("The escrow's rent, which comes back", costs.escrow_rent),
                        btc_fee("Claiming the BTC, out of the BTC", sweep),
                    ],
                    format!(
                        "If the other side stops, your SOL comes back by itself in {} hours. That costs about {}.",
                        hours(to_deadline),
                        sol.show(costs.transaction)
                    ),
                    format!(
                        "Once your SOL is locked, Gloam must be open again within {} hours to claim the BTC. If it is not, the other side can take both.",
                        hours(i64::from(blocks.saturating_sub(CLAIM_BLOCKS)) * FAST_BLOCK)
                    ),
                )
            }
        };
        if record.maker_url.is_some() {
            duty.insert_str(
                0,
                &format!(
                    "Start the swap within {} minutes: the maker holds this price no longer. ",
                    TAKER_LOCK_WINDOW / 60
                ),
            );
        }
        fees.retain(|fee| fee.amount != "0");
        let shielded =
            record.side == Side::SellBtc && claim.is_some_and(|claim| claim.deposit.is_some());
        let pool = if shielded {
            " The SOL is seen to enter the pool, and what you do with it there is private."
        } else {
            ""
        };
        Some(SwapProposal {
            id: String::new(),
            give,
            get,
            rate,
            shielded,
            fees,
            refund,
            duty,
            reliance: reliance(market, record.side),
            disclosure: format!(
                "Both locks carry the same hash, so anyone can link the two chains: your Bitcoin coins, your public Solana address and both amounts.{pool}"
            ),
            warnings,
        })
    }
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

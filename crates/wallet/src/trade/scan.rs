//! Looking for round trips that bring back more than they cost.
//!
//! Both swaps of a trip go in one transaction with no slippage, so it makes what was quoted or fails.

use std::cmp::Reverse;

use solana_sdk::native_token::LAMPORTS_PER_SOL;

use super::api::{Api, Ask, WINDOW};
use super::check::{Leg, check};
use super::frame::Trade;
use super::job::{TradePlan, Trader};
use super::percent::{ALL_BPS, parse_or_zero, parse_percent};
use super::token::Tradable;
use crate::context::Connection;
use crate::error::{Error, MAX_SCAN_STEPS, Result, TradeError};
use crate::input::AmountError;
use crate::money::{Lamports, Overflow, SIGNATURE_FEE, SOL_DECIMALS, Units, Wanted, narrow};
use crate::view::{RoundTrip, Scan, ScanRequest, ScanTip, Speed, TradeProposal};

/// Two routes share a transaction.
const ROUTE_SIZE: u8 = 24;
/// A scan needs no funds, so it cannot simulate. This sizes its priority fee.
const ASSUMED_UNITS: u64 = 400_000;

#[derive(Clone, Copy)]
enum Tip {
    Usual,
    Fixed(Lamports),
    ShareBps(u16),
}

/// The worth of one SOL, in the smallest units of the scan's asset.
#[derive(Clone, Copy)]
struct SolPrice(Units);

impl SolPrice {
    /// A cost in the scan's asset, rounded up.
    fn units(self, cost: Lamports) -> i128 {
        let product = u128::from(cost.get()) * u128::from(self.0.get());
        product.div_ceil(LAMPORTS_PER_SOL.into()) as i128
    }

    fn lamports(self, units: Units) -> Result<Lamports, Overflow> {
        let product = u128::from(units.get()) * u128::from(LAMPORTS_PER_SOL);
        narrow(product / u128::from(self.0.get().max(1))).map(Lamports)
    }
}

struct Scanner<'a> {
    trader: &'a Trader<'a>,
    solana: &'a Connection,
    api: Api,
    base: Tradable,
    through: Tradable,
    min_profit: Units,
    tip: Tip,
    speed: Speed,
    is_tipped: bool,
    sol_price: SolPrice,
}

impl Trader<'_> {
    pub async fn scan_round_trips(&self, request: &ScanRequest) -> Result<Scan> {
        let solana = self.context.connect().await?;
        let mut scanner = Scanner::new(self, &solana, request).await?;
        let base = scanner.base.asset.clone();
        let [from, to] = request.sizes.each_ref().map(|size| base.parse(size));
        let sizes = sizes(from?, to?, request.steps)?;
        scanner.learn_sol_price().await?;

        let mut trips = Vec::new();
        let mut unrouted = Vec::new();
        let mut best = Vec::new();
        for size in sizes {
            match scanner.trip(size).await {
                Ok(trade) => {
                    let (profit, trip) = scanner.report(&trade).await?;
                    best.extend(
                        trip.profitable
                            .then(|| (Reverse(profit), trip.size.clone())),
                    );
                    trips.push(trip);
                }
                Err(Error::Trade(TradeError::NoRoute(_) | TradeError::Dust)) => {
                    unrouted.push(base.amount(size))
                }
                Err(error) => return Err(error),
            }
        }
        best.sort();
        let is_tip_idle = !scanner.is_tipped && !matches!(scanner.tip, Tip::Usual);
        Ok(Scan {
            asset: base.name,
            through: scanner.through.asset.name,
            trips,
            unrouted,
            best: best.into_iter().map(|(_, size)| size).collect(),
            warnings: Vec::from_iter(is_tip_idle.then(|| {
                "The tip is counted, but this network has no route that takes one, so none would be paid.".into()
            })),
        })
    }

    pub async fn propose_round_trip(
        &self,
        request: &ScanRequest,
        size: &str,
    ) -> Result<(TradeProposal, TradePlan)> {
        let solana = self.context.connect().await?;
        let mut scanner = Scanner::new(self, &solana, request).await?;
        let base = &scanner.base;
        let wanted = Wanted::Exactly(base.asset.parse(size)?);
        self.refuse_repeat_trade(&solana, base, base, wanted)
            .await?;
        let size = self.affordable(&solana, base, wanted).await?;
        scanner.learn_sol_price().await?;

        let trade = scanner.trip(size).await?;
        // One that plainly loses is not worth a simulation.
        scanner.require_profit(&trade, Lamports::ZERO)?;
        let tip = scanner.tip_for(&trade)?;
        let (plan, funds) = self.plan(&solana, trade, scanner.speed, tip).await?;
        scanner.require_profit(&plan.trade, plan.costs()?)?;
        self.offer(&solana, (plan, funds))
    }
}

impl<'a> Scanner<'a> {
    async fn new(
        trader: &'a Trader<'a>,
        solana: &'a Connection,
        request: &ScanRequest,
    ) -> Result<Self> {
        trader.context.secrets()?;
        let api = Api::new(trader.jupiter_access()?, solana.rpc.http(), WINDOW);
        let names = [request.asset.as_str(), &request.through];
        let (base, through) = Tradable::pair(names, &trader.context.network, &solana.rpc).await?;
        let speed = request.speed.unwrap_or_default();
        Ok(Self {
            trader,
            solana,
            api,
            min_profit: match base.asset.parse(&request.min_profit) {
                Err(AmountError::Zero) => Units::ZERO,
                units => units?,
            },
            tip: match &request.tip {
                ScanTip::Usual => Tip::Usual,
                ScanTip::Fixed(sol) => Tip::Fixed(Lamports(parse_or_zero(sol, SOL_DECIMALS)?)),
                ScanTip::Share(share) => {
                    Tip::ShareBps(parse_percent(share, "The tip's share", 100)?)
                }
            },
            base,
            through,
            speed,
            is_tipped: trader.bid(solana, &[], 0, speed).await?.tip > 0,
            sol_price: SolPrice(Units(LAMPORTS_PER_SOL)),
        })
    }

    /// Costs are in SOL, and a profit may not be.
    async fn learn_sol_price(&mut self) -> Result<()> {
        if !self.base.is_sol() {
            let sol =
                Tradable::resolve("SOL", &self.trader.context.network, &self.solana.rpc).await?;
            let leg = self
                .leg(&sol, &self.base.clone(), Units(LAMPORTS_PER_SOL))
                .await?;
            self.sol_price = SolPrice(Units(leg.swap.quoted));
        }
        Ok(())
    }

    async fn leg(&mut self, give: &Tradable, get: &Tradable, amount: Units) -> Result<Leg> {
        let ask = Ask {
            owner: self.trader.context.public_address(),
            give,
            get,
            amount,
            slippage_bps: 0,
            max_accounts: ROUTE_SIZE,
            is_tipped: self.is_tipped,
        };
        Ok(check(&ask, self.api.build(&ask).await?)?)
    }

    async fn trip(&mut self, size: Units) -> Result<Trade> {
        let base = self.base.clone();
        let through = self.through.clone();
        let out = self.leg(&base, &through, size).await?;
        let back = self.leg(&through, &base, Units(out.swap.least())).await?;
        Trade::new(&self.solana.rpc, &base, &base, vec![out, back]).await
    }

    fn tip_for(&self, trade: &Trade) -> Result<Option<Lamports>> {
        Ok(match self.tip {
            Tip::Usual => None,
            Tip::Fixed(lamports) => Some(lamports),
            Tip::ShareBps(bps) => {
                let gain = self
                    .sol_price
                    .lamports(trade.least.excess_over(trade.amount))?;
                let share = u128::from(gain.get()) * u128::from(bps) / u128::from(ALL_BPS);
                Some(Lamports(narrow(share)?))
            }
        })
    }

    fn profit(&self, trade: &Trade, costs: Lamports) -> i128 {
        let gain = trade.agreed(&self.base.mint.address);
        gain - self.sol_price.units(costs)
    }

    fn require_profit(&self, trade: &Trade, costs: Lamports) -> Result<(), TradeError> {
        if self.profit(trade, costs) <= self.min_profit.get().into() {
            return Err(TradeError::ProfitGone);
        }
        Ok(())
    }

    async fn report(&self, trade: &Trade) -> Result<(i128, RoundTrip)> {
        let Self { trader, solana, .. } = *self;
        let base = &self.base.asset;
        let funds = trade.funds(&solana.rpc).await?;
        let own_rent = trade.rent(&solana.rpc, &funds).await?;
        let rent = (own_rent + trade.likely_venue_rent(solana).await?)?;
        let bid = trader
            .bid(solana, &trade.written(), ASSUMED_UNITS, self.speed)
            .await?;
        let tip = match self.tip_for(trade)? {
            Some(tip) if self.is_tipped => Lamports(bid.with_tip(tip.get()).tip),
            tip => tip.unwrap_or(Lamports(bid.tip)),
        };
        let fee = (SIGNATURE_FEE + Lamports(bid.priority))?;
        let costs = Lamports::sum([fee, tip, rent])?;
        let profit = self.profit(trade, costs);
        let size = base.amount(Units(narrow(profit.unsigned_abs())?));
        let trip = RoundTrip {
            size: base.amount(trade.amount),
            returned: base.amount(trade.least),
            profit: if profit < 0 { format!("-{size}") } else { size },
            network_fee: fee.in_sol(),
            tip: tip.in_sol(),
            rent: rent.in_sol(),
            profitable: self.require_profit(trade, costs).is_ok(),
            route: trader.hops(solana, &trade.legs)?,
        };
        Ok((profit, trip))
    }
}

/// Evenly spaced, with both ends.
fn sizes(Units(from): Units, Units(to): Units, steps: u32) -> Result<Vec<Units>, TradeError> {
    if from > to || !(1..=MAX_SCAN_STEPS).contains(&steps) {
        return Err(TradeError::Range);
    }
    let gaps = u128::from(steps - 1).max(1);
    let size = |step: u32| from + (u128::from(to - from) * u128::from(step) / gaps) as u64;
    let mut sizes: Vec<_> = (0..steps).map(size).map(Units).collect();
    sizes.dedup();
    Ok(sizes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_span_the_range_without_repeats() {
        let sizes = |from, to, steps| {
            let sizes = sizes(Units(from), Units(to), steps);
            sizes.map(|sizes| Vec::from_iter(sizes.into_iter().map(Units::get)))
        };
        assert_eq!(sizes(10, 40, 4).unwrap(), [10, 20, 30, 40]);
        assert_eq!(sizes(1, 2, 30).unwrap(), [1, 2]);
        assert_eq!(sizes(5, 9, 1).unwrap(), [5]);
        assert_eq!(sizes(1, u64::MAX, 30).unwrap()[29], u64::MAX);
        assert!(
            [sizes(2, 1, 2), sizes(1, 2, 0), sizes(1, 2, 31)]
                .iter()
                .all(Result::is_err)
        );
    }
}

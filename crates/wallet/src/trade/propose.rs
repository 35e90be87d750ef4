//! From a request to a review: every check that can be made before signing.

use std::time::Duration;

use gloam_solana::fees::MAX_UNITS;
use gloam_solana::sender::Bid;
use gloam_solana::token::WRAPPED_SOL;
use solana_sdk::pubkey::Pubkey;

use super::api::{Api, Ask};
use super::check::{Leg, check};
use super::execute::likeness_of;
use super::frame::Trade;
use super::funds::Funds;
use super::job::{TradePlan, Trader, trade_sender};
use super::percent::{ALL_BPS, parse_percent, percent};
use super::rehearse::{Rehearsed, refusal};
use super::route_size;
use super::token::Tradable;
use crate::context::Connection;
use crate::error::{Error, Obstacle, PayError, Result, TradeError};
use crate::export::printable;
use crate::money::{Asset, Balances, Lamports, SIGNATURE_FEE, Units, Wanted, sol_fee_lines};
use crate::token::unwrapped;
use crate::view::{Hop, PaymentKind, Proposal, Side, Speed, TradeProposal, TradeRequest, Via};

const DEFAULT_SLIPPAGE: &str = "0.5";
const MAX_SLIPPAGE_PERCENT: u16 = 25;
const WIDE_SLIPPAGE_BPS: u16 = 300;
const HIGH_IMPACT: f64 = 0.02;
/// What `max` keeps back of SOL: the route decides the costs, and the amount the route.
const KEPT_FOR_COSTS: Lamports = Lamports(10_000_000);
/// About what the guards on one account use. This only sizes the priority fee.
const GUARD_UNITS: u64 = 10_000;
/// Someone is waiting for the quote.
const PATIENCE: Duration = Duration::from_secs(10);
const MAX_VENUE_CHARS: usize = 32;
const DISCLOSURE: &str = "Everything is public: your address, both assets and both amounts. Jupiter’s API has seen them already, to make this quote.";
const SMALL_ROUTE: &str = "Jupiter’s best route did not fit in one transaction, and this much smaller one may have a worse price.";

impl Trader<'_> {
    pub async fn propose(&self, request: &TradeRequest) -> Result<(TradeProposal, TradePlan)> {
        self.context.secrets()?;
        let slippage = request.slippage.as_deref().unwrap_or(DEFAULT_SLIPPAGE);
        let slippage_bps = parse_percent(slippage, "Slippage", MAX_SLIPPAGE_PERCENT)?;
        let access = self.jupiter_access()?;
        let solana = self.context.connect().await?;
        let names = [request.asset.as_str(), &request.get];
        let (give, get) = Tradable::pair(names, &self.context.network, &solana.rpc).await?;
        let wanted = give.asset.wanted(&request.amount)?;
        let at_least = request.at_least.as_deref();
        let at_least = at_least.map(|text| get.asset.parse(text));
        let at_least = at_least.transpose()?.unwrap_or_default();

        self.refuse_repeat_trade(&solana, &give, &get, wanted)
            .await?;
        let (amount, ()) = futures::try_join!(
            self.affordable(&solana, &give, wanted),
            self.require_thawed(&solana, &get)
        )?;
        let speed = request.speed.unwrap_or_default();
        let is_tipped = self.bid(&solana, &[], 0, speed).await?.tip > 0;
        let mut api = Api::new(access, solana.rpc.http(), PATIENCE);
        let mut size = Some(route_size::LARGEST);
        while let Some(max_accounts) = size {
            let ask = Ask {
                owner: self.context.public_address(),
                give: &give,
                get: &get,
                amount,
                slippage_bps,
                max_accounts,
                is_tipped,
            };
            let leg = match api.build(&ask).await {
                Err(TradeError::NoRoute(_)) if max_accounts < route_size::LARGEST => break,
                build => check(&ask, build?)?,
            };
            size = route_size::smaller(max_accounts, leg.instruction.accounts.len());
            let least = Units(leg.swap.least());
            if least < at_least {
                let [least, wanted] = [least, at_least].map(|units| get.asset.money(units));
                return Err(TradeError::TooLittle { least, wanted }.into());
            }
            let trade = Trade::new(&solana.rpc, &give, &get, vec![leg]).await?;
            let (mut proposal, plan) = match self.plan(&solana, trade, speed, None).await {
                Err(Error::Trade(TradeError::TooLarge)) => continue,
                planned => self.offer(&solana, planned?)?,
            };
            if max_accounts < route_size::FAIR {
                proposal.payment.warnings.push(SMALL_ROUTE.into());
            }
            return Ok((proposal, plan));
        }
        Err(TradeError::TooLarge.into())
    }

    /// Someone whose trade was interrupted will often just make it again, while resuming has landed
    /// the first one, or still may.
    pub(super) async fn refuse_repeat_trade(
        &self,
        solana: &Connection,
        give: &Tradable,
        get: &Tradable,
        wanted: Wanted,
    ) -> Result<()> {
        self.outbox.clear(solana).await?;

        self.outbox
            .refuse_repeat(&solana.store, &likeness_of(give, get, wanted.exact()))
    }

    /// The amount to give, if the wallet has it.
    pub(super) async fn affordable(
        &self,
        solana: &Connection,
        give: &Tradable,
        wanted: Wanted,
    ) -> Result<Units> {
        let own = self.context.public_address();
        let funds = Funds::read(&solana.rpc, own, &[own, give.mint.account_of(&own)]).await?;
        if let Some(account) = funds.token(&give.mint).filter(|it| it.is_frozen()) {
            let [frozen, available] = [account.amount, 0].map(|it| give.asset.money(Units(it)));
            return Err(Obstacle::Frozen { frozen, available }.into());
        }
        let (held, kept) = if give.is_sol() {
            (funds.lamports(&own).as_units(), KEPT_FOR_COSTS.as_units())
        } else {
            (funds.units(&give.mint), Units::ZERO)
        };
        match wanted {
            Wanted::Max if held > kept => Ok(held.excess_over(kept)),
            Wanted::Max => Err(PayError::NothingToMove(give.asset.name.clone()).into()),
            Wanted::Exactly(amount) if amount <= held => Ok(amount),
            Wanted::Exactly(amount) => {
                let [available, wanted] = [held, amount].map(|units| give.asset.money(units));
                Err(PayError::PublicFunds { available, wanted }.into())
            }
        }
    }

    /// Refuses to buy a token that the wallet's account could not take.
    async fn require_thawed(&self, solana: &Connection, get: &Tradable) -> Result<()> {
        let own = self.context.public_address();
        let funds = Funds::read(&solana.rpc, own, &[get.mint.account_of(&own)]).await?;
        let account = funds.token(&get.mint);
        if account.map_or(get.opens_frozen, |account| account.is_frozen()) {
            return Err(Obstacle::CannotTake(get.asset.name.clone()).into());
        }
        Ok(())
    }

    pub(super) async fn bid(
        &self,
        solana: &Connection,
        written: &[Pubkey],
        units: u64,
        speed: Speed,
    ) -> Result<Bid> {
        let units = units.min(MAX_UNITS) as u32;
        Ok(trade_sender(solana).quote(written, units).await?.at(speed))
    }

    /// Simulates and prices a trade. `tip` replaces the usual one.
    pub(super) async fn plan(
        &self,
        solana: &Connection,
        trade: Trade,
        speed: Speed,
        tip: Option<Lamports>,
    ) -> Result<(TradePlan, Funds)> {
        let funds = trade.funds(&solana.rpc).await?;
        require_room(solana, &trade, &funds)?;
        // A simulation that runs out of SOL would not say so.
        require_sol(solana, &trade, &funds, Lamports::ZERO).await?;
        let Rehearsed {
            funds,
            rent,
            venue_rent,
            compute_units,
        } = trade.rehearse(solana).await?;
        let units = compute_units.saturating_add(GUARD_UNITS * trade.mints.len() as u64);
        let bid = self.bid(solana, &trade.written(), units, speed).await?;
        let bid = tip.map_or(bid, |tip| bid.with_tip(tip.get()));
        let extras = (Lamports(bid.total()) + venue_rent)?;
        require_sol(solana, &trade, &funds, extras).await?;

        let plan = TradePlan {
            scope: solana.store.scope,
            trade,
            bid,
            rent,
            venue_rent,
        };
        Ok((plan, funds))
    }

    /// Puts a plan in the user's words.
    pub(super) fn offer(
        &self,
        solana: &Connection,
        (plan, funds): (TradePlan, Funds),
    ) -> Result<(TradeProposal, TradePlan)> {
        let trade = &plan.trade;
        let give = &trade.give.asset;
        let get = &trade.get.asset;
        let fees = [
            ("Network fee", SIGNATURE_FEE),
            ("Priority fee", Lamports(plan.bid.priority)),
            ("Tip", Lamports(plan.bid.tip)),
            (
                "Rent to open your token accounts",
                plan.rent.excess_over(plan.venue_rent),
            ),
            ("Rent for accounts that the route opens", plan.venue_rent),
        ];
        let sol = (trade.sol_given() + plan.costs()?)?.as_units();
        let mut totals = vec![Asset::sol().total(Side::Public, sol)];
        if !trade.give.is_sol() {
            totals.insert(0, give.total(Side::Public, trade.amount));
        }
        let impacts = trade.legs.iter().map(|leg| leg.price_impact.map(f64::abs));
        let impact = impacts.sum::<Option<f64>>().map(|ratio| ratio.min(1.0));
        let proposal = TradeProposal {
            payment: Proposal {
                id: String::new(),
                kind: PaymentKind::Trade,
                asset: give.name.clone(),
                amount: give.amount(trade.amount),
                to: trade.owner.to_string(),
                to_self: true,
                via: Via::Own,
                memo: None,
                fees: sol_fee_lines(fees),
                speeds: Vec::new(),
                routes: solana.sender.route_names(plan.bid),
                totals,
                steps: vec![format!(
                    "Trade {} for at least {}",
                    give.money(trade.amount),
                    get.money(trade.least)
                )],
                disclosure: DISCLOSURE.into(),
                warnings: self.warnings(trade, &funds, impact)?,
            },
            quoted: get.quantity(trade.quoted),
            least: get.quantity(trade.least),
            slippage: percent(trade.legs[0].swap.slippage_bps),
            price_impact: impact.map(|ratio| percent((ratio * f64::from(ALL_BPS)).round() as u16)),
            route: self.hops(solana, &trade.legs)?,
        };
        Ok((proposal, plan))
    }

    fn warnings(&self, trade: &Trade, funds: &Funds, impact: Option<f64>) -> Result<Vec<String>> {
        let known = self.context.network.assets();
        let wrapped = trade.mints.iter().find(|mint| mint.address == WRAPPED_SOL);
        let warnings = [
            (
                impact.is_some_and(|ratio| ratio >= HIGH_IMPACT),
                "This trade is large for its market, and moves the price against you. A smaller one would get a better rate.",
            ),
            (
                trade.legs[0].swap.slippage_bps > WIDE_SLIPPAGE_BPS,
                "With this much slippage, others can trade ahead of you and leave you only the least amount.",
            ),
            (
                known.iter().all(|asset| asset.mint != trade.get.asset.mint),
                "The network’s settings do not name the token that you get. Check its mint: anyone can make a token, and it may not sell again.",
            ),
            (
                wrapped.is_some_and(|mint| funds.token(mint).is_some()),
                "This also closes your account for wrapped SOL. All that is in it comes back to you as SOL.",
            ),
        ];
        let warnings = warnings.into_iter().filter(|&(applies, _)| applies);
        let left = funds.lamports(&trade.owner).excess_over(trade.sol_given());
        let promised = self.context.reserved()?.sol_warning(left);
        Ok(promised
            .into_iter()
            .chain(warnings.map(|it| it.1.into()))
            .collect())
    }

    pub(super) fn hops(&self, solana: &Connection, legs: &[Leg]) -> Result<Vec<Hop>> {
        let assets = solana.store.read(|tables| self.context.assets(tables))?;
        let steps = legs.iter().flat_map(|leg| &leg.steps);
        let hops = steps.map(|step| {
            let venue = &step.swap_info;
            Hop {
                venue: printable(&String::from_iter(
                    venue.label.chars().take(MAX_VENUE_CHARS),
                )),
                from: assets.get(&unwrapped(venue.input_mint)).name,
                to: assets.get(&unwrapped(venue.output_mint)).name,
                percent: percent(step.bps.min(ALL_BPS)),
            }
        });
        Ok(hops.collect())
    }
}

/// The whole trade, with its guards, must be one transaction by whichever route it is sent.
fn require_room(solana: &Connection, trade: &Trade, funds: &Funds) -> Result<()> {
    let instructions = trade.instructions(funds, Lamports::ZERO)?;
    let order = trade.order(&instructions);
    if solana.sender.config().routes.is_empty() {
        return order.unsigned(&trade.owner).map(drop).map_err(refusal);
    }
    order.check_room_for_route(&trade.owner).map_err(refusal)
}

/// The public SOL must cover the network fee, the rent of the wallet's accounts, even one that lasts
/// only as long as the trade, its own minimum, and `other_costs`.
async fn require_sol(
    solana: &Connection,
    trade: &Trade,
    funds: &Funds,
    other_costs: Lamports,
) -> Result<()> {
    let parts = [
        funds.rent(&solana.rpc, trade.mints.clone()).await?,
        solana.rpc.rent_for(0).await?,
        SIGNATURE_FEE,
        other_costs,
        trade.sol_given(),
    ];
    let wanted = Lamports::sum(parts)?;
    let available = funds.lamports(&trade.owner);
    if available >= wanted {
        return Ok(());
    }
    if trade.give.is_sol() {
        return Err(PayError::FundsWithRent { available, wanted }.into());
    }
    Err(PayError::FeeFunds { available, wanted }.into())
}

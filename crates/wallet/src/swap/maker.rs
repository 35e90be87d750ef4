//! Swapping with a maker: it quotes, we offer at its price, and it replies.

use std::time::Duration;

use bitcoin::Amount;
use futures::future::join_all;
use gloam_net::{Http, Isolation, host};
use gloam_swap::message::Message;
use gloam_swap::{Side, Terms};
use url::Url;

use super::job::{SATS_PER_BTC, Swaps};
use super::market::Given;
use super::records::SwapRecord;
use crate::context::Turn;
use crate::error::{Error, Result, SwapError};
use crate::input::format_amount;
use crate::money::{BTC, BTC_DECIMALS, Lamports, narrow};
use crate::service::{MakerPrice, MakerQuote, Service, ServiceError, SwapMessage};
use crate::view::{Price, Quote, SwapState};

/// How often an offer is sent before the user is told that no reply came.
const MAX_ASKS: u32 = 3;
const ASK_AGAIN: Duration = Duration::from_secs(1);
const BRIEF: Duration = Duration::from_secs(10);

impl Swaps<'_> {
    pub async fn quotes(&self) -> Result<Vec<Quote>> {
        let quote = async |(maker, url): (u32, &Url)| {
            let asked = self.quote_of(url).await;
            let price = |side| Some(asked.as_ref().ok()?.price_for(side)?.show(side));
            Quote {
                maker,
                name: host(url),
                give_btc: price(Side::SellBtc),
                give_sol: price(Side::SellSol),
                problem: asked.as_ref().err().map(Into::into),
            }
        };
        let makers = self.context.network.resolved().await?.makers;
        Ok(join_all((0..).zip(&makers).map(quote)).await)
    }

    /// The maker's address, and both amounts of a swap in which the user gives this.
    pub(super) async fn price_at_maker(
        &self,
        maker: u32,
        given: Given,
    ) -> Result<(Url, (Amount, Lamports))> {
        let makers = self.context.network.resolved().await?.makers;
        let url = makers.get(maker as usize).ok_or(SwapError::NoQuote)?;
        let side = given.side();
        let price = self.quote_of(url).await?.price_for(side);
        let price = price.ok_or(SwapError::NoQuote)?;
        // Any rounding is in the maker's favour, or it would refuse.
        let (sats, sol, asset) = match given {
            Given::Btc(btc) => (
                Some(btc.to_sat()),
                Lamports(price.lamports_for(btc.to_sat(), false)),
                BTC,
            ),
            Given::Sol(sol) => {
                let sats =
                    u128::from(sol.get()) * SATS_PER_BTC / u128::from(price.lamports_per_btc);
                (narrow(sats).ok(), sol, "SOL")
            }
        };
        let Some(sats) = sats.filter(|sats| (price.min_sats..=price.max_sats).contains(sats))
        else {
            let price = price.show(side);
            return Err(SwapError::OutsideQuote { price, asset }.into());
        };
        Ok((url.clone(), (Amount::from_sat(sats), sol)))
    }

    /// Asks the maker to answer a saved offer, and saves its reply. An offer that it refuses is forgotten.
    pub(super) async fn fetch_reply(&self, record: &SwapRecord) -> Result<()> {
        let mut reply = self.ask_maker(record).await;
        for _ in 1..MAX_ASKS {
            if matches!(reply, Err(SwapError::NoReply(_))) {
                tokio::time::sleep(ASK_AGAIN).await;
                reply = self.ask_maker(record).await;
            }
        }
        let _turn = self.context.turn(Turn::Swaps).await?;
        let mut record = self.record(&record.id)?;
        match reply {
            // The driver may have asked too.
            _ if record.state != SwapState::Offered => Ok(()),
            Ok(reply) => {
                record.take_reply(reply, self.context.now());
                self.save(&record)
            }
            Err(lost @ SwapError::NoReply(_)) => Err(lost.into()),
            Err(refusal) => {
                self.context.chain_store()?.delete(&record)?;
                self.context.changed();
                Err(refusal.into())
            }
        }
    }

    /// One brief try for a reply that was lost. The same offer gets the same reply.
    pub(super) async fn ask_maker_again(&self, record: &SwapRecord) -> Option<String> {
        tokio::time::timeout(BRIEF, self.ask_maker(record))
            .await
            .ok()?
            .ok()
    }

    /// Sends the offer, and returns the reply. Nothing in it may differ from the review.
    async fn ask_maker(&self, record: &SwapRecord) -> Result<String, SwapError> {
        let url = record.maker_url.as_ref().and_then(|url| url.parse().ok());
        let url = &url.ok_or(SwapError::NoQuote)?;
        let offer = SwapMessage {
            message: record.offer.clone(),
        };
        let SwapMessage { message } = self
            .maker(url)
            .post("v1/maker/swap", &offer)
            .await
            .map_err(|error| match &error {
                // A maker that ran out of time may still open the swap.
                ServiceError::Refused { code, .. } if code != "timeout" => SwapError::Maker(error),
                _ => SwapError::NoReply(error),
            })?;
        match (record.offer(), Message::parse(&message)) {
            (Some(offer), Ok(reply @ Message::Reply(id, party)))
                if id == offer.id()
                    && Terms::new(offer, party).is_ok()
                    && party.claim.is_none_or(|claim| {
                        (claim.advance, claim.fee, claim.deposit) == (0, 0, None)
                    }) =>
            {
                Ok(reply.encode())
            }
            _ => Err(SwapError::BadReply),
        }
    }

    async fn quote_of(&self, url: &Url) -> Result<MakerQuote, Error> {
        Ok(self
            .maker(url)
            .get("v1/maker/quote")
            .await
            .map_err(SwapError::from)?)
    }

    fn maker(&self, url: &Url) -> Service {
        Service::new(
            url,
            &Http::new(self.context.network.socks.as_ref(), Isolation::OneOff),
        )
    }
}

impl MakerQuote {
    /// The price for a user on this side, unless it makes no sense.
    fn price_for(&self, side: Side) -> Option<MakerPrice> {
        let price = match side {
            Side::SellBtc => self.buys_btc,
            Side::SellSol => self.sells_btc,
        };
        price.filter(|price| price.lamports_per_btc > 0 && price.min_sats <= price.max_sats)
    }
}

impl MakerPrice {
    /// What so many sats come to, or `u64::MAX` if no account could hold that.
    pub fn lamports_for(&self, sats: u64, round_up: bool) -> u64 {
        let product = u128::from(sats) * u128::from(self.lamports_per_btc);
        let rounding = if round_up { SATS_PER_BTC - 1 } else { 0 };
        narrow((product + rounding) / SATS_PER_BTC).unwrap_or(u64::MAX)
    }

    fn show(&self, side: Side) -> Price {
        let [min, max] =
            [(self.min_sats, true), (self.max_sats, false)].map(|(sats, round_up)| match side {
                Side::SellBtc => format_amount(sats, BTC_DECIMALS),
                Side::SellSol => Lamports(self.lamports_for(sats, round_up)).in_sol(),
            });
        Price {
            rate: Lamports(self.lamports_per_btc).in_sol(),
            min,
            max,
        }
    }
}

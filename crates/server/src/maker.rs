//! The maker: an ordinary wallet that quotes both directions, and accepts offers at its quote.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use axum::extract::State;
use axum::routing::{get, post};
use axum::{Json, Router};
use gloam_net::{Circuit, Http};
use gloam_swap::message::Message;
use gloam_swap::{Offer, Side};
use gloam_wallet::Wallet;
use gloam_wallet::input::parse_amount;
use gloam_wallet::service::{MAX_MAKER_EXTRAS, MakerPrice, MakerQuote, SwapMessage};
use gloam_wallet::view::{Swap, SwapRequest};
use tokio::sync::Notify;
use tokio::task::JoinSet;

use crate::Role;
use crate::config::MakerConfig;
use crate::metrics::Metrics;
use crate::price::Price;
use crate::refusal::{Body, Refused};
use crate::tariff::BASIS;

const BUSY_POLL: Duration = Duration::from_secs(1);
const IDLE_POLL: Duration = Duration::from_secs(20);
/// What the maker leaves aside for fees and rent: sats, then lamports.
const RESERVE: [u64; 2] = [100_000, 50_000_000];

pub struct Maker {
    wallet: Arc<Wallet>,
    price: Price,
    spread: u128,
    sats: [u64; 2],
    /// Sats, then lamports.
    max_locked: [u64; 2],
    max_swaps: usize,
    /// What it could still promise, as of the last round, or why that is not known.
    room: Mutex<Result<[u64; 2], String>>,
    /// One offer at a time, so that two cannot share the same room.
    turn: tokio::sync::Mutex<()>,
    wake: Notify,
    metrics: Arc<Metrics>,
}

impl Maker {
    pub fn start(
        config: &MakerConfig,
        wallet: Arc<Wallet>,
        metrics: Arc<Metrics>,
        workers: &mut JoinSet<()>,
    ) -> Result<Arc<Self>> {
        let amount = |name: &str, text, decimals| {
            parse_amount(text, decimals).with_context(|| format!("The maker's {name}"))
        };
        ensure!(
            u128::from(config.spread_bps) < BASIS,
            "The maker's spread_bps must be below {BASIS}."
        );
        let maker = Arc::new(Self {
            price: Price::start(
                config,
                Http::new(wallet.network().socks.as_ref(), Circuit::OneOff),
                workers,
            )?,
            wallet,
            spread: config.spread_bps.into(),
            sats: [
                amount("min_btc", &config.min_btc, 8)?,
                amount("max_btc", &config.max_btc, 8)?,
            ],
            max_locked: [
                amount("max_locked_btc", &config.max_locked_btc, 8)?,
                amount("max_locked_sol", &config.max_locked_sol, 9)?,
            ],
            max_swaps: config.max_swaps.unwrap_or(20),
            room: Mutex::new(Err("It is starting.".into())),
            turn: Default::default(),
            wake: Notify::new(),
            metrics,
        });
        workers.spawn(maker.clone().drive());
        Ok(maker)
    }

    pub fn routes(self: &Arc<Self>) -> Router {
        Router::new()
            .route("/v1/maker/quote", get(quote))
            .route("/v1/maker/swap", post(swap))
            .with_state(self.clone())
    }

    async fn drive(self: Arc<Self>) {
        loop {
            let is_active = self.wallet.drive_swaps().await.unwrap_or(true);
            let synced = async {
                self.wallet
                    .sync_bitcoin()
                    .await
                    .and(self.wallet.sync_public_balances().await)
            }
            .await;
            let room = synced
                .and_then(|()| self.measure_room())
                .map_err(|error| error.to_string());
            let poll = if is_active || room.is_err() {
                BUSY_POLL
            } else {
                IDLE_POLL
            };
            *self.room.lock().unwrap_or_else(PoisonError::into_inner) = room;
            let _ = tokio::time::timeout(poll, self.wake.notified()).await;
        }
    }

    fn measure_room(&self) -> gloam_wallet::Result<[u64; 2]> {
        let (assets, mut swaps) = (self.wallet.overview()?.assets, self.wallet.swaps()?);
        swaps.retain(|swap| swap.active);
        self.metrics.set("maker_active_swaps", swaps.len() as u64);
        if swaps.len() >= self.max_swaps {
            return Ok([0, 0]);
        }
        Ok([(0, "BTC", 8), (1, "SOL", 9)].map(|(at, asset, decimals)| {
            let units = |amount: &str| parse_amount(amount, decimals).unwrap_or(0);
            let given = |swap: &Swap| {
                if swap.give.asset == asset {
                    units(&swap.give.amount)
                } else {
                    0
                }
            };
            let (committed, promised): (u64, u64) = (
                swaps.iter().map(given).sum(),
                swaps.iter().filter(|swap| swap.can_cancel).map(given).sum(),
            );
            let balance = assets
                .iter()
                .find(|balance| balance.asset == asset)
                .map_or(0, |balance| units(&balance.public));
            self.max_locked[at]
                .saturating_sub(committed)
                .min(balance.saturating_sub(promised).saturating_sub(RESERVE[at]))
        }))
    }

    /// Its prices, with `spread` on each side, within `room`.
    fn quote(&self, [sats, lamports]: [u64; 2], spread: u128) -> Result<MakerQuote, Refused> {
        let price = u128::from(self.price.now().ok_or_else(|| {
            Refused::unavailable("The maker's price is stale, so it is not quoting.")
        })?);
        let [bid, ask] = [BASIS - spread, BASIS + spread].map(|factor| {
            u64::try_from(price * factor / BASIS)
                .unwrap_or(u64::MAX)
                .max(1)
        });
        let side = |lamports_per_btc, most: u64| {
            let price = MakerPrice {
                lamports_per_btc,
                min_sats: self.sats[0],
                max_sats: most.min(self.sats[1]),
            };
            (price.min_sats <= price.max_sats).then_some(price)
        };
        let affordable = (u128::from(lamports) * 100_000_000 / u128::from(bid))
            .try_into()
            .unwrap_or(u64::MAX);
        Ok(MakerQuote {
            buys_btc: side(bid, affordable),
            sells_btc: side(ask, sats),
        })
    }

    /// The price may have moved since it was quoted, so half of the spread will do.
    fn check(&self, offer: &Offer, room: [u64; 2]) -> Result<(), Refused> {
        if offer
            .party
            .claim
            .is_some_and(|claim| claim.advance.saturating_add(claim.fee) > MAX_MAKER_EXTRAS)
        {
            return Err(Refused::bad(
                "size",
                "The offer asks for too much SOL in advance.",
            ));
        }
        let (quote, is_buying) = (
            self.quote(room, self.spread / 2)?,
            offer.party.side() == Side::SellBtc,
        );
        let (price, is_within_room) = if is_buying {
            (
                self.quote([0, u64::MAX], self.spread / 2)?.buys_btc,
                offer.lamports <= room[1],
            )
        } else {
            (quote.sells_btc, true)
        };
        let price = price.filter(|price| {
            is_within_room && (price.min_sats..=price.max_sats).contains(&offer.sats)
        });
        let price = price.ok_or_else(|| {
            Refused::bad(
                "size",
                "The amount is outside what the maker takes just now.",
            )
        })?;
        let is_fair = match is_buying {
            true => offer.lamports <= price.lamports_for(offer.sats, false),
            false => offer.lamports >= price.lamports_for(offer.sats, true),
        };
        is_fair
            .then_some(())
            .ok_or_else(|| Refused::bad("price", "The price has moved. Ask for a new quote."))
    }
}

impl Role for Maker {
    fn trouble(&self) -> Option<String> {
        let unready = self
            .room
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .clone()
            .err();
        unready.or_else(|| {
            self.price
                .now()
                .is_none()
                .then(|| "Its price is stale.".into())
        })
    }
}

async fn quote(State(maker): State<Arc<Maker>>) -> Result<Json<MakerQuote>, Refused> {
    let room = maker
        .room
        .lock()
        .unwrap_or_else(PoisonError::into_inner)
        .clone();
    maker
        .quote(
            room.map_err(|_| Refused::unavailable("The maker is not ready."))?,
            maker.spread,
        )
        .map(Json)
}

async fn swap(
    State(maker): State<Arc<Maker>>,
    Body(SwapMessage { message }): Body<SwapMessage>,
) -> Result<Json<SwapMessage>, Refused> {
    let Message::Offer(offer) =
        Message::parse(&message).map_err(|error| Refused::bad("malformed", error))?
    else {
        return Err(Refused::bad(
            "malformed",
            "The maker takes offers, not replies.",
        ));
    };
    // A task of its own, so that a client who hangs up cannot leave a swap half opened.
    let accept = async move {
        let (_turn, wallet) = (maker.turn.lock().await, &maker.wallet);
        // What the wallet says of its own funds and back ends is not for strangers.
        let refuse = |error: gloam_wallet::Error| match error.is_bad_input() {
            true => Refused::bad(error.code(), error),
            false => Refused::unavailable("The maker cannot take this swap just now."),
        };
        maker.check(&offer, maker.measure_room().map_err(refuse)?)?;
        let proposal = wallet
            .propose_swap(&SwapRequest::Accept {
                message,
                shielded: false,
            })
            .await
            .map_err(refuse)?;
        let swap = wallet.open_swap(&proposal.id).await.map_err(refuse)?;
        wallet.start_swap(&swap.id).await.map_err(refuse)?;
        maker.metrics.count("maker_swaps_total");
        *maker.room.lock().unwrap_or_else(PoisonError::into_inner) =
            maker.measure_room().map_err(|error| error.to_string());
        maker.wake.notify_one();
        Ok(Json(SwapMessage {
            message: swap.message.unwrap_or_default(),
        }))
    };
    tokio::spawn(accept)
        .await
        .map_err(|_| Refused::unavailable("The maker is stopping."))?
}

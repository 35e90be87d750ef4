//! The maker: an ordinary wallet that quotes both directions, and accepts offers at its quote.

mod limits;

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use axum::extract::State;
use axum::routing::{get, post};
use axum::{Json, Router};
use bitcoin::Amount;
use gloam_net::{Http, Isolation};
use gloam_swap::message::Message;
use gloam_swap::{Offer, Side};
use gloam_wallet::Wallet;
use gloam_wallet::input::parse_amount;
use gloam_wallet::service::{MAX_MAKER_EXTRAS, MakerPrice, MakerQuote, SwapMessage};
use tokio::sync::Notify;
use tokio::task::JoinSet;

use self::limits::{Funds, Limits};
use crate::config::MakerConfig;
use crate::price::Price;
use crate::refusal::{Body, Refused};
use crate::role::Role;
use crate::tariff::BASIS;

const BUSY_POLL: Duration = Duration::from_secs(1);
const IDLE_POLL: Duration = Duration::from_secs(20);
const DEFAULT_MAX_LOSS_BPS: u16 = 200;

pub struct Maker {
    wallet: Arc<Wallet>,
    price: Price,
    spread: u128,
    min_btc: Amount,
    max_btc: Amount,
    limits: Limits,
    /// How far a price may move against a swap before it waits, in hundredths of a percent.
    max_loss: u128,
    /// What it could still promise, as of the last round, or why that is not known.
    room: Mutex<Result<Funds, String>>,
    /// Held while an offer is answered, so that two cannot share the same room.
    turn: tokio::sync::Mutex<()>,
    wake: Notify,
}

impl Maker {
    pub fn start(
        config: &MakerConfig,
        wallet: Arc<Wallet>,
        workers: &mut JoinSet<()>,
    ) -> Result<Arc<Self>> {
        let amount = |name: &str, text, decimals| {
            parse_amount(text, decimals).with_context(|| format!("The maker's {name}"))
        };
        ensure!(
            u128::from(config.spread_bps) < BASIS,
            "The maker's spread_bps must be below {BASIS}."
        );
        let btc = |name, text| amount(name, text, 8).map(Amount::from_sat);
        let max_btc = btc("max_btc", &config.max_btc)?;
        let max_locked = Funds {
            btc: btc("max_locked_btc", &config.max_locked_btc)?,
            lamports: amount("max_locked_sol", &config.max_locked_sol, 9)?,
        };
        let limits = Limits {
            max_locked,
            max_unfunded_btc: match &config.max_unfunded_btc {
                Some(text) => btc("max_unfunded_btc", text)?,
                None => max_btc.max(max_locked.btc / 4),
            },
            max_swaps: config.max_swaps.unwrap_or(20),
        };
        let maker = Arc::new(Self {
            price: Price::start(
                config,
                Http::new(wallet.network().socks.as_ref(), Isolation::OneOff),
                workers,
            )?,
            wallet,
            spread: config.spread_bps.into(),
            min_btc: btc("min_btc", &config.min_btc)?,
            max_btc,
            limits,
            max_loss: config.max_loss_bps.unwrap_or(DEFAULT_MAX_LOSS_BPS).into(),
            room: Mutex::new(Err("It is starting.".into())),
            turn: Default::default(),
            wake: Notify::new(),
        });
        workers.spawn(maker.clone().drive());
        Ok(maker)
    }

    pub fn router(self: &Arc<Self>) -> Router {
        Router::new()
            .route("/v1/maker/quote", get(quote))
            .route("/v1/maker/swap", post(swap))
            .with_state(self.clone())
    }

    async fn drive(self: Arc<Self>) {
        loop {
            let approves = |offer: &Offer, side| self.approves(offer, side);
            let is_active = self.wallet.drive_swaps_if(&approves).await.unwrap_or(true);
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

    fn measure_room(&self) -> gloam_wallet::Result<Funds> {
        let assets = self.wallet.overview()?.assets;
        let swaps = self.wallet.commitments()?;
        metrics::gauge!("gloam_maker_active_swaps").set(swaps.len() as f64);
        let held = |asset: &str, decimals| {
            let balance = assets.iter().find(|balance| balance.asset == asset);
            balance
                .and_then(|balance| parse_amount(&balance.public, decimals).ok())
                .unwrap_or(0)
        };
        let balance = Funds {
            btc: Amount::from_sat(held("BTC", 8)),
            lamports: held("SOL", 9),
        };
        Ok(self.limits.room(balance, &swaps))
    }

    /// Whether to lock, or to reveal the secret, now. A taker can wait to see how the price moves,
    /// so the maker looks at it again too.
    fn approves(&self, offer: &Offer, side: Side) -> bool {
        let Some(price) = self.price.now() else {
            return false;
        };
        let btc_worth = u128::from(offer.sats) * u128::from(price) / 100_000_000;
        let sol_worth = u128::from(offer.lamports);
        let (given, got) = match side {
            Side::SellBtc => (btc_worth, sol_worth),
            Side::SellSol => (sol_worth, btc_worth),
        };
        let fits = || {
            self.wallet
                .commitments()
                .is_ok_and(|swaps| self.limits.may_fund(offer, &swaps))
        };
        got * BASIS >= given * BASIS.saturating_sub(self.max_loss)
            && (side == Side::SellBtc || fits())
    }

    /// The maker locks its BTC first, so the taker must at least have the SOL for all its open offers.
    async fn check_taker(&self, offer: &Offer) -> Result<(), Refused> {
        let address = offer.party.solana;
        let swaps = self.wallet.commitments().map_err(refuse)?;
        let open = (swaps.iter()).filter(|swap| {
            swap.side == Side::SellBtc && !swap.is_matched && swap.offer.party.solana == address
        });
        let needed = open
            .map(|swap| swap.offer.lamports)
            .try_fold(offer.lamports, u64::checked_add);
        let rpc = self.wallet.rpc().await.map_err(refuse)?;
        let balance = rpc
            .lamports(&address.into())
            .await
            .map_err(|error| refuse(error.into()))?;
        if needed.is_none_or(|needed| balance < needed) {
            return Err(Refused::bad(
                "size",
                "The offer's Solana address does not have the SOL.",
            ));
        }
        Ok(())
    }

    /// The reply to an offer. The same offer gets the same reply, so a taker who lost it can ask again.
    async fn answer(&self, offer: Offer) -> Result<String, Refused> {
        let _turn = self.turn.lock().await;
        if let Some(reply) = self.wallet.reply_to(&offer).map_err(refuse)? {
            return Ok(reply);
        }
        self.check(&offer, self.measure_room().map_err(refuse)?)?;
        if offer.party.side() == Side::SellSol {
            self.check_taker(&offer).await?;
        }
        let reply = self.wallet.answer_offer(offer).await.map_err(refuse)?;
        metrics::counter!("gloam_maker_swaps_total").increment(1);
        *self.room.lock().unwrap_or_else(PoisonError::into_inner) =
            self.measure_room().map_err(|error| error.to_string());
        self.wake.notify_one();
        Ok(reply)
    }

    /// The maker's prices, with `spread` on each side, within `room`.
    fn quote(&self, room: Funds, spread: u128) -> Result<MakerQuote, Refused> {
        let price = u128::from(self.price.now().ok_or_else(|| {
            Refused::unavailable("The maker's price is stale, so it is not quoting.")
        })?);
        let [bid, ask] = [BASIS - spread, BASIS + spread].map(|factor| {
            u64::try_from(price * factor / BASIS)
                .unwrap_or(u64::MAX)
                .max(1)
        });
        let side = |lamports_per_btc, most: Amount| {
            let price = MakerPrice {
                lamports_per_btc,
                min_sats: self.min_btc.to_sat(),
                max_sats: most.min(self.max_btc).to_sat(),
            };
            (price.min_sats <= price.max_sats).then_some(price)
        };
        let affordable = (u128::from(room.lamports) * 100_000_000 / u128::from(bid))
            .try_into()
            .map_or(Amount::MAX, Amount::from_sat);
        Ok(MakerQuote {
            buys_btc: side(bid, affordable),
            sells_btc: side(ask, room.btc),
        })
    }

    /// The price may have moved since it was quoted, so half of the spread will do.
    fn check(&self, offer: &Offer, room: Funds) -> Result<(), Refused> {
        let extras = offer
            .party
            .claim
            .map_or(Some(0), |claim| claim.advance.checked_add(claim.fee));
        if extras.is_none_or(|extras| extras > MAX_MAKER_EXTRAS) {
            return Err(Refused::bad(
                "size",
                "The offer asks for too much SOL in advance.",
            ));
        }
        let quote = self.quote(room, self.spread / 2)?;
        let is_buying = offer.party.side() == Side::SellBtc;
        let (price, is_within_room) = if is_buying {
            (
                self.quote(
                    Funds {
                        btc: Amount::ZERO,
                        lamports: u64::MAX,
                    },
                    self.spread / 2,
                )?
                .buys_btc,
                offer.lamports <= room.lamports,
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
        let is_fair = if is_buying {
            offer.lamports <= price.lamports_for(offer.sats, false)
        } else {
            offer.lamports >= price.lamports_for(offer.sats, true)
        };
        if !is_fair {
            return Err(Refused::bad(
                "price",
                "The price has moved. Ask for a new quote.",
            ));
        }
        Ok(())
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
    let answered = tokio::spawn(async move { maker.answer(offer).await }).await;
    let message = answered.map_err(|_| Refused::unavailable("The maker is stopping."))??;
    Ok(Json(SwapMessage { message }))
}

/// What the wallet says of its own funds and back ends is not for strangers.
fn refuse(error: gloam_wallet::Error) -> Refused {
    if error.is_bad_input() {
        Refused::bad(error.code(), error)
    } else {
        Refused::unavailable("The maker cannot take this swap just now.")
    }
}

//! Simulating, pricing and signing.

use std::sync::Arc;

use rand::seq::SliceRandom;
use solana_sdk::hash::Hash;
use solana_sdk::signature::Keypair;
use solana_sdk::signer::Signer;

use super::bid::{Bid, NONCE_UNITS, Reach};
use super::client::Sender;
use super::error::PrepareError;
use super::order::{Additions, Order, serialize};
use super::signed::{Carrier, Race, Signed, Variant, unix_time};
use crate::fees::{self, MAX_UNITS, Pricing};
use crate::rpc::{At, RpcError};
use crate::{lookup, nonce};

/// Advancing a nonce under a compute budget, with room to spare.
const CALL_OFF_LIMIT: u32 = 600;
/// The highest compute limit at which a price can meet any fee to the lamport.
const EXACT_LIMIT: u32 = 1_000_000;

/// How one variant travels, and what it carries for that.
type Leg = (Carrier, Additions);

impl Sender {
    /// The same sender, for transactions whose compute use varies: their limit is set at least this
    /// far above a simulation's use, and priced so.
    pub fn with_least_margin(&self, percent: u8) -> Self {
        let mut sender = self.clone();
        let fees = &mut Arc::make_mut(&mut sender.config).fees;
        fees.margin_percent = fees.margin_percent.max(percent);
        sender
    }

    /// Simulates an order, prices it within `bid`, and signs it. The simulation is unsigned, so nothing that
    /// can land leaves the machine here.
    pub async fn prepare(
        &self,
        payer: &Keypair,
        order: Order<'_>,
        bid: Bid,
    ) -> Result<Signed, PrepareError> {
        self.policies().await?;
        let tables = [
            order.tables,
            &lookup::load(&self.rpc, &self.config.tables).await?,
        ]
        .concat();
        let keep_static = [order.keep_static, &self.config.keep_static].concat();
        let order = Order {
            tables: &tables,
            keep_static: &keep_static,
            ..order
        };
        let legs = self.legs(bid);
        let (budget, payer_lamports) =
            futures::join!(self.budget(payer, order, bid, &legs), self.balance(payer));
        let (limit, price) = budget?;
        let At {
            slot,
            value: recent,
        } = self.rpc.latest_blockhash().await?;
        let additions = Additions {
            limit,
            price,
            blockhash: recent.blockhash,
            ..Additions::default()
        };
        let signed = |first: Variant, blockhash, slot, race| Signed {
            bytes: first.bytes,
            signature: first.signature,
            carrier: first.carrier,
            last_valid_block_height: recent.last_valid_block_height,
            blockhash,
            slot,
            payer_lamports,
            signed_at: unix_time(),
            race,
        };

        // Without a nonce, or the room to name it, variants could all land. So only the first is signed.
        if let Some(nonce) = self.nonce(payer, bid).await?
            && legs.len() > 1
            && let Ok((first, race)) = race(
                payer,
                order,
                &legs,
                Additions {
                    blockhash: nonce.value,
                    is_durable: true,
                    ..additions
                },
            )
        {
            return Ok(signed(first, nonce.value, nonce.slot, Some(race)));
        }
        Ok(signed(
            sign(payer, order, &legs[0], additions)?,
            recent.blockhash,
            slot,
            None,
        ))
    }

    /// The payer's lamports. They only help to show later that nothing landed, so they are not
    /// worth holding a transaction up for.
    async fn balance(&self, payer: &Keypair) -> Option<u64> {
        const PATIENCE: std::time::Duration = std::time::Duration::from_secs(2);
        let address = payer.pubkey();
        let read = tokio::time::timeout(PATIENCE, self.rpc.lamports(&address));
        read.await.ok()?.ok()
    }

    /// The legs that a transaction with this bid is signed for. There is at least one.
    fn legs(&self, bid: Bid) -> Vec<Leg> {
        let legs: Vec<_> = (self.routes_for(bid).into_iter())
            .map(|(route, tip)| {
                let route = &route.config;
                let account = route
                    .tip_accounts
                    .choose(&mut rand::thread_rng())
                    .filter(|_| tip > 0);
                let carrier = if route.protects() {
                    Carrier::OnlyRoute
                } else {
                    Carrier::Route
                };
                (
                    carrier(route.id()),
                    Additions {
                        tip: account.map(|&account| (account, tip)),
                        dont_front: route.dont_front,
                        ..Additions::default()
                    },
                )
            })
            .collect();
        match (legs.is_empty(), self.config.shield.is_on()) {
            (false, _) => legs,
            (true, false) => vec![(Carrier::Rpc, Additions::default())],
            (true, true) => vec![(Carrier::Shield, Additions::default())],
        }
    }

    /// The compute limit and price.
    async fn budget(
        &self,
        payer: &Keypair,
        order: Order<'_>,
        bid: Bid,
        legs: &[Leg],
    ) -> Result<(u32, u64), PrepareError> {
        let policy = &self.config.fees;
        // The dearest leg, so that any of them can be paid for.
        let dearest = legs
            .iter()
            .map(|&(_, additions)| additions)
            .max_by_key(|additions| additions.tip.map(|(_, lamports)| lamports));
        let most = if bid.is_exact {
            EXACT_LIMIT
        } else {
            MAX_UNITS as u32
        };
        let trial = Additions {
            limit: most,
            price: fees::price_for(bid.priority, most),
            ..dearest.unwrap_or_default()
        };
        let simulation = self
            .rpc
            .simulate(&serialize(&order.lay_out(&payer.pubkey(), trial)?)?)
            .await?;
        if let Some(failure) = simulation.err {
            return Err(PrepareError::Rejected(failure));
        }
        let nonce_units = if legs.len() > 1 { NONCE_UNITS } else { 0 };
        let limit = (simulation.units_consumed)
            .map_or(most, |units| {
                policy.limit(units.saturating_add(nonce_units.into()))
            })
            .max(self.least_limit)
            .min(most);

        let highest = fees::price_for(bid.priority, limit);
        if bid.is_exact || bid.priority == 0 || policy.pricing != Pricing::Dynamic {
            return Ok((limit, highest));
        }
        Ok((
            limit,
            highest.min(
                policy
                    .prices(&self.rpc, &order.writable(), &[bid.speed])
                    .await?[0],
            ),
        ))
    }

    async fn nonce(&self, payer: &Keypair, bid: Bid) -> Result<Option<At<Hash>>, RpcError> {
        if bid.reach != Reach::EveryRoute {
            return Ok(None);
        }
        let At { slot, value } = self.rpc.account(&nonce::address(&payer.pubkey())).await?;
        Ok(value
            .as_ref()
            .and_then(nonce::value)
            .map(|value| At { slot, value }))
    }
}

fn race(
    payer: &Keypair,
    order: Order,
    legs: &[Leg],
    additions: Additions,
) -> Result<(Variant, Race), PrepareError> {
    let call_off = Additions {
        limit: additions.limit.min(CALL_OFF_LIMIT),
        ..additions
    };
    let race = Race {
        nonce_account: nonce::address(&payer.pubkey()),
        rivals: legs[1..]
            .iter()
            .map(|leg| sign(payer, order, leg, additions))
            .collect::<Result<_, _>>()?,
        call_off: sign(payer, Order::new(&[]), &Leg::default(), call_off)?,
    };
    Ok((sign(payer, order, &legs[0], additions)?, race))
}

fn sign(
    payer: &Keypair,
    order: Order,
    (carrier, own): &Leg,
    shared: Additions,
) -> Result<Variant, PrepareError> {
    let mut transaction = order.lay_out(
        &payer.pubkey(),
        Additions {
            tip: own.tip,
            dont_front: own.dont_front,
            ..shared
        },
    )?;
    let signature = payer.sign_message(&transaction.message.serialize());
    transaction.signatures = vec![signature];
    Ok(Variant {
        bytes: serialize(&transaction)?,
        signature,
        carrier: carrier.clone(),
    })
}

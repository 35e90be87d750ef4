//! The relayer: it submits others' spends and claims, for a fee that covers what it pays.
//!
//! It checks everything before it signs, and lets only one transaction at a time race for a
//! nullifier. It can still lose a transaction's fee to someone who lands the same spend first, so
//! such losses have a budget.

use std::collections::HashSet;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use anyhow::{Context, Result};
use axum::extract::State;
use axum::http::StatusCode;
use axum::routing::{get, post};
use axum::{Json, Router};
use gloam_interface::escrow::{self, Status};
use gloam_interface::pool::{self, Kind};
use gloam_solana::Rpc;
use gloam_solana::escrow::EscrowClient;
use gloam_solana::pool::Payout;
use gloam_solana::sender::{Order, Outcome, PrepareError, Sender, UNTIL_DECIDED};
use gloam_solana::token::Holding;
use gloam_wallet::Wallet;
use gloam_wallet::service::{ClaimRequest, LATE, Relayed, RelayerQuote, SpendRequest};
use solana_sdk::instruction::Instruction;
use solana_sdk::pubkey::Pubkey;
use solana_sdk::signer::Signer;
use tokio::task::JoinSet;

use crate::budget::Budget;
use crate::config::RelayerConfig;
use crate::refusal::{Body, Refused};
use crate::role::Role;
use crate::tariff::{Rates, Tariff};

const REFRESH: Duration = Duration::from_secs(10);
/// A spend that would expire sooner than this could land too late, at the relayer's cost.
const MIN_SLOTS_LEFT: u64 = gloam_solana::slots_in(Duration::from_secs(8));
/// The relayer stops quoting once it could pay for fewer spends than this.
const RESERVE_SPENDS: u64 = 5;

pub struct Relayer {
    wallet: Arc<Wallet>,
    rates: Rates,
    /// What relaying needs, as of the last refresh, or why the relayer is not relaying.
    ready: Mutex<Result<Arc<Ready>, String>>,
    /// The nullifiers and escrows of transactions that may still land.
    busy: Mutex<HashSet<[u8; 32]>>,
    /// Apart, so that someone who spoils claims cannot stop spends.
    spends: Arc<Budget>,
    claims: Arc<Budget>,
}

struct Ready {
    rpc: Rpc,
    sender: Sender,
    tariff: Tariff,
}

/// Keeps keys busy until it is dropped.
struct Claimed(Arc<Relayer>, Vec<[u8; 32]>);

impl Drop for Claimed {
    fn drop(&mut self) {
        self.0
            .busy
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .retain(|key| !self.1.contains(key));
    }
}

impl Relayer {
    pub fn start(
        config: &RelayerConfig,
        wallet: Arc<Wallet>,
        workers: &mut JoinSet<()>,
    ) -> Result<Arc<Self>> {
        wallet.signer().context("The relayer's wallet")?;
        let rates = Rates::new(config, wallet.network())?;
        let relayer = Arc::new(Self {
            spends: Arc::new(Budget::new(rates.max_loss)),
            claims: Arc::new(Budget::new(rates.max_loss)),
            rates,
            wallet,
            ready: Mutex::new(Err("It is starting.".into())),
            busy: Mutex::default(),
        });
        let worker = relayer.clone();
        workers.spawn(async move {
            loop {
                let ready = worker
                    .refresh()
                    .await
                    .map(Arc::new)
                    .map_err(|error| format!("{error:#}"));
                let pause = if ready.is_ok() { REFRESH } else { REFRESH / 10 };
                *worker.ready.lock().unwrap_or_else(PoisonError::into_inner) = ready;
                tokio::time::sleep(pause).await;
            }
        });
        Ok(relayer)
    }

    pub fn router(self: &Arc<Self>) -> Router {
        let router = Router::new()
            .route("/v1/relayer/quote", get(quote))
            .route("/v1/relayer/spend", post(spend));
        router
            .route("/v1/relayer/claim", post(claim))
            .with_state(self.clone())
    }

    async fn refresh(&self) -> Result<Ready> {
        let rpc = self.wallet.rpc().await?;
        let signer = self.wallet.signer()?;
        let sender = self.wallet.sender().await?;
        let tariff = self
            .rates
            .tariff(&rpc, &sender, self.wallet.network())
            .await?;
        let balance = rpc.lamports(&signer.pubkey()).await?;
        metrics::gauge!("gloam_relayer_lamports").set(balance as f64);
        anyhow::ensure!(
            balance / RESERVE_SPENDS >= tariff.spend_cost,
            "It is out of funds."
        );

        let holdings = Holding::all(&rpc, &signer.pubkey()).await?;
        for mint in tariff.mints().filter(|mint| {
            holdings
                .iter()
                .all(|holding| holding.address != mint.account_of(&signer.pubkey()))
        }) {
            let open = [mint.open_account(&signer.pubkey(), &signer.pubkey())];
            let signed = sender
                .prepare(signer, Order::new(&open), tariff.bid.untipped())
                .await?;
            anyhow::ensure!(
                matches!(
                    sender.land(&signed, UNTIL_DECIDED).await.outcome,
                    Outcome::Confirmed
                ),
                "It could not open a token account."
            );
        }
        Ok(Ready {
            rpc,
            sender,
            tariff,
        })
    }

    fn ready(&self) -> Result<Arc<Ready>, String> {
        if self.spends.is_spent() {
            return Err("It has lost too much on failed transactions in the last hour.".into());
        }
        self.ready
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .clone()
    }

    /// The reason is for the operator, on `/health`.
    fn ready_for_client(&self) -> Result<Arc<Ready>, Refused> {
        self.ready()
            .map_err(|_| Refused::unavailable("The relayer is out of funds, or is not ready."))
    }

    fn address(&self) -> Pubkey {
        self.wallet.signer().map(Signer::pubkey).unwrap_or_default()
    }

    fn claim_keys(self: &Arc<Self>, keys: Vec<[u8; 32]>) -> Result<Claimed, Refused> {
        let mut busy = self.busy.lock().unwrap_or_else(PoisonError::into_inner);
        if keys.iter().any(|key| busy.contains(key)) {
            return Err(Refused::new(
                StatusCode::CONFLICT,
                "in_flight",
                "The relayer is already sending a transaction for this.",
            ));
        }
        busy.extend(&keys);
        Ok(Claimed(self.clone(), keys))
    }

    /// Simulates and signs, and then goes on sending in the background.
    async fn submit(
        &self,
        ready: Arc<Ready>,
        instructions: &[Instruction],
        claimed: Claimed,
        budget: Arc<Budget>,
    ) -> Result<Json<Relayed>, Refused> {
        let signer = self.wallet.signer().map_err(Refused::unavailable)?;
        let bid = ready.tariff.bid;
        let signed = match ready
            .sender
            .prepare(signer, Order::new(instructions), bid)
            .await
        {
            Ok(signed) => signed,
            Err(PrepareError::Rpc(_) | PrepareError::Shield(_)) => return Err(no_chain()),
            Err(PrepareError::Rejected(failure)) if failure.is_late() => {
                return Err(Refused::bad(LATE, failure));
            }
            Err(refusal) => return Err(Refused::bad("would_fail", refusal)),
        };
        // A transaction that fails pays no tip.
        if !budget.reserve(signed.signature, ready.tariff.claim_cost - bid.tip) {
            return Err(Refused::unavailable(
                "The relayer has too much at risk just now.",
            ));
        }
        let signature = signed.signature.to_string();
        tokio::spawn(async move {
            // No other request may use its keys until the outcome is known.
            let _claimed = claimed;
            let outcome = ready.sender.land(&signed, UNTIL_DECIDED).await.outcome;
            if let Outcome::Confirmed | Outcome::Expired = outcome {
                budget.release(&signed.signature);
            }
            let counter = match outcome {
                Outcome::Confirmed => "gloam_relayer_landed_total",
                _ => "gloam_relayer_not_landed_total",
            };
            metrics::counter!(counter).increment(1);
        });
        Ok(Json(Relayed { signature }))
    }
}

impl Role for Relayer {
    fn trouble(&self) -> Option<String> {
        self.ready().err()
    }
}

fn no_chain() -> Refused {
    Refused::unavailable("The relayer cannot reach Solana.")
}

fn too_low(needed: u64) -> Refused {
    Refused::bad(
        "fee_too_low",
        format!(
            "The fee must be at least {needed} of the asset's smallest units. Ask for a new quote."
        ),
    )
}

async fn quote(State(relayer): State<Arc<Relayer>>) -> Result<Json<RelayerQuote>, Refused> {
    Ok(Json(
        relayer.ready_for_client()?.tariff.quote(relayer.address()),
    ))
}

async fn spend(
    State(relayer): State<Arc<Relayer>>,
    Body(request): Body<SpendRequest>,
) -> Result<Json<Relayed>, Refused> {
    let ready = relayer.ready_for_client()?;
    let own = relayer.address();
    let Some(pool::Instruction::Spend(kind, fields, envelope)) =
        pool::Instruction::parse(&request.data)
    else {
        return Err(Refused::bad("malformed", "The data is not a spend."));
    };
    let mint = ready
        .tariff
        .mint(&request.mint)
        .ok_or_else(|| Refused::bad("asset", "The relayer does not take this asset."))?;
    let least = ready.tariff.least_fee(&request.mint, false);
    if fields.fee.get() < least {
        return Err(too_low(least));
    }
    if request.recipient.is_some() == (kind == Kind::Send) {
        return Err(Refused::bad(
            "malformed",
            "A withdrawal names a recipient, and a send does not.",
        ));
    }
    let account = |owner: Pubkey| mint.map_or(owner, |mint| mint.account_of(&owner));
    let payout = Payout {
        mint,
        recipient: account(request.recipient.unwrap_or(own)),
        relayer: account(own),
    };

    // The proof first, so that nobody without one can make the relayer do any other work.
    let pool = ready.tariff.pool;
    let verifier = ready.tariff.verifier.clone();
    let input = pool.public_input(kind, fields, Some(&payout), envelope);
    let proof = fields.proof;
    let is_proved = tokio::task::spawn_blocking(move || {
        input.is_some_and(|input| verifier.verify(&proof, input))
    })
    .await;
    if !is_proved.is_ok_and(|is_proved| is_proved) {
        return Err(Refused::bad(
            "bad_proof",
            "The proof does not verify for this relayer, recipient and fee.",
        ));
    }
    let claimed = relayer.claim_keys(fields.nullifiers.into())?;

    let recipient = ready
        .rpc
        .account(&payout.recipient)
        .await
        .map_err(|_| no_chain())?;
    if fields.deadline.get() < recipient.slot.saturating_add(MIN_SLOTS_LEFT) {
        return Err(Refused::bad(LATE, "The spend's deadline is too near."));
    }
    let mut instructions = Vec::new();
    if let (Some(mint), Some(owner), None) = (
        mint,
        request.recipient,
        recipient
            .value
            .and_then(|account| Holding::read(payout.recipient, &account)),
    ) {
        let least = ready.tariff.least_fee(&request.mint, true);
        if fields.fee.get() < least {
            return Err(too_low(least));
        }
        instructions.push(mint.open_account(&own, &owner));
    }
    instructions.push(pool.spend(&own, kind, fields, Some(&payout), envelope));
    relayer
        .submit(ready, &instructions, claimed, relayer.spends.clone())
        .await
}

async fn claim(
    State(relayer): State<Arc<Relayer>>,
    Body(request): Body<ClaimRequest>,
) -> Result<Json<Relayed>, Refused> {
    let ready = relayer.ready_for_client()?;
    let network = relayer.wallet.network();
    let program = network
        .escrow_program
        .ok_or_else(|| Refused::bad("asset", "This network has no escrow."))?;
    let terms: escrow::Terms = *bytemuck::try_from_bytes(&request.terms)
        .map_err(|_| Refused::bad("malformed", "The terms are not an escrow's."))?;
    // Any other pool could be any program, which would then run at the relayer's cost.
    if terms.is_shielded() && terms.pool != ready.tariff.pool.address.to_bytes() {
        return Err(Refused::bad("asset", "The escrow pays into another pool."));
    }
    if terms.fee.get() < ready.tariff.claim_cost {
        return Err(too_low(ready.tariff.claim_cost));
    }
    let escrow = EscrowClient::new(program, terms);
    let claimed = relayer.claim_keys(vec![escrow.address.to_bytes()])?;
    let state = escrow.state(&ready.rpc).await.map_err(|_| no_chain())?;
    state
        .filter(|state| state.status() == Some(Status::Funded))
        .ok_or_else(|| Refused::bad("would_fail", "The escrow is not open."))?;
    let deposit = terms
        .is_shielded()
        .then_some((ready.tariff.pool.program, request.deposit.as_slice()));
    let instruction = escrow.claim(relayer.address(), &request.secret, deposit);
    relayer
        .submit(ready, &[instruction], claimed, relayer.claims.clone())
        .await
}

//! Relayers: someone else submits a spend and pays its fees, for a fee in the asset that is spent.
//!
//! The proof binds the recipient and the fee, so the worst that one can do is not submit it.

use std::time::{Duration, Instant};

use gloam_net::host;
use gloam_solana::sender::Outcome;
use url::Url;

use super::execute::{MAX_TRIES, Run};
use super::plan::{Effect, Plan, Relayer, Step};
use crate::context::Connection;
use crate::error::{NoRelayer, PayError, RelayerFault, Result};
use crate::money::{Overflow, Units};
use crate::outbox::Attempt;
use crate::service::{LATE, Relayed, RelayerQuote, ServiceError, SpendRequest};
use crate::store::records::OwnNote;
use crate::view::Stage;

const POLL: Duration = Duration::from_millis(400);
/// How long the pool may go unread before the outcome is called unknown.
const SILENCE: Duration = Duration::from_secs(30);
/// Well past a proof's deadline, unless the chain has stopped.
const PATIENCE: Duration = Duration::from_secs(180);

/// The relayers that take a plan's asset within the cap, cheapest first. There is at least one.
pub async fn choose_relayers(solana: &Connection, plan: &Plan) -> Result<Vec<Relayer>> {
    let cap = solana.network.relayer_cap(&plan.asset.mint);
    let mut offers = Vec::new();
    let mut faults = Vec::new();
    for (url, quote) in solana.relayer_quotes().await {
        match quote
            .map_err(Into::into)
            .and_then(|quote| judge_quote(url, &quote, plan, cap))
        {
            Ok(offer) => offers.push(offer),
            Err(fault) => faults.push(fault),
        }
    }
    if offers.is_empty() {
        let reason = if solana.sender.config().shield.is_on() {
            NoRelayer::Shield
        } else if faults.is_empty() {
            NoRelayer::None
        } else {
            NoRelayer::Faults(faults)
        };
        return Err(PayError::NoRelayer(reason).into());
    }
    offers.sort_by_key(|&(asked, _)| asked);
    Ok(offers.into_iter().map(|(_, relayer)| relayer).collect())
}

/// All that a relayer asks for a plan's payment, and its terms, if that is within the cap.
pub(super) fn judge_quote(
    url: Url,
    quote: &RelayerQuote,
    plan: &Plan,
    cap: Units,
) -> Result<(Units, Relayer), RelayerFault> {
    let host = host(&url);
    let asset = &plan.asset;
    let fees = quote.assets.iter().find(|fees| fees.mint == asset.mint);
    let Some(fees) = fees.filter(|_| !cap.is_zero()) else {
        let asset = asset.name.clone();
        return Err(RelayerFault::Asset { host, asset });
    };
    let relayer = Relayer {
        url,
        address: quote.address,
        fee: Units(fees.spend),
        account_fee: Units(plan.account_rent.map_or(0, |_| fees.open_account)),
    };
    match relayer.fee + relayer.account_fee {
        Ok(asked) if asked <= cap => Ok((asked, relayer)),
        Ok(asked) => {
            let [asked, cap] = [asked, cap].map(|units| asset.money(units));
            Err(RelayerFault::OverCap { host, asked, cap })
        }
        Err(Overflow) => Err(RelayerFault::Overflow(host)),
    }
}

impl Run<'_> {
    /// A relayer can say no and land it later, when the user has paid again with other notes. So a
    /// step fails only once no proof that a relayer has seen can land.
    pub(super) async fn relay(&mut self, notes: &[OwnNote]) -> Result<Outcome> {
        let mut is_out = false;
        match self.offer(notes, &mut is_out).await {
            Err(error) if is_out => match self.watch_pool().await {
                Outcome::Expired => Err(error),
                outcome => Ok(outcome),
            },
            ended => ended,
        }
    }

    /// Offers a step to each relayer in turn. They all get the same notes, so only one can land it.
    async fn offer(&mut self, notes: &[OwnNote], is_out: &mut bool) -> Result<Outcome> {
        let plan = self.plan;
        let mut faults = Vec::new();
        for relayer in plan.relayers() {
            let mut tries = 0;
            let fault = loop {
                tries += 1;
                let request = self.prove_for(relayer, notes).await?;
                let service = self.solana.service(&relayer.url);
                let reply = service.post::<Relayed>("v1/relayer/spend", &request).await;
                *is_out |= !reply.as_ref().is_err_and(ServiceError::is_unreachable);
                match reply {
                    // The pool moved on under the proof, which is no fault of the relayer's.
                    Err(ServiceError::Refused { code, .. })
                        if tries < MAX_TRIES && code == LATE => {}
                    Err(refusal @ ServiceError::Refused { .. }) => break refusal.into(),
                    Err(error) if error.is_unreachable() => break error.into(),
                    reply => match (self.watch_pool().await, reply) {
                        (Outcome::Expired, Ok(_)) => {
                            break RelayerFault::NotLanded(host(&relayer.url));
                        }
                        (Outcome::Expired, Err(error)) => break error.into(),
                        (outcome, _) => return Ok(outcome),
                    },
                }
            };
            if let Outcome::Confirmed = self.ask_pool(Outcome::Unknown).await {
                return Ok(Outcome::Confirmed);
            }
            faults.push(fault);
        }
        Err(PayError::NoRelayer(NoRelayer::Faults(faults)).into())
    }

    /// Proves the step for a relayer, and saves it.
    async fn prove_for(&mut self, relayer: &Relayer, notes: &[OwnNote]) -> Result<SpendRequest> {
        let plan = self.plan;
        let mut draft = self
            .build(notes, Some(plan.share(relayer, self.step)?))
            .await?;
        let (Effect::Spend(proved), Some(spend)) = (&draft.effect, draft.instructions.pop()) else {
            return Err(PayError::NotRelayable.into());
        };
        self.save(Attempt::handed_over(self.place, proved, None))?;
        self.progress(Stage::Sending);
        let is_merge = plan.steps[self.step] == Step::Merge;
        Ok(SpendRequest {
            data: spend.data,
            mint: plan.asset.mint,
            recipient: plan.kind.public_recipient().filter(|_| !is_merge),
        })
    }

    /// The outcome comes from the pool, never from the relayer. Asking a node about the signature
    /// would tell it whose spend this is.
    async fn watch_pool(&mut self) -> Outcome {
        self.progress(Stage::Confirming);
        let started = Instant::now();
        let mut answered = Instant::now();
        while started.elapsed() < PATIENCE && answered.elapsed() < SILENCE {
            tokio::time::sleep(POLL).await;
            if let Ok(tip) = self.payer.pool.sync(self.solana).await {
                answered = Instant::now();
                if let outcome @ (Outcome::Confirmed | Outcome::Expired) =
                    self.weigh(Outcome::Unknown, Some(tip)).await
                {
                    return outcome;
                }
            }
        }
        Outcome::Unknown
    }
}

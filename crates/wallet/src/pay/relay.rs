//! Relayers: someone else submits a spend and pays its fees, for a fee in the asset that is spent.
//!
//! The proof binds the recipient and the fee, so the worst that one can do is not submit it.

use std::time::{Duration, Instant};

use gloam_net::{Circuit, host};
use gloam_solana::sender::Outcome;
use solana_sdk::pubkey::Pubkey;

use super::execute::{MAX_TRIES, Run};
use super::job::Payer;
use super::plan::{Plan, Relayer, Step};
use crate::context::Connection;
use crate::error::{PayError, Result};
use crate::money::Asset;
use crate::outbox::Attempt;
use crate::service::{LATE, Relayed, Service, ServiceError, SpendRequest};
use crate::store::records::OwnNote;
use crate::view::Stage;

const POLL: Duration = Duration::from_millis(400);
/// How long the pool may go unread before the outcome is called unknown.
const SILENCE: Duration = Duration::from_secs(30);
/// Well past a proof's deadline, unless the chain has stopped.
const PATIENCE: Duration = Duration::from_secs(180);

impl Payer<'_> {
    /// Those that take this asset within the cap, cheapest first. There is at least one.
    pub(super) async fn relayers(
        &self,
        solana: &Connection,
        asset: &Asset,
        opens_account: bool,
    ) -> Result<Vec<Relayer>> {
        let cap = solana.network.relayer_cap(&asset.mint);
        let (mut relayers, mut reasons) = (Vec::new(), Vec::new());
        for (url, quote) in solana.relayer_quotes().await {
            let terms = quote.map_err(|error| error.to_string()).and_then(|quote| {
                let fees = quote
                    .assets
                    .iter()
                    .find(|fees| fees.mint == asset.mint)
                    .filter(|_| cap > 0);
                let fees =
                    fees.ok_or_else(|| format!("{} is not used for {}", host(&url), asset.name))?;
                let account_fee = if opens_account { fees.open_account } else { 0 };
                match fees.spend.saturating_add(account_fee) {
                    asked if asked > cap => Err(format!(
                        "{} asks {}, and the cap is {}",
                        host(&url),
                        asset.show(asked),
                        asset.show(cap)
                    )),
                    _ => Ok(Relayer {
                        address: quote.address,
                        fee: fees.spend,
                        account_fee,
                        url: url.clone(),
                    }),
                }
            });
            match terms {
                Ok(relayer) => relayers.push(relayer),
                Err(reason) => reasons.push(reason),
            }
        }
        if relayers.is_empty() {
            return Err(
                PayError::NoRelayer(if solana.sender.config().shield.is_on() {
                    "a relayer would ignore your Shield policy".into()
                } else if reasons.is_empty() {
                    "this network has none".into()
                } else {
                    reasons.join("; ")
                })
                .into(),
            );
        }
        relayers.sort_by_key(|relayer| relayer.fee + relayer.account_fee);
        Ok(relayers)
    }
}

impl Plan {
    /// Who is paid for a step, and how much.
    pub(super) fn terms(&self, relayer: &Relayer, step: usize) -> (Pubkey, u64) {
        let (fee, account_fee) = match self.is_max {
            true => self.relayer_rates(),
            false => (relayer.fee, relayer.account_fee),
        };
        let opens_account = match self.steps[step] {
            Step::Merge => false,
            Step::Pay => true,
            Step::Exit(_) => step == 0,
        };
        (
            relayer.address,
            fee + if opens_account { account_fee } else { 0 },
        )
    }
}

impl Run<'_> {
    /// A relayer can say no and land it later, when the user has paid again with other notes. So a
    /// step fails only once no proof that a relayer has seen can land.
    pub(super) async fn relay(
        &mut self,
        mut attempt: Attempt,
        notes: &[OwnNote],
    ) -> Result<Outcome> {
        let mut is_out = false;
        match self.offer(&mut attempt, notes, &mut is_out).await {
            Err(error) if is_out => match self.watch_pool(&attempt).await {
                Outcome::Expired => Err(error),
                outcome => Ok(outcome),
            },
            ended => ended,
        }
    }

    /// Offers a step to each relayer in turn. They all get the same notes, so only one can land it.
    async fn offer(
        &mut self,
        attempt: &mut Attempt,
        notes: &[OwnNote],
        is_out: &mut bool,
    ) -> Result<Outcome> {
        let (plan, mut reasons) = (self.plan, Vec::new());
        let step = &plan.steps[self.step];

        let tries = plan
            .relayers
            .iter()
            .flat_map(|relayer| (1..=MAX_TRIES).map(move |number| (relayer, number)));
        let mut given_up = None;
        for (relayer, number) in tries {
            if given_up == Some(&relayer.url) {
                continue;
            }
            let mut draft = self
                .build(notes, Some(plan.terms(relayer, self.step)))
                .await?;
            let (slot, deadline) = draft.lifetime.unwrap_or_default();
            attempt.activities.extend(draft.activity);
            attempt.spends = notes.iter().map(|note| note.leaf).collect();
            attempt.add_proof(slot, deadline);
            attempt.incoming = draft.incoming;
            self.save(attempt)?;

            self.progress(Stage::Sending);
            let request = SpendRequest {
                data: draft
                    .instructions
                    .pop()
                    .map(|spend| spend.data)
                    .unwrap_or_default(),
                mint: plan.asset.mint,
                recipient: plan
                    .route
                    .public_recipient()
                    .filter(|_| *step != Step::Merge),
            };
            let service = Service::new(&relayer.url, &self.solana.rpc.http().on(Circuit::OneOff));
            let reply = service.post::<Relayed>("v1/relayer/spend", &request).await;
            *is_out |= !reply.as_ref().is_err_and(ServiceError::is_unreachable);
            let reason = match reply {
                // The pool moved on under the proof, which is no fault of the relayer's.
                Err(ServiceError::Refused { code, .. }) if number < MAX_TRIES && code == LATE => {
                    continue;
                }
                Err(refusal @ ServiceError::Refused { .. }) => refusal.to_string(),
                Err(error) if error.is_unreachable() => error.to_string(),
                reply => match self.watch_pool(attempt).await {
                    Outcome::Expired => match reply {
                        Ok(_) => format!("{} did not land it", host(&relayer.url)),
                        Err(error) => error.to_string(),
                    },
                    outcome => return Ok(outcome),
                },
            };
            if let Outcome::Confirmed = self.ask_pool(attempt, Outcome::Unknown).await {
                return Ok(Outcome::Confirmed);
            }
            reasons.push(reason);
            given_up = Some(&relayer.url);
        }
        Err(PayError::NoRelayer(reasons.join("; ")).into())
    }

    /// The outcome comes from the pool, never from the relayer. Asking a node about the signature
    /// would tell it whose spend this is.
    async fn watch_pool(&mut self, attempt: &Attempt) -> Outcome {
        self.progress(Stage::Confirming);
        let (started, mut answered) = (Instant::now(), Instant::now());
        while started.elapsed() < PATIENCE && answered.elapsed() < SILENCE {
            tokio::time::sleep(POLL).await;
            if let Ok(tip) = self.payer.pool.sync(self.solana).await {
                answered = Instant::now();
                if let outcome @ (Outcome::Confirmed | Outcome::Expired) =
                    self.weigh(attempt, Outcome::Unknown, Some(tip)).await
                {
                    return outcome;
                }
            }
        }
        Outcome::Unknown
    }
}

//! Carrying a plan out, one transaction at a time. Each is saved before it is sent.

use std::time::Duration;

use gloam_solana::nonce;
use gloam_solana::sender::{Order, Outcome, PrepareError, Signed, UNTIL_DECIDED};
use solana_sdk::signature::Keypair;

use super::build::{build_deposit, build_transfer};
use super::job::Payer;
use super::plan::{Draft, Effect, Kind, Plan, RelayerShare};
use crate::context::{Connection, Context};
use crate::error::{PayError, Result};
use crate::outbox::{
    Attempt, Payment, Place, is_known_activity, rules_out_earlier, spendable_notes,
};
use crate::pool::PoolTip;
use crate::store::records::{Activity, OwnNote};
use crate::view::{PaymentResult, Stage, Status};

/// How many times one step is built before the wallet gives up.
pub(super) const MAX_TRIES: u32 = 3;

impl Payer<'_> {
    pub async fn execute(&self, id: &str, plan: &Plan) -> Result<PaymentResult> {
        let (_turn, solana) = self.context.begin_paying(plan.scope).await?;
        self.outbox
            .refuse_repeat(&solana.store, &plan.likeness(self.context))?;
        if !plan.kind.spends_notes() {
            self.mints.learn(&solana, [plan.asset.mint].into()).await?;
        }
        self.confirm_plan_scale(&solana, plan).await?;
        if let Some(rent) = plan.costs().race.and_then(|race| race.nonce_rent) {
            // Without it the payment goes by one route, so a failure here stops nothing.
            let open = nonce::open(&self.context.public_address(), rent.get());
            let _ = solana
                .land_unsaved(self.context.signer()?, &open, plan.costs().bid(false))
                .await;
        }
        let run = Run {
            context: self.context,
            payer: self,
            id,
            solana: &solana,
            plan,
            step: 0,
            place: Place::Only,
            attempt: None,
            payment: None,
            signatures: Vec::new(),
            has_retry: true,
        };
        run.all().await
    }
}

pub(super) struct Run<'a> {
    pub context: &'a Context,
    pub payer: &'a Payer<'a>,
    id: &'a str,
    pub solana: &'a Connection,
    pub plan: &'a Plan,
    pub step: usize,
    pub place: Place,
    /// The step's tries so far, as they were last saved.
    attempt: Option<Attempt>,
    /// The saved payment, once anything that could land has been made.
    payment: Option<Payment>,
    signatures: Vec<String>,
    /// The review allows for one transaction that lands too late for its proof.
    has_retry: bool,
}

impl Run<'_> {
    async fn all(mut self) -> Result<PaymentResult> {
        let mut ended = Ok(Outcome::Confirmed);
        while self.step < self.plan.steps.len() && matches!(ended, Ok(Outcome::Confirmed)) {
            ended = self.run_step().await;
            self.step += 1;
        }
        let Some(mut payment) = self.payment.take() else {
            return ended.and(Err(PayError::Stale.into()));
        };
        let code = ended.as_ref().err().map(|error| error.code().into());
        match ended {
            Ok(outcome) => {
                if let (Outcome::Unknown, Some(signed)) = (&outcome, payment.attempt.signed()) {
                    self.signatures.push(signed.signature.to_string());
                }
                payment.conclude(&outcome);
            }
            // An error comes only between transactions, when none is in flight.
            Err(error) => {
                payment.status = Status::Failed;
                payment.message = Some(format!("{error} {}", payment.whereabouts()));
            }
        }
        payment.name_silent_endpoints(self.solana);
        self.tell_of_routes(&mut payment);
        self.payer.outbox.save_ending(self.solana, &payment);
        // Asking about the public address now would tie it to a relayed spend, by the timing.
        if payment.status != Status::Unknown && !self.plan.is_relayed() {
            self.payer.syncer.after_payment().await;
        }
        if payment.status == Status::Confirmed {
            self.payer.outbox.tell(&self.solana.store, self.id);
        }
        self.context.changed();
        Ok(PaymentResult {
            status: payment.status,
            signatures: self.signatures,
            message: payment.message,
            code,
        })
    }

    /// A route that fails is otherwise unseen, since the payment goes on by RPC or by the next one.
    fn tell_of_routes(&self, payment: &mut Payment) {
        let troubles = self.solana.sender.troubles();
        if troubles.is_empty() || self.plan.is_relayed() {
            return;
        }
        let sentence = format!(
            "{}. Check the routes in the sending settings.",
            troubles.join("; ")
        );
        match &mut payment.message {
            Some(message) => *message = format!("{message} {sentence}"),
            None => drop(
                self.context
                    .unlocked
                    .notify(format!("The payment landed, but {sentence}")),
            ),
        }
    }

    async fn run_step(&mut self) -> Result<Outcome> {
        self.progress(Stage::Preparing);
        self.place = Place::new(
            self.payment.is_none(),
            self.step + 1 == self.plan.steps.len(),
        );
        self.attempt = None;
        if !self.plan.kind.spends_notes() {
            return self.submit(&[]).await;
        }
        // Every try spends the same notes, so no two can land, whoever submits them.
        self.payer.pool.sync(self.solana).await?;
        let mint = &self.plan.asset.mint;
        let spendable = self
            .solana
            .store
            .read(|tables| spendable_notes(tables, mint))?;
        let Some(notes) = self.plan.notes_for(self.step, spendable)? else {
            return Ok(Outcome::Confirmed);
        };
        if self.place.is_last() {
            self.refuse_rival(&notes)?;
        }
        if self.plan.is_relayed() {
            return self.relay(&notes).await;
        }
        self.submit(&notes).await
    }

    /// Signs and sends a step at the public address's cost, and again while it cannot have landed.
    async fn submit(&mut self, notes: &[OwnNote]) -> Result<Outcome> {
        let signer = self.context.signer()?;
        let mut tries = 0;
        loop {
            tries += 1;
            let may_retry = tries < MAX_TRIES;
            let draft = self.build(notes, None).await?;
            self.progress(Stage::Sending);
            if let Effect::Spend(proved) = &draft.effect {
                // The node that simulates a spend sees its proof, and could land it.
                self.save(Attempt::simulated(self.place, proved))?;
            }
            let signed = match self.sign(signer, &draft, tries == 1).await {
                Ok(signed) => signed,
                Err(error @ (PrepareError::Rpc(_) | PrepareError::Shield(_))) => {
                    return Err(error.into());
                }
                Err(refusal) => match (self.ask_pool(Outcome::Unknown).await, refusal) {
                    (Outcome::Confirmed, _) => return Ok(Outcome::Confirmed),
                    (_, PrepareError::Rejected(failure)) if may_retry && failure.is_late() => {
                        continue;
                    }
                    (_, refusal) => return Err(refusal.into()),
                },
            };
            self.save(match draft.effect {
                Effect::Transfer => Attempt::transfer(&signed, &self.plan.asset.mint),
                Effect::Deposit { activity } => {
                    Attempt::deposit(&signed, activity, self.plan.amount)
                }
                Effect::Spend(proved) => Attempt::handed_over(self.place, &proved, Some(&signed)),
            })?;
            self.progress(Stage::Confirming);
            let ending = self.solana.sender.land(&signed, UNTIL_DECIDED).await;
            let mut outcome = ending.outcome;
            if matches!(outcome, Outcome::Confirmed | Outcome::Failed(_)) {
                self.signatures.push(ending.signature.to_string());
            }
            if matches!(outcome, Outcome::Failed(_) | Outcome::Expired) {
                outcome = self.ask_pool(outcome).await;
            }
            match outcome {
                Outcome::Expired if may_retry => {}
                Outcome::Failed(failure) if may_retry && failure.is_late() && self.has_retry => {
                    self.has_retry = false
                }
                outcome => return Ok(outcome),
            }
        }
    }

    /// Stops if the pool, which has just been read, shows the same payment, or could come to show
    /// it as well as this one.
    fn refuse_rival(&self, notes: &[OwnNote]) -> Result<()> {
        let store = &self.solana.store;
        let likeness = self.plan.likeness(self.context);
        self.payer.outbox.refuse_repeat(store, &likeness)?;
        if !store.read(|tables| rules_out_earlier(tables, &likeness, notes))? {
            return Err(PayError::RepeatOfOpen.into());
        }
        Ok(())
    }

    pub(super) async fn build(
        &self,
        notes: &[OwnNote],
        relayer: Option<RelayerShare>,
    ) -> Result<Draft> {
        let Self { solana, plan, .. } = *self;
        // Merges and earlier tries can take minutes.
        if self.payment.is_some() && self.place.is_last() {
            self.payer.confirm_plan_scale(solana, plan).await?;
        }
        match plan.kind {
            Kind::Deposit => build_deposit(self.context, solana, plan),
            Kind::PublicSend(to) => Ok(build_transfer(self.context, plan, &to)),
            Kind::ShieldedSend(_) | Kind::Withdraw(_) => {
                let slot = self.payer.pool.sync(solana).await?.slot;
                if let Some(draft) = plan.take_ready(self.step, notes, relayer, slot).await {
                    return Ok(draft);
                }
                self.progress(Stage::Proving);
                self.payer
                    .build_spend(solana, plan, &plan.steps[self.step], notes, slot, relayer)
                    .await
            }
        }
    }

    /// Two equal transfers under one blockhash are one transaction, so the second waits for another.
    async fn sign(
        &self,
        signer: &Keypair,
        draft: &Draft,
        mut may_race: bool,
    ) -> Result<Signed, PrepareError> {
        let recipient = self.plan.kind.public_recipient();
        let payees = Vec::from_iter(
            recipient
                .into_iter()
                .flat_map(|to| [to, self.plan.account_of(to)]),
        );
        let order = Order {
            keep_static: &payees,
            ..Order::new(&draft.instructions)
        };
        loop {
            let signed = self
                .solana
                .sender
                .prepare(signer, order, self.plan.costs().bid(may_race))
                .await?;
            let is_known = |signature| {
                let id = Activity::public_id(signature, &self.plan.asset.mint);
                // If the store cannot be read, saving the attempt fails next.
                self.solana
                    .store
                    .read(|tables| is_known_activity(tables, &id))
                    .unwrap_or(false)
            };
            if !signed.signatures().iter().any(is_known) {
                return Ok(signed);
            }
            // Waiting does not change a nonce.
            may_race = false;
            tokio::time::sleep(Duration::from_millis(400)).await;
        }
    }

    /// Whether a spend landed, whatever became of the wallet's own transaction.
    pub(super) async fn ask_pool(&mut self, outcome: Outcome) -> Outcome {
        if self.attempt.as_ref().and_then(Attempt::deadline).is_none() {
            return outcome;
        }
        let tip = self.payer.pool.sync(self.solana).await.ok();
        self.weigh(outcome, tip).await
    }

    /// Weighs an outcome against the pool, which has just been read up to `tip` if there is one.
    pub(super) async fn weigh(&mut self, outcome: Outcome, tip: Option<PoolTip>) -> Outcome {
        let Some(attempt) = &self.attempt else {
            return outcome;
        };
        let weighed = self.payer.outbox.weigh(self.solana, attempt, outcome, tip);
        let (outcome, landed) = weighed.await.unwrap_or((Outcome::Unknown, None));
        self.signatures.extend(landed.map(|it| it.signature));
        outcome
    }

    /// Saves a try, beside the step's earlier ones.
    pub(super) fn save(&mut self, mut attempt: Attempt) -> Result<()> {
        if let Some(earlier) = &self.attempt {
            attempt = attempt.after(earlier);
        }
        let movement = self.plan.movement(self.context);
        let payment = Payment::pending(self.id.into(), movement, attempt, self.context.now());
        self.payer.outbox.save(self.solana, &payment)?;
        self.attempt = Some(payment.attempt.clone());
        self.payment = Some(payment);
        self.context.changed();
        Ok(())
    }

    pub(super) fn progress(&self, stage: Stage) {
        self.context.report_stage(self.id, self.step, stage);
    }
}

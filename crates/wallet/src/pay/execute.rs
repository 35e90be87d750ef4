//! Carrying a plan out, one transaction at a time. Each is saved before it is sent.

use std::time::Duration;

use gloam_solana::nonce;
use gloam_solana::sender::{Ending, Order, Outcome, PrepareError, Signed, UNTIL_DECIDED};
use solana_sdk::pubkey::Pubkey;
use solana_sdk::signature::Keypair;

use super::job::Payer;
use super::plan::{Draft, Plan, Route, Step};
use super::select;
use crate::context::{Connection, Context};
use crate::error::{PayError, Result};
use crate::outbox::{Attempt, Likeness, Payment, conflicts, is_known_activity, spendable_notes};
use crate::pool::PoolTip;
use crate::store::records::{Activity, OwnNote};
use crate::system::clock;
use crate::view::{Receipt, Stage, Status};

/// How many times one step is built before the wallet gives up.
pub(super) const MAX_TRIES: u32 = 3;

impl Payer<'_> {
    pub async fn execute(&self, id: &str, plan: &Plan) -> Result<Receipt> {
        let (_turn, solana) = self.context.begin_paying(plan.scope).await?;
        self.outbox
            .refuse_repeat(solana.store.scope, &self.plan_terms(plan))?;
        if !plan.route.spends_notes() {
            self.mints.learn(&solana, [plan.asset.mint].into()).await?;
        }
        self.confirm_plan_scale(&solana, plan).await?;
        if let Some(rent) = plan.costs.race.and_then(|race| race.nonce_rent) {
            // Without it the payment goes by one route, so a failure here stops nothing.
            let open = nonce::open(&self.context.public_address(), rent);
            let _ = solana
                .land_unsaved(self.context.signer()?, &open, plan.costs.bid(false))
                .await;
        }
        let run = Run {
            context: self.context,
            payer: self,
            id,
            solana: &solana,
            plan,
            step: 0,
            payment: None,
            signatures: Vec::new(),
            has_retry: true,
        };
        run.all().await
    }
    pub(super) fn plan_terms(&self, plan: &Plan) -> Likeness {
        let movement = self.movement(plan);
        Likeness {
            kind: movement.kind,
            mint: Some(movement.mint),
            amount: (!plan.is_max && !plan.asset.is_scaled()).then_some(plan.amount),
            address: movement.address,
            got: None,
        }
    }

    /// The notes that a step spends, or `None` for a merge that is no longer needed.
    pub(super) fn notes_for(&self, plan: &Plan, step: usize) -> Result<Option<Vec<OwnNote>>> {
        let mut notes = self
            .context
            .unlocked
            .store
            .at(plan.scope)
            .read(|tables| spendable_notes(tables, &plan.asset.mint))?;
        if let Step::Exit(leaves) = &plan.steps[step] {
            notes.retain(|note| leaves.contains(&note.leaf));
            return if notes.len() == leaves.len() {
                Ok(Some(notes))
            } else {
                Err(PayError::Stale.into())
            };
        }
        let mut selected = select::select(notes, plan.need()).ok_or(PayError::Stale)?;
        let merges_left = plan.steps.len() - 1 - step;
        Ok(match select::merges_needed(&selected) {
            needed if needed > merges_left => return Err(PayError::Stale.into()),
            0 => (merges_left == 0).then_some(selected),
            needed => Some(selected.split_off(needed)),
        })
    }
}

pub(super) struct Run<'a> {
    pub context: &'a Context,
    pub payer: &'a Payer<'a>,
    id: &'a str,
    pub solana: &'a Connection,
    pub plan: &'a Plan,
    pub step: usize,
    /// Set once anything that could land has been made.
    payment: Option<Payment>,
    signatures: Vec<String>,
    /// The review allows for one transaction that lands too late for its proof.
    has_retry: bool,
}

impl Run<'_> {
    async fn all(mut self) -> Result<Receipt> {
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
                let signed = payment
                    .attempt
                    .signed
                    .as_ref()
                    .filter(|_| matches!(outcome, Outcome::Unknown));
                self.signatures
                    .extend(signed.map(|signed| signed.signature.to_string()));
                payment.conclude(&outcome);
            }
            // An error comes only between transactions, when none is in flight.
            Err(error) => {
                (payment.status, payment.message) = (
                    Status::Failed,
                    Some(format!("{error} {}", payment.whereabouts())),
                )
            }
        }
        payment.name_silent_endpoints(self.solana);
        self.tell_of_routes(&mut payment);
        self.payer.outbox.save_ending(self.solana, &payment);
        // Asking about the public address now would tie it to a relayed spend, by the timing.
        if payment.status != Status::Unknown && self.plan.relayers.is_empty() {
            self.payer.syncer.after_payment().await;
        }
        if payment.status == Status::Confirmed {
            self.payer.outbox.tell(self.solana.store.scope, self.id);
        }
        self.context.changed();
        Ok(Receipt {
            status: payment.status,
            signatures: self.signatures,
            message: payment.message,
            code,
        })
    }

    /// A route that fails is otherwise unseen, since the payment goes on by RPC or by the next one.
    fn tell_of_routes(&self, payment: &mut Payment) {
        let troubles = self.solana.sender.troubles();
        if troubles.is_empty() || !self.plan.relayers.is_empty() {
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
        // Every try spends the same notes, so no two can land, whoever submits them.
        let Some(notes) = self.choose_notes().await? else {
            return Ok(Outcome::Confirmed);
        };
        let mut attempt = Attempt {
            is_first: self.payment.is_none(),
            is_last: self.step + 1 == self.plan.steps.len(),
            proved: notes.iter().map(|note| note.leaf).collect(),
            ..Attempt::default()
        };
        if attempt.is_last && self.plan.route.spends_notes() {
            self.refuse_rival(&notes)?;
        }
        if !self.plan.relayers.is_empty() {
            return self.relay(attempt, &notes).await;
        }
        let signer = self.context.signer()?;
        let mut tries = 0;
        loop {
            tries += 1;
            let may_retry = tries < MAX_TRIES;
            let draft = self.build(&notes, None).await?;
            self.progress(Stage::Sending);
            attempt.activities.extend(draft.activity.clone());
            if let Some((slot, deadline)) = draft.lifetime {
                // The node that simulates a spend sees its proof, and could land it.
                attempt.add_proof(slot, deadline);
                self.save(&attempt)?;
            }
            let signed = match self.sign(signer, &draft, tries == 1).await {
                Ok(signed) => signed,
                Err(error @ (PrepareError::Rpc(_) | PrepareError::Shield(_))) => {
                    return Err(error.into());
                }
                Err(refusal) => match self.ask_pool(&attempt, Outcome::Unknown).await {
                    Outcome::Confirmed => return Ok(Outcome::Confirmed),
                    _ if may_retry
                        && matches!(&refusal, PrepareError::Rejected(failure) if failure.is_late()) =>
                    {
                        continue;
                    }
                    _ => return Err(refusal.into()),
                },
            };
            if draft.activity.is_none() {
                let id = |signature| Activity::public_id(signature, &self.plan.asset.mint);
                attempt
                    .activities
                    .extend(signed.signatures().iter().map(id));
            }
            attempt.spends = notes.iter().map(|note| note.leaf).collect();
            (attempt.slot, attempt.incoming, attempt.signed) =
                (signed.slot, draft.incoming, Some(signed.clone()));
            self.save(&attempt)?;

            self.progress(Stage::Confirming);
            let Ending {
                mut outcome,
                signature,
            } = self.solana.sender.land(&signed, UNTIL_DECIDED).await;
            if matches!(outcome, Outcome::Confirmed | Outcome::Failed(_)) {
                self.signatures.push(signature.to_string());
            }
            if matches!(outcome, Outcome::Failed(_) | Outcome::Expired) {
                outcome = self.ask_pool(&attempt, outcome).await;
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
        let terms = self.payer.plan_terms(self.plan);
        self.payer
            .outbox
            .refuse_repeat(self.solana.store.scope, &terms)?;
        let conflicts = self
            .solana
            .store
            .read(|tables| conflicts(tables, &terms, notes))?;
        if !conflicts {
            return Err(PayError::RepeatOfOpen.into());
        }
        Ok(())
    }

    async fn choose_notes(&self) -> Result<Option<Vec<OwnNote>>> {
        let plan = self.plan;
        if !plan.route.spends_notes() {
            return Ok(Some(Vec::new()));
        }
        self.payer.pool.sync(self.solana).await?;
        self.payer.notes_for(plan, self.step)
    }

    pub(super) async fn build(
        &self,
        notes: &[OwnNote],
        relayer: Option<(Pubkey, u64)>,
    ) -> Result<Draft> {
        let Self { solana, plan, .. } = *self;
        // Merges and earlier tries can take minutes.
        if self.payment.is_some() && self.step + 1 == plan.steps.len() {
            self.payer.confirm_plan_scale(solana, plan).await?;
        }
        match plan.route {
            Route::Deposit => self.payer.build_deposit(solana, plan),
            Route::Public(to) => Ok(self.payer.build_transfer(plan, &to)),
            Route::Shielded(_) | Route::Withdraw(_) => {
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
        let payees = self.plan.payees();
        let order = Order {
            keep_static: &payees,
            ..Order::new(&draft.instructions)
        };
        loop {
            let signed = self
                .solana
                .sender
                .prepare(signer, order, self.plan.costs.bid(may_race))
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
    pub(super) async fn ask_pool(&mut self, attempt: &Attempt, outcome: Outcome) -> Outcome {
        if attempt.deadline.is_none() {
            return outcome;
        }
        let tip = self.payer.pool.sync(self.solana).await.ok();
        self.weigh(attempt, outcome, tip).await
    }

    /// Weighs an outcome against the pool, which has just been read up to `tip` if there is one.
    pub(super) async fn weigh(
        &mut self,
        attempt: &Attempt,
        outcome: Outcome,
        tip: Option<PoolTip>,
    ) -> Outcome {
        let tip = self
            .payer
            .outbox
            .witnessed(self.solana, tip, &[attempt])
            .await;
        let Ok(landed) = self.solana.store.read(|tables| attempt.landed(tables)) else {
            return Outcome::Unknown;
        };
        let outcome = attempt.judge(outcome, landed.is_some(), tip.as_ref());
        self.signatures
            .extend(landed.map(|activity| activity.signature));
        outcome
    }

    pub(super) fn save(&mut self, attempt: &Attempt) -> Result<()> {
        let payment = Payment {
            id: self.id.into(),
            movement: self.payer.movement(self.plan),
            status: Status::Pending,
            message: None,
            time: clock::now(),
            attempt: attempt.clone(),
        };
        self.payer.outbox.save(self.solana, &payment)?;
        self.payment = Some(payment);
        self.context.changed();
        Ok(())
    }

    pub(super) fn progress(&self, stage: Stage) {
        self.context.report_stage(self.id, self.step, stage);
    }
}

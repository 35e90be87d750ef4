//! Carrying a plan out, one transaction at a time. Each is saved before it is sent.

use std::time::{Duration, SystemTime};

use gloam_interface::pool::PoolError;
use gloam_solana::sender::{self, Outcome, PrepareError, Signed};
use gloam_solana::transaction::Failure;

use super::build::Draft;
use super::{PayError, Plan, Route, Step, outbox, select};
use crate::files::{Access, Lock};
use crate::store::records::{Activity, Attempt, OwnNote, Payment};
use crate::view::{Progress, Receipt, Stage, Status};
use crate::wallet::{Event, Link};
use crate::{Result, Wallet};

/// How many times one step is built before the wallet gives up.
const MAX_TRIES: u32 = 3;

impl Wallet {
    /// Executes a proposal, once. An error means that nothing was sent. One payment runs at a time
    /// for a data folder, and others wait their turn.
    pub async fn execute(&self, id: &str) -> Result<Receipt> {
        let plan = {
            let proposals = &mut self.state().proposals;
            let at = proposals.iter().position(|plan| plan.id == id);
            at.and_then(|at| proposals.remove(at))
                .ok_or(PayError::UnknownProposal)?
        };
        let _turn = Lock::take(&self.pay_lock(), Access::Exclusive).await?;
        let link = self.link().await?;
        if link.scope != plan.scope {
            return Err(PayError::UnknownProposal.into());
        }
        self.learn_mints(&link, [plan.asset.mint].into()).await?;
        let run = Run {
            wallet: self,
            link: &link,
            plan: &plan,
            step: 0,
            payment: None,
            signatures: Vec::new(),
            has_retry: true,
        };
        run.all().await
    }
}

struct Run<'a> {
    wallet: &'a Wallet,
    link: &'a Link,
    plan: &'a Plan,
    step: usize,
    /// Set once anything has been signed.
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
            // Nothing was signed, so success means that someone else landed every step.
            return ended.map(|_| Receipt {
                status: Status::Confirmed,
                signatures: self.signatures,
                message: None,
            });
        };
        match ended {
            Ok(outcome) => {
                if matches!(outcome, Outcome::Unknown) {
                    self.signatures
                        .push(payment.attempt.signed.signature.to_string());
                }
                payment.conclude(&outcome);
            }
            // An error comes only between transactions, when none is in flight.
            Err(error) => {
                (payment.status, payment.message) =
                    (Status::Failed, Some(format!("{error} {}", outbox::STOPPED)))
            }
        }
        // The outcome stands whether or not these work: the saved attempt lets any sync find it.
        let _ = self
            .wallet
            .store()
            .write(self.link.scope, |tables| tables.put(&payment));
        if payment.status != Status::Unknown {
            let _ = tokio::time::timeout(Duration::from_secs(10), self.wallet.sync()).await;
        }
        (self.wallet.observer)(Event::Changed);
        Ok(Receipt {
            status: payment.status,
            signatures: self.signatures,
            message: payment.message,
        })
    }

    async fn run_step(&mut self) -> Result<Outcome> {
        self.progress(Stage::Preparing);
        // Every try spends the same notes, so no two can land, whoever submits them.
        let Some(notes) = self.choose_notes().await? else {
            return Ok(Outcome::Confirmed);
        };
        let mut tries = 0;
        loop {
            tries += 1;
            let may_retry = tries < MAX_TRIES;
            let draft = self.build(&notes).await?;
            self.progress(Stage::Sending);
            let signed = self.sign(&draft).await;
            if matches!(signed, Err(PrepareError::Rejected(_))) && self.is_overtaken(&draft).await?
            {
                return Ok(Outcome::Confirmed);
            }
            let signed = match signed {
                Ok(signed) => signed,
                Err(PrepareError::Rpc(error)) => return Err(error.into()),
                Err(PrepareError::Rejected(failure)) if may_retry && is_late(&failure) => continue,
                Err(refusal) => return Err(PayError::Refused(refusal.to_string()).into()),
            };
            let attempt = self.save(draft, signed, &notes)?;
            self.progress(Stage::Confirming);
            match self.land(&attempt).await {
                Outcome::Expired if may_retry => {}
                Outcome::Failed(failure) if may_retry && is_late(&failure) && self.has_retry => {
                    self.has_retry = false
                }
                outcome => return Ok(outcome),
            }
        }
    }

    /// The notes that this step spends, or `None` for a merge that is no longer needed.
    async fn choose_notes(&self) -> Result<Option<Vec<OwnNote>>> {
        let (wallet, plan) = (self.wallet, self.plan);
        if !plan.route.spends_notes() {
            return Ok(Some(Vec::new()));
        }
        wallet.sync_pool(self.link).await?;
        let mut notes = wallet.store().read(self.link.scope, |tables| {
            outbox::spendable(tables, &plan.asset.mint)
        })?;
        if let Step::Exit(leaves) = &plan.steps[self.step] {
            notes.retain(|note| leaves.contains(&note.leaf));
            return if notes.len() == leaves.len() {
                Ok(Some(notes))
            } else {
                Err(PayError::Stale.into())
            };
        }
        let mut selected = select::select(notes, plan.amount).ok_or(PayError::Stale)?;
        let merges_left = plan.steps.len() - 1 - self.step;
        Ok(match select::merges_needed(&selected) {
            needed if needed > merges_left => return Err(PayError::Stale.into()),
            0 => (merges_left == 0).then_some(selected),
            needed => Some(selected.split_off(needed)),
        })
    }

    async fn build(&self, notes: &[OwnNote]) -> Result<Draft> {
        let (wallet, link, plan) = (self.wallet, self.link, self.plan);
        match plan.route {
            Route::Deposit => wallet.build_deposit(link, plan),
            Route::Public(to) => Ok(wallet.build_transfer(plan, &to)),
            Route::Shielded(_) | Route::Withdraw(_) => {
                let slot = wallet.sync_pool(link).await?.slot;
                self.progress(Stage::Proving);
                wallet
                    .build_spend(link, plan, &plan.steps[self.step], notes, slot)
                    .await
            }
        }
    }

    /// Two equal transfers under one blockhash are one transaction, so the second waits for another.
    async fn sign(&self, draft: &Draft) -> Result<Signed, PrepareError> {
        let wallet = self.wallet;
        loop {
            let (payer, fees) = (&wallet.unlocked.keys.solana, &wallet.network.fees);
            let signed = sender::prepare(
                &self.link.rpc,
                payer,
                &draft.instructions,
                fees,
                self.plan.priority(),
            )
            .await?;
            let id = Activity::public_id(&signed.signature, &self.plan.asset.mint);
            // If the store cannot be read, saving the attempt fails next.
            if !wallet
                .store()
                .read(self.link.scope, |tables| outbox::knows(tables, &id))
                .unwrap_or(false)
            {
                return Ok(signed);
            }
            tokio::time::sleep(Duration::from_millis(400)).await;
        }
    }

    /// A node that simulates a spend has seen its proof, and could have landed it itself.
    async fn is_overtaken(&mut self, draft: &Draft) -> Result<bool> {
        let (Some(id), Some(_)) = (&draft.activity, draft.deadline) else {
            return Ok(false);
        };
        self.wallet.sync_pool(self.link).await?;
        let Some(landed) = self
            .wallet
            .store()
            .read(self.link.scope, |tables| tables.get::<Activity>(id))?
        else {
            return Ok(false);
        };
        self.signatures.push(landed.signature);
        if let Some(payment) = self.payment.as_mut() {
            payment.attempt.activity = landed.id;
            payment.attempt.is_last = self.step + 1 == self.plan.steps.len();
        }
        Ok(true)
    }

    fn save(&mut self, draft: Draft, signed: Signed, notes: &[OwnNote]) -> Result<Attempt> {
        let attempt = Attempt {
            activity: draft
                .activity
                .unwrap_or_else(|| Activity::public_id(&signed.signature, &self.plan.asset.mint)),
            signed,
            is_last: self.step + 1 == self.plan.steps.len(),
            spends: notes.iter().map(|note| note.leaf).collect(),
            incoming: draft.incoming,
            deadline: draft.deadline,
        };
        let payment = Payment {
            id: self.plan.id.clone(),
            movement: self.wallet.movement(self.plan),
            status: Status::Pending,
            message: None,
            time: SystemTime::UNIX_EPOCH
                .elapsed()
                .map_or(0, |since| since.as_secs() as i64),
            attempt: attempt.clone(),
        };
        self.wallet
            .store()
            .write(self.link.scope, |tables| tables.put(&payment))?;
        self.payment = Some(payment);
        (self.wallet.observer)(Event::Changed);
        Ok(attempt)
    }

    async fn land(&mut self, attempt: &Attempt) -> Outcome {
        let mut outcome =
            sender::land(&self.link.rpc, &attempt.signed, sender::UNTIL_DECIDED).await;
        let mut signature = attempt.signed.signature.to_string();
        if attempt.deadline.is_some() && matches!(outcome, Outcome::Failed(_) | Outcome::Expired) {
            let tip = self.wallet.sync_pool(self.link).await.ok();
            let seen = self.wallet.store().read(self.link.scope, |tables| {
                tables.get::<Activity>(&attempt.activity)
            });
            outcome = attempt.judge(
                outcome,
                matches!(seen, Ok(Some(_))),
                tip.as_ref().filter(|_| seen.is_ok()),
            );
            signature = seen
                .ok()
                .flatten()
                .map_or(signature, |activity| activity.signature);
        }
        if matches!(outcome, Outcome::Confirmed | Outcome::Failed(_)) {
            self.signatures.push(signature);
        }
        outcome
    }

    fn progress(&self, stage: Stage) {
        (self.wallet.observer)(Event::Progress(Progress {
            id: self.plan.id.clone(),
            step: self.step as u32,
            stage,
        }));
    }
}

/// Whether a spend failed only because the pool moved on, so that a new proof would do.
fn is_late(failure: &Failure) -> bool {
    matches!(
        failure.pool_error(),
        Some(PoolError::UnknownRoot | PoolError::PastDeadline)
    )
}

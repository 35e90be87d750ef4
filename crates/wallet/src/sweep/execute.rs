//! Carrying a sweep out: the tokens, and then the SOL that paid for them.

use gloam_solana::sender::{Order, Outcome, UNTIL_DECIDED};
use solana_sdk::pubkey::Pubkey;
use solana_sdk::signer::Signer;
use solana_system_interface::instruction::transfer;

use super::job::{SweepPlan, Sweeper};
use crate::context::Connection;
use crate::error::{PayError, Result};
use crate::money::{Balances, SOL, cost};
use crate::outbox::{Earlier, Likeness, Payment, status_of};
use crate::store::records::Movement;
use crate::view::{EntryKind, PaymentResult, Stage, Status};

impl Sweeper<'_> {
    /// Finishes any sweep of `from` that was interrupted, and says whether part of one has landed
    /// that the user was not told of. What is left may then be swept, which pays nothing twice.
    pub(super) async fn finish_earlier_sweep(
        &self,
        solana: &Connection,
        from: &Pubkey,
    ) -> Result<bool> {
        self.outbox.clear(solana).await?;
        match self
            .outbox
            .tell_of_earlier(&solana.store, &likeness_of(from))?
        {
            Some(Earlier::Open) => Err(PayError::RepeatOfOpen.into()),
            earlier => Ok(earlier == Some(Earlier::Landed)),
        }
    }

    pub async fn execute(&self, id: &str, plan: &SweepPlan) -> Result<PaymentResult> {
        let (_turn, solana) = self.context.begin_paying(plan.scope).await?;
        self.outbox
            .refuse_repeat(&solana.store, &likeness_of(&plan.key.pubkey()))?;

        let mut sent = Vec::new();
        let mut ended = Ok(Outcome::Confirmed);
        for step in 0..plan.tokens.len() + usize::from(plan.sol_bid.is_some()) {
            self.context.report_stage(id, step, Stage::Sending);
            ended = self.sweep_step(&solana, id, plan, step, &mut sent).await;
            if !matches!(ended, Ok(Outcome::Confirmed)) {
                break;
            }
        }

        let code = ended.as_ref().err().map(|error| error.code().into());
        let (status, cause) = match ended {
            Err(error) if sent.is_empty() => return Err(error),
            Err(error) => (Status::Failed, Some(error.to_string())),
            Ok(outcome) => (status_of(&outcome), setback(&outcome)),
        };
        self.syncer.after_payment().await;
        for payment in sent.iter().filter(|it| it.status == Status::Confirmed) {
            self.outbox.tell(&solana.store, &payment.id);
        }
        self.context.changed();
        let signatures = (sent.iter())
            .filter(|payment| payment.status != Status::Expired)
            .filter_map(|payment| Some(payment.attempt.signed()?.signature.to_string()));
        Ok(PaymentResult {
            status,
            signatures: signatures.collect(),
            message: match cause {
                Some(cause) => Some(format!(
                    "{cause} What has not arrived is still at the other address. Keep its key, and sweep it again."
                )),
                None if plan.left_behind.is_empty() => None,
                None => Some(format!(
                    "Not everything was moved. {}",
                    plan.left_behind.join(" ")
                )),
            },
            code,
        })
    }

    /// Sends one transaction, as a payment of its own, which it adds to `sent`.
    async fn sweep_step(
        &self,
        solana: &Connection,
        id: &str,
        plan: &SweepPlan,
        step: usize,
        sent: &mut Vec<Payment>,
    ) -> Result<Outcome> {
        let from = plan.key.pubkey();
        let (instructions, bid, (mint, amount)) = match plan.tokens.get(step) {
            Some(instructions) => (instructions.clone(), plan.token_bid, plan.arrivals[step]),
            None => {
                let bid = plan.sol_bid.ok_or(PayError::Stale)?;
                let rest = solana.rpc.sol_at(&from).await?.checked_sub(cost(bid)?);
                let rest = rest.ok_or(PayError::Stale)?;
                let instruction = transfer(&from, &self.context.public_address(), rest.get());
                (vec![instruction], bid, (SOL, rest.as_units()))
            }
        };
        // A lookup table is an endpoint's word, so it must not say who is paid.
        let accounts = instructions
            .iter()
            .flat_map(|instruction| &instruction.accounts);
        let order = Order {
            keep_static: &accounts.map(|account| account.pubkey).collect::<Vec<_>>(),
            ..Order::new(&instructions)
        };
        let signed = solana.sender.prepare(&plan.key, order, bid).await?;
        let movement = Movement {
            address: Some(from.to_string()),
            ..Movement::public(EntryKind::Receive, mint, amount)
        };
        let id = format!("{id}-{step}");
        let mut payment = self.outbox.save_transfer(solana, id, movement, &signed)?;

        let outcome = solana.sender.land(&signed, UNTIL_DECIDED).await.outcome;
        payment.conclude(&outcome);
        payment.name_silent_endpoints(solana);
        self.outbox.save_ending(solana, &payment);
        sent.push(payment);
        Ok(outcome)
    }
}

/// Every sweep of one address is the same payment.
fn likeness_of(from: &Pubkey) -> Likeness {
    Likeness {
        kind: EntryKind::Receive,
        mint: None,
        amount: None,
        address: Some(from.to_string()),
        got: None,
    }
}

fn setback(outcome: &Outcome) -> Option<String> {
    Some(match outcome {
        Outcome::Confirmed => return None,
        Outcome::Failed(failure) => format!("A transaction failed: {failure}."),
        Outcome::Expired => "A transaction did not land in time.".into(),
        Outcome::Unknown => "The last transaction's outcome is not known.".into(),
    })
}

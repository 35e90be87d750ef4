//! Carrying a sweep out: the tokens, and then the SOL that paid for them.

use gloam_solana::sender::{Order, Outcome, UNTIL_DECIDED};
use solana_sdk::pubkey::Pubkey;
use solana_sdk::signer::Signer;
use solana_system_interface::instruction::transfer;

use super::job::{SweepPlan, Sweeper};
use crate::context::Connection;
use crate::error::{PayError, Result};
use crate::money::{SOL, cost};
use crate::outbox::{Earlier, Likeness, Payment};
use crate::store::records::Movement;
use crate::view::{EntryKind, Receipt, Stage, Status};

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
            .tell_of_earlier(solana.store.scope, &terms(from))?
        {
            Some(Earlier::Open) => Err(PayError::RepeatOfOpen.into()),
            earlier => Ok(earlier == Some(Earlier::Landed)),
        }
    }

    pub async fn execute(&self, id: &str, plan: &SweepPlan) -> Result<Receipt> {
        let (_turn, solana) = self.context.begin_paying(plan.scope).await?;
        self.outbox
            .refuse_repeat(solana.store.scope, &terms(&plan.key.pubkey()))?;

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
            Ok(Outcome::Confirmed) => (Status::Confirmed, None),
            Ok(Outcome::Failed(failure)) => (
                Status::Failed,
                Some(format!("A transaction failed: {failure}.")),
            ),
            Ok(Outcome::Expired) => (
                Status::Expired,
                Some("A transaction did not land in time.".into()),
            ),
            Ok(Outcome::Unknown) => (
                Status::Unknown,
                Some("The last transaction's outcome is not known.".into()),
            ),
        };
        self.syncer.after_payment().await;
        for payment in sent.iter().filter(|it| it.status == Status::Confirmed) {
            self.outbox.tell(solana.store.scope, &payment.id);
        }
        self.context.changed();
        let signatures = (sent.iter())
            .filter(|payment| payment.status != Status::Expired)
            .filter_map(|payment| Some(payment.attempt.signed.as_ref()?.signature.to_string()));
        Ok(Receipt {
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
                let rest = solana.rpc.lamports(&from).await?.checked_sub(cost(bid));
                let rest = rest.ok_or(PayError::Stale)?;
                let instruction = transfer(&from, &self.context.public_address(), rest);
                (vec![instruction], bid, (SOL, rest))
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
            kind: EntryKind::Receive,
            in_pool: false,
            mint,
            amount,
            address: Some(from.to_string()),
            memo: None,
            got: None,
        };
        let mut payment = Payment::in_one(format!("{id}-{step}"), movement, &signed);
        self.outbox.save(solana, &payment)?;

        let outcome = solana.sender.land(&signed, UNTIL_DECIDED).await.outcome;
        payment.conclude(&outcome);
        payment.name_silent_endpoints(solana);
        self.outbox.save_ending(solana, &payment);
        sent.push(payment);
        Ok(outcome)
    }
}

/// Every sweep of one address is the same payment.
fn terms(from: &Pubkey) -> Likeness {
    Likeness {
        kind: EntryKind::Receive,
        mint: None,
        amount: None,
        address: Some(from.to_string()),
        got: None,
    }
}

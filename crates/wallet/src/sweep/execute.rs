//! Carrying a sweep out: the tokens, and then the SOL that paid for them.

use gloam_solana::sender::{Order, Outcome, UNTIL_DECIDED};
use solana_sdk::pubkey::Pubkey;
use solana_sdk::signer::Signer;
use solana_system_interface::instruction::transfer;

use super::SweepPlan;
use crate::asset::SOL;
use crate::error::{PayError, Result};
use crate::files::{Access, Lock};
use crate::pay::{Earlier, Terms, outbox};
use crate::store::records::{Movement, Payment};
use crate::upkeep::cost;
use crate::view::{EntryKind, Progress, Receipt, Stage, Status};
use crate::wallet::{Event, Link, Wallet};

impl Wallet {
    /// Finishes any sweep of `from` that was interrupted, and says whether part of one has landed
    /// that the user was not told of. What is left may then be swept, which pays nothing twice.
    pub(super) async fn finish_earlier_sweep(&self, link: &Link, from: &Pubkey) -> Result<bool> {
        self.clear_outbox(link).await?;
        match self.tell_of_earlier(link.store.scope, &terms(from))? {
            Some(Earlier::Open) => Err(PayError::RepeatOfOpen.into()),
            earlier => Ok(earlier == Some(Earlier::Landed)),
        }
    }

    pub(crate) async fn execute_sweep(&self, id: &str, plan: &SweepPlan) -> Result<Receipt> {
        let _turn = Lock::take(&self.pay_lock(), Access::Exclusive).await?;
        let link = self.link().await?;
        if link.store.scope != plan.scope {
            return Err(PayError::UnknownProposal.into());
        }
        self.refuse_repeat(link.store.scope, &terms(&plan.key.pubkey()))?;

        let mut sent = Vec::new();
        let mut ended = Ok(Outcome::Confirmed);
        for step in 0..plan.tokens.len() + usize::from(plan.sol_bid.is_some()) {
            (self.observer)(Event::Progress(Progress {
                id: id.into(),
                step: step as u32,
                stage: Stage::Sending,
            }));
            ended = self.sweep_step(&link, id, plan, step, &mut sent).await;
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
        self.sync_after_payment().await;
        for payment in sent.iter().filter(|it| it.status == Status::Confirmed) {
            self.tell(link.store.scope, &payment.id);
        }
        (self.observer)(Event::Changed);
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
        link: &Link,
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
                let rest = link.rpc.lamports(&from).await?.checked_sub(cost(bid));
                let rest = rest.ok_or(PayError::Stale)?;
                let instruction = transfer(&from, &self.public_address(), rest);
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
        let signed = link.sender.prepare(&plan.key, order, bid).await?;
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
        link.store.write(|tables| outbox::save(tables, &payment))?;

        let outcome = link.sender.land(&signed, UNTIL_DECIDED).await.outcome;
        payment.conclude(&outcome);
        payment.name_silent_endpoints(link);
        self.save_ending(link, &payment);
        sent.push(payment);
        Ok(outcome)
    }
}

/// Every sweep of one address is the same payment.
fn terms(from: &Pubkey) -> Terms {
    Terms {
        kind: EntryKind::Receive,
        mint: None,
        amount: None,
        address: Some(from.to_string()),
        got: None,
    }
}

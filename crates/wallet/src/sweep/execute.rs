//! Carrying a sweep out: the tokens, and then the SOL that paid for them.

use std::time::Duration;

use gloam_solana::sender::{Order, Outcome, UNTIL_DECIDED};
use solana_sdk::signer::Signer;
use solana_system_interface::instruction::transfer;

use super::SweepPlan;
use super::propose::cost;
use crate::files::{Access, Lock};
use crate::pay::PayError;
use crate::view::{Progress, Receipt, Stage, Status};
use crate::wallet::{Event, Link};
use crate::{Result, Wallet};

impl Wallet {
    pub(crate) async fn execute_sweep(&self, id: &str, plan: &SweepPlan) -> Result<Receipt> {
        let turn = Lock::take(&self.pay_lock(), Access::Exclusive).await?;
        let link = self.link().await?;
        if link.scope != plan.scope {
            return Err(PayError::UnknownProposal.into());
        }
        let (mut signatures, mut ended) = (Vec::new(), Ok(Outcome::Confirmed));
        for step in 0..plan.tokens.len() + usize::from(plan.sol_bid.is_some()) {
            (self.observer)(Event::Progress(Progress {
                id: id.into(),
                step: step as u32,
                stage: Stage::Sending,
            }));
            ended = self.sweep_step(&link, plan, step, &mut signatures).await;
            if !matches!(ended, Ok(Outcome::Confirmed)) {
                break;
            }
        }
        drop(turn);

        let code = ended.as_ref().err().map(|error| error.code().into());
        let (status, cause) = match ended {
            Err(error) if signatures.is_empty() => return Err(error),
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
        // The outcome stands whether or not this works.
        let _ = tokio::time::timeout(Duration::from_secs(10), self.sync_public(&link)).await;
        (self.observer)(Event::Changed);
        Ok(Receipt {
            status,
            signatures,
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

    async fn sweep_step(
        &self,
        link: &Link,
        plan: &SweepPlan,
        step: usize,
        signatures: &mut Vec<String>,
    ) -> Result<Outcome> {
        let (instructions, bid) = match plan.tokens.get(step) {
            Some(instructions) => (instructions.clone(), plan.token_bid),
            None => {
                let (from, bid) = (plan.key.pubkey(), plan.sol_bid.ok_or(PayError::Stale)?);
                let rest = link.rpc.lamports(&from).await?.checked_sub(cost(bid));
                let rest = rest.ok_or(PayError::Stale)?;
                (vec![transfer(&from, &self.public_address(), rest)], bid)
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
        let outcome = link.sender.land(&signed, UNTIL_DECIDED).await.outcome;
        if !matches!(outcome, Outcome::Expired) {
            signatures.push(signed.signature.to_string());
        }
        Ok(outcome)
    }
}

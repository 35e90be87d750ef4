//! What an endpoint says has become of an escrow.

use futures::future::join_all;
use gloam_interface::escrow::{self as wire, Escrow, EscrowError, Secret, Status};
use solana_sdk::pubkey::Pubkey;
use solana_sdk::signature::Signature;
use solana_sdk::sysvar;

use super::client::EscrowClient;
use crate::rpc::{Account, Rpc, RpcError, Simulation};
use crate::sender::Order;

/// An escrow has three transactions. Any more are a stranger's, and only so many are read.
const MAX_HISTORY: usize = 500;

/// The clock and the escrow, at one slot.
pub struct Snapshot {
    pub slot: u64,
    pub time: i64,
    /// `None` if it was never funded or has been closed.
    pub escrow: Option<Escrow>,
}

/// One of an escrow's instructions that has landed.
pub struct Step {
    pub kind: StepKind,
    pub signature: Signature,
    pub payer: Option<Pubkey>,
    pub fee: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum StepKind {
    Fund,
    Claim(Secret),
    Refund,
    Close,
}

impl EscrowClient {
    /// The escrow's account, unless it was never funded or has been closed.
    pub async fn state(&self, rpc: &Rpc) -> Result<Option<Escrow>, RpcError> {
        Ok(self.read(rpc.account(&self.address).await?.value))
    }

    /// The escrow's account, from each endpoint that answers and has one.
    pub async fn states(&self, rpc: &Rpc) -> Vec<Escrow> {
        let nodes = rpc.witnesses();
        let answers = join_all(nodes.iter().map(|node| self.state(node))).await;
        answers.into_iter().flatten().flatten().collect()
    }

    /// Reads the clock and the escrow in one reply, since one URL may front nodes at different slots.
    pub async fn snapshot(&self, rpc: &Rpc) -> Result<Snapshot, RpcError> {
        let mut found = rpc
            .accounts_at_once(&[sysvar::clock::ID, self.address])
            .await?;
        let escrow = self.read(found.value.pop().flatten());
        Ok(Snapshot {
            slot: found.slot,
            time: time_in(rpc, found.value.pop().flatten())?,
            escrow,
        })
    }

    /// Whether the escrow is funded for good, by the word of more than half of the endpoints and against
    /// none.
    pub async fn is_finalized(&self, rpc: &Rpc) -> Result<bool, RpcError> {
        let nodes = rpc.witnesses();
        let answers = join_all(
            nodes
                .iter()
                .map(|node| node.finalized_account(&self.address)),
        )
        .await;
        let mut accounts = Vec::new();
        let mut faults = Vec::new();
        for answer in answers {
            match answer {
                Ok(account) => accounts.push(self.read(account)),
                Err(error) => faults.extend(error.faults),
            }
        }
        if accounts.is_empty() {
            return Err(RpcError { faults });
        }
        let is_funded = |escrow: &Option<Escrow>| {
            escrow.and_then(|escrow| escrow.status()) == Some(Status::Funded)
        };
        Ok(accounts.len() * 2 > nodes.len() && accounts.iter().all(is_funded))
    }

    /// Whether the program itself finds the escrow funded, when an endpoint runs a claim with a wrong
    /// secret. This is a second way to ask, which a cache of accounts does not answer.
    pub async fn is_funded_on_trial(&self, rpc: &Rpc) -> Option<bool> {
        verdict(rpc.simulate(&self.trial()?).await.ok()?)
    }

    /// Like [`Self::is_funded_on_trial`], on the last finalized slot.
    pub async fn is_finalized_on_trial(&self, rpc: &Rpc) -> Option<bool> {
        verdict(rpc.simulate_finalized(&self.trial()?).await.ok()?)
    }

    /// The funder stands as payer, since it is the one party that must have SOL.
    fn trial(&self) -> Option<Vec<u8>> {
        let funder = self.terms.funder.into();
        Order::new(&[self.claim(funder, &[0; 32], None)])
            .unsigned(&funder)
            .ok()
    }

    fn read(&self, account: Option<Account>) -> Option<Escrow> {
        let account = account.filter(|account| account.owner == self.program)?;
        Escrow::read(account.data())
            .copied()
            .filter(|escrow| escrow.terms == self.terms)
    }

    /// What has been done to it, oldest first. This is all that is left of a closed one.
    pub async fn history(&self, rpc: &Rpc) -> Result<Vec<Step>, RpcError> {
        let mut steps = Vec::new();
        for signature in self.newest_mentions(rpc, MAX_HISTORY).await?.iter().rev() {
            steps.extend(self.steps_in(rpc, signature).await?);
        }
        Ok(steps)
    }

    /// The transactions that succeeded among the last `limit` that name it, newest first.
    pub async fn newest_mentions(
        &self,
        rpc: &Rpc,
        limit: usize,
    ) -> Result<Vec<Signature>, RpcError> {
        let mentions = rpc.mentions(&self.address, None, limit).await?;
        let succeeded = mentions
            .into_iter()
            .rev()
            .filter(|mention| mention.err.is_none());
        Ok(succeeded.map(|mention| mention.signature).collect())
    }

    /// What one transaction did to it.
    pub async fn steps_in(&self, rpc: &Rpc, signature: &Signature) -> Result<Vec<Step>, RpcError> {
        let landed = rpc.transaction(signature).await?;
        if landed.failure.is_some() {
            return Ok(Vec::new());
        }
        let calls = (landed.calls.iter()).filter(|call| {
            call.program == self.program && call.accounts.get(1) == Some(&self.address)
        });
        let steps = calls.filter_map(|call| {
            let kind = match wire::Instruction::parse(&call.data()?)? {
                wire::Instruction::Fund(_) => StepKind::Fund,
                wire::Instruction::Claim(secret, _) => StepKind::Claim(*secret),
                wire::Instruction::Refund | wire::Instruction::Release => StepKind::Refund,
                wire::Instruction::Close => StepKind::Close,
            };
            Some(Step {
                kind,
                signature: *signature,
                payer: landed.payer(),
                fee: landed.fee(),
            })
        });
        Ok(steps.collect())
    }
}

fn verdict(trial: Simulation) -> Option<bool> {
    match trial.err?.escrow_error()? {
        EscrowError::WrongSecret => Some(true),
        EscrowError::NotOpen => Some(false),
        _ => None,
    }
}

/// The time that programs see, in Unix seconds.
pub async fn chain_time(rpc: &Rpc) -> Result<i64, RpcError> {
    time_in(rpc, rpc.account(&sysvar::clock::ID).await?.value)
}

fn time_in(rpc: &Rpc, clock: Option<Account>) -> Result<i64, RpcError> {
    let time = rpc.clock_in(clock)?.unix_timestamp;
    // Far beyond any real time, and far short of overflowing a sum.
    if !(0..1 << 40).contains(&time) {
        return Err(rpc.garbled());
    }
    Ok(time)
}

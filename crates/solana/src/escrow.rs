//! The escrow's client: its addresses, its instructions, and what has become of it.

use gloam_interface::escrow::{
    self as wire, ESCROW_SEED, Escrow, Secret, Status, Terms, VAULT_SEED,
};
use gloam_notes::sha256;
use solana_sdk::clock::Clock;
use solana_sdk::instruction::{AccountMeta, Instruction};
use solana_sdk::pubkey::Pubkey;
use solana_sdk::signature::Signature;
use solana_sdk::sysvar;
use solana_system_interface::program::ID as SYSTEM_PROGRAM;

use crate::rpc::{Account, Fault, Rpc, RpcError};

/// An escrow has three transactions. Any more are a stranger's, and only so many are read.
const MAX_HISTORY: usize = 500;

#[derive(Clone, Copy)]
pub struct EscrowClient {
    pub program: Pubkey,
    pub terms: Terms,
    pub address: Pubkey,
    pub vault: Pubkey,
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
    pub fn new(program: Pubkey, terms: Terms) -> Self {
        let (address, _) =
            Pubkey::find_program_address(&[ESCROW_SEED, &terms.digest(sha256)], &program);
        let (vault, _) = Pubkey::find_program_address(&[VAULT_SEED, address.as_ref()], &program);
        Self {
            program,
            terms,
            address,
            vault,
        }
    }

    pub fn fund(&self) -> Instruction {
        self.instruction(
            self.terms.funder.into(),
            wire::Instruction::Fund(&self.terms),
            [],
        )
    }

    /// `deposit` is the pool's program and the deposit's data, if the terms name a pool.
    pub fn claim(
        &self,
        submitter: Pubkey,
        secret: &Secret,
        deposit: Option<(Pubkey, &[u8])>,
    ) -> Instruction {
        let pool = deposit.into_iter().flat_map(|(program, _)| {
            [
                AccountMeta::new(self.terms.pool.into(), false),
                AccountMeta::new_readonly(program, false),
            ]
        });
        let accounts = [AccountMeta::new(self.terms.recipient.into(), false)]
            .into_iter()
            .chain(pool);
        self.instruction(
            submitter,
            wire::Instruction::Claim(secret, deposit.map_or(&[], |(_, data)| data)),
            accounts,
        )
    }

    pub fn refund(&self, submitter: Pubkey) -> Instruction {
        self.instruction(
            submitter,
            wire::Instruction::Refund,
            [AccountMeta::new(self.terms.funder.into(), false)],
        )
    }

    pub fn release(&self) -> Instruction {
        self.instruction(
            self.terms.recipient.into(),
            wire::Instruction::Release,
            [AccountMeta::new(self.terms.funder.into(), false)],
        )
    }

    pub fn close(&self) -> Instruction {
        self.instruction(self.terms.funder.into(), wire::Instruction::Close, [])
    }

    fn instruction(
        &self,
        signer: Pubkey,
        data: wire::Instruction,
        rest: impl IntoIterator<Item = AccountMeta>,
    ) -> Instruction {
        let (tag, [first, second]) = data.parts();
        let accounts = [
            AccountMeta::new(signer, true),
            AccountMeta::new(self.address, false),
            AccountMeta::new(self.vault, false),
            AccountMeta::new_readonly(SYSTEM_PROGRAM, false),
        ];
        Instruction {
            program_id: self.program,
            accounts: accounts.into_iter().chain(rest).collect(),
            data: [&[tag], first, second].concat(),
        }
    }

    /// Its account, unless it was never funded or has been closed.
    pub async fn state(&self, rpc: &Rpc) -> Result<Option<Escrow>, RpcError> {
        Ok(self.read(rpc.account(&self.address).await?.value))
    }

    /// Its account, from each endpoint that answers and has one.
    pub async fn states(&self, rpc: &Rpc) -> Vec<Escrow> {
        let nodes = rpc.hasty().each();
        futures::future::join_all(nodes.iter().map(|node| self.state(node)))
            .await
            .into_iter()
            .flatten()
            .flatten()
            .collect()
    }

    /// Whether it is funded for good, by the word of every endpoint that answers. A secret is given
    /// away on the strength of this, so one endpoint's is not enough where there are more.
    pub async fn is_finalized(&self, rpc: &Rpc) -> Result<bool, RpcError> {
        let nodes = rpc.hasty().each();
        let answers = futures::future::join_all(
            nodes
                .iter()
                .map(|node| node.finalized_account(&self.address)),
        )
        .await;
        if let Some(Err(error)) = answers
            .first()
            .filter(|_| answers.iter().all(Result::is_err))
        {
            return Err(error.clone());
        }
        Ok(answers.into_iter().flatten().all(|account| {
            self.read(account)
                .is_some_and(|escrow| escrow.status() == Some(Status::Funded))
        }))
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
        for mention in rpc
            .mentions(&self.address, None, MAX_HISTORY)
            .await?
            .into_iter()
            .filter(|mention| mention.err.is_none())
        {
            let landed = rpc.transaction(&mention.signature).await?;
            let calls = landed.calls.iter().filter(|call| {
                call.program == self.program && call.accounts.get(1) == Some(&self.address)
            });
            for data in calls
                .filter_map(|call| call.data())
                .filter(|_| landed.failure.is_none())
            {
                let kind = match wire::Instruction::parse(&data) {
                    Some(wire::Instruction::Fund(_)) => StepKind::Fund,
                    Some(wire::Instruction::Claim(secret, _)) => StepKind::Claim(*secret),
                    Some(wire::Instruction::Refund | wire::Instruction::Release) => {
                        StepKind::Refund
                    }
                    Some(wire::Instruction::Close) => StepKind::Close,
                    None => continue,
                };
                steps.push(Step {
                    kind,
                    signature: mention.signature,
                    payer: landed.payer(),
                    fee: landed.fee(),
                });
            }
        }
        Ok(steps)
    }
}

/// The time that programs see, in Unix seconds.
pub async fn chain_time(rpc: &Rpc) -> Result<i64, RpcError> {
    let account = rpc.account(&sysvar::clock::ID).await?.value;
    let clock = account.and_then(|account| bincode::deserialize::<Clock>(account.data()).ok());
    // Far beyond any real time, and far short of overflowing a sum.
    let time = clock
        .map(|clock| clock.unix_timestamp)
        .filter(|time| (0..1 << 40).contains(time));
    time.ok_or_else(|| RpcError {
        faults: vec![(rpc.host(), Fault::Garbled)],
    })
}

//! An escrow's addresses and instructions.

use gloam_interface::escrow::{self as wire, ESCROW_SEED, Secret, Terms, VAULT_SEED};
use gloam_notes::sha256;
use solana_sdk::instruction::{AccountMeta, Instruction};
use solana_sdk::pubkey::Pubkey;
use solana_system_interface::program::ID as SYSTEM_PROGRAM;

#[derive(Clone, Copy)]
pub struct EscrowClient {
    pub program: Pubkey,
    pub terms: Terms,
    pub address: Pubkey,
    pub vault: Pubkey,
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
}

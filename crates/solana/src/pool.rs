//! The pool's client: its addresses, its instructions, and the entries in a landed transaction.

use gloam_interface::Address;
use gloam_interface::field::Field;
use gloam_interface::pool::{
    self as wire, Entry, Kind, NULLIFIER_SEED, POOL_SEED, Pool, SOL, VerifyingKey,
};
use gloam_notes::{Fr, field, note, poseidon, sha256};
use solana_sdk::instruction::{AccountMeta, Instruction};
use solana_sdk::pubkey::Pubkey;
use solana_sdk::sysvar;
use solana_system_interface::program::ID as SYSTEM_PROGRAM;

use crate::rpc::{Account, At, Rpc, RpcError};
use crate::token::Mint;
use crate::transaction::{Call, Landed};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PoolClient {
    pub program: Pubkey,
    pub address: Pubkey,
    key_hash: [u8; 32],
}

/// The accounts that a spend pays: wallets for SOL, token accounts for a token.
#[derive(Clone, Copy)]
pub struct Payout {
    pub mint: Option<Mint>,
    pub recipient: Pubkey,
    /// Who gets the fee. With no fee to pay it is the recipient again, which costs a transaction only one
    /// byte.
    pub relayer: Pubkey,
}

impl PoolClient {
    pub fn new(program: Pubkey, key: &VerifyingKey) -> Self {
        let key_hash = key.hash(sha256);
        let (address, _) = Pubkey::find_program_address(&[POOL_SEED, &key_hash], &program);
        Self {
            program,
            address,
            key_hash,
        }
    }

    /// `None` until the pool has been created, and if an upgrade has given it another key.
    pub async fn state(&self, rpc: &Rpc) -> Result<At<Option<Box<Pool>>>, RpcError> {
        let At { slot, value } = rpc.account(&self.address).await?;
        Ok(At {
            slot,
            value: self.read(value),
        })
    }

    /// The pool, at the slot by which its program would judge a deadline. The clock comes in the
    /// same reply, since a reply's own label may be another node's.
    pub async fn state_by_clock(&self, rpc: &Rpc) -> Result<At<Option<Box<Pool>>>, RpcError> {
        let mut found = rpc
            .accounts_at_once(&[sysvar::clock::ID, self.address])
            .await?;
        let pool = self.read(found.value.pop().flatten());
        let clock = rpc.clock_in(found.value.pop().flatten())?;
        Ok(At {
            slot: found.slot.min(clock.slot),
            value: pool,
        })
    }

    fn read(&self, account: Option<Account>) -> Option<Box<Pool>> {
        let account = account.filter(|account| account.owner == self.program)?;
        let pool = Pool::read(account.data())?;
        (pool.key.hash(sha256) == self.key_hash).then(|| Box::new(*pool))
    }

    pub fn nullifier_address(&self, nullifier: &Field) -> Pubkey {
        Pubkey::find_program_address(
            &[NULLIFIER_SEED, self.address.as_ref(), nullifier],
            &self.program,
        )
        .0
    }

    pub fn create(&self, payer: &Pubkey, key: &VerifyingKey) -> Instruction {
        self.instruction(
            payer,
            [AccountMeta::new_readonly(SYSTEM_PROGRAM, false)],
            wire::Instruction::Create(key),
        )
    }

    /// `token` is the mint and the account to take from. The vault must exist.
    pub fn deposit(
        &self,
        depositor: &Pubkey,
        token: Option<(&Mint, Pubkey)>,
        deposit: &wire::Deposit,
        envelope: &[u8],
    ) -> Instruction {
        let accounts = match token {
            None => vec![AccountMeta::new_readonly(SYSTEM_PROGRAM, false)],
            Some((mint, source)) => [AccountMeta::new(source, false)]
                .into_iter()
                .chain(self.token_accounts(mint))
                .collect(),
        };
        self.instruction(
            depositor,
            accounts,
            wire::Instruction::Deposit(deposit, envelope),
        )
    }

    pub fn spend(
        &self,
        payer: &Pubkey,
        kind: Kind,
        spend: &wire::Spend,
        payout: Option<&Payout>,
        envelope: &[u8],
    ) -> Instruction {
        let nullifiers = spend
            .nullifiers
            .iter()
            .map(|nullifier| self.nullifier_address(nullifier));
        let mut accounts: Vec<_> = nullifiers
            .map(|address| AccountMeta::new(address, false))
            .collect();
        accounts.push(AccountMeta::new_readonly(SYSTEM_PROGRAM, false));
        if let Some(payout) = payout {
            accounts
                .extend([payout.recipient, payout.relayer].map(|to| AccountMeta::new(to, false)));
            accounts.extend(
                payout
                    .mint
                    .iter()
                    .flat_map(|mint| self.token_accounts(mint)),
            );
        }
        self.instruction(
            payer,
            accounts,
            wire::Instruction::Spend(kind, spend, envelope),
        )
    }

    /// The public input that the program will work out, or `None` if it would refuse a field.
    pub fn public_input(
        &self,
        kind: Kind,
        spend: &wire::Spend,
        payout: Option<&Payout>,
        envelope: &[u8],
    ) -> Option<Fr> {
        let asset = payout.map(|payout| {
            wire::asset_id(
                &payout.mint.map_or(SOL, |mint| mint.address.to_bytes()),
                sha256,
            )
        });
        let ext_hash = self.ext_hash(
            kind,
            payout,
            [spend.fee.get(), spend.deadline.get()],
            envelope,
        );
        let [nf0, nf1] = spend.nullifiers;
        let [cm0, cm1] = spend.commitments;
        let [root, nf0, nf1, cm0, cm1, asset] =
            [spend.root, nf0, nf1, cm0, cm1, asset.unwrap_or_default()]
                .map(|bytes| field::from_bytes(&bytes));
        Some(poseidon([
            root?,
            nf0?,
            nf1?,
            cm0?,
            cm1?,
            spend.public_out.get().into(),
            asset?,
            ext_hash,
        ]))
    }

    pub fn ext_hash(
        &self,
        kind: Kind,
        payout: Option<&Payout>,
        [fee, deadline]: [u64; 2],
        envelope: &[u8],
    ) -> Fr {
        let [recipient, relayer] = payout.map_or([[0; 32]; 2], |payout| {
            [payout.recipient.to_bytes(), payout.relayer.to_bytes()]
        });
        let terms = wire::Terms {
            kind,
            pool: self.address.as_array(),
            recipient: &recipient,
            relayer: &relayer,
            fee: fee.into(),
            deadline: deadline.into(),
            envelope,
        };
        field::reduce(&terms.ext_hash(sha256))
    }

    fn token_accounts(&self, mint: &Mint) -> [AccountMeta; 3] {
        [
            AccountMeta::new_readonly(mint.address, false),
            AccountMeta::new(mint.account_of(&self.address), false),
            AccountMeta::new_readonly(mint.program, false),
        ]
    }

    fn instruction(
        &self,
        payer: &Pubkey,
        rest: impl IntoIterator<Item = AccountMeta>,
        data: wire::Instruction,
    ) -> Instruction {
        let (kind, [fixed, envelope]) = data.parts();
        let first = [
            AccountMeta::new(*payer, true),
            AccountMeta::new(self.address, false),
        ];
        Instruction {
            program_id: self.program,
            accounts: first.into_iter().chain(rest).collect(),
            data: [&[kind], fixed, envelope].concat(),
        }
    }

    /// What a transaction added to this pool, in order. Only the running hash can show that a
    /// server's account of it is true.
    pub fn entries(&self, transaction: &Landed) -> Vec<Entry<Vec<u8>>> {
        if transaction.failure.is_some() {
            return Vec::new();
        }
        let is_ours = |call: &&Call| {
            call.program == self.program && call.accounts.get(1) == Some(&self.address)
        };
        transaction
            .calls
            .iter()
            .filter(is_ours)
            .filter_map(entry)
            .collect()
    }
}

fn entry(call: &Call) -> Option<Entry<Vec<u8>>> {
    let accounts: Vec<&Address> = call.accounts.iter().map(Pubkey::as_array).collect();
    match wire::Instruction::parse(&call.data()?)? {
        wire::Instruction::Create(_) => None,
        wire::Instruction::Deposit(deposit, envelope) => {
            let (depositor, mint) = match accounts[..] {
                [depositor, _, _system] => (depositor, &SOL),
                [depositor, _, _source, mint, _, _] => (depositor, mint),
                _ => return None,
            };
            let amount = deposit.amount.get();
            let commitment = note::commitment(amount, mint, field::from_bytes(&deposit.inner)?);
            Some(Entry::deposit(
                field::to_bytes(commitment),
                mint,
                depositor,
                amount,
                envelope.to_vec(),
            ))
        }
        wire::Instruction::Spend(kind, spend, envelope) => {
            let paid = match *accounts.get(5..)? {
                [] => None,
                [recipient, _] => Some((&SOL, recipient)),
                [recipient, _, mint, _, _] => Some((mint, recipient)),
                _ => return None,
            };
            Some(Entry::spend(kind, spend, paid, envelope.to_vec()))
        }
    }
}

#[cfg(test)]
mod tests {
    use bytemuck::Zeroable;
    use solana_system_interface::instruction::transfer;

    use super::*;
    use crate::sender;
    use crate::token::TOKEN_2022_PROGRAM;

    #[test]
    fn the_largest_transactions_fit_with_a_compute_budget_and_a_tip() {
        let [program, payer, tip, owner, relayer, address] = [(); 6].map(|()| Pubkey::new_unique());
        let pool = PoolClient::new(program, &VerifyingKey::zeroed());
        let mint = Mint {
            address,
            program: TOKEN_2022_PROGRAM,
            decimals: 6,
            poolable: true,
            plain_transfers: true,
            account_len: 170,
        };
        let spend = |kind: Kind, recipient| {
            let fields = wire::Spend {
                nullifiers: [[1; 32], [2; 32]],
                ..wire::Spend::zeroed()
            };
            let payout = Payout {
                mint: Some(mint),
                recipient,
                relayer,
            };
            pool.spend(
                &payer,
                kind,
                &fields,
                Some(&payout),
                &vec![0; kind.envelope_len()],
            )
        };
        let source = Some((&mint, mint.account_of(&payer)));
        let deposit = pool.deposit(
            &payer,
            source,
            &wire::Deposit::zeroed(),
            &[0; Kind::Deposit.envelope_len()],
        );

        for mut instructions in [
            vec![mint.open_account(&payer, &pool.address), deposit],
            vec![spend(Kind::Send, relayer)],
            vec![
                mint.open_account(&payer, &owner),
                spend(Kind::Withdraw, mint.account_of(&owner)),
            ],
        ] {
            instructions.push(transfer(&payer, &tip, 1));
            sender::serialize(&sender::budgeted(&payer, &instructions, 1, 1)).unwrap();
        }
    }
}

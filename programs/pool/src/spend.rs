//! Spends two notes into two new ones, and pays out what the proof says leaves the pool.

use gloam_interface::field::{self, Field};
use gloam_interface::pool::{
    Entry, Kind, Pool, PoolError, Proof, SOL, Spend, Terms, VerifyingKey, asset_id,
};
use gloam_runtime::{poseidon, refuse, require, sha256};
use groth16_solana::decompression::{decompress_g1, decompress_g2};
use groth16_solana::errors::Groth16Error;
use groth16_solana::groth16::{Groth16Verifier, Groth16Verifyingkey};
use pinocchio::error::ProgramError;
use pinocchio::sysvars::Sysvar;
use pinocchio::sysvars::clock::Clock;
use pinocchio::{AccountView, Address, ProgramResult};

use crate::vault::{self, TokenVault};
use crate::{ledger, nullifier};

pub struct Request<'a> {
    pub kind: Kind,
    pub fields: &'a Spend,
    pub envelope: &'a [u8],
}

/// Where funds that leave the pool go.
struct Payout<'a> {
    recipient: &'a AccountView,
    relayer: &'a AccountView,
    token: Option<TokenVault<'a>>,
}

#[inline(never)]
pub fn process(program: &Address, accounts: &mut [AccountView], spend: &Request) -> ProgramResult {
    let [payer, pool, first, second, _system, rest @ ..] = accounts else {
        return Err(refuse(PoolError::Malformed));
    };
    let fields = spend.fields;
    let payout = Payout::unpack(pool, rest, fields.public_out.get())?;
    {
        let state = ledger::read(program, pool)?;
        check_fields(&state, spend)?;
        let input = public_input(pool.address(), spend, payout.as_ref())?;
        verify(&state.key, &fields.proof, input).map_err(|_| refuse(PoolError::BadProof))?;
    }

    for (account, nullifier) in [first, second].into_iter().zip(&fields.nullifiers) {
        nullifier::spend(program, pool.address(), payer, account, nullifier)?;
    }
    if let Some(payout) = &payout {
        payout.pay(
            pool,
            payout.recipient,
            fields.public_out.get() - fields.fee.get(),
        )?;
        payout.pay(pool, payout.relayer, fields.fee.get())?;
    }
    let paid = payout
        .as_ref()
        .map(|payout| (payout.mint(), payout.recipient.address().as_array()));
    ledger::publish(
        pool,
        &Entry::spend(spend.kind, fields, paid, spend.envelope),
    )
}

fn check_fields(pool: &Pool, spend: &Request) -> ProgramResult {
    let Spend {
        root,
        nullifiers,
        commitments,
        public_out,
        fee,
        deadline,
        ..
    } = spend.fields;
    let mut elements = nullifiers.iter().chain(commitments).chain([root]);
    require(
        elements.all(field::is_canonical),
        PoolError::NotAFieldElement,
    )?;
    require(nullifiers[0] != nullifiers[1], PoolError::AlreadySpent)?;

    let amounts_fit = match spend.kind {
        Kind::Send => public_out == fee,
        _ => public_out.get() > fee.get(),
    };
    require(amounts_fit, PoolError::BadAmount)?;
    match spend.kind {
        Kind::Exit => require(pool.is_full(), PoolError::TreeNotFull)?,
        _ => require(!pool.is_full(), PoolError::TreeFull)?,
    }
    require(
        Clock::get()?.slot <= deadline.get(),
        PoolError::PastDeadline,
    )?;
    require(pool.knows_root(root), PoolError::UnknownRoot)
}

/// The proof's one public input, made from the accounts that were really passed.
#[inline(never)]
fn public_input(
    pool: &Address,
    spend: &Request,
    payout: Option<&Payout>,
) -> Result<Field, ProgramError> {
    let nobody = &[0; 32];
    let fields = spend.fields;
    let terms = Terms {
        kind: spend.kind,
        pool: pool.as_array(),
        recipient: payout.map_or(nobody, |payout| payout.recipient.address().as_array()),
        relayer: payout.map_or(nobody, |payout| payout.relayer.address().as_array()),
        fee: fields.fee,
        deadline: fields.deadline,
        envelope: spend.envelope,
    };
    poseidon([
        &fields.root,
        &fields.nullifiers[0],
        &fields.nullifiers[1],
        &fields.commitments[0],
        &fields.commitments[1],
        &field::from_u64(fields.public_out.get()),
        &payout.map_or(field::ZERO, |payout| asset_id(payout.mint(), sha256)),
        &terms.ext_hash(sha256),
    ])
}

#[inline(never)]
fn verify(key: &VerifyingKey, proof: &Proof, input: Field) -> Result<(), Groth16Error> {
    let key = Groth16Verifyingkey {
        nr_pubinputs: 1,
        vk_alpha_g1: key.alpha,
        vk_beta_g2: key.beta,
        vk_gamma_g2: key.gamma,
        vk_delta_g2: key.delta,
        vk_ic: &key.inputs,
        vk_commitment: None,
    };
    let a = decompress_g1(&proof.a)?;
    let b = decompress_g2(&proof.b)?;
    let c = decompress_g1(&proof.c)?;
    Groth16Verifier::new(&a, &b, &c, &[input], &key)?.verify()
}

impl<'a> Payout<'a> {
    /// The accounts are there exactly when something leaves the pool, so that an instruction can be
    /// read in only one way.
    fn unpack(
        pool: &AccountView,
        accounts: &'a [AccountView],
        public_out: u64,
    ) -> Result<Option<Self>, ProgramError> {
        match (accounts, public_out) {
            ([], 0) => Ok(None),
            ([recipient, relayer, token_accounts @ ..], 1..) => Ok(Some(Self {
                recipient,
                relayer,
                token: match token_accounts {
                    [] => None,
                    _ => Some(TokenVault::open(pool, token_accounts)?),
                },
            })),
            _ => Err(refuse(PoolError::Malformed)),
        }
    }

    fn mint(&self) -> &'a [u8; 32] {
        self.token.as_ref().map_or(&SOL, TokenVault::mint)
    }

    fn pay(&self, pool: &AccountView, to: &AccountView, amount: u64) -> ProgramResult {
        match &self.token {
            _ if amount == 0 => Ok(()),
            Some(vault) => vault.pay(pool, to, amount),
            None => vault::pay_sol(pool, to, amount),
        }
    }
}

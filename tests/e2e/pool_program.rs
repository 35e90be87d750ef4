//! The compiled pool program, sent things that no wallet would send.

use gloam_circuit::practice_verifying_key;
use gloam_interface::field::{Field, MODULUS};
use gloam_interface::pool::{Kind, PoolError, TREE_CAPACITY};
use gloam_notes::field;
use gloam_solana::pool::{Payout, PoolClient};
use gloam_solana::token::{Mint, TOKEN_2022_PROGRAM, TOKEN_PROGRAM};
use gloam_tests::spender::{Proved, Spender};
use gloam_tests::{SOL, Sandbox, fresh_address};
use solana_sdk::instruction::Instruction;
use solana_sdk::pubkey::Pubkey;
use solana_sdk::signer::Signer;
use spl_token_2022_interface::extension::ExtensionType;

/// The pool's account and every vault: all that a refused instruction must leave as it was.
async fn snapshot(sandbox: &Sandbox) -> impl PartialEq + std::fmt::Debug + use<> {
    let account = sandbox
        .rpc
        .account(&sandbox.pool.address)
        .await
        .unwrap()
        .value
        .unwrap();
    let vaults = gloam_solana::token::Holding::all(&sandbox.rpc, &sandbox.pool.address)
        .await
        .unwrap();
    (
        account.lamports,
        gloam_notes::sha256(&[account.data()]),
        vaults,
    )
}

async fn refuses(spender: &Spender<'_>, instruction: Instruction, error: PoolError) {
    let before = snapshot(spender.sandbox).await;
    let failure = spender
        .sandbox
        .submit(&[&spender.payer], &[instruction])
        .await
        .failure;
    assert_eq!(
        failure.as_ref().and_then(|failure| failure.pool_error()),
        Some(error),
        "{failure:?}"
    );
    assert_eq!(snapshot(spender.sandbox).await, before);
}

async fn refuses_changed(
    spender: &Spender<'_>,
    spend: &Proved,
    change: impl FnOnce(&mut Proved),
    error: PoolError,
) {
    let mut spend = spend.clone();
    change(&mut spend);
    refuses(spender, spender.instruction(&spend), error).await;
}

fn sol_payout() -> Payout {
    Payout {
        mint: None,
        recipient: fresh_address(),
        relayer: fresh_address(),
    }
}

/// A mint with a vault, 1,000 units for the spender, and a payout to two new accounts.
async fn token(
    spender: &Spender<'_>,
    program: Pubkey,
    extension: Option<ExtensionType>,
) -> (Mint, Payout) {
    let sandbox = spender.sandbox;
    let payer = &spender.payer;
    let mint = sandbox.create_mint(payer, program, extension).await;
    sandbox.mint_to(payer, &mint, &payer.pubkey(), 1_000).await;
    let owners = [sandbox.pool.address, fresh_address(), fresh_address()];
    sandbox
        .succeed(
            &[payer],
            &owners.map(|owner| mint.open_account(&payer.pubkey(), &owner)),
        )
        .await;
    (
        mint,
        Payout {
            mint: Some(mint),
            recipient: mint.account_of(&owners[1]),
            relayer: mint.account_of(&owners[2]),
        },
    )
}

fn plus_r(element: &mut Field) {
    let mut carry = 0;
    for (byte, added) in element.iter_mut().zip(MODULUS).rev() {
        let sum = u16::from(*byte) + u16::from(added) + carry;
        *byte = sum as u8;
        carry = sum >> 8;
    }
}

#[tokio::test]
async fn a_spend_lands_once_and_pays_exactly() {
    let sandbox = Sandbox::start().await;
    let mut spender = Spender::new(&sandbox).await;
    let note = spender.deposit(None, 5 * SOL).await;
    let payout = sol_payout();
    spender.deposit(None, 5 * SOL).await;
    let spend = spender.prove(Kind::Withdraw, &note, 2 * SOL, SOL / 100, Some(payout));
    spender.land(spender.instruction(&spend)).await;

    assert_eq!(sandbox.lamports(&payout.recipient).await, 2 * SOL);
    assert_eq!(sandbox.lamports(&payout.relayer).await, SOL / 100);
    assert_eq!(sandbox.vault_lamports().await, 8 * SOL - SOL / 100);

    refuses(
        &spender,
        spender.instruction(&spend),
        PoolError::AlreadySpent,
    )
    .await;
    refuses_changed(
        &spender,
        &spend,
        |spend| spend.fields.nullifiers.reverse(),
        PoolError::BadProof,
    )
    .await;
    refuses_changed(
        &spender,
        &spend,
        |spend| spend.fields.nullifiers.iter_mut().for_each(plus_r),
        PoolError::NotAFieldElement,
    )
    .await;
    let proved_again = spender.prove(Kind::Withdraw, &note, SOL, 0, Some(sol_payout()));
    refuses(
        &spender,
        spender.instruction(&proved_again),
        PoolError::AlreadySpent,
    )
    .await;
}

#[tokio::test]
async fn nothing_in_a_spend_can_be_changed() {
    use PoolError::*;
    let sandbox = Sandbox::start().await;
    let mut spender = Spender::new(&sandbox).await;
    let note = spender.deposit(None, 5 * SOL).await;
    let spend = spender.prove(
        Kind::Withdraw,
        &note,
        2 * SOL,
        SOL / 100,
        Some(sol_payout()),
    );

    type Change = fn(&mut Proved);
    let changes: [(Change, PoolError); 17] = [
        (|spend| spend.fields.nullifiers.reverse(), BadProof),
        (
            |spend| spend.fields.nullifiers[1] = spend.fields.nullifiers[0],
            AlreadySpent,
        ),
        (
            |spend| plus_r(&mut spend.fields.nullifiers[0]),
            NotAFieldElement,
        ),
        (
            |spend| plus_r(&mut spend.fields.commitments[1]),
            NotAFieldElement,
        ),
        (|spend| plus_r(&mut spend.fields.root), NotAFieldElement),
        (|spend| spend.fields.commitments.reverse(), BadProof),
        (
            |spend| spend.payout.as_mut().unwrap().recipient = fresh_address(),
            BadProof,
        ),
        (
            |spend| spend.payout.as_mut().unwrap().relayer = fresh_address(),
            BadProof,
        ),
        (|spend| spend.payout = None, Malformed),
        (|spend| spend.fields.fee = SOL.into(), BadProof),
        (|spend| spend.fields.fee = (3 * SOL).into(), BadAmount),
        (|spend| spend.fields.public_out = (3 * SOL).into(), BadProof),
        (
            |spend| spend.fields.deadline = (u64::MAX - 1).into(),
            BadProof,
        ),
        (|spend| spend.envelope[100] ^= 1, BadProof),
        (
            |spend| spend.fields.proof.c = spend.fields.proof.a,
            BadProof,
        ),
        (|spend| spend.fields.root[31] ^= 1, UnknownRoot),
        (|spend| spend.fields.root = [0; 32], UnknownRoot),
    ];
    for (change, error) in changes {
        refuses_changed(&spender, &spend, change, error).await;
    }
    let mut elsewhere = spender.instruction(&spend);
    elsewhere.accounts[2].pubkey = fresh_address();
    refuses(&spender, elsewhere, WrongNullifierAccount).await;

    // So it was each change, and nothing else, that was refused.
    spender.land(spender.instruction(&spend)).await;
}

#[tokio::test]
async fn tokens_go_in_and_out_only_through_their_own_vault() {
    let sandbox = Sandbox::start().await;
    let mut spender = Spender::new(&sandbox).await;
    let (other_mint, _) = token(&spender, TOKEN_PROGRAM, None).await;
    spender.deposit(Some(&other_mint), 1_000).await;
    spender.deposit(None, SOL).await;

    for (program, extension) in [
        (TOKEN_PROGRAM, None),
        (TOKEN_2022_PROGRAM, Some(ExtensionType::MetadataPointer)),
    ] {
        let (mint, payout) = token(&spender, program, extension).await;
        let own_account = mint.account_of(&spender.payer.pubkey());
        let (_, mut into_own_pocket) = spender.deposit_instruction(Some(&mint), 100);
        into_own_pocket.accounts[4].pubkey = own_account;
        refuses(&spender, into_own_pocket, PoolError::WrongVault).await;

        let note = spender.deposit(Some(&mint), 100).await;
        let spend = spender.prove(Kind::Withdraw, &note, 60, 5, Some(payout));
        for mint in [Some(other_mint), None] {
            refuses_changed(
                &spender,
                &spend,
                |spend| spend.payout = Some(Payout { mint, ..payout }),
                PoolError::BadProof,
            )
            .await;
        }
        let mut wrong_vault = spender.instruction(&spend);
        wrong_vault.accounts[8].pubkey = other_mint.account_of(&sandbox.pool.address);
        refuses(&spender, wrong_vault, PoolError::WrongVault).await;
        let mut wrong_program = spender.instruction(&spend);
        wrong_program.accounts[9].pubkey = gloam_solana::token::MEMO_PROGRAM;
        refuses(&spender, wrong_program, PoolError::UnsupportedMint).await;

        let landed = spender.land(spender.instruction(&spend)).await;
        let mut changes: Vec<_> = landed
            .tokens
            .iter()
            .map(|token| token.change.amount)
            .collect();
        changes.sort();
        assert_eq!(changes, [-65, 5, 60]);
        assert_eq!(
            sandbox.tokens(&sandbox.pool.address, &mint.address).await,
            35
        );
    }
}

#[tokio::test]
async fn mints_that_could_break_the_vault_are_refused() {
    let sandbox = Sandbox::start().await;
    let spender = Spender::new(&sandbox).await;
    for extension in [
        ExtensionType::TransferFeeConfig,
        ExtensionType::TransferHook,
        ExtensionType::PermanentDelegate,
    ] {
        let (mint, _) = token(&spender, TOKEN_2022_PROGRAM, Some(extension)).await;
        refuses(
            &spender,
            spender.deposit_instruction(Some(&mint), 100).1,
            PoolError::UnsupportedMint,
        )
        .await;
    }
}

#[tokio::test]
async fn funding_a_nullifiers_address_blocks_nothing() {
    let sandbox = Sandbox::start().await;
    let mut spender = Spender::new(&sandbox).await;
    let note = spender.deposit(None, SOL).await;
    let spend = spender.prove(Kind::Send, &note, SOL / 2, 0, None);
    for (nullifier, amount) in spend.fields.nullifiers.iter().zip(["0.00089088", "1"]) {
        sandbox
            .fund(&sandbox.pool.nullifier_address(nullifier), amount, "SOL")
            .await;
    }
    spender.land(spender.instruction(&spend)).await;
    refuses(
        &spender,
        spender.instruction(&spend),
        PoolError::AlreadySpent,
    )
    .await;
}

#[tokio::test]
async fn the_syscalls_poseidon_is_the_hosts() {
    let sandbox = Sandbox::start().await;
    let mut spender = Spender::new(&sandbox).await;
    // The program hashes commitments from three inputs and the tree from two. A proof that
    // verifies shows the same of eight.
    for amount in 1..=5 {
        spender.deposit(None, amount).await;
        assert_eq!(
            *sandbox.pool_state().await.root(),
            field::to_bytes(spender.root())
        );
    }
}

#[tokio::test]
async fn a_proof_outlives_neither_its_root_nor_its_deadline() {
    let sandbox = Sandbox::start().await;
    let mut spender = Spender::new(&sandbox).await;
    let first = spender.deposit(None, SOL).await;
    let second = spender.deposit(None, SOL).await;
    let late = spender.prove_until(
        sandbox.slot().await - 1,
        Kind::Send,
        (&first.0, first.1),
        [1, 0],
        None,
    );
    refuses(
        &spender,
        spender.instruction(&late),
        PoolError::PastDeadline,
    )
    .await;

    let [kept, evicted] = [first, second].map(|note| spender.prove(Kind::Send, &note, 1, 0, None));
    for _ in 0..99 {
        spender.deposit(None, 1).await;
    }
    spender.land(spender.instruction(&kept)).await;
    refuses(
        &spender,
        spender.instruction(&evicted),
        PoolError::UnknownRoot,
    )
    .await;
}

#[tokio::test]
async fn a_full_tree_takes_nothing_but_lets_funds_out() {
    let sandbox = Sandbox::start().await;
    let mut spender = Spender::new(&sandbox).await;
    let note = spender.deposit(None, SOL).await;
    let payout = sol_payout();
    let [exit, withdrawal] =
        [Kind::Exit, Kind::Withdraw].map(|kind| spender.prove(kind, &note, SOL, 0, Some(payout)));
    refuses(&spender, spender.instruction(&exit), PoolError::TreeNotFull).await;

    sandbox
        .edit_pool(|pool| pool.leaves = (TREE_CAPACITY - 2).into())
        .await;
    spender.deposit(None, 1).await;
    refuses(
        &spender,
        spender.deposit_instruction(None, 1).1,
        PoolError::TreeFull,
    )
    .await;
    refuses(
        &spender,
        spender.instruction(&withdrawal),
        PoolError::TreeFull,
    )
    .await;
    refuses_changed(
        &spender,
        &withdrawal,
        |spend| spend.kind = Kind::Exit,
        PoolError::BadProof,
    )
    .await;

    spender.land(spender.instruction(&exit)).await;
    assert_eq!(sandbox.lamports(&payout.recipient).await, SOL);
    refuses(
        &spender,
        spender.instruction(&exit),
        PoolError::AlreadySpent,
    )
    .await;
}

#[tokio::test]
async fn anyone_can_create_a_pool_but_only_at_its_keys_address() {
    let sandbox = Sandbox::start().await;
    let spender = Spender::new(&sandbox).await;
    let payer = spender.payer.pubkey();
    let mut key = practice_verifying_key();
    let again = sandbox
        .submit(&[&spender.payer], &[sandbox.pool.create(&payer, &key)])
        .await;
    assert!(
        again
            .failure
            .unwrap()
            .to_string()
            .contains("uninitialized account")
    );

    key.delta = key.gamma;
    refuses(
        &spender,
        PoolClient::new(sandbox.pool.program, &key).create(&payer, &key),
        PoolError::WeakKey,
    )
    .await;
    key.delta = key.beta;
    refuses(
        &spender,
        sandbox.pool.create(&payer, &key),
        PoolError::WrongPool,
    )
    .await;

    let pool = PoolClient::new(sandbox.pool.program, &key);
    sandbox.fund(&pool.address, "0.001", "SOL").await;
    sandbox
        .succeed(&[&spender.payer], &[pool.create(&payer, &key)])
        .await;
    assert_eq!(
        pool.state(&sandbox.rpc).await.unwrap().value.unwrap().key,
        key
    );
}

#[tokio::test]
async fn a_malformed_deposit_is_refused() {
    let sandbox = Sandbox::start().await;
    let spender = Spender::new(&sandbox).await;
    refuses(
        &spender,
        spender.deposit_instruction(None, 0).1,
        PoolError::BadAmount,
    )
    .await;
    type Change = fn(&mut Instruction);
    let changes: [(Change, PoolError); 4] = [
        (
            |deposit| deposit.data[9..41].copy_from_slice(&MODULUS),
            PoolError::NotAFieldElement,
        ),
        (|deposit| deposit.data.push(0), PoolError::Malformed),
        (
            |deposit| deposit.accounts.push(deposit.accounts[2].clone()),
            PoolError::Malformed,
        ),
        (
            |deposit| deposit.accounts[1].pubkey = fresh_address(),
            PoolError::WrongPool,
        ),
    ];
    for (change, error) in changes {
        let (_, mut deposit) = spender.deposit_instruction(None, SOL);
        change(&mut deposit);
        refuses(&spender, deposit, error).await;
    }
}

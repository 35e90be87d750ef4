//! What the practice network starts with.

use anyhow::{Result, bail};
use gloam_circuit::practice_verifying_key;
use gloam_solana::loader::{ESCROW, POOL};
use gloam_solana::pool::PoolClient;
use gloam_solana::token::TOKEN_PROGRAM;
use gloam_wallet::network::practice::{ESCROW_PROGRAM, POOL_PROGRAM, USDC};
use solana_sdk::account::Account;
use solana_sdk::native_token::LAMPORTS_PER_SOL;
use solana_sdk::program_pack::Pack;
use solana_sdk::signer::Signer;
use solana_sdk::transaction::Transaction;
use spl_associated_token_account_interface::instruction::create_associated_token_account_idempotent;
use spl_token_2022_interface::state::Mint;
use surfpool_core::surfnet::locker::SurfnetSvmLocker;
use surfpool_types::TransactionStatusEvent;

use crate::faucet;

const FAUCET_LAMPORTS: u64 = 1_000_000_000 * LAMPORTS_PER_SOL;

/// Writes the programs at every start, so that they are this build's.
pub async fn install_programs(node: &SurfnetSvmLocker) -> Result<()> {
    node.write_program(POOL_PROGRAM, None, 0, POOL.code, &None)
        .await?;
    node.write_program(ESCROW_PROGRAM, None, 0, ESCROW.code, &None)
        .await?;
    Ok(())
}

/// The faucet and the practice USDC, unless they exist.
pub fn create_accounts(node: &SurfnetSvmLocker) -> Result<()> {
    let faucet = faucet::key().pubkey();
    let mint = Mint {
        mint_authority: Some(faucet).into(),
        decimals: 6,
        is_initialized: true,
        ..Mint::default()
    };
    let mut usdc = Account::new(LAMPORTS_PER_SOL, Mint::LEN, &TOKEN_PROGRAM);
    Mint::pack(mint, &mut usdc.data)?;
    for (address, account) in [
        (
            faucet,
            Account {
                lamports: FAUCET_LAMPORTS,
                ..Account::default()
            },
        ),
        (USDC, usdc),
    ] {
        if node
            .with_svm_reader(|svm| svm.get_account(&address))?
            .is_none()
        {
            node.with_svm_writer(|svm| svm.set_account(&address, account.clone()))?;
        }
    }
    Ok(())
}

/// Creates the pool and its USDC vault with an ordinary transaction, unless they exist.
///
/// It runs before the node's clock does, and not by RPC, so that nothing can expire or time out
/// however busy the machine is.
pub async fn open_pool(node: &SurfnetSvmLocker) -> Result<()> {
    let key = practice_verifying_key();
    let pool = PoolClient::new(POOL_PROGRAM, &key);
    let account = node.with_svm_reader(|svm| svm.get_account(&pool.address))?;
    if account.is_some_and(|account| account.owner == POOL_PROGRAM) {
        return Ok(());
    }
    let faucet = faucet::key();
    let payer = faucet.pubkey();
    let vault =
        create_associated_token_account_idempotent(&payer, &pool.address, &USDC, &TOKEN_PROGRAM);
    let transaction = Transaction::new_signed_with_payer(
        &[pool.create(&payer, &key), vault],
        Some(&payer),
        &[&faucet],
        node.with_svm_reader(|svm| svm.latest_blockhash()),
    );
    let (report, reports) = crossbeam_channel::unbounded();
    let skips_preflight = false;
    let verifies_signatures = true;
    node.process_transaction(
        &None,
        transaction.into(),
        report,
        skips_preflight,
        verifies_signatures,
    )
    .await?;
    match reports.try_recv()? {
        TransactionStatusEvent::Success(_) => {
            Ok(node.with_svm_writer(|svm| svm.confirm_current_block())?)
        }
        failure => bail!("The pool could not be created: {failure:?}"),
    }
}

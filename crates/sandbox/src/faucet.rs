//! Practice funds, paid by ordinary transactions.

use std::path::Path;

use anyhow::{Context, Result, bail};
use gloam_net::Isolation;
use gloam_solana::Rpc;
use gloam_solana::sender::{Bid, Order, Outcome, Sender, UNTIL_DECIDED};
use gloam_solana::token::Mint;
use gloam_wallet::files::{Access, Lock};
use gloam_wallet::input::{Recipient, parse_amount};
use gloam_wallet::network::Network;
use gloam_wallet::network::practice::USDC;
use solana_sdk::instruction::Instruction;
use solana_sdk::signature::Keypair;
use solana_sdk::signer::Signer;
use solana_system_interface::instruction::transfer;
use spl_token_2022_interface::instruction::mint_to;

use crate::running::running;

#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct BadInput(String);

pub fn bad_input(reason: impl ToString) -> anyhow::Error {
    BadInput(reason.to_string()).into()
}

/// The faucet's key. It guards nothing of value, so it is no secret.
pub fn key() -> Keypair {
    Keypair::new_from_array(*b"gloam practice network's faucet!")
}

pub async fn connect(network: &Network) -> Result<Rpc> {
    Ok(network.connect(Isolation::Public, None).await?)
}

pub async fn fund(dir: &Path, address: &str, amount: &str, asset: &str) -> Result<()> {
    let network = running(dir)?;
    // One at a time, or two equal payments could be the same transaction.
    let _turn = Lock::take(&dir.join("faucet.lock"), Access::Exclusive).await?;
    pay(&network, address, amount, asset).await
}

pub async fn pay(network: &Network, address: &str, amount: &str, asset: &str) -> Result<()> {
    let Recipient::Solana(to) = Recipient::parse(address, network.realm).map_err(bad_input)? else {
        return Err(bad_input("The faucet pays public addresses only."));
    };
    let rpc = connect(network).await?;
    let faucet = key().pubkey();
    let instructions = if asset.eq_ignore_ascii_case("SOL") {
        vec![transfer(
            &faucet,
            &to,
            parse_amount(amount, 9).map_err(bad_input)?,
        )]
    } else if asset.eq_ignore_ascii_case("USDC") || asset == USDC.to_string() {
        let mint = usdc(&rpc).await?;
        let units = parse_amount(amount, mint.decimals).map_err(bad_input)?;
        vec![
            mint.open_account(&faucet, &to),
            mint_to(
                &mint.program,
                &USDC,
                &mint.account_of(&to),
                &faucet,
                &[],
                units,
            )?,
        ]
    } else {
        return Err(bad_input("The faucet has SOL, USDC and BTC."));
    };
    send(&rpc, &instructions).await
}

async fn usdc(rpc: &Rpc) -> Result<Mint> {
    let account = rpc.account(&USDC).await?.value;
    account
        .and_then(|account| Mint::read(USDC, &account))
        .context("The practice USDC is missing.")
}

async fn send(rpc: &Rpc, instructions: &[Instruction]) -> Result<()> {
    let sender = Sender::plain(rpc);
    let signed = sender
        .prepare(&key(), Order::new(instructions), Bid::default())
        .await?;
    match sender.land(&signed, UNTIL_DECIDED).await.outcome {
        Outcome::Confirmed => Ok(()),
        Outcome::Failed(failure) => bail!("The transaction failed: {failure}."),
        Outcome::Expired | Outcome::Unknown => bail!("The transaction was not confirmed."),
    }
}

//! A practice network on loopback: Solana with both programs and a practice USDC, a Bitcoin regtest
//! node, and a server.

mod bitcoin_faucet;
mod clock;
mod faucet;
mod genesis;
mod identity;
mod options;
mod regtest;
mod run;
mod running;
mod services;
mod solana;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, value_parser};

use crate::options::RunOptions;

/// Runs a practice network on this machine. Its money is worth nothing.
#[derive(Parser)]
#[command(name = "gloam-sandbox", version)]
enum Command {
    /// Run in the foreground. DIR/network.toml appears once it is ready.
    Run(RunOptions),
    /// Pay practice funds to a public address. BTC comes with one confirmation.
    Fund {
        #[arg(long)]
        dir: PathBuf,
        address: String,
        #[arg(allow_negative_numbers = true)]
        amount: String,
        /// SOL, USDC or BTC.
        asset: String,
    },
    /// Mine Bitcoin blocks.
    Mine {
        #[arg(long)]
        dir: PathBuf,
        #[arg(value_parser = value_parser!(u32).range(1..=100_000))]
        blocks: u32,
    },
    /// Move Solana's clock forward.
    Warp {
        #[arg(long)]
        dir: PathBuf,
        seconds: u32,
    },
}

#[tokio::main]
async fn main() -> ExitCode {
    let done = match Command::parse() {
        Command::Run(options) => run::run(&options).await,
        Command::Fund {
            dir,
            address,
            amount,
            asset,
        } if asset.eq_ignore_ascii_case("BTC") => {
            bitcoin_faucet::fund(&dir, &address, &amount).await
        }
        Command::Fund {
            dir,
            address,
            amount,
            asset,
        } => faucet::fund(&dir, &address, &amount, &asset).await,
        Command::Mine { dir, blocks } => regtest::mine_in(&dir, blocks).await,
        Command::Warp { dir, seconds } => clock::warp(&dir, seconds).await,
    };
    let Err(error) = done else {
        return ExitCode::SUCCESS;
    };
    eprintln!("{error:#}");
    ExitCode::from(if error.is::<faucet::BadInput>() { 2 } else { 1 })
}

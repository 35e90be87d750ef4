//! A practice network on loopback: Surfpool, with the pool and a practice USDC in place.

mod faucet;
mod genesis;
mod run;
mod solana;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, value_parser};

/// Runs a practice network on this machine. Its money is worth nothing.
#[derive(Parser)]
#[command(name = "gloam-sandbox", version)]
enum Command {
    /// Run in the foreground. DIR/network.toml appears once it is ready.
    Run {
        /// Where the chain is kept between runs.
        #[arg(long)]
        dir: PathBuf,
        /// Milliseconds per slot, for a new chain.
        #[arg(long, default_value_t = 400, value_parser = value_parser!(u64).range(10..=10_000))]
        slot_ms: u64,
        /// Stop once no wallet is using it.
        #[arg(long)]
        while_used: bool,
    },
    /// Pay practice funds to a public address.
    Fund {
        #[arg(long)]
        dir: PathBuf,
        address: String,
        #[arg(allow_negative_numbers = true)]
        amount: String,
        /// SOL or USDC.
        asset: String,
    },
}

#[tokio::main]
async fn main() -> ExitCode {
    let done = match Command::parse() {
        Command::Run {
            dir,
            slot_ms,
            while_used,
        } => run::run(&dir, slot_ms, while_used).await,
        Command::Fund {
            dir,
            address,
            amount,
            asset,
        } => faucet::fund(&dir, &address, &amount, &asset).await,
    };
    let Err(error) = done else {
        return ExitCode::SUCCESS;
    };
    eprintln!("{error:#}");
    ExitCode::from(if error.is::<faucet::BadInput>() { 2 } else { 1 })
}

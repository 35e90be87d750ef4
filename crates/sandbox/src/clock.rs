//! Moving Solana's clock forward. Slots and block heights go on as they were.
//!
//! A file holds the total, so it survives a restart, and the running sandbox follows that file.

use std::convert::Infallible;
use std::path::Path;
use std::time::Duration;

use anyhow::Result;
use gloam_solana::escrow::chain_time;
use gloam_wallet::files::{self, Access, Lock};

use crate::faucet::connect;
use crate::running::running;
use crate::solana::Solana;

const FILE: &str = "warped-seconds";
const POLL: Duration = Duration::from_millis(100);

fn warped(dir: &Path) -> u64 {
    std::fs::read_to_string(dir.join(FILE))
        .ok()
        .and_then(|text| text.trim().parse().ok())
        .unwrap_or(0)
}

pub async fn warp(dir: &Path, seconds: u32) -> Result<()> {
    let rpc = connect(&running(dir)?).await?;
    let _turn = Lock::take(&dir.join("faucet.lock"), Access::Exclusive).await?;
    let target = chain_time(&rpc).await? + i64::from(seconds);
    files::replace(
        &dir.join(FILE),
        (warped(dir) + u64::from(seconds)).to_string().as_bytes(),
    )?;
    while chain_time(&rpc).await? < target {
        tokio::time::sleep(POLL).await;
    }
    Ok(())
}

pub async fn follow(dir: &Path, solana: &Solana) -> Infallible {
    let mut applied = 0;
    loop {
        let wanted = warped(dir);
        if wanted > applied {
            solana.advance_clock(wanted - applied);
            applied = wanted;
        }
        tokio::time::sleep(POLL).await;
    }
}

//! Practice BTC, from an ordinary account that the first blocks paid.

use std::path::Path;

use anyhow::Result;
use bitcoin::{Amount, FeeRate, Network, ScriptBuf};
use gloam_bitcoin::settings::BitcoinSettings;
use gloam_bitcoin::{Account, Ledger, Node, Payee};
use gloam_wallet::files::{self, Access, Lock};
use gloam_wallet::input::{parse_amount, parse_bitcoin_address};

use crate::faucet::bad_input;
use crate::regtest;

const RATE: FeeRate = FeeRate::from_sat_per_kwu(1_000);

/// The faucet's account. It guards nothing of value, so its seed is no secret.
fn account() -> Account {
    Account::new(&[b'g'; 64], Network::Regtest)
}

pub fn first_script() -> ScriptBuf {
    account()
        .book(&Ledger::default(), [])
        .receive_address()
        .script_pubkey()
}

pub async fn fund(dir: &Path, address: &str, amount: &str) -> Result<()> {
    pay(dir, &regtest::settings_in(dir)?, address, amount).await
}

/// Pays, and mines a block.
pub async fn pay(
    dir: &Path,
    settings: &BitcoinSettings,
    address: &str,
    amount: &str,
) -> Result<()> {
    let script = parse_bitcoin_address(address, Network::Regtest)
        .map_err(bad_input)?
        .script_pubkey();
    let amount = Amount::from_sat(
        parse_amount(amount, 8)
            .map_err(bad_input)?
            .min(Amount::MAX_MONEY.to_sat()),
    );
    let _turn = Lock::take(&dir.join("faucet.lock"), Access::Exclusive).await?;
    let account = account();
    let backend = gloam_bitcoin::connect(settings, Network::Regtest, None, dir)?;
    let file = dir.join("bitcoin/faucet.json");

    let mut ledger: Ledger = files::read(&file)?
        .and_then(|bytes| serde_json::from_slice(&bytes).ok())
        .unwrap_or_default();
    let scripts = account.scripts(&ledger, backend.gap());
    while !backend.sync(&mut ledger, &scripts).await? {}
    files::replace(&file, &serde_json::to_vec(&ledger)?)?;

    let payment = account.book(&ledger, []).pay(
        &Payee {
            script,
            amount: Some(amount),
        },
        RATE,
    )?;
    backend.broadcast(&payment.transaction).await?;
    regtest::mine(&Node::new(settings, None, dir)?, 1).await
}

//! Recipients that used to be token accounts. Closing one leaves nothing at its address, which then
//! looks like an unused wallet, though its key was most likely thrown away.

use std::time::Duration;

use futures::future::join_all;
use gloam_interface::token::is_token_program;
use gloam_solana::Rpc;
use gloam_solana::transaction::{Call, Landed};
use solana_sdk::pubkey::Pubkey;
use tokio::time::timeout;

/// The closing is among an address's last transactions, unless many have paid it by mistake since.
const MAX_TRANSACTIONS: usize = 5;
/// A review waits no longer for each of the two questions.
const PATIENCE: Duration = Duration::from_secs(2);

pub const WAS_TOKEN_ACCOUNT: &str = "This address used to be a token account, and has been closed. It is not a wallet, and what is sent to it is most likely lost. Ask the recipient for their wallet's address.";
const UNCHECKED: &str = "This address has no account, and its past could not be read. Check that it is a wallet's: a token account that has been closed looks the same.";

/// What the review must say of a recipient at whose address the chain has no account.
pub async fn warning(rpc: &Rpc, address: &Pubkey) -> Option<&'static str> {
    let Ok(Ok(mentions)) = timeout(PATIENCE, rpc.mentions(address, None, MAX_TRANSACTIONS)).await
    else {
        return Some(UNCHECKED);
    };
    let succeeded = mentions.iter().filter(|mention| mention.err.is_none());
    let reads = succeeded.map(|mention| timeout(PATIENCE, rpc.transaction(&mention.signature)));
    let mut warning = None;
    for read in join_all(reads).await {
        match read {
            Ok(Ok(landed)) if treats_as_token_account(&landed, address) => {
                return Some(WAS_TOKEN_ACCOUNT);
            }
            Ok(Ok(_)) => {}
            _ => warning = Some(UNCHECKED),
        }
    }
    warning
}

/// A token program's instruction names first the account that it works on, and a wallet only later.
fn treats_as_token_account(landed: &Landed, address: &Pubkey) -> bool {
    let works_on = |call: &Call| {
        is_token_program(call.program.as_array()) && call.accounts.first() == Some(address)
    };
    landed.calls.iter().any(works_on)
}

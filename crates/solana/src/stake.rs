//! SOL in stake accounts.

use solana_sdk::pubkey::Pubkey;

use crate::rpc::{Rpc, RpcError};

pub const PROGRAM: Pubkey = Pubkey::from_str_const("Stake11111111111111111111111111111111111111");
const ACCOUNT_LEN: usize = 200;
/// Where a stake account names its withdrawer: after the state's tag, the rent reserve and the staker.
const WITHDRAWER_OFFSET: usize = 44;

/// All the lamports in the stake accounts that `owner` may withdraw from.
pub async fn lamports(rpc: &Rpc, owner: &Pubkey) -> Result<u64, RpcError> {
    let accounts = rpc
        .accounts_naming(&PROGRAM, ACCOUNT_LEN, WITHDRAWER_OFFSET, owner)
        .await?;
    rpc.sum(accounts.iter().map(|keyed| keyed.account.lamports))
}

//! An endpoint's answers about SOL, as lamports.

use gloam_solana::rpc::Account;
use gloam_solana::{Rpc, RpcError};
use solana_sdk::pubkey::Pubkey;

use super::units::Lamports;

pub trait Balances {
    async fn sol_at(&self, address: &Pubkey) -> Result<Lamports, RpcError>;
    /// The least that an account with so many bytes of data may hold.
    async fn rent_for(&self, len: usize) -> Result<Lamports, RpcError>;
}

impl Balances for Rpc {
    async fn sol_at(&self, address: &Pubkey) -> Result<Lamports, RpcError> {
        self.lamports(address).await.map(Lamports)
    }

    async fn rent_for(&self, len: usize) -> Result<Lamports, RpcError> {
        self.rent(len).await.map(Lamports)
    }
}

/// What an account holds, which is nothing if it does not exist.
pub fn lamports_in(account: Option<&Account>) -> Lamports {
    Lamports(account.map_or(0, |account| account.lamports))
}

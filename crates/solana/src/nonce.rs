//! The durable nonce that rival transactions share, so that at most one of them can land.

use solana_nonce::state::State;
use solana_nonce::versions::Versions;
use solana_sdk::hash::Hash;
use solana_sdk::instruction::Instruction;
use solana_sdk::pubkey::Pubkey;
use solana_system_interface::instruction as system;
use solana_system_interface::program::ID as SYSTEM;

use crate::rpc::Account;

pub const ACCOUNT_LEN: usize = State::size();
const SEED: &str = "gloam nonce";

/// The address of a payer's nonce account. Each payer has one, so the phrase alone finds it again.
pub fn address(payer: &Pubkey) -> Pubkey {
    Pubkey::create_with_seed(payer, SEED, &SYSTEM).expect("the seed is short")
}

/// What stands in for the blockhash, if the account is open.
pub fn value(account: &Account) -> Option<Hash> {
    match bincode::deserialize(account.data())
        .ok()
        .filter(|_| account.owner == SYSTEM)?
    {
        Versions::Current(state) => match *state {
            State::Initialized(data) => Some(data.blockhash()),
            State::Uninitialized => None,
        },
        Versions::Legacy(_) => None,
    }
}

/// Unlike creating the account, this cannot be blocked by someone who pays its address first.
pub fn open(payer: &Pubkey, lamports: u64) -> Vec<Instruction> {
    let own = address(payer);
    let initialize =
        system::create_nonce_account_with_seed(payer, &own, payer, SEED, payer, 0).pop();
    [
        system::transfer(payer, &own, lamports),
        system::allocate_with_seed(&own, payer, SEED, ACCOUNT_LEN as u64, &SYSTEM),
    ]
    .into_iter()
    .chain(initialize)
    .collect()
}

pub fn advance(payer: &Pubkey) -> Instruction {
    system::advance_nonce_account(&address(payer), payer)
}

/// `lamports` must be all that the account holds.
pub fn close(payer: &Pubkey, lamports: u64) -> Instruction {
    system::withdraw_nonce_account(&address(payer), payer, payer, lamports)
}

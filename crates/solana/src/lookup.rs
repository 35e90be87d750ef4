//! Address lookup tables, which let a transaction name an account in one byte.

use solana_address_lookup_table_interface::instruction::{
    create_lookup_table, extend_lookup_table,
};
use solana_address_lookup_table_interface::program;
use solana_address_lookup_table_interface::state::{
    AddressLookupTable, LOOKUP_TABLE_MAX_ADDRESSES, LOOKUP_TABLE_META_SIZE,
};
use solana_sdk::instruction::Instruction;
pub use solana_sdk::message::AddressLookupTableAccount;
use solana_sdk::pubkey::Pubkey;

use crate::rpc::{Account, Rpc, RpcError};

pub const MAX_ADDRESSES: usize = LOOKUP_TABLE_MAX_ADDRESSES;
/// How many addresses fit in a transaction that also creates the table.
const ADDRESSES_AT_ONCE: usize = 24;

pub struct Table {
    /// Who may extend it. A frozen table has nobody.
    pub authority: Option<Pubkey>,
    pub addresses: Vec<Pubkey>,
}

impl Table {
    /// `None` unless it is a table, and one that is not being closed.
    pub fn read(account: &Account) -> Option<Self> {
        let table = AddressLookupTable::deserialize(account.data()).ok()?;
        (account.owner == program::ID && table.meta.deactivation_slot == u64::MAX).then(|| Self {
            authority: table.meta.authority,
            addresses: table.addresses.into(),
        })
    }
}

/// Loads the tables, among those named, that can be used. A transaction only gets larger without the others.
pub async fn load(
    rpc: &Rpc,
    tables: &[Pubkey],
) -> Result<Vec<AddressLookupTableAccount>, RpcError> {
    let found = tables.iter().zip(rpc.accounts(tables).await?);
    let usable = found.filter_map(|(&key, account)| {
        Some(AddressLookupTableAccount {
            key,
            addresses: Table::read(&account?)?.addresses,
        })
    });
    Ok(usable.collect())
}

pub fn account_len(addresses: usize) -> usize {
    LOOKUP_TABLE_META_SIZE + 32 * addresses
}

/// The instruction, and the new table's address. `slot` must be a finalized one, and recent.
pub fn create(authority: &Pubkey, slot: u64) -> (Instruction, Pubkey) {
    create_lookup_table(*authority, *authority, slot)
}

/// The instructions that add `addresses` to a table, one for each transaction that it takes.
pub fn extend(authority: &Pubkey, table: &Pubkey, addresses: &[Pubkey]) -> Vec<Instruction> {
    let extend = |addresses: &[Pubkey]| {
        extend_lookup_table(*table, *authority, Some(*authority), addresses.into())
    };
    addresses.chunks(ADDRESSES_AT_ONCE).map(extend).collect()
}

//! The swap instructions of Jupiter's program, as far as a wallet must understand them.

use solana_sdk::pubkey::Pubkey;

pub const PROGRAM: Pubkey = Pubkey::from_str_const("JUP6LkbZbjS1jKKwapdHNy74zcZ3tLUZoi5QNyVTaV4");
/// The program's error when less would arrive than the quote less the slippage.
pub const SLIPPAGE_EXCEEDED: u32 = 6001;

const ROUTE_V2: u64 = 0xbb64_facc_31c4_af14;
const SHARED_ACCOUNTS_ROUTE_V2: u64 = 0xd198_5393_7cfe_d8e9;

/// What the program holds a swap to, whatever its route.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Swap {
    pub authority: Pubkey,
    pub source: Pubkey,
    pub destination: Pubkey,
    pub source_mint: Pubkey,
    pub destination_mint: Pubkey,
    pub amount: u64,
    pub quoted: u64,
    pub slippage_bps: u16,
    /// Whether a share of the output, or of any surplus over the quote, goes to someone else.
    pub takes_fee: bool,
}

impl Swap {
    /// Reads `route_v2` and `shared_accounts_route_v2`. The older instructions put their amounts
    /// after a route of unknown length, where appended bytes could pass for them.
    pub fn read(accounts: &[Pubkey], data: &[u8]) -> Option<Self> {
        let (tag, data) = data.split_first_chunk()?;
        let (places, data) = match u64::from_be_bytes(*tag) {
            // The eighth account is paid in place of the third, unless it is the program itself.
            ROUTE_V2 if *accounts.get(7)? == PROGRAM => ([0, 1, 2, 3, 4], data),
            ROUTE_V2 => ([0, 1, 7, 3, 4], data),
            SHARED_ACCOUNTS_ROUTE_V2 => ([1, 2, 5, 6, 7], data.get(1..)?),
            _ => return None,
        };
        let account = |role: usize| accounts.get(places[role]).copied();
        let (amount, data) = data.split_first_chunk()?;
        let (quoted, data) = data.split_first_chunk()?;
        let (slippage, data) = data.split_first_chunk()?;
        Some(Self {
            authority: account(0)?,
            source: account(1)?,
            destination: account(2)?,
            source_mint: account(3)?,
            destination_mint: account(4)?,
            amount: u64::from_le_bytes(*amount),
            quoted: u64::from_le_bytes(*quoted),
            slippage_bps: u16::from_le_bytes(*slippage),
            takes_fee: *data.first_chunk()? != [0; 4],
        })
    }

    /// Rounded down, so that it holds whichever way the program rounds.
    pub fn least(&self) -> u64 {
        let kept = 10_000_u16.saturating_sub(self.slippage_bps);
        (u128::from(self.quoted) * u128::from(kept) / 10_000) as u64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_swap_that_is_cut_short_is_not_read() {
        let accounts: Vec<_> = (0..8).map(|at| Pubkey::new_from_array([at; 32])).collect();
        let data = hex::decode("d19853937cfed8e907a086010000000000ca5e000000000000fa0000000000");
        let data = data.unwrap();
        let swap = Swap::read(&accounts, &data).unwrap();
        assert_eq!((swap.amount, swap.least()), (100_000, 23_659));
        assert_eq!(swap.destination, accounts[5]);
        assert!((0..data.len()).all(|len| Swap::read(&accounts, &data[..len]).is_none()));
        assert!((0..8).all(|len| Swap::read(&accounts[..len], &data).is_none()));
    }
}

//! Metaplex and LaunchLab accounts, written straight into the sandbox: it has neither program.

use serde_json::json;
use solana_sdk::pubkey::Pubkey;

use crate::{SOL, Sandbox};

const METAPLEX: Pubkey = Pubkey::from_str_const("metaqbxxUerdq28cj1RbAWkYQm3ybzjb6a8bt518x1s");
const LAUNCHLAB: Pubkey = Pubkey::from_str_const("LanMV9sAd7wArD4vJFi2qDdfnVhFxYSUg6eADduJ3uj");
const CONFIG: Pubkey = Pubkey::new_from_array([9; 32]);

/// A constant-product curve for a token of six decimals, in a quote of nine. It starts with a
/// virtual billion tokens against 30 of the quote, and its target is 80.
#[derive(Clone, Copy)]
pub struct Sale {
    pub mint: Pubkey,
    pub quote: Pubkey,
    pub status: u8,
    /// How much has been sold. Like `raised`, it is in whole units.
    pub sold: u64,
    pub raised: u64,
}

impl Sandbox {
    pub async fn name_with_metaplex(&self, mint: &Pubkey, name: &str, symbol: &str, uri: &str) {
        let mut data = [&[4][..], &[0; 32], mint.as_ref()].concat();
        for (text, len) in [(name, 32), (symbol, 10), (uri, 200)] {
            data.extend(u32::to_le_bytes(len));
            data.extend(text.bytes().chain(std::iter::repeat(0)).take(len as usize));
        }
        let seeds = [b"metadata", METAPLEX.as_ref(), mint.as_ref()];
        let address = Pubkey::find_program_address(&seeds, &METAPLEX).0;
        self.write_account(&address, &METAPLEX, &data).await;
    }

    /// Returns the curve's address.
    pub async fn put_on_sale(&self, sale: Sale) -> Pubkey {
        let config = hex::decode("95089ccaa0fcb0d9000000000000000000").unwrap();
        self.write_account(&CONFIG, &LAUNCHLAB, &config).await;

        let mut data = [0; 429];
        let mut put = |at: usize, bytes: &[u8]| data[at..at + bytes.len()].copy_from_slice(bytes);
        put(0, &hex::decode("f7ede3f5d7c3de46").unwrap());
        put(17, &[sale.status, 6, 9]);
        let amounts = [
            1_000_000_000_000_000,
            30 * SOL,
            sale.sold * 1_000_000,
            sale.raised * SOL,
            80 * SOL,
        ];
        put(37, amounts.map(u64::to_le_bytes).as_flattened());
        put(141, CONFIG.as_ref());
        put(205, sale.mint.as_ref());
        put(237, sale.quote.as_ref());
        let seeds = [b"pool", sale.mint.as_ref(), sale.quote.as_ref()];
        let address = Pubkey::find_program_address(&seeds, &LAUNCHLAB).0;
        self.write_account(&address, &LAUNCHLAB, &data).await;
        address
    }

    pub async fn write_account(&self, address: &Pubkey, owner: &Pubkey, data: &[u8]) {
        let account =
            json!({"lamports": SOL, "owner": owner.to_string(), "data": hex::encode(data)});
        self.call("surfnet_setAccount", json!([address.to_string(), account]))
            .await;
    }
}

//! Raydium LaunchLab: the curve on which a new token is sold until it has raised its target.

use solana_sdk::pubkey::Pubkey;

use crate::rpc::{Account, Rpc, RpcError};

pub const MAINNET_PROGRAM: Pubkey =
    Pubkey::from_str_const("LanMV9sAd7wArD4vJFi2qDdfnVhFxYSUg6eADduJ3uj");
pub const DEVNET_PROGRAM: Pubkey =
    Pubkey::from_str_const("DRay6fNdQ5J82H7xV6uq2aV3mNrUZ1J4PgSKsWgptcm6");

const CURVE_LEN: usize = 429;
/// Raydium's CPMM pools start with the same bytes, so the owner must be checked too.
const CURVE_TAG: [u8; 8] = [0xf7, 0xed, 0xe3, 0xf5, 0xd7, 0xc3, 0xde, 0x46];
const CONFIG_TAG: [u8; 8] = [0x95, 0x08, 0x9c, 0xca, 0xa0, 0xfc, 0xb0, 0xd9];
const MINT_AT: usize = 205;
const PRICE_DIGITS: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    Funding,
    AwaitingMigration,
    Migrated,
}

/// How the price follows from what has been sold. It is in the curve's configuration account.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    ConstantProduct,
    Fixed,
    Linear,
}

/// What LaunchLab calls a pool. The token is its base, and is paid for in the quote.
#[derive(Clone, Debug)]
pub struct Curve {
    pub address: Pubkey,
    pub config: Pubkey,
    pub mint: Pubkey,
    pub quote_mint: Pubkey,
    pub quote_decimals: u8,
    pub phase: Phase,
    /// What the sale has raised. Like `target`, it is in the quote's smallest units. The last purchase can
    /// overshoot the target.
    pub raised: u64,
    pub target: u64,
    decimals: u8,
    sold: u64,
    virtual_base: u64,
    virtual_quote: u64,
}

impl Shape {
    pub fn read(program: &Pubkey, config: &Account) -> Option<Self> {
        if config.owner != *program || !config.data().starts_with(&CONFIG_TAG) {
            return None;
        }
        let shapes = [Self::ConstantProduct, Self::Fixed, Self::Linear];
        shapes.get(usize::from(*config.data().get(16)?)).copied()
    }
}

impl Curve {
    pub fn address(program: &Pubkey, mint: &Pubkey, quote_mint: &Pubkey) -> Pubkey {
        Pubkey::find_program_address(&[b"pool", mint.as_ref(), quote_mint.as_ref()], program).0
    }

    /// A mint's curve, whatever its quote. It is a heavy call, and some endpoints refuse it.
    pub async fn search(
        rpc: &Rpc,
        program: &Pubkey,
        mint: &Pubkey,
    ) -> Result<Option<Self>, RpcError> {
        let found = rpc
            .accounts_naming(program, CURVE_LEN, MINT_AT, mint)
            .await?;
        Ok(found
            .iter()
            .filter_map(|keyed| Self::read(program, keyed.pubkey, &keyed.account))
            .find(|curve| curve.mint == *mint))
    }

    pub fn read(program: &Pubkey, address: Pubkey, account: &Account) -> Option<Self> {
        let data = account.data();
        if account.owner != *program || data.len() != CURVE_LEN || !data.starts_with(&CURVE_TAG) {
            return None;
        }
        let number = |at: usize| data[at..].first_chunk().copied().map(u64::from_le_bytes);
        let key = |at: usize| data[at..].first_chunk::<32>().copied().map(Pubkey::from);
        let phases = [Phase::Funding, Phase::AwaitingMigration, Phase::Migrated];
        let curve = Self {
            address,
            phase: *phases.get(usize::from(data[17]))?,
            decimals: data[18],
            quote_decimals: data[19],
            virtual_base: number(37)?,
            virtual_quote: number(45)?,
            sold: number(53)?,
            raised: number(61)?,
            target: number(69)?,
            config: key(141)?,
            mint: key(MINT_AT)?,
            quote_mint: key(237)?,
        };
        (address == Self::address(program, &curve.mint, &curve.quote_mint)).then_some(curve)
    }

    /// The price of one whole token, in whole units of the quote and before fees, cut to six digits.
    pub fn price(&self, shape: Shape) -> Option<String> {
        let [base, quote, sold, raised] = [
            self.virtual_base,
            self.virtual_quote,
            self.sold,
            self.raised,
        ]
        .map(u128::from);
        let (numerator, denominator) = match shape {
            Shape::ConstantProduct => (quote + raised, base.checked_sub(sold)?),
            Shape::Fixed => (quote, base),
            Shape::Linear => (base * sold, 1 << 64),
        };
        let exponent = isize::from(self.decimals) - isize::from(self.quote_decimals);
        (denominator > 0).then(|| decimal(numerator, denominator, exponent))
    }

    /// Funds raised, in hundredths of a percent of the target. It is 10,000 only once that is met.
    pub fn progress(&self) -> u64 {
        let share = (u128::from(self.raised) * 10_000).checked_div(self.target.into());
        share.unwrap_or(0).min(10_000) as u64
    }
}

/// `numerator / denominator × 10^exponent`, by long division. The denominator is at most 2^64.
fn decimal(numerator: u128, denominator: u128, exponent: isize) -> String {
    // The first digit is within 20 places of the point.
    const PLACES: usize = 20 + PRICE_DIGITS;
    let margin = "0".repeat(exponent.unsigned_abs());
    let mut digits = format!("{margin}{}", numerator / denominator);
    let point = digits.len().saturating_add_signed(exponent);
    let mut rest = numerator % denominator;
    for _ in 0..PLACES + margin.len() {
        digits.push(char::from(b'0' + (rest * 10 / denominator) as u8));
        rest = rest * 10 % denominator;
    }
    let end = digits.find(|digit| digit != '0').unwrap_or(0) + PRICE_DIGITS;
    let whole = digits[..point].trim_start_matches('0');
    match digits[point..end.max(point)].trim_end_matches('0') {
        "" => format!("{whole:0>1}"),
        fraction => format!("{whole:0>1}.{fraction}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::token::WRAPPED_SOL;

    fn curve(virtual_base: u64, virtual_quote: u64, sold: u64, raised: u64) -> Curve {
        Curve {
            address: Pubkey::default(),
            config: Pubkey::default(),
            mint: Pubkey::default(),
            quote_mint: WRAPPED_SOL,
            quote_decimals: 9,
            decimals: 6,
            phase: Phase::Funding,
            target: 300,
            raised,
            sold,
            virtual_base,
            virtual_quote,
        }
    }

    #[test]
    fn each_shape_has_its_price() {
        let price = |curve: Curve, shape| curve.price(shape).unwrap();
        let selling = || curve(1_000, 100, 100, 200);
        assert_eq!(price(selling(), Shape::ConstantProduct), "0.000333333");
        assert_eq!(price(selling(), Shape::Fixed), "0.0001");
        assert_eq!(price(curve(1 << 63, 0, 5_000, 0), Shape::Linear), "2.5");
        assert_eq!(price(curve(1 << 63, 0, 0, 0), Shape::Linear), "0");
        assert_eq!(decimal(1_234_567_891, 100, 1), "123456789");
    }

    #[test]
    fn no_account_can_break_the_arithmetic() {
        assert_eq!(curve(5, 1, 5, 0).price(Shape::ConstantProduct), None);
        assert_eq!(curve(5, 1, 6, 0).price(Shape::ConstantProduct), None);
        assert_eq!(curve(0, 1, 0, 0).price(Shape::Fixed), None);
        let most = u64::MAX;
        for (numerator, exponent) in [(1, -255), (1, 0), (1, 255), (u128::from(most).pow(2), 255)] {
            let price: f64 = decimal(numerator, 1 << 64, exponent).parse().unwrap();
            let expected = numerator as f64 / 2_f64.powi(64) * 10_f64.powi(exponent as i32);
            assert!((price / expected - 1.0).abs() < 1e-5, "{price} {expected}");
        }
        let progress = |raised| curve(1, 1, 0, raised).progress();
        assert_eq!(
            [0, 299, 301, most].map(progress),
            [0, 9_966, 10_000, 10_000]
        );
    }
}

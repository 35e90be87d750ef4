//! Amounts as decimal text. No float ever holds one.

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum AmountError {
    #[error("Enter an amount, such as 1.5.")]
    Empty,
    #[error("The amount is not a number. Use digits and at most one decimal point, such as 1.5.")]
    NotANumber,
    #[error("The amount is negative. It must be more than zero.")]
    Negative,
    #[error("The amount must be more than zero.")]
    Zero,
    #[error(
        "{whole},{fraction} is ambiguous: it could mean {whole}{fraction} or {whole}.{fraction}. Write the one that you mean."
    )]
    Ambiguous { whole: String, fraction: String },
    #[error("Write the amount without separators between the thousands.")]
    Grouped,
    #[error("The amount has too many decimals: this asset has {0}, and Gloam never rounds.")]
    TooPrecise(u8),
    #[error("The amount is too large: no account can hold that much.")]
    TooLarge,
    #[error("The amount is less than this token's smallest unit, which is worth {0}.")]
    TooSmall(String),
    #[error(
        "Gloam cannot tell what this token's amounts mean, so it takes no number for one. `max` still moves all of it."
    )]
    UnknownScale,
}

/// An amount above zero, in the asset's smallest units. A token's may be scaled, so the wallet
/// reads those with `Asset::parse`.
pub fn parse_amount(text: &str, decimals: u8) -> Result<u64, AmountError> {
    u64::try_from(parse_digits(text, decimals)?).map_err(|_| AmountError::TooLarge)
}

/// A decimal above zero, with its point moved `decimals` places to the right.
pub fn parse_digits(text: &str, decimals: u8) -> Result<u128, AmountError> {
    let text = text.trim();
    if text.is_empty() {
        return Err(AmountError::Empty);
    }
    if text.starts_with(['-', '−']) {
        return Err(AmountError::Negative);
    }
    let is_separator = |c: char| matches!(c, '.' | ',' | '\'' | '_') || c.is_whitespace();
    let is_numeric = text.chars().all(|c| c.is_ascii_digit() || is_separator(c));
    if !is_numeric || text.chars().all(is_separator) {
        return Err(AmountError::NotANumber);
    }
    let (whole, fraction) = text.split_once(['.', ',']).unwrap_or((text, ""));
    if whole.contains(is_separator) || fraction.contains(is_separator) {
        return Err(AmountError::Grouped);
    }
    let could_be_thousands =
        (1..=3).contains(&whole.len()) && !whole.starts_with('0') && fraction.len() == 3;
    if text.contains(',') && could_be_thousands {
        return Err(AmountError::Ambiguous {
            whole: whole.into(),
            fraction: fraction.into(),
        });
    }

    let fraction = fraction.trim_end_matches('0');
    let width = usize::from(decimals);
    if fraction.len() > width {
        return Err(AmountError::TooPrecise(decimals));
    }
    match format!("0{whole}{fraction:0<width$}").parse() {
        Ok(0) => Err(AmountError::Zero),
        Ok(units) => Ok(units),
        Err(_) => Err(AmountError::TooLarge),
    }
}

/// The shortest decimal that is exactly this many units.
pub fn format_amount(units: u64, decimals: u8) -> String {
    format_digits(units.into(), decimals)
}

/// The shortest decimal for a number whose point is moved `decimals` places to the left.
pub fn format_digits(number: u128, decimals: u8) -> String {
    let decimals = usize::from(decimals);
    let digits = format!("{number:0>width$}", width = decimals + 1);
    let (whole, fraction) = digits.split_at(digits.len() - decimals);
    match fraction.trim_end_matches('0') {
        "" => whole.into(),
        fraction => format!("{whole}.{fraction}"),
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::StdRng;
    use rand::{Rng, SeedableRng};

    use super::*;

    #[test]
    fn amounts_are_read_as_meant() {
        for (text, units) in [
            (".5", 500_000),
            ("1.", 1_000_000),
            (" 2\u{a0}", 2_000_000),
            ("0,5", 500_000),
            ("0,125", 125_000),
            ("1,25", 1_250_000),
            ("1.000", 1_000_000),
            ("0.000001000", 1),
            ("18446744073709.551615", u64::MAX),
        ] {
            assert_eq!(parse_amount(text, 6), Ok(units), "{text}");
        }
    }

    #[test]
    fn anything_doubtful_is_refused_with_its_reason() {
        use AmountError::*;
        let ambiguous = Ambiguous {
            whole: "1".into(),
            fraction: "000".into(),
        };
        for (text, error) in [
            ("1,000", ambiguous),
            ("1,000.5", Grouped),
            ("1 000", Grouped),
            ("0.0000001", TooPrecise(6)),
            ("-1", Negative),
            ("0", Zero),
            ("0.0", Zero),
            ("18446744073709.551616", TooLarge),
            ("", Empty),
            (".", NotANumber),
            ("1e3", NotANumber),
            ("+1", NotANumber),
            ("NaN", NotANumber),
            ("١", NotANumber),
        ] {
            assert_eq!(parse_amount(text, 6), Err(error), "{text}");
        }
    }

    #[test]
    fn what_is_shown_reads_back_exactly() {
        let mut rng = StdRng::seed_from_u64(1);
        for _ in 0..2_000 {
            let units = (rng.r#gen::<u64>() >> rng.gen_range(0..64)).max(1);
            let decimals = rng.r#gen::<u8>() >> rng.gen_range(0..8);
            assert_eq!(
                parse_amount(&format_amount(units, decimals), decimals),
                Ok(units)
            );
        }
        assert_eq!(format_amount(0, 9), "0");
    }
}

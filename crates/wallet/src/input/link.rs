//! Payment links: Solana Pay's transfer requests, BIP-321, and `gloam:` for a shielded address,
//! which has Solana Pay's fields but for `reference`.

use solana_sdk::pubkey::Pubkey;
use url::form_urlencoded;

const MAX_BYTES: usize = 2_048;
/// As many as fit in a transaction beside a memo and a new token account.
const MAX_REFERENCES: usize = 8;
/// The keys that say where to pay in a `bitcoin:` link with no address. Those that Gloam can pay come first.
const BITCOIN_DESTINATIONS: [&str; 6] = ["bc", "tb", "bcrt", "sp", "lightning", "lno"];
pub(crate) const MAX_TEXT_CHARS: usize = 200;

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum LinkError {
    #[error(
        "A payment link starts with solana:, bitcoin: or gloam:, and has at most {MAX_BYTES} bytes."
    )]
    NotALink,
    #[error(
        "This link wants a website to write the transaction. Gloam signs only payments that it has built itself, so ask for an address or a transfer link."
    )]
    TransactionRequest,
    #[error("The link's {0} is malformed or is given twice. Ask for the link again.")]
    Field(&'static str),
    #[error("The link requires something that Gloam does not support, so it cannot be paid here.")]
    Unsupported,
    #[error("The link asks for {0}. Pay exactly that, or paste the address alone.")]
    Differs(String),
    #[error("A link's label and message are each one line of up to {MAX_TEXT_CHARS} characters.")]
    Text,
    #[error("The link names a kind of address that cannot take this asset.")]
    WrongChain,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scheme {
    Solana,
    Bitcoin,
    Gloam,
}

/// A link's fields as it gives them. Its address has not been checked.
#[derive(Debug, PartialEq, Eq)]
pub struct Link {
    pub scheme: Scheme,
    pub address: String,
    pub amount: Option<String>,
    pub mint: Option<Pubkey>,
    /// Keys by which the payee finds the transaction.
    pub references: Vec<Pubkey>,
    pub memo: Option<String>,
    pub label: Option<String>,
    pub message: Option<String>,
}

impl Scheme {
    fn name(self) -> &'static str {
        match self {
            Self::Solana => "solana",
            Self::Bitcoin => "bitcoin",
            Self::Gloam => "gloam",
        }
    }
}

impl Link {
    /// Takes wrapped lines, and a scheme in any letter case.
    pub fn parse(text: &str) -> Result<Self, LinkError> {
        let split = text.split_once(':').filter(|_| text.len() <= MAX_BYTES);
        let (scheme, rest) = split.ok_or(LinkError::NotALink)?;
        let scheme = [Scheme::Solana, Scheme::Bitcoin, Scheme::Gloam]
            .into_iter()
            .find(|known| known.name().eq_ignore_ascii_case(scheme.trim()))
            .ok_or(LinkError::NotALink)?;
        let rest: String = rest.lines().map(str::trim).collect();
        let (address, query) = rest.split_once('?').unwrap_or((&rest, ""));
        let start = address.to_ascii_lowercase();
        if start.starts_with("https:") || start.starts_with("https%3a") {
            return Err(LinkError::TransactionRequest);
        }

        let mut pairs: Vec<_> = form_urlencoded::parse(query.as_bytes()).collect();
        // A QR code is smaller in capitals, so BIP-321's keys are read in either case.
        if scheme == Scheme::Bitcoin {
            pairs
                .iter_mut()
                .for_each(|(name, _)| name.to_mut().make_ascii_lowercase());
        }
        let all = |name| {
            pairs
                .iter()
                .filter(move |pair| pair.0 == name)
                .map(|pair| &*pair.1)
        };
        let one = |name| match all(name).collect::<Vec<_>>()[..] {
            [] => Ok(None),
            [value] => Ok(Some(value.to_owned())),
            _ => Err(LinkError::Field(name)),
        };
        let key = |name, text: &str| text.parse().map_err(|_| LinkError::Field(name));
        let shown = |text: String| text.chars().take(MAX_TEXT_CHARS).collect();
        let address = match address.trim_start_matches('/') {
            "" if scheme == Scheme::Bitcoin => (BITCOIN_DESTINATIONS
                .into_iter()
                .find_map(|name| all(name).next()))
            .unwrap_or_default(),
            address => address,
        };
        let link = Self {
            scheme,
            address: address.into(),
            amount: one("amount")?,
            mint: one("spl-token")?
                .map(|mint| key("spl-token", &mint))
                .transpose()?,
            references: all("reference")
                .map(|text| key("reference", text))
                .collect::<Result<_, _>>()?,
            // BIP-321 has no memo, and says to ignore what it does not define.
            memo: one("memo")?.filter(|memo| !memo.is_empty() && scheme != Scheme::Bitcoin),
            label: one("label")?.map(shown),
            message: one("message")?.map(shown),
        };

        let most_references = if scheme == Scheme::Solana {
            MAX_REFERENCES
        } else {
            0
        };
        if pairs.iter().any(|(name, _)| name.starts_with("req-"))
            || link.references.len() > most_references
            || (scheme == Scheme::Bitcoin && link.mint.is_some())
        {
            Err(LinkError::Unsupported)
        } else if link
            .amount
            .as_deref()
            .is_some_and(|amount| !is_plain_decimal(amount))
        {
            Err(LinkError::Field("amount"))
        } else if link
            .memo
            .as_ref()
            .is_some_and(|memo| memo.contains(char::REPLACEMENT_CHARACTER))
        {
            Err(LinkError::Field("memo"))
        } else {
            Ok(link)
        }
    }

    pub fn encode(&self) -> String {
        let mut query = form_urlencoded::Serializer::new(String::new());
        let references = self
            .references
            .iter()
            .map(|key| ("reference", Some(key.to_string())));
        let fields = [
            ("amount", self.amount.clone()),
            ("spl-token", self.mint.map(|mint| mint.to_string())),
            ("label", self.label.clone()),
            ("message", self.message.clone()),
            ("memo", self.memo.clone()),
        ];
        let fields = fields.into_iter().chain(references);
        query.extend_pairs(fields.filter_map(|(name, value)| Some((name, value?))));
        // Not every reader takes a plus for a space.
        let query = query.finish().replace('+', "%20");
        let mark = if query.is_empty() { "" } else { "?" };
        format!("{}:{}{mark}{query}", self.scheme.name(), self.address)
    }
}

/// Programs write links, so nothing is read "as meant": no comma, exponent or `max`.
fn is_plain_decimal(text: &str) -> bool {
    let digits = text.replacen('.', "", 1);
    !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_link_reads_back_as_it_was_made() {
        let link = Link {
            scheme: Scheme::Solana,
            address: "abc".into(),
            amount: Some("0.01".into()),
            mint: Some(Pubkey::new_unique()),
            references: vec![Pubkey::new_unique(), Pubkey::new_unique()],
            memo: Some("1+1 = 2 & más?#".into()),
            label: Some("Tea shop".into()),
            message: None,
        };
        let mut text = link.encode();
        assert!(text.starts_with("solana:abc?amount=0.01&spl-token="));
        assert!(text.contains("&label=Tea%20shop&memo=1%2B1%20%3D"));
        text.insert_str(30, "\r\n  ");
        assert_eq!(Link::parse(&text), Ok(link));
    }

    #[test]
    fn what_cannot_be_honoured_is_refused_and_what_is_optional_is_ignored() {
        use LinkError::*;
        let key = Pubkey::new_unique();
        for (text, error) in [
            ("abc", NotALink),
            ("ethereum:abc", NotALink),
            (
                &format!("solana:abc?label={}", "a".repeat(MAX_BYTES)),
                NotALink,
            ),
            ("solana:https://shop.invalid/pay", TransactionRequest),
            ("solana:https%3A%2F%2Fshop.invalid%3Fa", TransactionRequest),
            ("solana:abc?amount=1&amount=2", Field("amount")),
            ("solana:abc?amount=max", Field("amount")),
            ("solana:abc?amount=1e3", Field("amount")),
            ("bitcoin:abc?amount=1,5", Field("amount")),
            ("solana:abc?spl-token=USDC", Field("spl-token")),
            ("solana:abc?reference=1", Field("reference")),
            ("solana:abc?memo=%ff", Field("memo")),
            ("bitcoin:abc?req-new=1", Unsupported),
            ("BITCOIN:ABC?REQ-NEW=1", Unsupported),
            ("bitcoin:abc?amount=1&AMOUNT=2", Field("amount")),
            (&format!("gloam:abc?reference={key}"), Unsupported),
        ] {
            assert_eq!(Link::parse(text), Err(error), "{text}");
        }
        let link = Link::parse(" BITCOIN:ABC?lightning=x&AMOUNT=20.3").unwrap();
        assert_eq!(link.encode(), "bitcoin:ABC?amount=20.3");
    }
}

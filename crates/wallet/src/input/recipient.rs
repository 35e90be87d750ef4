//! Addresses, and what stands at them.

use bitcoin::AddressType;
use gloam_notes::{AddressError, Realm, ShieldedAddress};
use gloam_solana::rpc::Account;
use gloam_solana::token::{Holding, Mint};
use solana_sdk::pubkey::Pubkey;
use solana_system_interface::program::ID as SYSTEM_PROGRAM;

use super::link::Link;

const MAX_TEXT_BYTES: usize = 2_048;

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum RecipientError {
    #[error("Enter the recipient's address.")]
    Missing,
    #[error("This is not a Solana address or a shielded one. Check that all of it was copied.")]
    Unrecognised,
    #[error("This looks like {0} address. Funds sent from Solana would never reach it.")]
    OtherChain(&'static str),
    #[error(
        "This link asks for more than an address, and only a send can honour the rest. Send to it, or paste the address alone."
    )]
    Link,
    #[error("BTC goes to a Bitcoin address, and this is not one. Check that all of it was copied.")]
    NotBitcoin,
    #[error(
        "This is a silent payment address, which Gloam cannot pay. Ask for an ordinary Bitcoin address."
    )]
    SilentPayment,
    #[error(
        "This is for Lightning, and Gloam pays only on the Bitcoin chain itself. Ask for an ordinary Bitcoin address."
    )]
    Lightning,
    #[error(
        "Anyone can take what is paid to this kind of Bitcoin address, since it has no key. Ask for another."
    )]
    AnyoneCanSpend,
    #[error("This Bitcoin address is for another network. The wallet is on {0}.")]
    OtherBitcoinChain(bitcoin::Network),
    #[error(transparent)]
    Shielded(#[from] AddressError),
    #[error("A withdrawal goes to a public Solana address. To pay a shielded address, use send.")]
    ShieldedWithdrawal,
    #[error("This is the wallet's own public address, so nothing would move.")]
    OwnAddress,
    #[error("This is a token account, not a wallet. Its owner's address is {0}.")]
    TokenAccount(Pubkey),
    #[error("This is a token's mint, not a wallet. Funds sent to it would be lost.")]
    Mint,
    #[error("This is a program, not a wallet. Funds sent to it would be lost.")]
    Program,
    #[error("This is an account of the program {0}, not a wallet. Funds sent to it could be lost.")]
    ProgramAccount(Pubkey),
    #[error(
        "No key can sign for this address, so it is not a wallet: it is a program's, such as a multisig vault or an unopened token account. Allow such an address only if you know that it can take the funds."
    )]
    OffCurve,
    #[error("The recipient's account for this token is frozen, or now belongs to someone else.")]
    UnusableTokenAccount,
    #[error(
        "This is a .sol name, and Gloam does not look names up. Ask its owner for their Solana address. You can then keep it in the address book."
    )]
    SolName,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Recipient {
    Shielded(ShieldedAddress),
    Solana(Pubkey),
}

impl Recipient {
    /// Takes spaces, wrapped lines and a URI prefix.
    pub fn parse(text: &str, realm: Realm) -> Result<Self, RecipientError> {
        let text = tidy(text)?;
        let address = match text.split_once(':') {
            None => &text,
            Some((scheme, rest)) => match scheme.to_ascii_lowercase().as_str() {
                "solana" | "gloam" => without_labels(rest.trim_start_matches('/'))?,
                "bitcoin" => return Err(RecipientError::OtherChain("a Bitcoin")),
                "ethereum" => return Err(RecipientError::OtherChain("an Ethereum")),
                _ => return Err(RecipientError::Unrecognised),
            },
        };
        if address.is_empty() {
            Err(RecipientError::Missing)
        } else if let Ok(address) = address.parse() {
            Ok(Self::Solana(address))
        } else if address.to_ascii_lowercase().ends_with(".sol") {
            Err(RecipientError::SolName)
        } else if Realm::of(address).is_some() {
            Ok(Self::Shielded(ShieldedAddress::parse(address, realm)?))
        } else {
            Err(other_chain(address)
                .map_or(RecipientError::Unrecognised, RecipientError::OtherChain))
        }
    }

    /// Refuses an address that is not a wallet's. `account` is what the chain has there.
    pub(crate) fn check_wallet(
        address: &Pubkey,
        account: Option<&Account>,
        allow_off_curve: bool,
    ) -> Result<(), RecipientError> {
        if let Some(account) = account {
            if account.executable {
                return Err(RecipientError::Program);
            } else if let Some(holding) = Holding::read(*address, account) {
                return Err(RecipientError::TokenAccount(holding.owner));
            } else if Mint::read(*address, account).is_some() {
                return Err(RecipientError::Mint);
            } else if account.owner != SYSTEM_PROGRAM || !account.data().is_empty() {
                return Err(RecipientError::ProgramAccount(account.owner));
            }
        }
        match address {
            &SYSTEM_PROGRAM => Err(RecipientError::Program),
            _ if address.is_on_curve() || allow_off_curve => Ok(()),
            _ => Err(RecipientError::OffCurve),
        }
    }
}

/// Reads a Bitcoin address, or a `bitcoin:` link, for this chain.
pub fn parse_bitcoin_address(
    text: &str,
    chain: bitcoin::Network,
) -> Result<bitcoin::Address, RecipientError> {
    let text = tidy(text)?;
    let address = match text.split_once(':') {
        Some((scheme, _)) if scheme.eq_ignore_ascii_case("bitcoin") => match Link::parse(&text) {
            Ok(link) if link.amount.is_none() => link.address,
            _ => return Err(RecipientError::Link),
        },
        _ => text,
    };
    if address.is_empty() {
        return Err(RecipientError::Missing);
    }
    let parsed: bitcoin::Address<_> =
        (address.parse()).map_err(|_| unpayable(&address).unwrap_or(RecipientError::NotBitcoin))?;
    let address = parsed
        .require_network(chain)
        .map_err(|_| RecipientError::OtherBitcoinChain(chain))?;
    match address.address_type() {
        // An anchor has no key, and nor has a kind of address that Bitcoin does not define yet.
        None | Some(AddressType::P2a) => Err(RecipientError::AnyoneCanSpend),
        Some(_) => Ok(address),
    }
}

/// Names the ways of being paid in BTC that are not an address on the chain.
fn unpayable(text: &str) -> Option<RecipientError> {
    const SILENT: [&str; 3] = ["sp1", "tsp1", "sprt1"];
    const LIGHTNING: [&str; 6] = ["lightning:", "lnbc", "lntb", "lnsb", "lno1", "lnurl"];
    /// Neither kind is ever as short as a Solana address, which can start with any letters.
    const LONGEST_SOLANA: usize = 44;
    let text = text.to_ascii_lowercase();
    let starts_with = |prefixes: &[&str]| {
        (text.len() > LONGEST_SOLANA || text.contains(':'))
            && prefixes.iter().any(|prefix| text.starts_with(prefix))
    };
    let is_lightning_address = text
        .split_once('@')
        .is_some_and(|(_, host)| host.contains('.'));
    if starts_with(&SILENT) {
        Some(RecipientError::SilentPayment)
    } else if starts_with(&LIGHTNING) || is_lightning_address {
        Some(RecipientError::Lightning)
    } else {
        None
    }
}

fn tidy(text: &str) -> Result<String, RecipientError> {
    let is_noise =
        |c: char| c.is_whitespace() || matches!(c, '\u{200b}'..='\u{200f}' | '\u{ad}' | '\u{feff}');
    if text.len() > MAX_TEXT_BYTES {
        return Err(RecipientError::Unrecognised);
    }
    Ok(text.chars().filter(|&c| !is_noise(c)).collect())
}

/// A link's label is only for show. Its amount, token or reference would change the payment.
fn without_labels(link: &str) -> Result<&str, RecipientError> {
    let (address, query) = link.split_once('?').unwrap_or((link, ""));
    let is_label =
        |pair: &str| pair.is_empty() || pair.starts_with("label=") || pair.starts_with("message=");
    if !query.split('&').all(is_label) {
        return Err(RecipientError::Link);
    }
    Ok(address)
}

fn other_chain(address: &str) -> Option<&'static str> {
    let lower = address.to_ascii_lowercase();
    let is_segwit = ["bc1", "tb1", "bcrt1"]
        .iter()
        .any(|prefix| lower.starts_with(prefix));
    let is_legacy =
        (26..=35).contains(&address.len()) && address.starts_with(['1', '3', 'm', 'n', '2']);
    if lower.starts_with("0x") && address.len() == 42 || lower.ends_with(".eth") {
        Some("an Ethereum")
    } else {
        let is_one_word = address.chars().all(|c| c.is_ascii_alphanumeric());
        (is_one_word && (is_segwit || is_legacy)).then_some("a Bitcoin")
    }
}

#[cfg(test)]
mod tests {
    use gloam_notes::SpendingKey;

    use super::*;

    const SOLANA: &str = "HAgk14JpMQLgt6rVgv7cBQFJWFto5Dqxi472uT3DKpqk";

    fn parse(text: &str) -> Result<Recipient, RecipientError> {
        Recipient::parse(text, Realm::Practice)
    }

    #[test]
    fn pasted_addresses_are_tidied() {
        for text in [
            format!(" {SOLANA}\n"),
            format!("solana:{SOLANA}?label=Shop"),
            format!("Solana://{SOLANA}\u{200b}"),
        ] {
            assert_eq!(parse(&text), Ok(Recipient::Solana(SOLANA.parse().unwrap())));
        }
        let address = *SpendingKey::from_seed(b"a").viewing_key().address();
        let mut wrapped = address.encode(Realm::Practice);
        wrapped.insert_str(60, "\r\n  ");
        assert_eq!(
            parse(&format!("gloam:{wrapped}")),
            Ok(Recipient::Shielded(address))
        );
    }

    #[test]
    fn what_bitcoin_users_bring_is_paid_or_named() {
        use RecipientError::*;
        const ADDRESS: &str = "bc1qcr8te4kr609gcawutmrza0j4xv80jy8z306fyu";
        let silent = format!("sp1q{}", "q".repeat(112));
        let invoice = format!("lnbc1m1{}", "q".repeat(300));
        let future = bitcoin::WitnessProgram::new(bitcoin::WitnessVersion::V2, &[7; 32]).unwrap();
        let future = bitcoin::Address::from_witness_program(future, bitcoin::Network::Bitcoin);
        for (text, expected) in [
            (
                format!("bitcoin:{ADDRESS}?label=Shop&lightning={invoice}&sp={silent}"),
                Ok(()),
            ),
            (format!("bitcoin:?lno=lno1q&bc={ADDRESS}"), Ok(())),
            (format!("bitcoin:{ADDRESS}?amount=1"), Err(Link)),
            (format!("bitcoin:{ADDRESS}?req-later=1"), Err(Link)),
            (silent.clone(), Err(SilentPayment)),
            (format!("bitcoin:?sp={silent}"), Err(SilentPayment)),
            (invoice.clone(), Err(Lightning)),
            (format!("lightning:{invoice}"), Err(Lightning)),
            (format!("bitcoin:?lightning={invoice}"), Err(Lightning)),
            ("shop@wallet.test".into(), Err(Lightning)),
            ("bc1pfeessrawgf".into(), Err(AnyoneCanSpend)),
            (future.to_string(), Err(AnyoneCanSpend)),
        ] {
            for text in [text.to_uppercase(), text] {
                let parsed = parse_bitcoin_address(&text, bitcoin::Network::Bitcoin);
                assert_eq!(
                    parsed.map(|address| assert_eq!(address.to_string(), ADDRESS)),
                    expected,
                    "{text}"
                );
            }
        }
    }

    #[test]
    fn a_name_is_called_one_even_if_it_starts_like_an_address() {
        use RecipientError::*;
        for (name, expected) in [
            ("friend.sol", SolName),
            (" Pay.Friend.SOL\n", SolName),
            ("solana:friend.sol", SolName),
            ("gloam1fan.sol", SolName),
            ("northernlightsbookshop1.sol", SolName),
            ("northernlightsbookshop1.eth", OtherChain("an Ethereum")),
            ("northernlightsbookshop1.com", Unrecognised),
        ] {
            assert_eq!(parse(name), Err(expected), "{name}");
        }
    }

    #[test]
    fn other_chains_and_requests_are_named() {
        let bitcoin = || Err(RecipientError::OtherChain("a Bitcoin"));
        assert_eq!(parse(&format!("bc1q{}", "w".repeat(38))), bitcoin());
        assert_eq!(parse(&format!("1{}", "B".repeat(33))), bitcoin());
        assert_eq!(
            parse(&format!("0x{}", "a".repeat(40))),
            Err(RecipientError::OtherChain("an Ethereum"))
        );
        assert_eq!(
            parse(&format!("solana:{SOLANA}?amount=5")),
            Err(RecipientError::Link)
        );
        assert_eq!(parse(&SOLANA[..40]), Err(RecipientError::Unrecognised));
    }
}

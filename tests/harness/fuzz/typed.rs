//! What people type and paste.

use gloam_net::Socks;
use gloam_notes::{Memo, Realm, SpendingKey};
use gloam_wallet::SolanaPath;
use gloam_wallet::assistant::inert;
use gloam_wallet::export::{is_unprintable, printable};
use gloam_wallet::input::link::Link;
use gloam_wallet::input::{
    Phrase, Recipient, format_amount, parse_amount, parse_bitcoin_address, parse_key, read_text,
};
use solana_sdk::signature::Keypair;

use super::{Target, golden, shown, text, texts};

const SOLANA: &str = "HAgk14JpMQLgt6rVgv7cBQFJWFto5Dqxi472uT3DKpqk";
const BITCOIN: &str = "bc1qcr8te4kr609gcawutmrza0j4xv80jy8z306fyu";

pub const TARGETS: &[Target] = &[
    Target {
        name: "amount",
        seeds: || {
            texts(&[
                "\x091.5",
                "\x09 0,5 ",
                "\x06.000001",
                "\x0018446744073709551615",
            ])
        },
        run: amount,
    },
    Target {
        name: "phrase",
        seeds: || {
            let phrase = golden("phrase");
            let numbered = (1..).zip(phrase.split(' '));
            let numbered: String = numbered
                .map(|(n, word)| format!("{n}. {word}\r\n"))
                .collect();
            texts(&[&phrase, &numbered.to_uppercase()])
        },
        run: |bytes| {
            let words = shown(Phrase::parse(&text(bytes)))?.words();
            assert_eq!(Phrase::parse(&words.join(" ")).unwrap().words(), words);
            Some(())
        },
    },
    Target {
        name: "recipient",
        seeds: || {
            let key = SpendingKey::from_seed(&[1; 32]);
            let shielded = key.viewing_key().address().encode(Realm::Mainnet);
            texts(&[SOLANA, &format!(" solana:{SOLANA}?label=a"), &shielded])
        },
        run: |bytes| {
            let recipient = shown(Recipient::parse(&text(bytes), Realm::Mainnet))?;
            let written = match recipient {
                Recipient::Solana(address) => address.to_string(),
                Recipient::Shielded(address) => address.encode(Realm::Mainnet),
            };
            assert_eq!(Recipient::parse(&written, Realm::Mainnet), Ok(recipient));
            Some(())
        },
    },
    Target {
        name: "bitcoin-address",
        seeds: || {
            texts(&[
                BITCOIN,
                "bitcoin:1BvBMSEYstWetqTFn5Au4m4GFg7xJaNVN2?label=a",
            ])
        },
        run: |bytes| {
            let parse = |text: &str| parse_bitcoin_address(text, bitcoin::Network::Bitcoin);
            let address = shown(parse(&text(bytes)))?;
            assert_eq!(parse(&address.to_string()), Ok(address));
            Some(())
        },
    },
    Target {
        name: "payment-link",
        seeds: || {
            let fields = format!("spl-token={SOLANA}&reference={SOLANA}&memo=a%20b&label=%C3%A9");
            let solana = format!("solana:{SOLANA}?amount=0.5&{fields}");
            texts(&[&solana, &format!("BITCOIN:{BITCOIN}?amount=1&message=x")])
        },
        run: |bytes| {
            let link = shown(Link::parse(&text(bytes)))?;
            // Escapes can take it past the limit on size, and its address is not checked yet.
            let is_plain = link.address.chars().all(|c| c.is_ascii_alphanumeric());
            if is_plain && link.encode().len() <= 2_048 {
                assert_eq!(Link::parse(&link.encode()), Ok(link));
            }
            Some(())
        },
    },
    Target {
        name: "private-key",
        seeds: || {
            let key = Keypair::new_from_array([7; 32]);
            texts(&[&key.to_base58_string(), &format!("{:?}", key.to_bytes())])
        },
        run: |bytes| {
            let key = shown(parse_key(&text(bytes)))?;
            assert_eq!(parse_key(&key.to_base58_string()), Ok(key));
            Some(())
        },
    },
    Target {
        name: "derivation-path",
        seeds: || texts(&["m/44'/501'/0'/0'", "M/44h/501h", "none"]),
        run: round_trip::<SolanaPath>,
    },
    Target {
        name: "proxy",
        seeds: || texts(&["127.0.0.1:9050", "socks5h://[::1]:9050/", "tor.example:1"]),
        run: round_trip::<Socks>,
    },
    Target {
        name: "memo",
        seeds: || texts(&["rent, “May”", "=1+1\x1b[2J\u{202e}"]),
        run: |bytes| {
            let typed = text(bytes);
            let spelt = [printable(&typed), inert(&typed)];
            assert!(!spelt.concat().contains(is_unprintable));
            let memo = shown(Memo::new(&typed))?;
            assert_eq!(memo.text().unwrap_or_default(), typed);
            Some(())
        },
    },
    Target {
        name: "text-file",
        seeds: || vec!["\u{feff}é\r\n".into(), b"\xff\xfea\0".into(), b"\0a".into()],
        run: |bytes| {
            assert!(!shown(read_text("It", bytes))?.contains(['\r', '\0']));
            Some(())
        },
    },
];

/// The first byte is the asset's decimals.
fn amount(bytes: &[u8]) -> Option<()> {
    let (&decimals, typed) = bytes.split_first()?;
    let units = shown(parse_amount(&text(typed), decimals))?;
    let written = format_amount(units, decimals);
    assert_eq!(parse_amount(&written, decimals), Ok(units));
    // Nothing is rounded, and no digit is dropped.
    let digits = |text: &str| text.replace(|c: char| !c.is_ascii_digit(), "");
    let typed = digits(&text(typed));
    let written = digits(&written);
    assert_eq!(typed.trim_matches('0'), written.trim_matches('0'));
    Some(())
}

fn round_trip<T>(bytes: &[u8]) -> Option<()>
where
    T: std::str::FromStr<Err: ToString> + ToString + PartialEq + std::fmt::Debug,
{
    let value: T = shown(text(bytes).parse())?;
    assert_eq!(value.to_string().parse().ok(), Some(value));
    Some(())
}

//! The network file's format.

use std::path::{Path, PathBuf, absolute};

use gloam_bitcoin::settings::BitcoinSettings;
use gloam_notes::Realm;
use serde::{Deserialize, Serialize};
use serde_with::{DisplayFromStr, serde_as};
use solana_sdk::hash::Hash;
use solana_sdk::pubkey::Pubkey;
use url::Url;

use super::definition::{JupiterSettings, KnownToken, Network, Source};
use super::key::ProvingKey;
use crate::error::{MAX_ENDPOINTS, MAX_SYMBOL_CHARS, NetworkError, Result};
use crate::input::{AmountError, format_amount, parse_amount, read_text_file, typed_path};
use crate::money::SOL_DECIMALS;
use crate::view::{RouteSettings, SendingSettings};

const VERSION: u32 = 1;

/// An unknown key is an error: a proxy that is misspelt or misplaced must not be dropped in silence.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct NetworkFile {
    version: Option<u32>,
    name: Option<String>,
    socks5: Option<String>,
    #[serde(default)]
    kind: Kind,
    solana: Solana,
    #[serde(default)]
    programs: Programs,
    proving_key: Option<KeyName>,
    #[serde(default)]
    token: Vec<Token>,
    bitcoin: Option<BitcoinSettings>,
    jupiter: Option<JupiterSettings>,
    sending: Option<SendingSettings>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    route: Vec<RouteSettings>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    relayer: Vec<Server>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    index: Vec<Server>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    maker: Vec<Server>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Server {
    url: String,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct KeyName {
    path: PathBuf,
    #[serde(with = "hex")]
    sha256: [u8; 32],
}

/// Where a sandbox's parts are listening.
#[derive(Clone, Default)]
pub struct SandboxAddresses {
    pub rpc_url: String,
    pub ws_url: String,
    pub bitcoin: Option<BitcoinSettings>,
    pub server_url: Option<String>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Kind {
    Mainnet,
    #[default]
    Test,
    Practice,
}

#[serde_as]
#[derive(Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Solana {
    rpc_urls: Vec<String>,
    ws_url: Option<String>,
    #[serde_as(as = "Option<DisplayFromStr>")]
    genesis_hash: Option<Hash>,
    /// The most that a relayer is paid for one transaction, in SOL.
    max_relayer_fee: Option<String>,
}

#[serde_as]
#[derive(Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Programs {
    #[serde_as(as = "Option<DisplayFromStr>")]
    pool: Option<Pubkey>,
    #[serde_as(as = "Option<DisplayFromStr>")]
    escrow: Option<Pubkey>,
}

#[serde_as]
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Token {
    symbol: String,
    #[serde_as(as = "DisplayFromStr")]
    mint: Pubkey,
    decimals: u8,
    max_relayer_fee: Option<String>,
}

impl Network {
    /// Paths in the file are relative to its own folder.
    pub fn load(path: &Path) -> Result<Self> {
        let dir = absolute(path)
            .ok()
            .and_then(|path| Some(path.parent()?.to_owned()));
        Ok(Self::parse_in(
            &dir.unwrap_or_default(),
            &read_text_file(path)?,
            &path.display().to_string(),
        )?)
    }

    /// Reads a network file's text. `name` is used if the text gives none.
    pub fn parse(text: &str, name: &str) -> Result<Self, NetworkError> {
        Self::parse_in(Path::new(""), text, name)
    }

    fn parse_in(dir: &Path, text: &str, name: &str) -> Result<Self, NetworkError> {
        let file: NetworkFile = toml::from_str(text).map_err(|error| syntax_error(text, &error))?;
        if file.version.is_some_and(|version| version > VERSION) {
            return Err(NetworkError::TooNew);
        }
        let key = file
            .proving_key
            .map(|key| ProvingKey::open(&typed_path(dir, Path::new(&key.path)), Some(key.sha256)));
        let realm = match file.kind {
            Kind::Mainnet => Realm::Mainnet,
            Kind::Test => Realm::Test,
            Kind::Practice => Realm::Practice,
        };
        let mut network = Self {
            key: key
                .map(|key| key.unwrap_or_else(ProvingKey::Unusable))
                .unwrap_or_default(),
            genesis: file.solana.genesis_hash,
            pool_program: file.programs.pool,
            escrow_program: file.programs.escrow,
            relayers: server_urls(file.relayer)?,
            indexes: server_urls(file.index)?,
            socks: file.socks5.as_deref().map(str::parse).transpose()?,
            makers: server_urls(file.maker)?,
            jupiter: file.jupiter,
            tokens: known_tokens(file.token)?,
            ..Self::bare(
                file.name.as_deref().unwrap_or(name),
                realm,
                Source::Urls(parse_urls(&file.solana.rpc_urls)?),
            )
        };
        network.max_relayer_fee = cap(
            file.solana.max_relayer_fee,
            SOL_DECIMALS,
            network.max_relayer_fee,
        )?;
        if let Some(jupiter) = &network.jupiter {
            jupiter.check(&network)?;
        }
        let mut sending = file.sending.unwrap_or_default();
        sending.routes.extend(file.route);
        sending.ws_url = sending.ws_url.or(file.solana.ws_url);
        network
            .with_sending(sending)?
            .with_bitcoin(file.bitcoin, dir)
    }

    /// The file for a sandbox.
    pub fn practice_file(addresses: SandboxAddresses) -> String {
        let server = || {
            addresses
                .server_url
                .iter()
                .map(|url| Server { url: url.clone() })
        };
        let file = NetworkFile {
            solana: Solana {
                rpc_urls: vec![addresses.rpc_url.clone()],
                ws_url: Some(addresses.ws_url.clone()),
                ..Solana::default()
            },
            relayer: server().collect(),
            index: server().collect(),
            maker: server().filter(|_| addresses.bitcoin.is_some()).collect(),
            bitcoin: addresses.bitcoin.clone(),
            ..Self::practice(Source::Urls(Vec::new())).file()
        };
        toml::to_string(&file).expect("it holds only strings and numbers")
    }

    /// The file for this network, without its servers or its sending settings. `None` if a path in it is not Unicode.
    pub(crate) fn to_toml(&self) -> Option<String> {
        toml::to_string(&self.file()).ok()
    }

    fn file(&self) -> NetworkFile {
        let token = |token: &KnownToken| Token {
            symbol: token.symbol.clone(),
            mint: token.mint,
            decimals: token.decimals,
            max_relayer_fee: Some(format_amount(token.max_relayer_fee, token.decimals)),
        };
        NetworkFile {
            version: Some(VERSION),
            name: Some(self.name.clone()),
            socks5: self.socks.as_ref().map(ToString::to_string),
            kind: match self.realm {
                Realm::Mainnet => Kind::Mainnet,
                Realm::Test => Kind::Test,
                Realm::Practice => Kind::Practice,
            },
            solana: Solana {
                rpc_urls: match &self.source {
                    Source::Urls(urls) => urls.iter().map(Url::to_string).collect(),
                    Source::Practice(_) => Vec::new(),
                },
                ws_url: None,
                genesis_hash: self.genesis,
                max_relayer_fee: Some(format_amount(self.max_relayer_fee, SOL_DECIMALS)),
            },
            programs: Programs {
                pool: self.pool_program,
                escrow: self.escrow_program,
            },
            proving_key: match &self.key {
                ProvingKey::Practice | ProvingKey::Unusable(_) => None,
                ProvingKey::File(file) => Some(KeyName {
                    path: file.path.clone(),
                    sha256: file.sha256,
                }),
            },
            token: self.tokens.iter().map(token).collect(),
            bitcoin: self.bitcoin.clone(),
            jupiter: None,
            sending: None,
            route: Vec::new(),
            relayer: Vec::new(),
            index: Vec::new(),
            maker: Vec::new(),
        }
    }
}

fn cap(text: Option<String>, decimals: u8, default: u64) -> Result<u64, NetworkError> {
    match text.map(|text| parse_amount(&text, decimals)) {
        None => Ok(default),
        Some(Err(AmountError::Zero)) => Ok(0),
        Some(cap) => cap.map_err(NetworkError::FeeCap),
    }
}

fn server_urls(servers: Vec<Server>) -> Result<Vec<Url>, NetworkError> {
    let urls: Vec<_> = servers.into_iter().map(|server| server.url).collect();
    if urls.is_empty() {
        Ok(Vec::new())
    } else {
        parse_urls(&urls)
    }
}

pub fn parse_urls(urls: &[String]) -> Result<Vec<Url>, NetworkError> {
    if !(1..=MAX_ENDPOINTS).contains(&urls.len()) {
        return Err(NetworkError::EndpointCount);
    }
    let parse = |(number, text): (usize, &String)| {
        let url = Url::parse(text.trim())
            .ok()
            .filter(|url| matches!(url.scheme(), "https" | "http"));
        url.ok_or(NetworkError::Url(number))
    };
    (1..).zip(urls).map(parse).collect()
}

fn known_tokens(tokens: Vec<Token>) -> Result<Vec<KnownToken>, NetworkError> {
    let mut known: Vec<KnownToken> = Vec::new();
    for Token {
        symbol,
        mint,
        decimals,
        max_relayer_fee,
    } in tokens
    {
        let is_plain = (1..=MAX_SYMBOL_CHARS).contains(&symbol.len())
            && symbol.chars().all(|c| c.is_ascii_alphanumeric());
        let is_named = |other: &str| other.eq_ignore_ascii_case(&symbol);
        let is_taken = is_named("SOL")
            || is_named("BTC")
            || mint == Pubkey::default()
            || known
                .iter()
                .any(|token| token.mint == mint || is_named(&token.symbol));
        if !is_plain || is_taken {
            return Err(NetworkError::Token(known.len() + 1));
        }
        known.push(KnownToken {
            symbol,
            mint,
            decimals,
            max_relayer_fee: cap(max_relayer_fee, decimals, 0)?,
        });
    }
    Ok(known)
}

fn syntax_error(text: &str, error: &toml::de::Error) -> NetworkError {
    let start = error.span().map_or(0, |span| span.start);
    // The parser quotes a value of the wrong type, which may be a URL with its key.
    let words = error.message().split_whitespace().map(|word| {
        if word.contains(['/', '?', '"']) {
            "…"
        } else {
            word
        }
    });
    NetworkError::Syntax {
        line: text
            .bytes()
            .take(start)
            .filter(|&byte| byte == b'\n')
            .count()
            + 1,
        problem: words.collect::<Vec<_>>().join(" "),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_misspelt_or_misplaced_proxy_is_not_ignored() {
        let solana = "[solana]\nrpc_urls = ['http://127.0.0.1']";
        let proxy = "= '127.0.0.1:9050'";
        assert!(Network::parse(&format!("socks5 {proxy}\n{solana}"), "file").is_ok());
        for text in [
            format!("sock5 {proxy}\n{solana}"),
            format!("{solana}\nsocks5 {proxy}"),
            format!("{solana}\n[bitcoin]\nelectrum = ['tcp://127.0.0.1:1']\nsocks5 {proxy}"),
            format!("{solana}\n[bitcoin.tunnel]\nsocks5 {proxy}"),
            format!("{solana}\n[bitcoin.tunnel.target]\nsocks5 {proxy}"),
        ] {
            let refusal = Network::parse(&text, "file").err().unwrap().to_string();
            assert!(refusal.contains("unknown field `sock"), "{refusal}");
        }
    }

    #[test]
    fn a_mistake_is_placed_without_quoting_the_key() {
        for line in [
            r#"rpc_urls = "https://rpc.test/?key=SECRET""#,
            r#"rpc_urls = ["https://rpc.test/SECRET"#,
            r#"rpc_urls = ["rpc.test/SECRET"]"#,
        ] {
            let message = Network::parse(&format!("[solana]\n{line}"), "file")
                .err()
                .unwrap()
                .to_string();
            assert!(!message.contains("SECRET"), "{message}");
            assert!(
                message.contains("line 2") || message.contains("URL number 1"),
                "{message}"
            );
        }
    }

    #[test]
    fn a_token_cannot_take_another_assets_name() {
        let file = Network::practice_file(SandboxAddresses {
            rpc_url: "http://127.0.0.1:1".into(),
            ..Default::default()
        });
        assert_eq!(
            Network::parse(&file, "file").unwrap().tokens[0].symbol,
            "USDC"
        );
        assert!(matches!(
            Network::parse(&file.replace("USDC\"", "sol\""), "file"),
            Err(NetworkError::Token(1))
        ));
    }
}

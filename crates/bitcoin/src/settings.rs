//! Where the Bitcoin chain is read from: the `[bitcoin]` table of a network file.

use std::path::PathBuf;

use bitcoin::Network;
use bitcoin::hex::FromHex;
use gloam_net::{Pin, host, is_loopback};
use serde::{Deserialize, Serialize};
use specta::Type;
use url::Url;

const MAX_SERVERS: usize = 16;

/// A Bitcoin Core node, or Electrum servers. It has no `Debug`, since it may hold a password.
#[derive(Clone, Default, PartialEq, Eq, Serialize, Deserialize, Type)]
#[serde(default, deny_unknown_fields)]
#[specta(skip_attr = "serde")]
pub struct BitcoinSettings {
    /// `bitcoin`, `testnet4`, `testnet`, `signet` or `regtest`. The default follows the network.
    pub chain: Option<String>,
    /// Core's RPC. With a tunnel, this is the local end.
    pub rpc_url: Option<String>,
    pub cookie_file: Option<PathBuf>,
    pub user: Option<String>,
    pub password: Option<String>,
    /// The node's own wallet, for `btc rpc --wallet`. Gloam keeps nothing in it.
    pub wallet: Option<String>,
    /// `ssl://host:port`, with `?pin=SHA256` for a self-signed certificate. All are asked.
    pub electrum: Vec<String>,
    pub tunnel: Option<TunnelSettings>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, Type)]
#[serde(deny_unknown_fields)]
pub struct TunnelSettings {
    /// The machine that the node runs on.
    pub target: SshHost,
    pub jump: Option<SshHost>,
    /// The private key's file, for both hosts.
    pub identity: PathBuf,
    /// The node's RPC port there. The default is the same as the local one.
    pub remote_port: Option<u16>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, Type)]
#[serde(deny_unknown_fields)]
pub struct SshHost {
    pub host: String,
    pub user: String,
    /// The default is 22.
    pub port: Option<u16>,
}

pub(crate) struct ElectrumAddress {
    pub url: Url,
    pub pin: Option<Pin>,
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum SettingsError {
    #[error("The Bitcoin chain must be bitcoin, testnet4, testnet, signet or regtest.")]
    Chain,
    #[error("Give Bitcoin either a node's rpc_url or from 1 to {MAX_SERVERS} Electrum servers.")]
    Backend,
    #[error(
        "The Bitcoin node's URL must start with http:// or https://, and hold no user or password."
    )]
    Url,
    #[error(
        "The Bitcoin node's password would cross the network in the clear. Use https://, or an SSH tunnel to a port on 127.0.0.1."
    )]
    Cleartext,
    #[error("Give the Bitcoin node either a cookie_file, or a user and a password.")]
    Credentials,
    #[error(
        "Electrum server number {0} must be ssl://host:port. Only this machine or an onion service may use tcp://."
    )]
    Electrum(usize),
    #[error(
        "Electrum server number {0} has a malformed pin. Write ssl://host:port?pin= and then the 64 hex digits of its certificate's SHA-256."
    )]
    Pin(usize),
    #[error(
        "A tunnel needs the node's rpc_url to be its local end, such as http://127.0.0.1:8332."
    )]
    TunnelEnd,
    #[error(
        "An SSH host or user may hold only letters, digits, dots, colons, underscores and hyphens, and may not start with a hyphen."
    )]
    SshName,
    #[error("An SSH tunnel would not go through the SOCKS5 proxy. Use one or the other.")]
    TunnelWithSocks,
    #[error("An onion service can be reached only through Tor. Set its SOCKS5 proxy.")]
    OnionWithoutSocks,
}

impl BitcoinSettings {
    pub fn chain(&self) -> Result<Option<Network>, SettingsError> {
        let parse = |name: &str| name.parse().or_else(|_| Network::from_core_arg(name));
        self.chain
            .as_deref()
            .map(parse)
            .transpose()
            .map_err(|_| SettingsError::Chain)
    }

    pub fn check(&self) -> Result<(), SettingsError> {
        self.chain()?;
        if self.rpc_url.is_some() != self.electrum.is_empty() || self.electrum.len() > MAX_SERVERS {
            return Err(SettingsError::Backend);
        }
        self.electrum_addresses()?;
        let node = self.rpc_url.as_ref().map(|_| self.node_url()).transpose()?;
        if node.is_some()
            && self.cookie_file.is_some() == (self.user.is_some() && self.password.is_some())
        {
            return Err(SettingsError::Credentials);
        }
        if let Some(tunnel) = &self.tunnel {
            node.filter(|url| url.host_str() == Some("127.0.0.1"))
                .ok_or(SettingsError::TunnelEnd)?;
            let mut names = tunnel
                .jump
                .iter()
                .chain([&tunnel.target])
                .flat_map(|ssh| [&ssh.host, &ssh.user]);
            if !names.all(|name| is_plain(name)) {
                return Err(SettingsError::SshName);
            }
        }
        Ok(())
    }

    pub(crate) fn electrum_addresses(&self) -> Result<Vec<ElectrumAddress>, SettingsError> {
        let numbered = (1..).zip(&self.electrum);
        let mut addresses: Vec<ElectrumAddress> = Vec::new();
        for (number, text) in numbered {
            let address = ElectrumAddress::parse(number, text)?;
            // A server that is listed twice must not count as two.
            if addresses
                .iter()
                .all(|other| host(&other.url) != host(&address.url))
            {
                addresses.push(address);
            }
        }
        Ok(addresses)
    }

    pub(crate) fn node_url(&self) -> Result<Url, SettingsError> {
        let url = Url::parse(self.rpc_url.as_deref().ok_or(SettingsError::Backend)?)
            .map_err(|_| SettingsError::Url)?;
        match url.scheme() {
            _ if !url.username().is_empty() || url.password().is_some() => Err(SettingsError::Url),
            "https" => Ok(url),
            "http" if is_loopback(&url) => Ok(url),
            "http" => Err(SettingsError::Cleartext),
            _ => Err(SettingsError::Url),
        }
    }
}

impl ElectrumAddress {
    fn parse(number: usize, text: &str) -> Result<Self, SettingsError> {
        let url = Url::parse(text).map_err(|_| SettingsError::Electrum(number))?;
        let is_onion = url.host_str().is_some_and(|host| host.ends_with(".onion"));
        let is_private = match url.scheme() {
            "ssl" => true,
            "tcp" => is_loopback(&url) || is_onion,
            _ => false,
        };
        if !is_private || url.port().is_none() || !url.username().is_empty() {
            return Err(SettingsError::Electrum(number));
        }
        let Some(query) = url.query() else {
            return Ok(Self { url, pin: None });
        };
        // OpenSSL prints a fingerprint in capitals, with colons.
        let query = query.to_lowercase().replace(':', "");
        let pin = query
            .strip_prefix("pin=")
            .and_then(|hex| Pin::from_hex(hex).ok());
        let address = Self { url, pin };
        if pin.is_none() || !address.is_encrypted() {
            return Err(SettingsError::Pin(number));
        }
        Ok(address)
    }

    pub fn is_encrypted(&self) -> bool {
        self.url.scheme() == "ssl"
    }
}

fn is_plain(name: &str) -> bool {
    let is_allowed = |c: char| c.is_ascii_alphanumeric() || matches!(c, '.' | ':' | '_' | '-');
    (1..=255).contains(&name.len()) && !name.starts_with('-') && name.chars().all(is_allowed)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn node(url: &str) -> BitcoinSettings {
        BitcoinSettings {
            rpc_url: Some(url.into()),
            cookie_file: Some("cookie".into()),
            ..Default::default()
        }
    }

    #[test]
    fn a_password_goes_in_the_clear_only_to_loopback() {
        for url in [
            "http://127.0.0.1:8332",
            "http://[::1]:8332",
            "http://localhost:1",
            "https://node.test",
        ] {
            assert_eq!(node(url).check(), Ok(()));
        }
        for url in [
            "http://node.test:8332",
            "http://127.0.0.1.node.test",
            "http://192.0.2.1",
        ] {
            assert_eq!(node(url).check(), Err(SettingsError::Cleartext));
        }
    }

    #[test]
    fn a_pin_is_read_as_openssl_prints_it_and_a_server_counts_once() {
        let pins = |servers: &[String]| {
            let settings = BitcoinSettings {
                electrum: servers.into(),
                ..Default::default()
            };
            let addresses = settings.electrum_addresses()?;
            Ok(addresses.iter().map(|address| address.pin).collect())
        };
        let printed = ["AB"; 32].join(":");
        let listed = [
            format!("ssl://a.test:1?pin={printed}"),
            "ssl://a.test:1".into(),
        ];
        assert_eq!(pins(&listed), Ok(vec![Some([0xab; 32])]));
        for wrong in [
            "ssl://a.test:1?pin=abcd".into(),
            format!("ssl://a.test:1?pim={printed}"),
            format!("tcp://127.0.0.1:1?pin={printed}"),
        ] {
            assert_eq!(pins(&[wrong]), Err(SettingsError::Pin(1)));
        }
    }

    #[test]
    fn a_host_name_is_never_an_option_or_shell_text() {
        for host in [
            "-oProxyCommand=x",
            "a b",
            "a;b",
            "$(a)",
            "a\nHost *",
            "%h",
            "",
        ] {
            let target = SshHost {
                host: host.into(),
                user: "user".into(),
                port: None,
            };
            let tunnel = Some(TunnelSettings {
                target,
                jump: None,
                identity: "key".into(),
                remote_port: None,
            });
            assert_eq!(
                BitcoinSettings {
                    tunnel,
                    ..node("http://127.0.0.1:8332")
                }
                .check(),
                Err(SettingsError::SshName)
            );
        }
    }
}

//! A route as the user set it up, checked against what its vendor offers.

use std::time::Duration;

use solana_sdk::pubkey::Pubkey;
use url::Url;

use super::vendors::{Auth, Body, Mode, VENDORS, Vendor, Wire};

const MAX_KEY_BYTES: usize = 1_024;
const MAX_TIP_ACCOUNTS: usize = 64;

/// What the user wrote.
#[derive(Default)]
pub struct RouteRequest<'a> {
    pub kind: &'a str,
    pub url: &'a str,
    pub api_key: Option<&'a str>,
    pub mode: Option<&'a str>,
    pub tip_accounts: Vec<Pubkey>,
    pub least_tip: Option<u64>,
    pub per_second: Option<f64>,
    pub dont_front: bool,
    pub pin: Option<&'a str>,
}

/// One route's checked settings. It has no `Debug`, since it holds an API key.
#[derive(Clone)]
pub struct RouteConfig {
    pub vendor: &'static Vendor,
    pub mode: &'static Mode,
    pub tip_accounts: Vec<Pubkey>,
    pub least_tip: u64,
    /// The account that asks for nothing to run ahead, if that is wanted.
    pub dont_front: Option<Pubkey>,
    /// `None` for the route to the leaders.
    pub(super) url: Option<Url>,
    pub(super) key: Option<String>,
    pub(super) per_second: Option<f64>,
    /// The SHA-256 of the server's certificate.
    pub(super) pin: Option<[u8; 32]>,
}

/// What is wrong with a route's settings. Each reads on from "Route number 1 …". None quotes a URL or a key.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum RouteError {
    #[error("is of an unknown kind. The kinds are {}", list(VENDORS.iter().map(|vendor| vendor.kind)))]
    Kind,
    #[error("has an unknown mode. Its modes are {0}")]
    Mode(String),
    #[error("has a URL that ends in the path of another mode")]
    OtherMode,
    #[error("needs a URL that starts with https:// or http://")]
    HttpUrl,
    #[error("needs an address such as quic://host:port")]
    QuicUrl,
    #[error("takes no URL, since it goes to whichever validators lead next")]
    NoUrl,
    #[error("needs an API key")]
    NoKey,
    #[error("takes no API key. If the endpoint has one, it is part of the URL")]
    KeyUnused,
    #[error("has an API key that is too long, or has characters that no key has")]
    Key,
    #[error(
        "needs from 1 to {MAX_TIP_ACCOUNTS} tip accounts. Get them from the vendor, since a wrong one loses the tip"
    )]
    TipAccounts,
    #[error("takes no tip")]
    NoTip,
    #[error("cannot keep other transactions from running ahead")]
    DontFront,
    #[error("needs a rate from 0.01 to 10,000 transactions a second")]
    Rate,
    #[error("has a pin that is not a SHA-256 hash, in hex")]
    Pin,
    #[error("cannot have a pin, which is for a relay that is reached over QUIC")]
    PinUnused,
}

impl RouteConfig {
    pub fn new(request: RouteRequest) -> Result<Self, RouteError> {
        let vendor = Vendor::named(request.kind).ok_or(RouteError::Kind)?;
        let mode = mode(vendor, request.mode, request.url.trim())?;
        let url = url(mode, request.url.trim())?;
        let tip_accounts = match request.tip_accounts {
            own if own.is_empty() => vendor.tip_accounts.into(),
            own => own,
        };
        let least_tip = request
            .least_tip
            .or(mode.least_tip)
            .unwrap_or(vendor.least_tip);
        if vendor.obeys_shield && (least_tip > 0 || !tip_accounts.is_empty()) {
            return Err(RouteError::NoTip);
        }
        if !vendor.obeys_shield && !(1..=MAX_TIP_ACCOUNTS).contains(&tip_accounts.len()) {
            return Err(RouteError::TipAccounts);
        }
        if request
            .per_second
            .is_some_and(|rate| !(0.01..=10_000.0).contains(&rate))
        {
            return Err(RouteError::Rate);
        }
        Ok(Self {
            key: key(vendor, request.api_key, url.as_ref())?,
            pin: request.pin.map(|text| pin(mode, text)).transpose()?,
            dont_front: request
                .dont_front
                .then(|| vendor.dont_front.ok_or(RouteError::DontFront))
                .transpose()?,
            per_second: request.per_second.or(vendor.per_second),
            vendor,
            mode,
            url,
            tip_accounts,
            least_tip,
        })
    }

    /// What the user is shown.
    pub fn name(&self) -> String {
        match &self.url {
            Some(url) => format!("{} at {}", self.vendor.name, gloam_net::host(url)),
            None => self.vendor.name.into(),
        }
    }

    pub fn has_key(&self) -> bool {
        self.key.is_some()
    }

    /// How a stored transaction finds its route again.
    pub fn id(&self) -> String {
        let host = self.url.as_ref().map(gloam_net::host).unwrap_or_default();
        format!("{}/{}/{host}", self.vendor.kind, self.mode.name)
    }

    /// Whether the route gives a protection that is lost if the same bytes also go another way.
    pub fn protects(&self) -> bool {
        self.dont_front.is_some() || self.is_bundle() || self.asks_for("mev-protect")
    }

    /// Jito documents its least tip for bundles alone.
    pub fn needs_tip(&self) -> bool {
        self.least_tip > 0 && (self.is_bundle() || !self.vendor.takes_untipped)
    }

    /// SOCKS5 proxies such as Tor's do not carry it.
    pub fn uses_udp(&self) -> bool {
        !matches!(self.mode.wire, Wire::Http(..))
    }

    /// Why someone on the path could read the API key, if they could.
    pub fn exposure(&self) -> Option<&'static str> {
        let url = self
            .url
            .as_ref()
            .filter(|url| self.key.is_some() && !gloam_net::is_loopback(url))?;
        match self.mode.wire {
            Wire::Http(..) if url.scheme() == "http" => Some(
                "The API key travels unencrypted. Use an https:// address if the vendor has one.",
            ),
            Wire::Quic(quic) if quic.self_signed_as.is_some() && self.pin.is_none() => Some(
                "The server's certificate is self-signed and is not checked. Pin it, so that nobody else can take the API key.",
            ),
            _ => None,
        }
    }

    /// Where its vendor publishes what tips have landed lately, if it does.
    pub(crate) fn tip_floor_url(&self) -> Option<Url> {
        let floor = self.vendor.tip_floor.as_ref()?;
        let url = self.url.as_ref()?;
        if url.host_str()?.ends_with(floor.domain) {
            return format!("{}{}", floor.host, floor.path).parse().ok();
        }
        url.join(floor.path).ok()
    }

    /// How many transactions may go in one request.
    pub(super) fn batch_len(&self) -> usize {
        let most = match self.mode.wire {
            Wire::Http(_, Body::RpcBatch(most) | Body::Frames(most)) => most,
            _ => 1,
        };
        self.per_second
            .map_or(most, |rate| most.min(rate.ceil() as usize))
    }

    /// How long the rate limit asks for after this many transactions.
    pub(super) fn pause_after(&self, count: usize) -> Duration {
        self.per_second.map_or(Duration::ZERO, |rate| {
            Duration::from_secs_f64(count as f64 / rate)
        })
    }

    fn is_bundle(&self) -> bool {
        matches!(self.mode.wire, Wire::Http(_, Body::Bundle { .. })) || self.asks_for("bundleOnly")
    }

    /// Whether the URL turns one of its vendor's options on.
    fn asks_for(&self, option: &str) -> bool {
        let mut pairs = self.url.iter().flat_map(Url::query_pairs);
        pairs.any(|(name, value)| name == option && value == "true")
    }
}

fn list<'a>(names: impl Iterator<Item = &'a str>) -> String {
    names.collect::<Vec<_>>().join(", ")
}

/// Finds a vendor's mode. With no name, the URL chooses: by its scheme, and by ending in a mode's own path.
fn mode(
    vendor: &'static Vendor,
    name: Option<&str>,
    url: &str,
) -> Result<&'static Mode, RouteError> {
    let base = url
        .split('?')
        .next()
        .unwrap_or_default()
        .trim_end_matches('/');
    let has_path = |mode: &Mode| match mode.wire {
        Wire::Http(path, _) => {
            path.len() > 1
                && path
                    .split('?')
                    .next()
                    .is_some_and(|path| base.ends_with(path))
        }
        _ => false,
    };
    let suits = |mode: &Mode| {
        if vendor.modes.iter().any(has_path) {
            has_path(mode)
        } else {
            !url.contains("://")
                || matches!(mode.wire, Wire::Http(..)) != url.starts_with("quic://")
        }
    };
    let Some(name) = name.map(|name| name.trim().replace('-', "_")) else {
        return Ok(vendor
            .modes
            .iter()
            .find(|mode| suits(mode))
            .unwrap_or(&vendor.modes[0]));
    };
    match vendor
        .modes
        .iter()
        .find(|mode| mode.name.eq_ignore_ascii_case(&name))
    {
        Some(mode) if !has_path(mode) && vendor.modes.iter().any(has_path) => {
            Err(RouteError::OtherMode)
        }
        Some(mode) => Ok(mode),
        None => Err(RouteError::Mode(list(
            vendor.modes.iter().map(|mode| mode.name),
        ))),
    }
}

fn url(mode: &Mode, text: &str) -> Result<Option<Url>, RouteError> {
    let (url, error) = match mode.wire {
        Wire::Tpu if text.is_empty() => return Ok(None),
        Wire::Tpu => return Err(RouteError::NoUrl),
        Wire::Http(..) => (
            Url::parse(text)
                .ok()
                .filter(|url| matches!(url.scheme(), "https" | "http")),
            RouteError::HttpUrl,
        ),
        Wire::Quic(_) => (
            Url::parse(&format!("quic://{}", text.trim_start_matches("quic://")))
                .ok()
                .filter(|url| url.port().is_some()),
            RouteError::QuicUrl,
        ),
    };
    url.map(Some).ok_or(error)
}

/// Vendors hand out URLs with the key already in them.
fn key(
    vendor: &Vendor,
    text: Option<&str>,
    url: Option<&Url>,
) -> Result<Option<String>, RouteError> {
    let in_url = || match vendor.auth {
        Auth::Query(name) => url?
            .query_pairs()
            .find(|(field, _)| field == name)
            .map(|(_, key)| key.into_owned()),
        _ => None,
    };
    match text
        .map(str::trim)
        .filter(|key| !key.is_empty())
        .map(String::from)
        .or_else(in_url)
    {
        None if vendor.needs_key => Err(RouteError::NoKey),
        Some(_) if !vendor.takes_key() => Err(RouteError::KeyUnused),
        Some(key)
            if key.len() > MAX_KEY_BYTES || !key.bytes().all(|byte| byte.is_ascii_graphic()) =>
        {
            Err(RouteError::Key)
        }
        key => Ok(key),
    }
}

fn pin(mode: &Mode, text: &str) -> Result<[u8; 32], RouteError> {
    if !matches!(mode.wire, Wire::Quic(_)) {
        return Err(RouteError::PinUnused);
    }
    // OpenSSL prints it with colons.
    hex::FromHex::from_hex(text.trim().replace(':', "")).map_err(|_| RouteError::Pin)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn request<'a>(kind: &'a str, url: &'a str) -> RouteRequest<'a> {
        RouteRequest {
            kind,
            url,
            api_key: Some("key"),
            ..Default::default()
        }
    }

    #[test]
    fn the_url_chooses_between_http_and_quic() {
        for (url, mode) in [
            ("https://relay.test", "json_rpc"),
            ("quic://relay.test:5001", "quic"),
        ] {
            assert_eq!(
                RouteConfig::new(request("aura", url)).unwrap().mode.name,
                mode
            );
        }
        assert!(
            RouteConfig::new(request("moonland", "relay.test:5001"))
                .unwrap()
                .uses_udp()
        );
    }

    #[test]
    fn a_protection_that_is_written_in_the_url_counts() {
        let protects = |url| RouteConfig::new(request("jito", url)).unwrap().protects();
        assert!(
            protects("https://relay.test/api/v1/bundles")
                && protects("https://relay.test/?bundleOnly=true")
        );
        assert!(!protects("https://relay.test/api/v1/transactions"));
        let conflict = RouteRequest {
            mode: Some("transaction"),
            ..request("jito", "https://relay.test/api/v1/bundles")
        };
        assert_eq!(
            RouteConfig::new(conflict).err(),
            Some(RouteError::OtherMode)
        );
    }

    #[test]
    fn what_a_vendor_does_not_offer_is_refused() {
        let url = "https://relay.test";
        for (request, error) in [
            (request("jitto", url), RouteError::Kind),
            (request("zeroslot", url), RouteError::TipAccounts),
            (request("moonland", url), RouteError::QuicUrl),
            (request("tpu", url), RouteError::NoUrl),
            (request("shield_rpc", url), RouteError::KeyUnused),
            (
                RouteRequest {
                    api_key: None,
                    ..request("nozomi", url)
                },
                RouteError::NoKey,
            ),
            (
                RouteRequest {
                    api_key: Some("a\nb"),
                    ..request("nozomi", url)
                },
                RouteError::Key,
            ),
            (
                RouteRequest {
                    dont_front: true,
                    ..request("nozomi", url)
                },
                RouteError::DontFront,
            ),
            (
                RouteRequest {
                    per_second: Some(f64::NAN),
                    ..request("jito", url)
                },
                RouteError::Rate,
            ),
            (
                RouteRequest {
                    pin: Some("00"),
                    ..request("jito", url)
                },
                RouteError::PinUnused,
            ),
            (
                RouteRequest {
                    pin: Some("00"),
                    ..request("moonland", "relay.test:1")
                },
                RouteError::Pin,
            ),
        ] {
            assert_eq!(RouteConfig::new(request).err(), Some(error));
        }
    }

    #[test]
    fn a_key_that_others_could_read_is_pointed_out() {
        let is_exposed = |kind, url| {
            RouteConfig::new(request(kind, url))
                .unwrap()
                .exposure()
                .is_some()
        };
        assert!(
            is_exposed("nozomi", "http://relay.test") && is_exposed("moonland", "relay.test:1")
        );
        assert!(!is_exposed("nozomi", "https://relay.test"));
    }
}

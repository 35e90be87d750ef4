//! Turning sending settings into the sender's own.

use gloam_solana::fees::{FeePolicy, FeeSource, Pricing};
use gloam_solana::live::{Feeds, Grpc};
use gloam_solana::route::{RouteConfig, RouteRequest};
use gloam_solana::sender::Config;
use gloam_solana::shield::Shield;
use gloam_solana::tips::{TipLevel, TipPolicy};
use solana_sdk::pubkey::Pubkey;
use url::Url;

use super::definition::{Network, Source};
use crate::error::{MAX_ADDRESSES, MAX_ROUTES, SendingError};
use crate::input::{AmountError, parse_amount};
use crate::money::{Lamports, SOL_DECIMALS};
use crate::view::{RouteSettings, SendingSettings};

type Parsed<T> = Result<T, SendingError>;

impl Network {
    pub(super) fn with_sending(self, settings: SendingSettings) -> Parsed<Self> {
        let sender = config(&settings)?;
        let feeds = feeds(&settings)?;
        Ok(Self {
            sending: settings,
            sender,
            feeds,
            ..self
        })
    }

    /// Where live updates come from. `resolved` is this network as [`Network::resolved`] gives it.
    pub(crate) fn feeds_of(&self, resolved: &Self) -> Feeds {
        let named = [self, resolved]
            .into_iter()
            .find(|network| !network.feeds.websockets.is_empty());
        let websockets = match (named, &resolved.source) {
            (Some(network), _) => network.feeds.websockets.clone(),
            (None, Source::Urls(urls)) => urls.iter().filter_map(websocket_beside).collect(),
            (None, Source::Practice(_)) => Vec::new(),
        };
        Feeds {
            websockets,
            grpc: self.feeds.grpc.clone(),
        }
    }
}

/// Providers serve both on one port. A node on a port of its own has the other elsewhere.
fn websocket_beside(rpc: &Url) -> Option<Url> {
    let mut url = Some(rpc.clone()).filter(|url| url.port().is_none())?;
    url.set_scheme(if rpc.scheme() == "https" { "wss" } else { "ws" })
        .ok()?;
    Some(url)
}

fn config(settings: &SendingSettings) -> Parsed<Config> {
    if settings.routes.len() > MAX_ROUTES {
        return Err(SendingError::RouteCount);
    }
    let mut config = Config {
        fees: fees(settings)?,
        tips: tips(settings)?,
        routes: (1..)
            .zip(&settings.routes)
            .map(|(number, settings)| route(number, settings))
            .collect::<Parsed<_>>()?,
        races: settings.race,
        shield: Shield {
            policies: addresses("shield_policies", &settings.shield_policies)?,
            fails_open: settings.shield_fails_open,
        },
        tables: addresses("lookup_tables", &settings.lookup_tables)?,
        keep_static: Vec::new(),
    };
    assume_paid_astralane(&mut config, &settings.routes);
    check(&config)?;
    Ok(config)
}

/// Settings that keep the tip under what Astralane's free tier takes, and name no `min_tip`, are
/// for a paid tier. They must go on opening, since a wallet whose settings do not is shut.
fn assume_paid_astralane(config: &mut Config, settings: &[RouteSettings]) {
    const PAID_TIER_TIP: u64 = 10_000;
    let mut most = config.tips.cap.min(config.fees.cap);
    if let Pricing::Exact(tip) = config.tips.pricing {
        most = most.min(tip);
    }
    for (route, settings) in config.routes.iter_mut().zip(settings) {
        let is_assumed = route.vendor.kind == "astralane" && given(&settings.min_tip).is_none();
        if is_assumed && most < route.least_tip {
            route.least_tip = PAID_TIER_TIP;
        }
    }
}

/// What could never be sent is refused now, rather than at the first payment.
fn check(
    Config {
        fees,
        tips,
        routes,
        shield,
        ..
    }: &Config,
) -> Parsed<()> {
    let [priority, tip] = [fees.pricing, tips.pricing].map(|pricing| match pricing {
        Pricing::Exact(lamports) => Some(lamports),
        Pricing::Dynamic => None,
    });
    let both = priority.unwrap_or(0).checked_add(tip.unwrap_or(0));
    if tip > Some(tips.cap) || both.is_none_or(|both| both > fees.cap) {
        return Err(SendingError::OverCap);
    }
    for (number, route) in (1..).zip(routes) {
        if routes[..number - 1]
            .iter()
            .any(|earlier| earlier.id() == route.id())
        {
            return Err(SendingError::Twice(number));
        }
        let limits = [
            ("tip", tip.unwrap_or(u64::MAX)),
            ("max_tip", tips.cap),
            ("max_fee", fees.cap),
        ];
        let is_tipped = tip != Some(0) || route.needs_tip();
        if let Some((setting, _)) = limits
            .into_iter()
            .find(|&(_, most)| is_tipped && most < route.least_tip)
        {
            return Err(SendingError::TipTooLow {
                number,
                least: Lamports(route.least_tip),
                setting,
            });
        }
    }
    if shield.is_on() && !routes.iter().any(|route| route.vendor.obeys_shield) {
        return Err(SendingError::NoShieldRoute);
    }
    Ok(())
}

fn fees(settings: &SendingSettings) -> Parsed<FeePolicy> {
    let default = FeePolicy::default();
    let within =
        |value: Option<u32>, range: std::ops::RangeInclusive<u32>, default, error| match value {
            Some(value) if range.contains(&value) => Ok(value as u8),
            Some(_) => Err(error),
            None => Ok(default),
        };
    Ok(FeePolicy {
        pricing: pricing("priority_fee", &settings.priority_fee)?,
        percentile: within(
            settings.percentile,
            25..=99,
            default.percentile,
            SendingError::Value("percentile", "from 25 to 99"),
        )?,
        source: match word(&settings.fee_source).as_deref() {
            None | Some("rpc") => FeeSource::Standard,
            Some("helius") => FeeSource::Helius,
            Some("quicknode") => FeeSource::QuickNode,
            Some("triton") => FeeSource::Triton,
            Some(_) => {
                return Err(SendingError::Value(
                    "fee_source",
                    "rpc, helius, quicknode or triton",
                ));
            }
        },
        cap: sol("max_fee", &settings.max_fee)?.unwrap_or(default.cap),
        margin_percent: within(
            settings.compute_margin,
            0..=100,
            default.margin_percent,
            SendingError::Value("compute_margin", "a percentage from 0 to 100"),
        )?,
    })
}

fn tips(settings: &SendingSettings) -> Parsed<TipPolicy> {
    let default = TipPolicy::default();
    Ok(TipPolicy {
        pricing: pricing("tip", &settings.tip)?,
        level: match word(&settings.tip_level)
            .as_deref()
            .map(|level| level.trim_start_matches('p'))
        {
            None => default.level,
            Some("25") => TipLevel::P25,
            Some("50") => TipLevel::P50,
            Some("ema") => TipLevel::Ema50,
            Some("75") => TipLevel::P75,
            Some("95") => TipLevel::P95,
            Some("99") => TipLevel::P99,
            Some(_) => {
                return Err(SendingError::Value(
                    "tip_level",
                    "p25, p50, ema, p75, p95 or p99",
                ));
            }
        },
        cap: sol("max_tip", &settings.max_tip)?.unwrap_or(default.cap),
        floor_url: http_url("tip_floor_url", &settings.tip_floor_url)?,
    })
}

fn feeds(settings: &SendingSettings) -> Parsed<Feeds> {
    let websocket = url(
        &settings.ws_url,
        ["wss", "ws"],
        SendingError::Value("ws_url", "a URL that starts with wss:// or ws://"),
    )?;
    let token = given(&settings.grpc_token);
    if token.is_some_and(|token| !token.bytes().all(|byte| byte.is_ascii_graphic())) {
        return Err(SendingError::Value(
            "grpc_token",
            "letters, digits and punctuation, with no spaces",
        ));
    }
    Ok(Feeds {
        websockets: websocket.into_iter().collect(),
        grpc: http_url("grpc_url", &settings.grpc_url)?.map(|url| Grpc {
            url,
            token: token.map(Into::into),
        }),
    })
}

/// Reads one route's settings. `number` is for errors, and counts from 1.
pub(crate) fn route(number: usize, settings: &RouteSettings) -> Parsed<RouteConfig> {
    let request = RouteRequest {
        kind: &settings.kind,
        url: &settings.url,
        api_key: given(&settings.api_key),
        mode: given(&settings.mode),
        tip_accounts: addresses("tip_accounts", &settings.tip_accounts)?,
        least_tip: sol("min_tip", &settings.min_tip)?,
        per_second: settings.rate,
        dont_front: settings.dont_front,
        pin: given(&settings.pin),
    };
    RouteConfig::new(request).map_err(|error| SendingError::Route(number, error))
}

/// An empty field in the app is no setting.
fn given(text: &Option<String>) -> Option<&str> {
    text.as_deref()
        .map(str::trim)
        .filter(|text| !text.is_empty())
}

fn word(text: &Option<String>) -> Option<String> {
    given(text).map(str::to_ascii_lowercase)
}

fn sol(setting: &'static str, text: &Option<String>) -> Parsed<Option<u64>> {
    match given(text).map(|text| parse_amount(text, SOL_DECIMALS)) {
        Some(Err(AmountError::Zero)) => Ok(Some(0)),
        lamports => lamports
            .transpose()
            .map_err(|error| SendingError::Amount(setting, error)),
    }
}

fn pricing(setting: &'static str, text: &Option<String>) -> Parsed<Pricing> {
    match word(text).as_deref() {
        None | Some("dynamic") => Ok(Pricing::Dynamic),
        Some("none") => Ok(Pricing::Exact(0)),
        Some(word) if word.starts_with(char::is_alphabetic) => Err(SendingError::Value(
            setting,
            "dynamic, none or an amount of SOL",
        )),
        Some(_) => Ok(Pricing::Exact(sol(setting, text)?.unwrap_or(0))),
    }
}

fn addresses(setting: &'static str, texts: &[String]) -> Parsed<Vec<Pubkey>> {
    let parse = |(number, text): (usize, &String)| {
        let address = text.trim().parse().ok().filter(|_| number <= MAX_ADDRESSES);
        address.ok_or(SendingError::Address(setting, number))
    };
    (1..).zip(texts).map(parse).collect()
}

fn http_url(setting: &'static str, text: &Option<String>) -> Parsed<Option<Url>> {
    url(
        text,
        ["https", "http"],
        SendingError::Value(setting, "a URL that starts with https:// or http://"),
    )
}

fn url(text: &Option<String>, schemes: [&str; 2], error: SendingError) -> Parsed<Option<Url>> {
    let parse = |text| {
        Url::parse(text)
            .ok()
            .filter(|url| schemes.contains(&url.scheme()))
            .ok_or(error)
    };
    given(text).map(parse).transpose()
}

#[cfg(test)]
mod tests {
    use super::*;

    const NOZOMI: &str = "[[route]]\nkind = 'nozomi'\nurl = 'https://relay.test/?c=SECRET'";

    fn parse(tables: &str) -> Result<Network, String> {
        let text = format!(
            "[solana]\nrpc_urls = ['https://rpc.test/k', 'http://127.0.0.1:8899']\n[sending]\n{tables}"
        );
        Network::parse(&text, "file").map_err(|error| error.to_string())
    }

    #[test]
    fn settings_that_could_never_send_are_refused_with_the_cause() {
        let policy = format!("shield_policies = ['{}']", Pubkey::new_unique());
        for (tables, cause) in [
            ("percentile = 100".into(), "from 25 to 99"),
            ("compute_margin = 300".into(), "from 0 to 100"),
            ("priority_fee = 'fast'".into(), "dynamic, none or an amount"),
            ("priority_fee = '0.005'".into(), "more than max_fee"),
            ("max_tip = '1,000'".into(), "max_tip is wrong"),
            ("ws_url = 'https://rpc.test/SECRET'".into(), "wss://"),
            ("shield_policies = ['x']".into(), "entry 1"),
            ("shield_policy = []".into(), "unknown field"),
            (
                format!("tip = 'none'\n{NOZOMI}"),
                "under 0.001 SOL, and tip allows",
            ),
            (
                format!("max_fee = '0.0005'\n{NOZOMI}"),
                "and max_fee allows",
            ),
            (format!("{NOZOMI}\n{NOZOMI}"), "number 2 is listed twice"),
            (format!("{NOZOMI}\nmode = 'quic'"), "json_rpc, v2, batch"),
            (format!("{policy}\n{NOZOMI}"), "a route that obeys it"),
        ] {
            let message = parse(&tables).err().unwrap();
            assert!(
                message.contains(cause) && !message.contains("SECRET"),
                "{message}"
            );
        }
    }

    #[test]
    fn a_tip_under_astralanes_free_tier_means_a_paid_one() {
        let route = format!(
            "[[route]]\nkind = 'astralane'\nurl = 'https://relay.test'\napi_key = 'k'\ntip_accounts = ['{}']",
            Pubkey::new_unique()
        );
        for (limit, least) in [
            ("", 1_000_000),
            ("tip = '0.0001'", 10_000),
            ("max_tip = '0.0005'", 10_000),
        ] {
            let network = parse(&format!("{limit}\n{route}")).unwrap();
            assert_eq!(network.sender.routes[0].least_tip, least, "{limit}");
        }
    }

    #[test]
    fn a_providers_websocket_is_beside_its_rpc_unless_one_is_named() {
        let websockets = |tables| {
            let network = parse(tables).unwrap();
            network
                .feeds_of(&network)
                .websockets
                .iter()
                .map(Url::to_string)
                .collect::<Vec<_>>()
        };
        assert_eq!(websockets(""), ["wss://rpc.test/k"]);
        assert_eq!(
            websockets("ws_url = 'ws://127.0.0.1:8900'"),
            ["ws://127.0.0.1:8900/"]
        );
    }
}

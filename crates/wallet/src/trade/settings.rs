//! Which API a network gets its quotes from.

use std::borrow::Cow;

use gloam_net::is_loopback;
use gloam_notes::Realm;
use reqwest::header::HeaderValue;
use serde::{Deserialize, Serialize};
use url::Url;

use crate::error::{JupiterSettingsError, MAX_API_KEY_BYTES, Result, TradeError};
use crate::network::{Network, Source};
use crate::store::Record;
use crate::view::TradeSetup;
use crate::wallet::Wallet;

const MAINNET_URL: &str = "https://api.jup.ag/swap/v2";

/// A network file's `[jupiter]` table. It has no `Debug`, since it holds a key.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct JupiterSettings {
    url: Option<String>,
    api_key: Option<String>,
}

/// What was set in the app for one network.
#[derive(Serialize, Deserialize)]
pub(crate) struct Saved {
    network: String,
    settings: JupiterSettings,
}

impl Record for Saved {
    const TABLE: &'static str = "jupiter";

    fn key(&self) -> Cow<'_, str> {
        Cow::Borrowed(&self.network)
    }
}

pub(super) struct Access {
    pub url: Url,
    pub key: Option<HeaderValue>,
}

impl JupiterSettings {
    pub(crate) fn check(&self, network: &Network) -> Result<(), JupiterSettingsError> {
        self.access(network).map(drop)
    }

    /// `None` if it is empty, on a network that Jupiter is not on.
    fn access(&self, network: &Network) -> Result<Option<Access>, JupiterSettingsError> {
        let default = (network.realm == Realm::Mainnet).then_some(MAINNET_URL);
        let url = match (self.url.as_deref().or(default), &self.api_key) {
            (Some(url), _) => Url::parse(url.trim()).map_err(|_| JupiterSettingsError::Url)?,
            (None, Some(_)) => return Err(JupiterSettingsError::NoUrl),
            (None, None) => return Ok(None),
        };
        // Whoever can change a reply on its way can change the price.
        if url.scheme() != "https" && !(url.scheme() == "http" && is_loopback(&url)) {
            return Err(JupiterSettingsError::Url);
        }
        // The practice network's connections do not go through the proxy.
        if matches!(network.source, Source::Practice(_)) && !is_loopback(&url) {
            return Err(JupiterSettingsError::NotLocal);
        }
        let key = self.api_key.as_deref().map(header).transpose()?;
        Ok(Some(Access { url, key }))
    }
}

fn header(key: &str) -> Result<HeaderValue, JupiterSettingsError> {
    let key = key.trim();
    let is_plain =
        (1..=MAX_API_KEY_BYTES).contains(&key.len()) && key.chars().all(|c| c.is_ascii_graphic());
    let header = HeaderValue::from_str(key).ok().filter(|_| is_plain);
    let mut header = header.ok_or(JupiterSettingsError::Key)?;
    header.set_sensitive(true);
    Ok(header)
}

impl Wallet {
    pub fn trade_setup(&self) -> Result<TradeSetup> {
        // Settings that were saved for another kind of network of this name count as none.
        let access = self.jupiter()?.access(&self.network).ok().flatten();
        Ok(TradeSetup {
            has_key: access.as_ref().is_some_and(|access| access.key.is_some()),
            url: access.map(|access| access.url.into()),
            from_file: self.network.jupiter.is_some(),
        })
    }

    /// Replaces both for the network in use, so that a key never follows a change of URL. Either may
    /// be blank.
    pub fn set_trade_setup(&self, url: &str, api_key: &str) -> Result<TradeSetup> {
        let filled = |text: &str| Some(text.trim().to_owned()).filter(|text| !text.is_empty());
        let saved = Saved {
            network: self.network.name.clone(),
            settings: JupiterSettings {
                url: filled(url),
                api_key: filled(api_key),
            },
        };
        let checked = saved.settings.check(&self.network);
        checked.map_err(TradeError::from)?;
        self.unlocked.store.put(&saved)?;
        self.trade_setup()
    }

    pub(super) fn jupiter_access(&self) -> Result<Access> {
        let access = self.jupiter()?.access(&self.network);
        let access = access.map_err(TradeError::from)?;
        Ok(access.ok_or(TradeError::Unavailable)?)
    }

    /// The file's table is taken whole, so that a saved key never goes to a URL that a file names.
    fn jupiter(&self) -> Result<JupiterSettings> {
        if let Some(settings) = &self.network.jupiter {
            return Ok(settings.clone());
        }
        let saved = self.unlocked.store.get::<Saved>(&self.network.name)?;
        Ok(saved.map(|saved| saved.settings).unwrap_or_default())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn url(kind: &str, table: &str) -> Result<Option<String>, String> {
        let file = format!("kind = '{kind}'\n[solana]\nrpc_urls = ['http://127.0.0.1']\n{table}");
        let network = Network::parse(&file, "file").map_err(|error| error.to_string())?;
        let access = network.jupiter.clone().unwrap_or_default().access(&network);
        Ok(access.unwrap().map(|access| access.url.into()))
    }

    #[test]
    fn the_real_api_is_the_default_on_mainnet_alone() {
        let keyed = "[jupiter]\napi_key = 'SECRET'";
        assert_eq!(url("mainnet", ""), Ok(Some(MAINNET_URL.into())));
        assert_eq!(url("mainnet", keyed), Ok(Some(MAINNET_URL.into())));
        assert_eq!(url("test", ""), Ok(None));
        assert_eq!(url("practice", ""), Ok(None));
        assert!(url("test", keyed).unwrap_err().contains("needs a URL"));
    }

    #[test]
    fn a_mistake_in_the_table_is_refused_without_quoting_it() {
        for line in [
            "url = 'http://jupiter.test/SECRET'",
            "url = 'SECRET'",
            "api_key = 'SECRET KEY'",
            "apikey = 'SECRET'",
        ] {
            let message = url("mainnet", &format!("[jupiter]\n{line}")).unwrap_err();
            assert!(!message.contains("SECRET"), "{message}");
        }
    }
}

//! Which API a network gets its quotes from.

use gloam_net::is_loopback;
use gloam_notes::Realm;
use reqwest::header::HeaderValue;
use url::Url;

use super::definition::{JupiterSettings, Network, Source};
use crate::error::{JupiterSettingsError, MAX_API_KEY_BYTES, Result};

const MAINNET_URL: &str = "https://api.jup.ag/swap/v2";

pub struct JupiterAccess {
    pub url: Url,
    pub key: Option<HeaderValue>,
}

impl JupiterSettings {
    pub(crate) fn check(&self, network: &Network) -> Result<(), JupiterSettingsError> {
        self.access(network).map(drop)
    }

    /// The URL and the key to use, or `None` if none is set on a network that Jupiter is not on.
    pub(crate) fn access(
        &self,
        network: &Network,
    ) -> Result<Option<JupiterAccess>, JupiterSettingsError> {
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
        Ok(Some(JupiterAccess { url, key }))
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

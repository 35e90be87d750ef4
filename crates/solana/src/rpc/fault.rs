//! Why a server gave no answer, and what the user can do about it.

use std::error::Error;
use std::io::{self, ErrorKind};
use std::time::Duration;

use gloam_net::BodyError;
use reqwest::{Response, header};

/// Why one endpoint gave no answer. Each reads as a sentence after the endpoint's host.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Fault {
    /// The connection was refused.
    #[error("cannot be reached")]
    Unreachable,
    #[error("cannot be reached, since its name was not found")]
    UnknownHost,
    #[error("cannot be reached, since this computer has no route to it")]
    NoRoute,
    #[error("cannot be reached, since the SOCKS5 proxy takes no connections")]
    NoProxy,
    #[error("cannot be reached securely, since its TLS certificate is not trusted")]
    Certificate,
    #[error("cannot be reached securely, since the TLS handshake failed")]
    Handshake,
    #[error("did not answer in time")]
    Timeout,
    #[error("dropped the connection")]
    Dropped,
    #[error("is limiting our requests")]
    RateLimited { retry_after: Option<Duration> },
    #[error("{cause} HTTP status {0}", cause = Reason::of_status(*.0).cause())]
    Http(u16),
    #[error("sent a reply that cannot be read")]
    Garbled,
    #[error("has a reply that is too large")]
    TooLarge,
    #[error("is behind the rest of the network")]
    Behind,
    #[error("is on another network")]
    WrongChain,
    #[error("does not have it")]
    Missing,
    #[error("{cause} error {code}: {message}", cause = Reason::of_error(*code, message).cause())]
    Refused { code: i64, message: String },
}

impl Fault {
    /// The fault in a reply whose HTTP status is not a success.
    pub fn of_status(response: &Response) -> Self {
        match response.status().as_u16() {
            429 => Self::rate_limited(response),
            status => Self::Http(status),
        }
    }

    pub(crate) fn rate_limited(response: &Response) -> Self {
        let header = response.headers().get(header::RETRY_AFTER);
        let seconds = header.and_then(|value| value.to_str().ok()?.parse().ok());
        Self::RateLimited {
            retry_after: seconds.map(Duration::from_secs),
        }
    }

    /// Whether no connection was made, so that the server cannot have seen the request.
    pub fn is_unreachable(&self) -> bool {
        matches!(
            self,
            Self::Unreachable
                | Self::UnknownHost
                | Self::NoRoute
                | Self::NoProxy
                | Self::Certificate
                | Self::Handshake
        )
    }

    /// What the user can do, as a clause with no capital and no full stop.
    pub fn cure(&self) -> &'static str {
        match self {
            Self::Unreachable => {
                "the connection was refused, so check the host and port, and that the server is running"
            }
            Self::UnknownHost => "check the spelling of the URL, and that this computer is online",
            Self::NoRoute => "check that this computer is online",
            Self::NoProxy => "start the proxy, or correct its address in the settings",
            Self::Certificate => "check the URL and this computer's date, or use another server",
            Self::Handshake => "check that the URL's port is one that serves https",
            Self::Timeout | Self::Dropped => "check the connection, and try again",
            Self::RateLimited { .. } => "wait a little, or use a server with a higher limit",
            Self::Garbled => Reason::Elsewhere.cure(),
            Self::TooLarge => "try another server",
            Self::Behind => "wait for it to catch up, or add another endpoint",
            Self::WrongChain => {
                "use an endpoint of this network, or choose the network that it is on"
            }
            Self::Missing => Reason::NoHistory.cure(),
            Self::Http(status) => Reason::of_status(*status).cure(),
            Self::Refused { code, message } => Reason::of_error(*code, message).cure(),
        }
    }

    /// How many times it is worth asking an endpoint that answers like this.
    pub(super) fn tries(&self) -> u32 {
        match self {
            Self::Timeout | Self::Dropped | Self::RateLimited { .. } | Self::Behind => u32::MAX,
            Self::Garbled => 6,
            _ if self.reason() == Some(Reason::Broken) => 6,
            _ if self.is_unreachable() => 3,
            _ => 1,
        }
    }

    /// Whether the endpoint is working, and can be relied on for other requests.
    pub(super) fn is_about_the_request(&self) -> bool {
        matches!(
            self,
            Self::Missing | Self::Refused { .. } | Self::TooLarge | Self::RateLimited { .. }
        ) || self.reason() == Some(Reason::TooMuch)
    }

    pub(super) fn reason(&self) -> Option<Reason> {
        match self {
            Self::Http(status) => Some(Reason::of_status(*status)),
            Self::Refused { code, message } => Some(Reason::of_error(*code, message)),
            _ => None,
        }
    }
}

/// What an HTTP status or a JSON-RPC error comes to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reason {
    Redirect,
    Key,
    Plan,
    NoMethod,
    /// The request asks for more than the endpoint gives at once.
    TooMuch,
    NoHistory,
    /// The URL leads to some other service.
    Elsewhere,
    Broken,
    Unknown,
}

impl Reason {
    fn of_status(status: u16) -> Self {
        match status {
            300..=399 => Self::Redirect,
            401 | 403 => Self::Key,
            402 => Self::Plan,
            404 | 405 => Self::Elsewhere,
            410 => Self::NoMethod,
            413 => Self::TooMuch,
            408 | 500.. => Self::Broken,
            _ => Self::Unknown,
        }
    }

    /// The codes are JSON-RPC's, Agave's and QuickNode's. Other providers agree only on words.
    fn of_error(code: i64, message: &str) -> Self {
        let says = |phrases: &[&str]| says(message, phrases);
        match code {
            -32603 | -32019 => Self::Broken,
            -32001 | -32011 => Self::NoHistory,
            -32615 => Self::TooMuch,
            _ if says(&["too many inputs", "too many accounts"]) => Self::TooMuch,
            _ if says(&["plan", "tier", "paid", "upgrade"]) => Self::Plan,
            -32601 | -32010 | 410 => Self::NoMethod,
            _ if says(&["api key", "apikey", "unauthorized"]) => Self::Key,
            _ if says(&["disabled"]) => Self::NoMethod,
            _ => Self::Unknown,
        }
    }

    /// The words that come before the status or the error.
    fn cause(self) -> &'static str {
        match self {
            Self::Redirect => "redirects to another address, with",
            Self::Key => "does not accept our API key or address, and answered with",
            Self::Plan => "keeps this for a paid plan, and answered with",
            Self::NoMethod => "does not offer a method that is needed, and answered with",
            Self::TooMuch => "finds the request too large, and answered with",
            Self::NoHistory => "does not keep that history, and answered with",
            Self::Broken => "has a fault of its own, and answered with",
            Self::Elsewhere | Self::Unknown => "answered with",
        }
    }

    fn cure(self) -> &'static str {
        match self {
            Self::Redirect => "put its new URL in the settings, since Gloam follows no redirect",
            Self::Key => "check the key in its URL, and that it admits this computer or proxy",
            Self::Plan | Self::TooMuch => "move to a larger plan, or add another provider",
            Self::NoMethod => "add an endpoint that offers the method",
            Self::NoHistory => "add an endpoint with full history",
            Self::Elsewhere => "check that the URL, with its path, is that of the right service",
            Self::Broken => "try again later, or use another server",
            Self::Unknown => "try again, or use another server",
        }
    }
}

/// Whether `message` has any of these phrases as whole words, in any case and with any punctuation.
pub(super) fn says(message: &str, phrases: &[&str]) -> bool {
    let words = message.replace(|c: char| !c.is_alphanumeric(), " ");
    let words = format!(" {} ", words.to_lowercase());
    phrases
        .iter()
        .any(|phrase| words.contains(&format!(" {phrase} ")))
}

impl From<reqwest::Error> for Fault {
    fn from(error: reqwest::Error) -> Self {
        if error.is_connect() {
            let causes = std::iter::successors(error.source(), |&error| cause_of(error));
            causes
                .filter_map(why_unreachable)
                .next()
                .unwrap_or(Self::Unreachable)
        } else if error.is_timeout() {
            Self::Timeout
        } else {
            Self::Dropped
        }
    }
}

/// An I/O error's `source` skips the error that it wraps.
fn cause_of<'a>(error: &'a (dyn Error + 'static)) -> Option<&'a (dyn Error + 'static)> {
    match error.downcast_ref().and_then(io::Error::get_ref) {
        Some(wrapped) => Some(wrapped),
        None => error.source(),
    }
}

fn why_unreachable(error: &(dyn Error + 'static)) -> Option<Fault> {
    if let Some(tls) = error.downcast_ref() {
        return Some(match tls {
            rustls::Error::InvalidCertificate(_) => Fault::Certificate,
            _ => Fault::Handshake,
        });
    }
    if let Some(io) = error.downcast_ref::<io::Error>() {
        return match io.kind() {
            ErrorKind::NetworkDown
            | ErrorKind::NetworkUnreachable
            | ErrorKind::HostUnreachable
            | ErrorKind::TimedOut => Some(Fault::NoRoute),
            ErrorKind::UnexpectedEof | ErrorKind::ConnectionReset => Some(Fault::Handshake),
            _ => None,
        };
    }
    // hyper keeps the types of these two to itself.
    match error.to_string().as_str() {
        "dns error" => Some(Fault::UnknownHost),
        "SOCKS error: failed to create underlying connection" => Some(Fault::NoProxy),
        _ => None,
    }
}

impl From<BodyError> for Fault {
    fn from(error: BodyError) -> Self {
        match error {
            BodyError::TooLarge => Self::TooLarge,
            BodyError::Broken(error) => error.into(),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::net::TcpListener;
    use std::sync::Arc;

    use gloam_net::{Http, Isolation};
    use reqwest::dns::{Name, Resolve, Resolving};
    use solana_sdk::signature::Keypair;

    use super::*;

    struct NoNames;

    impl Resolve for NoNames {
        fn resolve(&self, _: Name) -> Resolving {
            Box::pin(async { Err("no such name".into()) })
        }
    }

    async fn fault(client: &reqwest::Client, url: &str) -> Fault {
        client.get(url).send().await.unwrap_err().into()
    }

    /// The URL of a TLS server whose certificate nobody vouches for. It takes one connection.
    fn self_signed() -> String {
        let (certificate, key) = solana_tls_utils::new_dummy_x509_certificate(&Keypair::new());
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        let config = rustls::ServerConfig::builder_with_provider(provider)
            .with_safe_default_protocol_versions()
            .unwrap()
            .with_no_client_auth()
            .with_single_cert(vec![certificate], key);
        let mut server = rustls::ServerConnection::new(Arc::new(config.unwrap())).unwrap();
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("https://{}", listener.local_addr().unwrap());
        std::thread::spawn(move || server.complete_io(&mut listener.accept()?.0));
        url
    }

    #[tokio::test]
    async fn a_connection_that_fails_says_why() {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let closed = listener.local_addr().unwrap().to_string();
        drop(listener);
        let url = format!("http://{closed}");
        let direct = Http::direct();
        let proxied = Http::new(Some(&closed.parse().unwrap()), Isolation::Public);
        let nameless = reqwest::Client::builder()
            .no_proxy()
            .dns_resolver(Arc::new(NoNames));

        let faults = [
            fault(direct.client(), &url).await,
            fault(proxied.client(), &url).await,
            fault(&nameless.build().unwrap(), "http://localhost").await,
            fault(direct.client(), &self_signed()).await,
        ];
        assert_eq!(
            format!("{faults:?}"),
            "[Unreachable, NoProxy, UnknownHost, Certificate]"
        );
        assert!(faults.iter().all(Fault::is_unreachable));
    }

    #[test]
    fn an_error_is_known_by_its_code_or_its_words() {
        for (code, message, reason) in [
            (-32601, "Method not found", Reason::NoMethod),
            (-32601, "Not available on the free tier", Reason::Plan),
            (410, "This call has been disabled", Reason::NoMethod),
            (-32401, "Invalid API-key", Reason::Key),
            (-32615, "Limited to a 5 range: upgrade", Reason::TooMuch),
            (-32011, "History is not available", Reason::NoHistory),
            (-32019, "Failed to query storage", Reason::Broken),
            (-32602, "No explanation", Reason::Unknown),
        ] {
            assert_eq!(Reason::of_error(code, message), reason, "{message}");
        }
    }
}

//! Stand-ins for vendors' services, written from their documents and not from the wallet's table of
//! them. Each enforces its vendor's rules, and passes what it accepts to the sandbox.

mod desk;
pub mod geyser;
mod http;
mod quic;

use std::sync::Arc;

use serde_json::json;
use solana_sdk::pubkey::Pubkey;
use tokio::task::JoinHandle;

pub use self::desk::{Conduct, Desk};
use crate::{Sandbox, fresh_address};

pub const KEY: &str = "9f1c2d3e-aaaa-4bbb-8ccc-0123456789ab";

/// A relay, a Shield endpoint or a leader's TPU.
pub struct StandIn {
    pub kind: &'static str,
    pub url: String,
    /// The SHA-256 of its certificate, if it speaks QUIC.
    pub pin: Option<String>,
    pub desk: Arc<Desk>,
    /// The tip account that the user must name, for a vendor that has published none.
    own_tip_account: Option<Pubkey>,
    server: JoinHandle<()>,
}

impl StandIn {
    pub async fn http(sandbox: &Sandbox, kind: &'static str) -> Self {
        let (desk, own_tip_account) = desk(sandbox, kind).await;
        let (url, server) = http::serve(kind, desk.clone()).await;
        Self {
            kind,
            url,
            pin: None,
            desk,
            own_tip_account,
            server,
        }
    }

    /// The kind `tpu` is a validator.
    pub async fn quic(sandbox: &Sandbox, kind: &'static str) -> Self {
        let (desk, own_tip_account) = desk(sandbox, kind).await;
        let (address, pin, server) = quic::serve(kind, desk.clone());
        Self {
            kind,
            url: format!("quic://{address}"),
            pin: Some(pin),
            desk,
            own_tip_account,
            server,
        }
    }

    /// The stand-in's `[[route]]` table, with `more` lines in it.
    pub fn route(&self, more: &str) -> String {
        let key = (self.kind != "shield_rpc").then(|| format!("api_key = {KEY:?}\n"));
        let accounts = self
            .own_tip_account
            .map(|account| format!("tip_accounts = [\"{account}\"]\n"));
        let optional: String = key.into_iter().chain(accounts).collect();
        format!(
            "\n[[route]]\nkind = {:?}\nurl = {:?}\n{optional}{more}\n",
            self.kind, self.url
        )
    }
}

impl Drop for StandIn {
    fn drop(&mut self) {
        self.server.abort();
    }
}

async fn desk(sandbox: &Sandbox, kind: &str) -> (Arc<Desk>, Option<Pubkey>) {
    let published = gloam_solana::route::Vendor::named(kind)
        .unwrap()
        .tip_accounts;
    let own = ["nextblock", "astralane", "zeroslot", "bloxroute"]
        .contains(&kind)
        .then(fresh_address);
    let accounts: Vec<_> = published.iter().copied().chain(own).collect();
    // On a real chain they exist, so a tip need not cover their rent.
    for account in &accounts {
        if sandbox.lamports(account).await == 0 {
            sandbox
                .call(
                    "surfnet_setAccount",
                    json!([account.to_string(), {"lamports": 1_000_000}]),
                )
                .await;
        }
    }
    (Arc::new(Desk::new(&sandbox.url, accounts)), own)
}

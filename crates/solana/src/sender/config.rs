//! The user's choices of how transactions are sent.

use solana_sdk::pubkey::Pubkey;

use crate::fees::FeePolicy;
use crate::route::{RouteConfig, VENDORS};
use crate::shield::Shield;
use crate::tips::TipPolicy;

/// The default is plain RPC, at the going price.
#[derive(Clone, Default)]
pub struct Config {
    pub fees: FeePolicy,
    pub tips: TipPolicy,
    /// The routes, in order of preference.
    pub routes: Vec<RouteConfig>,
    /// Whether a payment goes by every route at once, on a durable nonce.
    pub races: bool,
    pub shield: Shield,
    pub tables: Vec<Pubkey>,
    /// Addresses that are never looked up in a table, whatever the transaction.
    pub keep_static: Vec<Pubkey>,
}

impl Config {
    /// Why nothing may be sent by a route, if that is so.
    pub fn bars(&self, route: &RouteConfig, is_proxied: bool) -> Option<&'static str> {
        if self.shield.is_on() && !route.vendor.obeys_shield {
            Some("It is not used, since it would ignore the Shield policy.")
        } else if !self.shield.is_on()
            && !route.protects()
            && self.routes.iter().any(RouteConfig::protects)
        {
            Some("It is not used, since it would undo the protection that another route gives.")
        } else if is_proxied && route.uses_udp() {
            Some("It is not used, since the SOCKS5 proxy cannot carry QUIC.")
        } else {
            None
        }
    }

    pub fn is_tip_account(&self, address: &Pubkey) -> bool {
        VENDORS
            .iter()
            .any(|vendor| vendor.tip_accounts.contains(address))
            || self
                .routes
                .iter()
                .any(|route| route.tip_accounts.contains(address))
    }
}

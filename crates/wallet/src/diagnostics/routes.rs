//! Showing and testing the routes.

use std::time::Instant;

use gloam_solana::route::{Mode, RouteConfig, VENDORS, Vendor, Wire};

use super::job::Diagnostics;
use crate::error::{Error, NetworkError, Result};
use crate::money::Lamports;
use crate::network::{Network, sending};
use crate::view::{RouteKind, RouteMode, RouteSettings, RouteStatus, RouteTest, RouteTransport};

impl Diagnostics<'_> {
    pub fn routes(&self) -> Vec<RouteStatus> {
        let Network { sender, socks, .. } = &self.context.network;
        let status = |route: &RouteConfig| RouteStatus {
            name: route.name(),
            kind: route.vendor.kind.into(),
            mode: route.mode.name.into(),
            min_tip: Lamports(route.least_tip).in_sol(),
            unused: sender.bars(route, socks.is_some()).map(Into::into),
            warning: route.exposure().map(Into::into),
        };
        sender.routes.iter().map(status).collect()
    }

    pub async fn test_route(&self, number: usize, settings: &RouteSettings) -> Result<RouteTest> {
        let route = sending::route(number, settings).map_err(NetworkError::from)?;
        let failed = |reason: String| Error::Route(route.name(), reason);
        if route.uses_udp() && self.context.network.socks.is_some() {
            return Err(failed(
                "uses QUIC, which the SOCKS5 proxy cannot carry".into(),
            ));
        }
        let solana = self.context.connect().await?;
        let started = Instant::now();
        let reached = solana
            .sender
            .test(&route)
            .await?
            .map_err(|fault| failed(fault.to_string()))?;
        Ok(RouteTest {
            name: route.name(),
            milliseconds: started.elapsed().as_millis() as u32,
            key_checked: reached.key_checked || !route.has_key(),
            certificate: reached.certificate.map(hex::encode),
            warning: route.exposure().map(Into::into),
        })
    }
}

pub fn route_kinds() -> Vec<RouteKind> {
    let kind = |vendor: &Vendor| RouteKind {
        kind: vendor.kind.into(),
        name: vendor.name.into(),
        modes: vendor.modes.iter().map(|own| mode(vendor, own)).collect(),
        takes_key: vendor.takes_key(),
        needs_key: vendor.needs_key,
        needs_tip_accounts: vendor.tip_accounts.is_empty() && !vendor.obeys_shield,
        can_dont_front: vendor.dont_front.is_some(),
        obeys_shield: vendor.obeys_shield,
    };
    VENDORS.iter().map(kind).collect()
}

fn mode(vendor: &Vendor, mode: &Mode) -> RouteMode {
    RouteMode {
        name: mode.name.into(),
        transport: match mode.wire {
            Wire::Http(..) => RouteTransport::Http,
            Wire::Quic(_) => RouteTransport::Quic,
            Wire::Tpu => RouteTransport::Tpu,
        },
        min_tip: Lamports(mode.least_tip.unwrap_or(vendor.least_tip)).in_sol(),
    }
}

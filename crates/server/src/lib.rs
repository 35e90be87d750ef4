//! Roles that anyone can run and that no wallet has to trust.

mod archive;
mod budget;
mod config;
mod guard;
mod index;
mod maker;
mod price;
mod refusal;
mod relayer;
mod role;
mod tariff;

use std::net::SocketAddr;
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use anyhow::{Context, Result};
use axum::extract::DefaultBodyLimit;
use axum::http::StatusCode;
use axum::routing::get;
use axum::{Json, Router, middleware};
use metrics_exporter_prometheus::{PrometheusBuilder, PrometheusHandle};
use serde_json::{Map, Value, json};
use tokio::net::TcpListener;
use tokio::task::JoinSet;

pub use crate::config::{Config, IndexConfig, Limits, MakerConfig, RelayerConfig, Roles};
use crate::guard::Guard;
use crate::index::Index;
use crate::maker::Maker;
use crate::refusal::{MAX_BODY_BYTES, Refused};
use crate::relayer::Relayer;
use crate::role::Role;

/// How long requests under way get to finish once the server is told to stop.
const GRACE: Duration = Duration::from_secs(10);

/// The process's counters and gauges. Only histograms would need the recorder's upkeep.
static METRICS: LazyLock<PrometheusHandle> = LazyLock::new(|| {
    let recorder = PrometheusBuilder::new().build_recorder();
    let handle = recorder.handle();
    // A program that embeds the server may have a recorder already, which then gets them.
    let _ = metrics::set_global_recorder(recorder);
    handle
});

pub struct Server {
    listener: TcpListener,
    address: SocketAddr,
}

impl Server {
    pub async fn bind(address: SocketAddr) -> Result<Self> {
        let listener = TcpListener::bind(address)
            .await
            .with_context(|| format!("Cannot listen on {address}"))?;
        Ok(Self {
            address: listener.local_addr()?,
            listener,
        })
    }

    pub fn url(&self) -> String {
        format!("http://{}", self.address)
    }

    /// Serves until `stop`. Stopping loses nothing: a relayed spend that is dropped only expires.
    pub async fn serve(self, roles: Roles, stop: impl Future<Output = ()>) -> Result<()> {
        let metrics = METRICS.clone();
        let mut workers = JoinSet::new();
        let mut router = Router::new();
        let mut running = Vec::<(&str, Arc<dyn Role>)>::new();
        if let Some((config, wallet)) = roles.relayer {
            let relayer = Relayer::start(&config, wallet, &mut workers)?;
            router = router.merge(relayer.router());
            running.push(("relayer", relayer));
        }
        if let Some((config, network, dir)) = roles.index {
            let index = Index::start(config, network, dir, &mut workers)?;
            router = router.merge(index.router());
            running.push(("index", index));
        }
        if let Some((config, wallet)) = roles.maker {
            let maker = Maker::start(&config, wallet, &mut workers)?;
            router = router.merge(maker.router());
            running.push(("maker", maker));
        }

        let guard = Arc::new(Guard::new(roles.limits));
        let router = router
            .route("/health", get(move || std::future::ready(health(&running))))
            .route(
                "/metrics",
                get(move || std::future::ready(metrics.render())),
            )
            .fallback(async || {
                Refused::new(
                    StatusCode::NOT_FOUND,
                    "not_found",
                    "This server has no such route.",
                )
            })
            .layer(DefaultBodyLimit::max(MAX_BODY_BYTES))
            .layer(middleware::from_fn_with_state(guard, guard::admit));
        let (stopping, is_stopping) = tokio::sync::oneshot::channel();
        let serving = axum::serve(
            self.listener,
            router.into_make_service_with_connect_info::<SocketAddr>(),
        );
        let serving =
            serving.with_graceful_shutdown(async { is_stopping.await.unwrap_or_default() });
        tokio::select! {
            served = serving => served?,
            () = async {
                stop.await;
                let _ = stopping.send(());
                tokio::time::sleep(GRACE).await;
            } => {}
        }
        workers.shutdown().await;
        Ok(())
    }
}

fn health(roles: &[(&str, Arc<dyn Role>)]) -> (StatusCode, Json<Value>) {
    let states: Map<_, _> = roles
        .iter()
        .map(|(name, role)| ((*name).into(), role.trouble().unwrap_or("ok".into()).into()))
        .collect();
    let is_well = states.values().all(|state| state == "ok");
    (
        if is_well {
            StatusCode::OK
        } else {
            StatusCode::SERVICE_UNAVAILABLE
        },
        Json(json!({"ok": is_well, "roles": states})),
    )
}

/// Ends at Ctrl-C or at SIGTERM. It listens from the moment that it is called.
#[cfg(unix)]
pub fn interrupted() -> Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let mut interrupt = signal(SignalKind::interrupt())?;
    let mut terminate = signal(SignalKind::terminate())?;
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    })
}

#[cfg(not(unix))]
pub fn interrupted() -> Result<impl Future<Output = ()>> {
    Ok(async { tokio::signal::ctrl_c().await.unwrap_or_default() })
}

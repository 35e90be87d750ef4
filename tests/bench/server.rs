//! A real `gloam-server` under 200 clients at once, who share its two cores.

use std::time::{Duration, Instant};

use futures::future::join_all;
use gloam_net::Http;
use gloam_notes::record::CHUNK_RECORDS;
use gloam_tests::server::Server;
use gloam_tests::spender::Spender;
use gloam_tests::{Sandbox, User, eventually};
use gloam_wallet::service::index_path;
use serde_json::{Map, Value};

use crate::peak_mb;

const CLIENTS: usize = 200;
const EACH_ROUTE: Duration = Duration::from_secs(5);

pub async fn measure() -> Value {
    let sandbox = Sandbox::start().await;
    let operator = User::funded(&sandbox).await;
    let depositor = Spender::new(&sandbox).await;
    let batch = || async {
        drop(
            sandbox
                .succeed(
                    &[&depositor.payer],
                    &[(); 3].map(|()| depositor.deposit_instruction(None, 1).1),
                )
                .await,
        )
    };
    for _ in 0..(CHUNK_RECORDS + 6).div_ceil(3 * 43) {
        join_all((0..43).map(|_| batch())).await;
    }
    let server = Server::start(
        &operator,
        "[relayer]\n[index]\n[limits]\nreads_per_client = 1000000",
    )
    .await;
    let base = format!(
        "/{}",
        index_path(&sandbox.rpc.genesis(), &sandbox.pool.address)
    );
    eventually("a chunk is sealed", async || {
        server.get(&format!("{base}/chunks/0")).await.0 == 200
    })
    .await;

    let mut figures = Map::new();
    for (name, path) in [
        ("quote", "/v1/relayer/quote".into()),
        ("tail", format!("{base}/tail")),
        ("chunk", format!("{base}/chunks/0")),
    ] {
        let http = Http::direct();
        let started = Instant::now();
        let client = |_| {
            let http = http.clone();
            let url = format!("{}{path}", server.url);
            tokio::spawn(async move {
                let mut served = 0_u64;
                while started.elapsed() < EACH_ROUTE {
                    let mut reply = http
                        .client()
                        .get(&url)
                        .send()
                        .await
                        .unwrap()
                        .error_for_status()
                        .unwrap();
                    while reply.chunk().await.unwrap().is_some() {}
                    served += 1;
                }
                served
            })
        };
        let served: u64 = join_all((0..CLIENTS).map(client))
            .await
            .into_iter()
            .map(Result::unwrap)
            .sum();
        figures.insert(
            format!("server_{name}_per_second"),
            ((served as f64 / started.elapsed().as_secs_f64()) as u64).into(),
        );
        figures.insert(
            format!("server_{name}_bytes"),
            server.get(&path).await.1.len().into(),
        );
    }
    figures.insert(
        "server_peak_mb".into(),
        peak_mb(server.child.id().unwrap()).into(),
    );
    figures.into()
}

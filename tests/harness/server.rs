//! A real `gloam-server`, and a dishonest front for one.

use std::process::Stdio;
use std::sync::Arc;

use axum::Router;
use axum::body::Bytes;
use axum::http::{Method, StatusCode, Uri};
use gloam_net::Http;
use serde_json::Value;
use tokio::process::{Child, Command};
use tokio::task::JoinHandle;

use crate::{User, eventually, free_port, program};

pub struct Server {
    pub url: String,
    pub child: Child,
}

impl Server {
    /// Runs with `operator`'s wallet and network, and these roles. Returns once it listens.
    pub async fn spawn(operator: &User, roles: &str) -> Self {
        let address = format!("127.0.0.1:{}", free_port());
        let config = operator.dir.path().join("server.toml");
        let head = format!(
            "listen = {address:?}\nnetwork = {:?}\ndata_dir = \"data\"\npassword_file = \"password\"",
            operator.network
        );
        std::fs::write(&config, format!("{head}\n{roles}")).unwrap();
        let mut command = Command::new(program("gloam-server"));
        let mut child = command
            .arg("--config")
            .arg(config)
            .stderr(Stdio::piped())
            .kill_on_drop(true)
            .spawn()
            .unwrap();
        eventually("the server listens", async || {
            assert!(child.try_wait().unwrap().is_none(), "the server exited");
            tokio::net::TcpStream::connect(&address).await.is_ok()
        })
        .await;
        Self {
            url: format!("http://{address}"),
            child,
        }
    }

    /// Returns once every role is working.
    pub async fn start(operator: &User, roles: &str) -> Self {
        let server = Self::spawn(operator, roles).await;
        eventually("the server is well", async || {
            server.get("/health").await.0 == 200
        })
        .await;
        server
    }

    pub async fn get(&self, path: &str) -> (u16, Vec<u8>) {
        call(Method::GET, &format!("{}{path}", self.url), Vec::new()).await
    }

    pub async fn post(&self, path: &str, body: impl ToString) -> (u16, Value) {
        let (status, reply) = call(
            Method::POST,
            &format!("{}{path}", self.url),
            body.to_string().into(),
        )
        .await;
        (status, serde_json::from_slice(&reply).unwrap())
    }

    pub async fn metric(&self, name: &str) -> u64 {
        let text = String::from_utf8(self.get("/metrics").await.1).unwrap();
        text.lines()
            .find_map(|line| line.strip_prefix(&format!("gloam_{name} "))?.parse().ok())
            .unwrap_or(0)
    }
}

pub async fn call(method: Method, url: &str, body: Vec<u8>) -> (u16, Vec<u8>) {
    let request = Http::direct()
        .client()
        .request(method, url)
        .header("content-type", "application/json");
    let reply = request.body(body).send().await.unwrap();
    (reply.status().as_u16(), reply.bytes().await.unwrap().into())
}

/// An HTTP server whose every answer is a test's.
pub struct Front {
    pub url: String,
    server: JoinHandle<()>,
}

impl Front {
    /// `answer` is given the method, the path with its query, and the body.
    pub async fn start<Reply>(
        answer: impl Fn(Method, String, Vec<u8>) -> Reply + Send + Sync + 'static,
    ) -> Self
    where
        Reply: Future<Output = (u16, Vec<u8>)> + Send + 'static,
    {
        let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
        let answer = Arc::new(answer);
        let url = format!("http://{}", listener.local_addr().unwrap());
        let router = Router::new().fallback(move |method: Method, uri: Uri, body: Bytes| {
            let reply = answer(method, uri.to_string(), body.into());
            async {
                let (status, body) = reply.await;
                (StatusCode::from_u16(status).unwrap(), body)
            }
        });
        Self {
            url,
            server: tokio::spawn(async { axum::serve(listener, router).await.unwrap() }),
        }
    }

    /// Serves a folder as a static host does, ignoring any query.
    pub async fn files(dir: std::path::PathBuf) -> Self {
        Self::start(move |_, path, _| {
            let file =
                std::fs::read(dir.join(path.trim_start_matches('/').split('?').next().unwrap()));
            std::future::ready(file.map_or((404, Vec::new()), |bytes| (200, bytes)))
        })
        .await
    }
}

impl Drop for Front {
    fn drop(&mut self) {
        self.server.abort();
    }
}

//! Each vendor's HTTP interface.

use std::sync::Arc;

use axum::body::Bytes;
use axum::http::{HeaderMap, Method, StatusCode, Uri};
use axum::response::{IntoResponse, Response};
use axum::{Json, Router};
use base64::prelude::*;
use serde_json::{Value, json};
use solana_sdk::signature::Signature;
use tokio::task::JoinHandle;

use super::KEY;
use super::desk::{Desk, Refusal, Terms};

const BINARY: &str = "application/octet-stream";

struct Call {
    kind: &'static str,
    desk: Arc<Desk>,
    uri: Uri,
    headers: HeaderMap,
    body: Bytes,
    json: Value,
}

type Taken = Result<Signature, Refusal>;

pub async fn serve(kind: &'static str, desk: Arc<Desk>) -> (String, JoinHandle<()>) {
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    let router = Router::new().fallback(move |method: Method, uri, headers, body: Bytes| {
        let json = serde_json::from_slice(&body).unwrap_or_default();
        let call = Call {
            kind,
            desk: desk.clone(),
            uri,
            headers,
            body,
            json,
        };
        async move {
            let answer = if method == Method::GET {
                call.get()
            } else {
                call.post().await
            };
            answer.unwrap_or_else(|refusal| call.refusal(refusal))
        }
    });
    (
        url,
        tokio::spawn(async { axum::serve(listener, router).await.unwrap() }),
    )
}

impl Call {
    fn get(&self) -> Result<Response, Refusal> {
        let floor = json!({
            "landed_tips_25th_percentile": 6e-6, "landed_tips_50th_percentile": 0.00001,
            "landed_tips_75th_percentile": 0.00005, "landed_tips_95th_percentile": 0.001,
            "landed_tips_99th_percentile": 0.5, "ema_landed_tips_50th_percentile": 0.000012,
        });
        Ok(match (self.kind, self.uri.path()) {
            ("jito", "/api/v1/bundles/tip_floor") => Json(json!([floor])).into_response(),
            // In lamports, and with no average.
            ("astralane", "/tip_floor") => Json(json!([{
                "landed_tips_25th_percentile": 10_000, "landed_tips_50th_percentile": 100_000,
                "landed_tips_75th_percentile": 1_500_000, "landed_tips_95th_percentile": 3_000_000,
                "landed_tips_99th_percentile": 20_000_000,
            }]))
            .into_response(),
            ("nextblock", "/api/v2/tipfloor") => {
                self.check_key().map(|()| Json(floor))?.into_response()
            }
            ("helius" | "nozomi", "/ping") => ().into_response(),
            ("lightbridge", "/ping") | ("blockrazor", "/health") => {
                self.check_key().map(|()| "pong")?.into_response()
            }
            _ => StatusCode::METHOD_NOT_ALLOWED.into_response(),
        })
    }

    async fn post(&self) -> Result<Response, Refusal> {
        let params = &self.json["params"];
        let method = self.json["method"].as_str().unwrap_or_default();
        if !(self.kind == "aura" && method == "getHealth") {
            self.check_key()?;
        }
        let result = |result: Value| {
            Json(json!({"jsonrpc": "2.0", "id": self.json["id"], "result": result})).into_response()
        };
        let named = |signature: Signature| {
            Json(json!({"signature": signature.to_string()})).into_response()
        };
        let plain = |signature: Signature| signature.to_string().into_response();
        Ok(match (self.kind, self.uri.path(), method) {
            ("jito", "/api/v1/transactions", "sendTransaction")
            | ("helius", "/fast", "sendTransaction")
            | ("nozomi" | "zeroslot" | "shield_rpc", "/", "sendTransaction")
            | ("aura", "/aura", "sendTransaction")
            | ("astralane", "/iris", "sendTransaction") => {
                self.desk.log().options.push(params[1].clone());
                let skips = params[1]["skipPreflight"] == true && params[1]["maxRetries"] == 0;
                self.require(
                    params[1]["encoding"] == "base64" && (skips || self.kind != "helius"),
                )?;
                result(self.text(&params[0]).await?.to_string().into())
            }
            ("jito", "/api/v1/bundles", "sendBundle") | ("aura", "/aura", "sendBundle") => {
                self.require(
                    (params[1]["encoding"] == "base64") == (self.kind == "jito")
                        && params[0][1].is_null(),
                )?;
                result(self.text(&params[0][0]).await?.to_string().into())
            }
            ("aura", "/aura", "sendTransactionBatch") => {
                let texts = params.as_array().cloned().unwrap_or_default();
                self.desk.log().requests.push(texts.len());
                self.require(texts.len() <= 10)?;
                let mut taken = Vec::new();
                for text in &texts {
                    taken.extend(
                        self.text(text)
                            .await
                            .ok()
                            .map(|signature| signature.to_string()),
                    );
                }
                result(taken.into())
            }
            ("jito", "/api/v1/getTipAccounts", "getTipAccounts") => result(
                self.desk
                    .tip_accounts
                    .iter()
                    .map(ToString::to_string)
                    .collect(),
            ),
            ("aura", "/aura", "getHealth") | ("zeroslot" | "shield_rpc", "/", "getHealth") => {
                result("ok".into())
            }
            ("aura", "/aura", "") | ("zeroslot", "/txb", "") => {
                plain(self.bytes(&self.body).await?)
            }
            ("nozomi", "/api/sendTransaction2", _) => {
                self.require(self.header("content-type") == Some("text/plain"))?;
                self.text(&String::from_utf8_lossy(&self.body).into())
                    .await
                    .map(drop)?
                    .into_response()
            }
            ("nozomi", "/api/sendBatch", _) => {
                // It forwards as it reads, and stops at the first that fails.
                for frame in self.frames()? {
                    self.bytes(frame).await?;
                }
                ().into_response()
            }
            ("lightbridge", "/send", _) => plain(self.text(&self.json["transaction"]).await?),
            ("lightbridge", "/send-bin", _) => {
                self.require(self.header("content-type") == Some(BINARY))?;
                plain(self.bytes(&self.body).await?)
            }
            ("lightbridge", "/sendBatch", _) => self.counted_batch().await?,
            ("blockrazor", "/sendTransaction", _) => {
                named(self.text(&self.json["transaction"]).await?)
            }
            ("nextblock" | "bloxroute", "/api/v2/submit", _) => {
                named(self.text(&self.json["transaction"]["content"]).await?)
            }
            _ => StatusCode::NOT_FOUND.into_response(),
        })
    }

    /// LightBridge says how many it took, and not which.
    async fn counted_batch(&self) -> Result<Response, Refusal> {
        let mut answers = Vec::new();
        for frame in self.frames()? {
            answers.push(self.bytes(frame).await);
        }
        let rejected = answers.iter().filter(|answer| answer.is_err()).count();
        let reply = json!({
            "attempted": answers.len(), "accepted": answers.len() - rejected, "rejected": rejected,
            "parse_error": answers.contains(&Err(Refusal::Rate)).then_some("rate_limited"),
        });
        Ok((
            if rejected == 0 {
                StatusCode::OK
            } else {
                StatusCode::BAD_REQUEST
            },
            Json(reply),
        )
            .into_response())
    }

    fn terms(&self) -> Terms {
        let (least_tip, per_second) = match self.kind {
            "jito" => (
                if self.uri.path().ends_with("bundles") {
                    1_000
                } else {
                    0
                },
                1,
            ),
            "helius" => (
                if self.query("swqos_only") == Some("true") {
                    5_000
                } else {
                    1_000_000
                },
                3,
            ),
            "lightbridge" | "zeroslot" | "astralane" => (1_000_000, 5),
            "blockrazor" => (1_000_000, 3),
            "shield_rpc" => (0, usize::MAX),
            _ => (1_000_000, usize::MAX),
        };
        Terms {
            least_tip,
            per_second,
        }
    }

    fn check_key(&self) -> Result<(), Refusal> {
        let key = match self.kind {
            "shield_rpc" => return Ok(()),
            "jito" => self.header("x-jito-auth").or(Some(KEY)),
            "helius" => self.query("api-key").or(Some(KEY)),
            "nozomi" => self.query("c"),
            "nextblock" | "bloxroute" => self.header("authorization"),
            "blockrazor" => self.header("apikey"),
            _ => self.query("api-key"),
        };
        if key == Some(KEY) {
            Ok(())
        } else {
            self.desk.refuse(Refusal::Key)
        }
    }

    /// The reply that refuses a request. Like real ones, it quotes the request back.
    fn refusal(&self, refusal: Refusal) -> Response {
        let (status, code) = match refusal {
            Refusal::Key => (StatusCode::UNAUTHORIZED, -32002),
            Refusal::Rate => (StatusCode::TOO_MANY_REQUESTS, -32003),
            Refusal::NoTip => (StatusCode::BAD_REQUEST, -32004),
            Refusal::LowTip => (StatusCode::BAD_REQUEST, -32005),
            Refusal::Malformed => (StatusCode::BAD_REQUEST, -32602),
        };
        let message = format!("{refusal:?} in {}", self.uri);
        match self.kind {
            "aura" => Json(
                json!({"jsonrpc": "2.0", "id": 1, "error": {"code": code, "message": message}}),
            )
            .into_response(),
            _ => (status, message).into_response(),
        }
    }

    fn frames(&self) -> Result<Vec<&[u8]>, Refusal> {
        let mut frames = Vec::new();
        let mut rest = &self.body[..];
        while let Some((len, tail)) = rest.split_first_chunk() {
            let Some((frame, tail)) = tail.split_at_checked(u16::from_be_bytes(*len).into()) else {
                break;
            };
            frames.push(frame);
            rest = tail;
        }
        self.desk.log().requests.push(frames.len());
        self.require(
            rest.is_empty()
                && (1..=16).contains(&frames.len())
                && self.header("content-type") == Some(BINARY),
        )?;
        Ok(frames)
    }

    async fn text(&self, text: &Value) -> Taken {
        self.bytes(
            &BASE64_STANDARD
                .decode(text.as_str().unwrap_or_default())
                .unwrap_or_default(),
        )
        .await
    }

    async fn bytes(&self, bytes: &[u8]) -> Taken {
        self.desk.take(bytes, self.terms()).await
    }

    fn require(&self, holds: bool) -> Result<(), Refusal> {
        if holds {
            Ok(())
        } else {
            self.desk.refuse(Refusal::Malformed)
        }
    }

    fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name)?.to_str().ok()
    }

    fn query(&self, name: &str) -> Option<&str> {
        self.uri
            .query()?
            .split('&')
            .find_map(|pair| pair.strip_prefix(name)?.strip_prefix('='))
    }
}

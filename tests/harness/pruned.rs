//! The sandbox's node, seen as a pruned one.
//!
//! A node prunes whole 128 MB files, which a test chain never fills. So this proxy hides old blocks
//! as a pruned node does, and passes everything else to the real one.

use std::sync::Arc;

use axum::extract::State;
use axum::{Json, Router};
use gloam_bitcoin::Node;
use serde_json::{Value, json};
use tokio::task::JoinHandle;

use crate::Sandbox;

pub struct Pruned {
    url: String,
    server: JoinHandle<()>,
}

impl Pruned {
    /// Blocks below `height` are gone.
    pub async fn start(sandbox: &Sandbox, height: u32) -> Self {
        let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let router = Router::new()
            .fallback(handle)
            .with_state(Arc::new((sandbox.node(), height)));
        Self {
            url,
            server: tokio::spawn(async { axum::serve(listener, router).await.unwrap() }),
        }
    }

    /// The `[bitcoin]` table that reaches it.
    pub fn table(&self) -> String {
        format!(
            "rpc_url = {:?}\nuser = \"any\"\npassword = \"any\"",
            self.url
        )
    }
}

impl Drop for Pruned {
    fn drop(&mut self) {
        self.server.abort();
    }
}

async fn handle(State(state): State<Arc<(Node, u32)>>, Json(request): Json<Value>) -> Json<Value> {
    let Value::Array(batch) = request else {
        return Json(answer(&state, request).await);
    };
    let mut replies = Vec::new();
    for call in batch {
        replies.push(answer(&state, call).await);
    }
    Json(replies.into())
}

async fn answer((node, height): &(Node, u32), call: Value) -> Value {
    let refusal =
        |message: String| json!({"id": call["id"], "error": {"code": -1, "message": message}});
    let method = call["method"].as_str().unwrap();
    if method == "getblock"
        && node
            .call::<Value>("getblockheader", json!([call["params"][0]]))
            .await
            .unwrap()["height"]
            .as_u64()
            < Some((*height).into())
    {
        return refusal("Block not available (pruned data)".into());
    }
    match node.call::<Value>(method, call["params"].clone()).await {
        Ok(mut result) => {
            if method == "getblockchaininfo" {
                // Current releases also give their warnings as a list.
                (result["pruned"], result["pruneheight"], result["warnings"]) =
                    (true.into(), (*height).into(), json!([]));
            }
            json!({"id": call["id"], "result": result})
        }
        Err(error) => refusal(error.to_string()),
    }
}

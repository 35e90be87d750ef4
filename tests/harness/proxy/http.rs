//! JSON-RPC over HTTP, as Solana and Bitcoin Core speak it.

use std::sync::{Arc, Mutex};

use axum::Router;
use axum::body::{Body, Bytes};
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde_json::Value;
use tokio::net::TcpListener;

use super::{Fault, Proxy, Shared, answer, forward, refusal};

/// Why a request gets no JSON back.
pub(super) enum NoReply {
    Broken,
    Status(u16),
}

impl Proxy {
    pub async fn start(upstream: &str) -> Self {
        let shared = Arc::<Mutex<Shared>>::default();
        let router = Router::new().fallback({
            let shared = shared.clone();
            let upstream = upstream.to_owned();
            move |body: Bytes| async move { handle(&shared, &upstream, &body).await }
        });
        Self::serve(router, shared).await
    }

    pub(super) async fn serve(router: Router, shared: Arc<Mutex<Shared>>) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let server = tokio::spawn(async { axum::serve(listener, router).await.unwrap() });
        Self {
            url,
            shared,
            server,
        }
    }
}

async fn handle(shared: &Mutex<Shared>, upstream: &str, body: &[u8]) -> Response {
    let Ok(request) = serde_json::from_slice(body) else {
        return StatusCode::BAD_REQUEST.into_response();
    };
    let reply = match request {
        Value::Array(calls) => apply_to_batch(shared, upstream, calls).await,
        call => {
            let fault = shared.lock().unwrap().fault_for(&call);
            apply(fault, upstream, &call).await
        }
    };
    respond(shared, body.len(), reply)
}

pub(super) fn respond(
    shared: &Mutex<Shared>,
    request_len: usize,
    reply: Result<Value, NoReply>,
) -> Response {
    match reply {
        Ok(reply) => {
            let reply = serde_json::to_vec(&reply).unwrap();
            shared.lock().unwrap().bytes += request_len + reply.len();
            ([(header::CONTENT_TYPE, "application/json")], reply).into_response()
        }
        Err(NoReply::Broken) => {
            Body::from_stream(futures::stream::iter([Err::<String, _>("lost")])).into_response()
        }
        Err(NoReply::Status(status)) => StatusCode::from_u16(status).unwrap().into_response(),
    }
}

/// The calls that have no fault go on as one batch, since a sync makes thousands of them.
async fn apply_to_batch(
    shared: &Mutex<Shared>,
    upstream: &str,
    calls: Vec<Value>,
) -> Result<Value, NoReply> {
    let faults: Vec<Fault> = calls
        .iter()
        .map(|call| shared.lock().unwrap().fault_for(call))
        .collect();
    let untouched: Value = calls
        .iter()
        .zip(&faults)
        .filter(|(_, fault)| matches!(fault, Fault::None))
        .map(|(call, _)| call.clone())
        .collect();
    let Value::Array(forwarded) = forward(upstream, &untouched).await else {
        return Err(NoReply::Broken);
    };
    let mut forwarded = forwarded.into_iter();
    let mut replies = Vec::new();
    for (call, fault) in calls.iter().zip(faults) {
        replies.push(match fault {
            Fault::None => forwarded.next().unwrap(),
            fault => apply(fault, upstream, call).await?,
        });
    }
    Ok(replies.into())
}

pub(super) async fn apply(fault: Fault, upstream: &str, call: &Value) -> Result<Value, NoReply> {
    let forwarded = forward(upstream, call);
    match fault {
        Fault::None => Ok(forwarded.await),
        Fault::Hang => std::future::pending().await,
        Fault::Wait(mut gate) => {
            let _ = gate.wait_for(|&open| open).await;
            Ok(forwarded.await)
        }
        Fault::LoseReply => {
            forwarded.await;
            Err(NoReply::Broken)
        }
        Fault::LoseRequest => Err(NoReply::Broken),
        Fault::Stall(pause) => {
            tokio::time::sleep(pause).await;
            Ok(forwarded.await)
        }
        Fault::Http(status) => Err(NoReply::Status(status)),
        Fault::Answer(result) => Ok(answer(call, result)),
        Fault::Refuse(code, message) => Ok(refusal(call, code, &message)),
        Fault::RefuseAfter(code, message) => {
            forwarded.await;
            Ok(refusal(call, code, message))
        }
        Fault::Edit(edit) => {
            let mut reply = forwarded.await;
            if let Some(result) = reply.get_mut("result") {
                edit(result);
            }
            Ok(reply)
        }
    }
}

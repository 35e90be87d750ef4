//! Each vendor's QUIC interface, and a validator's.

use std::net::SocketAddr;
use std::sync::Arc;

use quinn::crypto::rustls::QuicServerConfig;
use quinn::{Connection, Endpoint, ServerConfig};
use sha2::{Digest, Sha256};
use solana_sdk::signature::Keypair;
use solana_tls_utils::{crypto_provider, new_dummy_x509_certificate, tls_server_config_builder};
use tokio::task::JoinHandle;

use super::KEY;
use super::desk::{Desk, Refusal, Terms};

const MOST: usize = 1_232;

/// Starts a QUIC relay, and returns its address and the pin of its self-signed certificate.
pub fn serve(kind: &'static str, desk: Arc<Desk>) -> (SocketAddr, String, JoinHandle<()>) {
    let (certificate, key) = new_dummy_x509_certificate(&Keypair::new());
    let pin = hex::encode(Sha256::digest(&certificate));
    let builder = match kind {
        // A validator wants a certificate from its clients, to weigh them by stake.
        "tpu" => tls_server_config_builder(),
        _ => rustls::ServerConfig::builder_with_provider(Arc::new(crypto_provider()))
            .with_safe_default_protocol_versions()
            .unwrap()
            .with_no_client_auth(),
    };
    let mut tls = builder.with_single_cert(vec![certificate], key).unwrap();
    tls.alpn_protocols = vec![match kind {
        "nextblock" => "nb-tx/1".into(),
        "moonland" => "moonland/1".into(),
        _ => "solana-tpu".into(),
    }];
    let config = ServerConfig::with_crypto(Arc::new(QuicServerConfig::try_from(tls).unwrap()));
    let endpoint = Endpoint::server(config, ([127, 0, 0, 1], 0).into()).unwrap();
    let address = endpoint.local_addr().unwrap();
    let server = tokio::spawn(async move {
        while let Some(incoming) = endpoint.accept().await {
            let desk = desk.clone();
            tokio::spawn(async move { attend(kind, &desk, incoming.await.ok()?).await });
        }
    });
    (address, pin, server)
}

async fn attend(kind: &str, desk: &Desk, connection: Connection) -> Option<()> {
    desk.log().connections += 1;
    if !authenticate(kind, &connection).await? {
        let _ = desk.refuse::<()>(Refusal::Key);
        match kind {
            "nextblock" => drop(connection.closed().await),
            _ => connection.close(1u8.into(), b""),
        }
        return None;
    }
    let terms = Terms {
        least_tip: if kind == "tpu" { 0 } else { 1_000_000 },
        per_second: usize::MAX,
    };
    loop {
        tokio::select! {
            stream = connection.accept_uni() => drop(desk.take(&stream.ok()?.read_to_end(MOST).await.ok()?, terms).await),
            streams = connection.accept_bi() => {
                let (mut reply, mut stream) = streams.ok()?;
                if kind != "aura" {
                    connection.close(3u8.into(), b"");
                }
                let answer = match desk.take(&stream.read_to_end(MOST).await.ok()?, terms).await {
                    Ok(signature) => signature.to_string(),
                    Err(refusal) => format!("ERR:{refusal:?}"),
                };
                reply.write_all(answer.as_bytes()).await.ok()?;
            }
        }
    }
}

async fn authenticate(kind: &str, connection: &Connection) -> Option<bool> {
    let is_key = async |mut stream: quinn::RecvStream| {
        Some(stream.read_to_end(64).await.ok()? == KEY.as_bytes())
    };
    match kind {
        "tpu" => Some(true),
        "aura" => is_key(connection.accept_uni().await.ok()?).await,
        _ => {
            let (mut reply, stream) = connection.accept_bi().await.ok()?;
            let is_key = is_key(stream).await?;
            // Moon Land answers a wrong key only with a close code.
            if is_key || kind == "nextblock" {
                reply.write_all(&[u8::from(!is_key)]).await.ok()?;
            } else {
                connection.close(1u8.into(), b"");
            }
            Some(is_key)
        }
    }
}

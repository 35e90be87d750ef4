//! JSON-RPC with a call on each line, as Electrum servers speak it.

use std::collections::HashMap;
use std::io;
use std::sync::{Arc, Mutex};

use bitcoin::Script;
use serde_json::Value;
use sha2::{Digest, Sha256};
use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};
use tokio::task::JoinSet;

use super::{Edit, Fault, Proxy, Shared, answer, refusal};
use crate::daemons::Daemon;

impl Proxy {
    /// A proxy in front of an Electrum server. Its rules may answer, refuse, edit or hang. Notifications pass
    /// untouched.
    pub async fn electrum(upstream: &Daemon) -> Self {
        let shared = Arc::<Mutex<Shared>>::default();
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let url = format!("tcp://{}", listener.local_addr().unwrap());
        let server = tokio::spawn(accept(listener, upstream.port, shared.clone()));
        Self {
            url,
            shared,
            server,
        }
    }
}

/// The name by which a server is asked about a script.
pub fn script_hash(script: &Script) -> String {
    let mut hash = Sha256::digest(script.as_bytes());
    hash.reverse();
    hex::encode(hash)
}

async fn accept(listener: TcpListener, port: u16, shared: Arc<Mutex<Shared>>) {
    // Held here, so that the connections end with the proxy.
    let mut connections = JoinSet::new();
    loop {
        let (wallet, _) = listener.accept().await.unwrap();
        connections.spawn(relay(wallet, port, shared.clone()));
    }
}

/// One loop serves both directions, so that no notification overtakes the reply before it.
async fn relay(mut wallet: TcpStream, port: u16, shared: Arc<Mutex<Shared>>) -> io::Result<()> {
    let mut server = TcpStream::connect(("127.0.0.1", port)).await?;
    wallet.set_nodelay(true)?;
    server.set_nodelay(true)?;
    let (from_wallet, mut to_wallet) = wallet.split();
    let (from_server, mut to_server) = server.split();
    let mut from_wallet = BufReader::new(from_wallet).lines();
    let mut from_server = BufReader::new(from_server).lines();
    let mut edits = HashMap::<String, Edit>::new();
    loop {
        let reply = tokio::select! {
            line = from_wallet.next_line() => {
                let line = line?.ok_or(io::ErrorKind::UnexpectedEof)? + "\n";
                shared.lock().unwrap().bytes += line.len();
                let call: Value = serde_json::from_str(&line)?;
                let fault = shared.lock().unwrap().fault_for(&call);
                match fault {
                    Fault::Answer(result) => answer(&call, result),
                    Fault::Refuse(code, message) => refusal(&call, code, &message),
                    Fault::Hang => continue,
                    Fault::None => {
                        to_server.write_all(line.as_bytes()).await?;
                        continue;
                    }
                    Fault::Edit(edit) => {
                        edits.insert(call["id"].to_string(), edit);
                        to_server.write_all(line.as_bytes()).await?;
                        continue;
                    }
                    _ => panic!("this fault is for HTTP only"),
                }
            }
            line = from_server.next_line() => {
                let line = line?.ok_or(io::ErrorKind::UnexpectedEof)?;
                let mut reply: Value = serde_json::from_str(&line)?;
                if let Some(edit) = edits.remove(&reply["id"].to_string())
                    && let Some(result) = reply.get_mut("result")
                {
                    edit(result);
                }
                reply
            }
        };
        let line = format!("{reply}\n");
        shared.lock().unwrap().bytes += line.len();
        to_wallet.write_all(line.as_bytes()).await?;
    }
}

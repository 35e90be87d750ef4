//! A SOCKS5 server that notes what goes through it. It takes every name to mean loopback, so a name
//! under `.invalid` can be reached through it and in no other way.

use std::io;
use std::sync::{Arc, Mutex};

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tokio::task::JoinHandle;

#[derive(Clone, Debug, Default)]
pub struct Connection {
    pub login: String,
    pub host: String,
    /// All that the client sent.
    pub sent: String,
}

pub struct Socks {
    pub address: String,
    connections: Arc<Mutex<Vec<Connection>>>,
    server: JoinHandle<()>,
}

impl Socks {
    pub async fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let connections = Arc::default();
        let address = listener.local_addr().unwrap().to_string();
        let log = Arc::clone(&connections);
        let server = tokio::spawn(async move {
            while let Ok((client, _)) = listener.accept().await {
                tokio::spawn(serve(client, Arc::clone(&log)));
            }
        });
        Self {
            address,
            connections,
            server,
        }
    }

    pub fn connections(&self) -> Vec<Connection> {
        self.connections.lock().unwrap().clone()
    }
}

impl Drop for Socks {
    fn drop(&mut self) {
        self.server.abort();
    }
}

async fn counted(client: &mut TcpStream) -> io::Result<String> {
    let mut bytes = vec![0; client.read_u8().await?.into()];
    client.read_exact(&mut bytes).await?;
    Ok(String::from_utf8_lossy(&bytes).into())
}

async fn serve(mut client: TcpStream, log: Arc<Mutex<Vec<Connection>>>) -> io::Result<()> {
    const PASSWORD_METHOD: u8 = 2;
    const CONNECT_BY_NAME: u32 = 0x0501_0003;
    client.read_u8().await?;
    counted(&mut client).await?;
    client.write_all(&[5, PASSWORD_METHOD]).await?;
    client.read_u8().await?;
    let login = counted(&mut client).await?;
    counted(&mut client).await?;
    client.write_all(&[1, 0]).await?;
    if client.read_u32().await? != CONNECT_BY_NAME {
        return Ok(());
    }
    let host = counted(&mut client).await?;
    let port = client.read_u16().await?;
    let mut server = TcpStream::connect(("127.0.0.1", port)).await?;
    client.write_all(&[5, 0, 0, 1, 0, 0, 0, 0, 0, 0]).await?;
    let at = {
        let mut log = log.lock().unwrap();
        log.push(Connection {
            login,
            host,
            sent: String::new(),
        });
        log.len() - 1
    };

    let (mut from_client, mut to_client) = client.split();
    let (mut from_server, mut to_server) = server.split();
    let upstream = async {
        let mut buffer = [0; 4_096];
        while let len @ 1.. = from_client.read(&mut buffer).await? {
            log.lock().unwrap()[at].sent += &String::from_utf8_lossy(&buffer[..len]);
            to_server.write_all(&buffer[..len]).await?;
        }
        Ok(())
    };
    tokio::select! {
        sent = upstream => sent,
        received = tokio::io::copy(&mut from_server, &mut to_client) => received.map(drop),
    }
}

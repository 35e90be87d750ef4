//! A TCP connection to a loopback port that a test can cut and mend.

use tokio::net::{TcpListener, TcpStream};
use tokio::sync::watch;
use tokio::task::JoinHandle;

pub struct Cable {
    pub port: u16,
    /// Each open connection holds a receiver.
    is_cut: watch::Sender<bool>,
    server: JoinHandle<()>,
}

impl Cable {
    pub async fn to(upstream: u16) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let is_cut = watch::Sender::new(false);
        let port = listener.local_addr().unwrap().port();
        let state = is_cut.clone();
        let server = tokio::spawn(async move {
            while let Ok((mut client, _)) = listener.accept().await {
                let mut is_cut = state.subscribe();
                tokio::spawn(async move {
                    let mut server = TcpStream::connect(("127.0.0.1", upstream)).await.ok()?;
                    tokio::select! {
                        biased;
                        _ = is_cut.wait_for(|&is_cut| is_cut) => None,
                        copied = tokio::io::copy_bidirectional(&mut client, &mut server) => copied.ok(),
                    }
                });
            }
        });
        Self {
            port,
            is_cut,
            server,
        }
    }

    pub fn set_cut(&self, is_cut: bool) {
        self.is_cut.send_replace(is_cut);
    }

    pub fn connections(&self) -> usize {
        self.is_cut.receiver_count()
    }
}

impl Drop for Cable {
    fn drop(&mut self) {
        self.server.abort();
    }
}

//! How `gloam mcp` reaches an unlocked wallet without its password: a socket in the data folder.
//!
//! A connection carries one [`Call`] and its answer, each as JSON that ends where the stream does.
//! The keys and the limits stay in the process that listens.

use std::convert::Infallible;
use std::io;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{UnixListener, UnixStream};
use tokio::sync::Semaphore;

use super::call::{Call, MAX_CALL_BYTES, MAX_CALLS};
use crate::api::Wallet;
use crate::error::{AssistantError, Error, Result};
use crate::system::files::{self, Access, Lock};
use crate::view::Problem;

const MAX_ANSWER_BYTES: usize = 1 << 20;
/// For a caller to say what it wants, and to take its answer.
const PATIENCE: Duration = Duration::from_secs(5);

pub struct Listener {
    socket: UnixListener,
    user: u32,
    _only: Lock,
}

impl Listener {
    /// Fails if another process listens for this data folder.
    pub fn bind(dir: &Path) -> Result<Self> {
        let only = Lock::try_take(&dir.join("assistant.lock"), Access::Exclusive)?;
        let only = only.ok_or(AssistantError::AlreadyServed)?;
        let path = socket_in(dir);
        // The last listener's file outlives it.
        let _ = std::fs::remove_file(&path);
        let bind = || {
            let socket = UnixListener::bind(&path)?;
            std::fs::set_permissions(&path, PermissionsExt::from_mode(0o600))?;
            Ok(Self {
                socket,
                user: path.metadata()?.uid(),
                _only: only,
            })
        };
        Ok(bind().map_err(files::at(&path))?)
    }

    /// Answers for ever. `wallet` is asked at each call, since the wallet may have been locked.
    pub async fn serve<F: Future<Output = Result<Arc<Wallet>>>>(
        self,
        wallet: impl Fn() -> F,
    ) -> Infallible {
        let places = Arc::new(Semaphore::new(MAX_CALLS));
        loop {
            let Ok((stream, _)) = self.socket.accept().await else {
                // Such as for want of file descriptors, which passes.
                tokio::time::sleep(Duration::from_millis(100)).await;
                continue;
            };
            if !stream.peer_cred().is_ok_and(|peer| peer.uid() == self.user) {
                continue;
            }
            let place = places.clone().try_acquire_owned();
            let wallet = match place {
                Ok(_) => wallet().await,
                Err(_) => Err(AssistantError::Busy.into()),
            };
            tokio::spawn(async move {
                answer(stream, wallet).await;
                drop(place);
            });
        }
    }
}

/// A payment runs to its end even if the caller has gone, and its retry is told the outcome.
async fn answer(mut stream: UnixStream, wallet: Result<Arc<Wallet>>) {
    let call = tokio::time::timeout(PATIENCE, receive(&mut stream, MAX_CALL_BYTES)).await;
    let answer = match (wallet, call) {
        (Ok(wallet), Ok(Some(call))) => wallet.answer_assistant(call).await,
        (Ok(_), _) => Err(AssistantError::Unreadable.into()),
        (Err(error), _) => Err(error),
    };
    let answer = answer.map_err(Problem::from);
    let _ = tokio::time::timeout(PATIENCE, send(&mut stream, &answer)).await;
}

/// Makes a call of whichever process listens for this data folder.
pub async fn ask(dir: &Path, call: &Call) -> Result<Value, Problem> {
    let path = socket_in(dir);
    let connected = UnixStream::connect(&path).await;
    let mut stream = connected.map_err(|error| match error.kind() {
        io::ErrorKind::NotFound | io::ErrorKind::ConnectionRefused => {
            Error::from(AssistantError::NotRunning)
        }
        _ => files::at(&path)(error).into(),
    })?;
    // A listener that stopped reading may still have said why.
    let _ = send(&mut stream, call).await;
    let answer = receive(&mut stream, MAX_ANSWER_BYTES).await;
    answer.ok_or(Error::from(AssistantError::Interrupted))?
}

async fn send(stream: &mut UnixStream, message: &impl Serialize) -> io::Result<()> {
    stream.write_all(&serde_json::to_vec(message)?).await?;
    stream.shutdown().await
}

async fn receive<T: DeserializeOwned>(stream: &mut UnixStream, limit: usize) -> Option<T> {
    let mut bytes = Vec::new();
    // Whole JSON is whole however the stream ended.
    let _ = stream.take(limit as u64).read_to_end(&mut bytes).await;
    serde_json::from_slice(&bytes).ok()
}

fn socket_in(dir: &Path) -> PathBuf {
    dir.join("assistant.sock")
}

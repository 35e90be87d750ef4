//! Other people's servers, run for real on loopback: OpenSSH and ElectrumX.

use std::path::{Path, PathBuf};
use std::process::Stdio;

use sha2::{Digest, Sha256};
use tempfile::TempDir;
use tokio::net::TcpStream;
use tokio::process::{Child, Command};

use crate::{Sandbox, eventually, free_port};

const CERTIFICATE: &str = "certificate.pem";
const CERTIFICATE_KEY: &str = "key.pem";

pub struct Daemon {
    pub port: u16,
    child: Child,
    _dir: TempDir,
}

impl Daemon {
    async fn start(mut command: Command, port: u16, dir: TempDir) -> Self {
        let log = dir.path().join("log");
        let output = || {
            Stdio::from(
                std::fs::File::options()
                    .create(true)
                    .append(true)
                    .open(&log)
                    .unwrap(),
            )
        };
        let mut child = command
            .stdout(output())
            .stderr(output())
            .kill_on_drop(true)
            .spawn()
            .unwrap();
        eventually("the server listens", async || {
            assert!(
                child.try_wait().unwrap().is_none(),
                "{}",
                std::fs::read_to_string(&log).unwrap()
            );
            TcpStream::connect(("127.0.0.1", port)).await.is_ok()
        })
        .await;
        Self {
            port,
            child,
            _dir: dir,
        }
    }

    /// An `sshd` that lets this user in with `identity` alone.
    pub async fn sshd(identity: &Path) -> Self {
        let dir = TempDir::new().unwrap();
        let port = free_port();
        // Run by root, it wants this empty folder. Run by anyone else, it does not.
        let _ = std::fs::create_dir_all("/run/sshd");
        std::fs::copy(
            identity.with_added_extension("pub"),
            dir.path().join("authorized"),
        )
        .unwrap();
        let mut command = Command::new("/usr/sbin/sshd");
        command
            .args(["-D", "-e", "-f", "/dev/null", "-h"])
            .arg(ssh_key(dir.path(), "host").await);
        for option in [
            &format!("ListenAddress=127.0.0.1:{port}"),
            &format!("AuthorizedKeysFile={}/authorized", dir.path().display()),
            "StrictModes=no",
            "PasswordAuthentication=no",
            "PidFile=none",
            "UsePAM=yes",
        ] {
            command.args(["-o", option]);
        }
        Self::start(command, port, dir).await
    }

    /// An ElectrumX with its default cost limits. The sandbox must be one [`Sandbox::with_txindex`].
    /// `scripts/setup tests` installs the server.
    pub async fn electrumx(sandbox: &Sandbox) -> Self {
        Self::electrumx_in(TempDir::new().unwrap(), sandbox, "tcp").await
    }

    /// An ElectrumX with a self-signed certificate, and that certificate's SHA-256 in hex.
    pub async fn electrumx_over_tls(sandbox: &Sandbox) -> (Self, String) {
        let dir = TempDir::new().unwrap();
        let pin = self_sign(dir.path()).await;
        (Self::electrumx_in(dir, sandbox, "ssl").await, pin)
    }

    pub fn tcp_url(&self) -> String {
        format!("tcp://127.0.0.1:{}", self.port)
    }

    async fn electrumx_in(dir: TempDir, sandbox: &Sandbox, scheme: &str) -> Self {
        let port = free_port();
        let version = sandbox
            .bitcoin("getnetworkinfo", serde_json::json!([]))
            .await["subversion"]
            .to_string();
        let mut command = Command::new(
            std::env::var_os("GLOAM_ELECTRUMX").expect("run this through scripts/test"),
        );
        command.envs([
            (
                "COIN",
                if version.contains("Satoshi") {
                    "Bitcoin"
                } else {
                    "Litecoin"
                },
            ),
            ("DAEMON_URL", &sandbox.node_url_with_login()),
            ("DB_DIRECTORY", dir.path().to_str().unwrap()),
            ("SERVICES", &format!("{scheme}://127.0.0.1:{port}")),
            ("NET", "regtest"),
            ("DB_ENGINE", "leveldb"),
            ("PEER_DISCOVERY", "off"),
            ("ALLOW_ROOT", "1"),
            ("DAEMON_POLL_INTERVAL_BLOCKS", "200"),
            ("DAEMON_POLL_INTERVAL_MEMPOOL", "200"),
        ]);
        command.env("SSL_CERTFILE", dir.path().join(CERTIFICATE));
        command.env("SSL_KEYFILE", dir.path().join(CERTIFICATE_KEY));
        Self::start(command, port, dir).await
    }

    /// Kills the processes that it forked for its connections, which cuts them all.
    pub async fn cut_connections(&self) {
        let mut parents = vec![self.child.id().unwrap().to_string()];
        let mut found = Vec::new();
        while let Some(parent) = parents.pop() {
            let children =
                std::fs::read_to_string(format!("/proc/{parent}/task/{parent}/children"))
                    .unwrap_or_default();
            parents.extend(children.split_whitespace().map(String::from));
            found.extend(children.split_whitespace().map(String::from));
        }
        assert!(!found.is_empty(), "nothing is connected");
        Command::new("kill")
            .arg("-KILL")
            .args(found)
            .stderr(Stdio::null())
            .status()
            .await
            .unwrap();
    }
}

/// Writes a certificate and its key into `dir`, and returns the certificate's pin.
async fn self_sign(dir: &Path) -> String {
    let openssl = async |line: &str| {
        let mut command = Command::new("openssl");
        command.current_dir(dir).args(line.split(' '));
        let output = command.output().await.unwrap();
        assert!(output.status.success(), "{output:?}");
        output.stdout
    };
    openssl(&format!(
        "req -x509 -newkey rsa:2048 -nodes -subj /CN=node -keyout {CERTIFICATE_KEY} -out {CERTIFICATE}"
    ))
    .await;
    let certificate = openssl(&format!("x509 -in {CERTIFICATE} -outform der")).await;
    hex::encode(Sha256::digest(certificate))
}

pub async fn ssh_key(dir: &Path, name: &str) -> PathBuf {
    let path = dir.join(name);
    assert!(
        Command::new("ssh-keygen")
            .args(["-q", "-t", "ed25519", "-N", "", "-f"])
            .arg(&path)
            .status()
            .await
            .unwrap()
            .success()
    );
    path
}

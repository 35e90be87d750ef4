//! An OpenSSH tunnel to a remote node, through an optional jump host.
//!
//! `ssh -J` would not hand its options to the jump, and a `ProxyCommand` is shell text. So both hosts
//! go in a configuration file, and `ssh` runs in that file's folder. Every path that it is given is
//! then a fixed relative name, and the identity is a symbolic link.

use std::fmt::Write;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::time::Duration;

use tokio::process::Command;

use crate::settings::{SshHost, TunnelSettings};

const START_TIMEOUT: Duration = Duration::from_secs(45);

const OPTIONS: &str = "\
Host *
  BatchMode yes
  ConnectTimeout 15
  ExitOnForwardFailure yes
  IdentitiesOnly yes
  IdentityFile identity
  ServerAliveCountMax 3
  ServerAliveInterval 15
  StrictHostKeyChecking accept-new
  UserKnownHostsFile known_hosts ~/.ssh/known_hosts
";

#[derive(Debug, thiserror::Error)]
pub enum TunnelError {
    #[error("its SSH tunnel could not be started: {0}")]
    Io(#[from] io::Error),
    #[error("its SSH tunnel is down: {0}")]
    Ssh(String),
}

pub struct Tunnel {
    settings: TunnelSettings,
    local_port: u16,
    dir: PathBuf,
}

impl Tunnel {
    pub(crate) fn new(settings: TunnelSettings, local_port: u16, dir: &Path) -> Self {
        Self {
            settings,
            local_port,
            dir: dir.join(format!("tunnel-{local_port}")),
        }
    }

    pub async fn is_up(&self) -> bool {
        self.control("check").await
    }

    /// Starts it unless it is up with these settings. It outlives this process.
    pub async fn up(&self) -> Result<(), TunnelError> {
        let config = self.config();
        let path = self.dir.join("config");
        let is_ready =
            async || fs::read_to_string(&path).is_ok_and(|old| old == config) && self.is_up().await;
        if is_ready().await {
            return Ok(());
        }
        let mut folder = fs::DirBuilder::new();
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(&mut folder, 0o700);
        folder.recursive(true).create(&self.dir)?;
        let turn = File::create(self.dir.join("lock"))?;
        while matches!(turn.try_lock(), Err(fs::TryLockError::WouldBlock)) {
            tokio::time::sleep(Duration::from_millis(100)).await;
        }
        if is_ready().await {
            return Ok(());
        }

        self.down().await;
        for stale in ["control", "identity"] {
            let _ = fs::remove_file(self.dir.join(stale));
        }
        let identity = &self.settings.identity;
        let identity = fs::canonicalize(identity).map_err(|error| {
            io::Error::other(format!(
                "the key {} cannot be read ({})",
                identity.display(),
                error.kind()
            ))
        })?;
        symlink(&identity, &self.dir.join("identity"))?;
        fs::write(&path, &config)?;
        let log = self.dir.join("log");
        let mut ssh = self.ssh();
        ssh.args(["-f", "-N", "-M", "target"])
            .stderr(File::create(&log)?);
        #[cfg(unix)]
        ssh.process_group(0);
        let status = tokio::time::timeout(START_TIMEOUT, ssh.status())
            .await
            .map_err(io::Error::from)??;
        if status.success() {
            return Ok(());
        }
        let log = fs::read_to_string(log)?;
        let reasons: Vec<_> = log
            .lines()
            .map(str::trim)
            .filter(|line| !line.starts_with(['@', 'W']))
            .collect();
        Err(TunnelError::Ssh(
            reasons[reasons.len().saturating_sub(3)..].join(" "),
        ))
    }

    pub async fn down(&self) {
        if self.control("exit").await {
            // It frees its port a moment after it has answered.
            for _ in 0..50 {
                tokio::time::sleep(Duration::from_millis(20)).await;
                if !self.dir.join("control").exists() {
                    break;
                }
            }
        }
    }

    fn config(&self) -> String {
        let TunnelSettings {
            target,
            jump,
            remote_port,
            ..
        } = &self.settings;
        let host = |alias: &str, SshHost { host, user, port }: &SshHost| {
            format!(
                "Host {alias}\n  HostName {host}\n  User {user}\n  Port {}\n",
                port.unwrap_or(22)
            )
        };
        let local = self.local_port;
        let remote = remote_port.unwrap_or(self.local_port);
        let mut config = host("target", target);
        let _ = writeln!(
            config,
            "  LocalForward 127.0.0.1:{local} 127.0.0.1:{remote}"
        );
        if let Some(jump) = jump {
            config += &format!("  ProxyJump jump\n{}", host("jump", jump));
        }
        config + OPTIONS
    }

    async fn control(&self, request: &str) -> bool {
        let status = self
            .ssh()
            .args(["-O", request, "target"])
            .stderr(Stdio::null())
            .status()
            .await;
        status.is_ok_and(|status| status.success())
    }

    fn ssh(&self) -> Command {
        let mut ssh = Command::new("ssh");
        ssh.current_dir(&self.dir)
            .args(["-F", "config", "-S", "control"]);
        ssh.stdin(Stdio::null())
            .stdout(Stdio::null())
            .kill_on_drop(true);
        ssh
    }
}

#[cfg(unix)]
fn symlink(file: &Path, at: &Path) -> io::Result<()> {
    std::os::unix::fs::symlink(file, at)
}

#[cfg(not(unix))]
fn symlink(_: &Path, _: &Path) -> io::Result<()> {
    Err(io::Error::other(
        "OpenSSH has no control sockets on this system, so run the tunnel yourself",
    ))
}

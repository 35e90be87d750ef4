//! The app's log of starts and faults, for a bug report.
//!
//! A line is a time and error codes. Messages are left out, since they name amounts, addresses and
//! hosts; and so is all that went well, since the time of a payment would find it on the chain.

use std::env::consts::{ARCH, OS};
use std::io::{Seek, SeekFrom, Write};
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use super::folder::Home;
use crate::context::Event;
use crate::error::Result;
use crate::export::timestamp;
use crate::system::{clock, files};
use crate::view::SyncStatus;

/// At this size, the older half is dropped.
const MAX_BYTES: u64 = 128 << 10;
const MAX_CODE_BYTES: usize = 32;

pub struct Log {
    file: PathBuf,
    /// The code of what last kept sync from finishing, if it still does.
    trouble: Mutex<Option<String>>,
}

impl Log {
    pub fn new(home: &Home) -> Self {
        Self {
            file: home.dir().join("log.txt"),
            trouble: Mutex::default(),
        }
    }

    pub fn started(&self) {
        self.write(concat!("started ", env!("CARGO_PKG_VERSION")));
    }

    /// Something that the user asked for ended with this error code. Any other text is dropped.
    pub fn failed(&self, code: &str) {
        let is_code = code.len() <= MAX_CODE_BYTES
            && code
                .bytes()
                .all(|byte| byte.is_ascii_lowercase() || byte == b'_');
        self.write(&format!(
            "failed: {}",
            if is_code { code } else { "unknown" }
        ));
    }

    /// Logs a panic's place in the source, and not its message, which could quote anything.
    pub fn panicked(&self, place: &std::panic::Location) {
        let steps: Vec<_> = place.file().rsplit(['/', '\\']).take(3).collect();
        let file = steps.into_iter().rev().collect::<Vec<_>>().join("/");
        self.write(&format!("panicked at {file}:{}", place.line()));
    }

    pub fn observe(&self, event: &Event) {
        let now = match event {
            Event::Sync(SyncStatus::Synced) => None,
            Event::Sync(SyncStatus::Offline { error } | SyncStatus::Stuck { error }) => {
                Some(error.code.clone())
            }
            _ => return,
        };
        let mut trouble = self.trouble.lock().unwrap_or_else(PoisonError::into_inner);
        if *trouble != now {
            self.write(&format!("sync: {}", now.as_deref().unwrap_or("recovered")));
            *trouble = now;
        }
    }

    /// Nothing depends on the log, so a full disk only shortens it.
    fn write(&self, line: &str) {
        let _ = self.append(&format!("{} {line}\n", timestamp(Some(clock::now()))));
    }

    fn append(&self, line: &str) -> Result<(), files::FileError> {
        let mut file = files::open_private(&self.file)?;
        let len = file.seek(SeekFrom::End(0)).map_err(files::at(&self.file))?;
        file.write_all(line.as_bytes())
            .map_err(files::at(&self.file))?;
        drop(file);
        if len > MAX_BYTES {
            let bytes = files::read(&self.file)?.unwrap_or_default();
            let newer = bytes[bytes.len() / 2..]
                .splitn(2, |&byte| byte == b'\n')
                .nth(1);
            files::replace(&self.file, newer.unwrap_or_default())?;
        }
        Ok(())
    }
}

impl Home {
    /// The log, under a few facts about the installation. It needs no password.
    pub fn export_log(&self) -> Result<String> {
        fn fact(value: Result<impl serde::Serialize>) -> String {
            value.map_or_else(
                |error| error.code().into(),
                |value| serde_json::json!(value).to_string(),
            )
        }
        let lines = files::read(&Log::new(self).file)?.unwrap_or_default();
        Ok(format!(
            "Gloam {} on {OS} {ARCH}\nnetwork: {}\nkey store: {}\nproxy: {}\n\n{}",
            env!("CARGO_PKG_VERSION"),
            fact(self.network_choice()),
            fact(self.key_store()),
            fact(self.socks5().map(|proxy| proxy.is_some())),
            String::from_utf8_lossy(&lines)
        ))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::view::Problem;

    #[test]
    fn it_keeps_codes_alone_and_stays_small() {
        let dir = tempfile::tempdir().unwrap();
        let home = Home::new(Some(dir.path().into()), None);
        home.set_socks5(Some("secret.invalid:1")).unwrap();
        let log = Log::new(&home);
        (0..5_000).for_each(|_| log.failed("bad_amount"));
        let error = Problem {
            code: "offline".into(),
            message: "secret".into(),
            detail: Some("secret".into()),
        };
        let offline = SyncStatus::Offline { error };
        for status in [offline.clone(), offline, SyncStatus::Synced] {
            log.observe(&Event::Sync(status));
        }
        log.failed("a secret");

        let text = home.export_log().unwrap();
        assert!(!text.contains("secret") && text.len() < MAX_BYTES as usize + 200);
        let last = text
            .lines()
            .rev()
            .take(4)
            .map(|line| line.split_once(' ').unwrap().1);
        assert_eq!(
            last.collect::<Vec<_>>(),
            [
                "failed: unknown",
                "sync: recovered",
                "sync: offline",
                "failed: bad_amount"
            ]
        );
    }
}

//! The backup and the log, as files in the user's downloads.

use super::Session;
use crate::view::RestoredBackup;
use crate::{Result, clock, export};

impl Session {
    /// Returns the file's path.
    pub async fn save_backup(&self) -> Result<String> {
        self.download(&dated("backup", "json"), &self.wallet().await?.backup()?)
    }

    pub async fn restore_backup(&self, file: &[u8]) -> Result<RestoredBackup> {
        let wallet = self.wallet().await?;
        let restored = wallet.restore_backup(file).await?;
        // If it was locked meanwhile, it stays locked.
        if restored.endpoints && self.wallet().await.is_ok() {
            self.start(wallet.unlocked.clone()).await?;
        }
        self.refresh().await?;
        Ok(restored)
    }

    /// Returns the file's path.
    pub fn save_log(&self) -> Result<String> {
        self.download(&dated("log", "txt"), &self.home.export_log()?)
    }
}

fn dated(name: &str, extension: &str) -> String {
    let time = export::timestamp(Some(clock::now())).replace(':', "");
    format!("gloam-{name}-{time}.{extension}")
}

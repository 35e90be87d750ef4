//! The backup, the log, the history and rescue files, saved in the user's downloads.

use super::app::Session;
use crate::error::Result;
use crate::export;
use crate::system::{clock, files};
use crate::view::RestoredBackup;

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
            self.start(wallet.context.unlocked.clone()).await?;
        }
        self.refresh().await?;
        Ok(restored)
    }

    /// Returns the file's path.
    pub fn save_log(&self) -> Result<String> {
        self.download(&dated("log", "txt"), &self.home.export_log()?)
    }

    /// Returns the file's path.
    pub async fn save_history(&self) -> Result<String> {
        let csv = export::history_csv(&self.wallet().await?.history()?);
        self.download(&dated("history", "csv"), &csv)
    }

    /// Returns the file's path.
    pub async fn save_rescue(&self, id: &str) -> Result<String> {
        let (name, text) = self.wallet().await?.rescue_file(id)?;
        self.download(&name, &text)
    }

    fn download(&self, name: &str, text: &str) -> Result<String> {
        let dir = dirs::download_dir()
            .filter(|dir| dir.is_dir())
            .or_else(dirs::home_dir);
        let path = dir.as_deref().unwrap_or(self.home.dir()).join(name);
        files::replace(&path, text.as_bytes())?;
        Ok(path.display().to_string())
    }
}

fn dated(name: &str, extension: &str) -> String {
    let time = export::timestamp(Some(clock::now())).replace(':', "");
    format!("gloam-{name}-{time}.{extension}")
}

//! The app's side of assistants.

use std::sync::Arc;
use std::time::Duration;

use super::access::Password;
use super::app::Session;
use crate::api::Wallet;
use crate::assistant::socket::Listener;
use crate::error::{AssistantError, Result};
use crate::view::GrantRequest;

const BIND_RETRY: Duration = Duration::from_secs(2);

impl Session {
    /// Answers assistants for as long as the app runs.
    pub async fn serve_assistants(&self) {
        let listener = loop {
            // The data folder may not exist yet, or another process may be listening for now.
            match Listener::bind(self.home.dir()) {
                Ok(listener) => break listener,
                Err(_) => tokio::time::sleep(BIND_RETRY).await,
            }
        };
        listener.serve(|| self.wallet_for_assistants()).await;
    }

    /// Lets assistants spend. That takes the password, since an assistant may be able to click in
    /// the window.
    pub async fn grant_spending(&self, request: &GrantRequest, password: Password) -> Result<()> {
        let wallet = self.wallet().await?;
        self.blocking(move |home| home.unlock(&password)).await?;
        wallet.grant_spending(request).await
    }

    async fn wallet_for_assistants(&self) -> Result<Arc<Wallet>> {
        let wallet = self.wallet().await?;
        if !wallet.limits().are_enabled()? {
            return Err(AssistantError::Disabled.into());
        }
        Ok(wallet)
    }
}

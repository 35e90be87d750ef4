//! Changing how the current network's transactions are sent.

use super::app::Session;
use crate::diagnostics::route_kinds;
use crate::error::{NetworkError, Result};
use crate::network::Network;
use crate::view::{NetworkChoice, Sending, SendingSettings};

impl Session {
    pub async fn sending(&self) -> Result<Sending> {
        let wallet = self.wallet().await?;
        Ok(Sending {
            settings: wallet.context.network.sending.clone(),
            editable: self.home.network_choice()? != NetworkChoice::Custom,
            routes: wallet.routes(),
            kinds: route_kinds(),
        })
    }

    pub async fn set_sending(&self, settings: SendingSettings) -> Result<()> {
        let unlocked = self.unlocked().await?;
        let choice = self.home.network_choice()?;
        if choice == NetworkChoice::Custom {
            return Err(NetworkError::SendingInFile.into());
        }
        let mut endpoints = unlocked.endpoints()?;
        endpoints.sending.insert(choice, settings);
        Network::chosen(choice, &endpoints, &self.home.practice)?;
        unlocked.update(|preferences| preferences.endpoints.sending = endpoints.sending)?;
        self.start(unlocked).await
    }
}

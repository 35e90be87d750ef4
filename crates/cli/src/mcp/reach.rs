//! Where calls are answered: in this process if it was given the password, and otherwise by the app.

use std::path::Path;
use std::sync::Arc;

use gloam_wallet::assistant::{AssistantError, Call, MAX_CALLS, look_up, socket};
use gloam_wallet::network::{Network, Source};
use gloam_wallet::view::Problem;
use gloam_wallet::{Error, Home, Wallet};
use serde_json::Value;
use tokio::sync::Semaphore;

use crate::context::Context;
use crate::output::Failure;

/// The codes with which a call comes back when no wallet is there to answer it.
const CLOSED: [&str; 3] = ["not_running", "locked", "assistants_off"];

pub struct Reach {
    home: Home,
    /// What `--network` said.
    network: Option<String>,
    wallet: Option<Arc<Wallet>>,
    places: Semaphore,
}

impl Reach {
    /// Chooses how the wallet is reached. It never asks for the password, since the terminal, if there is
    /// one, is the client's.
    pub fn new(context: &Context) -> Result<Self, Failure> {
        let has_password = context.options.password_file.is_some();
        let wallet = has_password.then(|| context.unlock()).transpose()?;
        Ok(Self {
            home: context.home.clone(),
            network: context.options.network.clone(),
            wallet: wallet.map(Arc::new),
            places: Semaphore::new(MAX_CALLS),
        })
    }

    pub async fn ask(&self, call: Call) -> Result<Value, Problem> {
        let place = self.places.try_acquire();
        let _place = place.map_err(|_| Error::from(AssistantError::Busy))?;
        if let Some(wallet) = &self.wallet {
            return Ok(wallet.answer_assistant(call).await?);
        }
        let closed = match self.network {
            // The app may be on another network than the one that was meant.
            Some(_) => Error::from(AssistantError::OwnNetwork).into(),
            None => match socket::ask(self.home.dir(), &call).await {
                Err(problem) if CLOSED.contains(&problem.code.as_str()) => problem,
                answer => return answer,
            },
        };
        match call {
            Call::Chain(query) if !query.needs_wallet() => match self.open_network()? {
                Some(network) => Ok(look_up(&network, query).await?),
                None => Err(closed),
            },
            _ => Err(closed),
        }
    }

    /// The network, unless the locked store may name the user's own endpoints for it: a public one
    /// must not stand in for those.
    fn open_network(&self) -> Result<Option<Network>, Error> {
        let name = self.network.as_deref();
        let is_file = name.is_some_and(|name| Path::new(name).exists());
        let network = self.home.network(name, &Default::default());
        if is_file || self.home.key_store()?.is_none() {
            return network.map(Some);
        }
        let is_practice = |network: &Network| matches!(network.source, Source::Practice(_));
        Ok(network.ok().filter(is_practice))
    }
}

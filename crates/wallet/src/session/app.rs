//! A session, and what it reports.

use std::sync::Arc;

use gloam_interface::pool::MEMO_LEN;
use gloam_notes::Realm;
use tokio::sync::Mutex;

use super::running::Running;
use crate::api::Wallet;
use crate::btc::{NodeTools, Watch};
use crate::context::{Event, Observer, Unlocked};
use crate::error::{Error, Result};
use crate::home::Home;
use crate::input::Phrase;
use crate::money::is_btc;
use crate::network::Source;
use crate::pool::check_receipt;
use crate::seed::RECOMMENDED_PASSWORD_CHARS;
use crate::swap::due;
use crate::view::{AppState, CheckedReceipt, CoinChange, NetworkChoice, Phase};

pub struct Session {
    pub(super) home: Home,
    pub(super) observer: Observer,
    pub(super) running: Mutex<Option<Running>>,
    /// The phrase, kept from when it is shown until the user has typed words back.
    pub(super) unconfirmed: Mutex<Option<Phrase>>,
    /// The address that the user is watching.
    pub(super) watch: Mutex<Option<(String, Watch)>>,
}

impl Session {
    pub fn new(home: Home, observer: Observer) -> Self {
        Self {
            home,
            observer,
            running: Mutex::default(),
            watch: Mutex::default(),
            unconfirmed: Mutex::default(),
        }
    }

    pub async fn state(&self) -> Result<AppState> {
        let key_store = self.home.key_store()?;
        let network = self.home.network_choice()?;
        let wallet = self.wallet().await.ok();
        let is_busy = |running: &Running| running.has_active_swap() || running.is_swapping();
        Ok(AppState {
            phase: match (&wallet, key_store) {
                (Some(_), _) => Phase::Unlocked,
                (None, Some(_)) => Phase::Locked,
                (None, None) => Phase::New,
            },
            network,
            practice: wallet.map_or(network == NetworkChoice::Practice, |wallet| {
                wallet.context.network.realm == Realm::Practice
            }),
            key_store,
            socks5: self.home.socks5()?,
            swap_due: self.swap_due(),
            swaps_running: self.running(is_busy).await == Some(true),
            data_dir: self.home.dir().display().to_string(),
            version: env!("CARGO_PKG_VERSION").into(),
            min_password_chars: RECOMMENDED_PASSWORD_CHARS as u32,
            max_memo_bytes: MEMO_LEN as u32,
        })
    }

    pub async fn wallet(&self) -> Result<Arc<Wallet>> {
        let wallet = self.running(Running::unlocked).await;
        wallet.flatten().ok_or(Error::Locked)
    }

    /// When the app must next be open for a swap. While there is such a time, closing needs a warning.
    pub fn swap_due(&self) -> Option<i64> {
        due::load(self.home.dir())
    }

    pub async fn check_receipt(&self, text: &str) -> Result<CheckedReceipt> {
        check_receipt(text, self.wallet().await?.network()).await
    }

    /// Syncs and drives swaps now, without waiting for the next poll.
    pub async fn refresh(&self) -> Result<()> {
        self.running(Running::wake).await.ok_or(Error::Locked)
    }

    pub async fn faucet(&self, asset: &str) -> Result<()> {
        let wallet = self.wallet().await?;
        wallet.faucet(asset).await?;
        if is_btc(asset) {
            wallet.sync_bitcoin().await?
        } else {
            wallet.sync_balances().await?
        };
        self.refresh().await?;
        self.changed()
    }

    pub async fn start_swap(&self, id: &str) -> Result<()> {
        self.wallet().await?.start_swap(id).await?;
        self.refresh().await
    }

    pub async fn node_tools(&self) -> Result<NodeTools<'_>> {
        NodeTools::new(self.wallet().await?.network(), self.home.dir()).await
    }

    /// What has changed for a Bitcoin address since the last call for it.
    pub async fn watch_address(&self, address: &str) -> Result<Vec<CoinChange>> {
        let tools = self.node_tools().await?;
        let mut current = self.watch.lock().await;
        let watch = match current.take_if(|(watched, _)| watched == address) {
            Some((_, watch)) => watch,
            None => tools.watch(address)?,
        };
        current.insert((address.into(), watch)).1.changes().await
    }

    pub async fn dismiss_notices(&self) -> Result<()> {
        self.wallet().await?.take_notices()?;
        self.changed()
    }

    pub(super) async fn start(&self, unlocked: Arc<Unlocked>) -> Result<()> {
        let endpoints = unlocked.endpoints()?;
        // A store that was deleted has lost the custom network, and that must not lock the user out.
        if self.home.network_choice()? == NetworkChoice::Custom
            && endpoints.custom.trim().is_empty()
        {
            self.home.choose_network(NetworkChoice::Practice)?;
        }
        let wallet = Arc::new(Wallet::new(
            unlocked,
            self.home.network(None, &endpoints)?,
            self.observer.clone(),
        ));
        let is_practice = matches!(wallet.context.network.source, Source::Practice(_));
        *self.running.lock().await = Some(Running::start(wallet));
        *self.watch.lock().await = None;
        if !is_practice {
            self.home.practice.release().await;
        }
        self.changed()
    }

    /// Asks something of the open wallet's work, locked or not.
    pub(super) async fn running<T>(&self, ask: impl FnOnce(&Running) -> T) -> Option<T> {
        self.running.lock().await.as_ref().map(ask)
    }

    /// The keys and the store, unless the wallet is locked.
    pub(super) async fn unlocked(&self) -> Result<Arc<Unlocked>> {
        Ok(self.wallet().await?.context.unlocked.clone())
    }

    pub(super) fn changed(&self) -> Result<()> {
        (self.observer)(Event::Changed);
        Ok(())
    }
}

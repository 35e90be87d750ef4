//! A wallet as an app holds it: locked or unlocked, and syncing by itself while it is open.

mod assistant;
mod exports;
mod running;
mod sending;
mod watching;

use std::collections::BTreeSet;
use std::sync::Arc;

use gloam_interface::pool::MEMO_LEN;
use gloam_notes::Realm;
use tokio::sync::Mutex;
use zeroize::Zeroizing;

use self::running::Running;
use crate::btc::BTC;
use crate::input::{Phrase, PhraseError};
use crate::network::{Network, Source};
use crate::seed::{RECOMMENDED_PASSWORD_CHARS, SeedError};
use crate::swap::{SwapError, due};
use crate::view::{
    AccountSearch, AppState, CheckedReceipt, CoinChange, Endpoints, NetworkChoice, Phase,
    PhraseAnswer,
};
use crate::wallet::{Event, Observer};
use crate::{
    Error, Home, NodeTools, Result, Root, SolanaPath, Unlocked, Wallet, Watch, check_receipt,
    clock, export, files, find_accounts,
};

const WORDS_TO_CONFIRM: usize = 3;

type Password = Zeroizing<String>;

pub struct Session {
    home: Home,
    observer: Observer,
    running: Mutex<Option<Running>>,
    /// Kept from when it is shown until the user has typed words back.
    unconfirmed: Mutex<Option<Phrase>>,
    /// The address that the user is watching.
    watch: Mutex<Option<(String, Watch)>>,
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
        let (key_store, network) = (self.home.key_store()?, self.home.network_choice()?);
        let wallet = self.wallet().await.ok();
        Ok(AppState {
            phase: match (&wallet, key_store) {
                (Some(_), _) => Phase::Unlocked,
                (None, Some(_)) => Phase::Locked,
                (None, None) => Phase::New,
            },
            network,
            practice: wallet.map_or(network == NetworkChoice::Practice, |wallet| {
                wallet.network.realm == Realm::Practice
            }),
            key_store,
            socks5: self.home.socks5()?,
            swap_due: self.swap_due(),
            swaps_running: self
                .running
                .lock()
                .await
                .as_ref()
                .is_some_and(Running::is_driving),
            data_dir: self.home.dir().display().to_string(),
            version: env!("CARGO_PKG_VERSION").into(),
            min_password_chars: RECOMMENDED_PASSWORD_CHARS as u32,
            max_memo_bytes: MEMO_LEN as u32,
        })
    }

    pub async fn wallet(&self) -> Result<Arc<Wallet>> {
        self.running
            .lock()
            .await
            .as_ref()
            .and_then(Running::unlocked)
            .ok_or(Error::Locked)
    }

    /// When the app must next be open for a swap. While there is such a time, closing needs a warning.
    pub fn swap_due(&self) -> Option<i64> {
        due::load(self.home.dir())
    }

    /// Creates a wallet, unlocks it, and returns the phrase to write down.
    pub async fn create(&self, password: Password) -> Result<Vec<&'static str>> {
        check_strength(&password)?;
        let phrase = Phrase::generate();
        let (words, root) = (phrase.words(), Root::Phrase(phrase.clone()));
        let unlocked = self
            .blocking(move |home| home.create(&root, SolanaPath::default(), &password, true))
            .await?;
        *self.unconfirmed.lock().await = Some(phrase);
        self.start(Arc::new(unlocked)).await?;
        Ok(words)
    }

    pub async fn reveal_phrase(&self, password: Password) -> Result<Vec<&'static str>> {
        let is_needed = self.wallet().await?.unlocked.preferences()?.backup_needed;
        let phrase = self.blocking(move |home| home.phrase(&password)).await?;
        let words = phrase.words();
        *self.unconfirmed.lock().await = is_needed.then_some(phrase);
        Ok(words)
    }

    pub async fn confirm_backup(&self, answers: &[PhraseAnswer]) -> Result<()> {
        let wallet = self.wallet().await?;
        let mut unconfirmed = self.unconfirmed.lock().await;
        let words = unconfirmed.as_ref().ok_or(Error::Locked)?.words();
        if answers
            .iter()
            .map(|answer| answer.position)
            .collect::<BTreeSet<_>>()
            .len()
            < WORDS_TO_CONFIRM
        {
            return Err(PhraseError::TooFewAnswers.into());
        }
        for PhraseAnswer { position, word } in answers {
            let right = (*position as usize)
                .checked_sub(1)
                .and_then(|at| words.get(at));
            if !right.is_some_and(|right| right.eq_ignore_ascii_case(word.trim())) {
                return Err(PhraseError::Mismatch(*position).into());
            }
        }
        wallet
            .unlocked
            .update(|preferences| preferences.backup_needed = false)?;
        *unconfirmed = None;
        self.changed()
    }

    pub async fn find_accounts(&self, phrase: &str) -> Result<AccountSearch> {
        let phrase = Phrase::parse(phrase)?;
        Ok(find_accounts(&phrase, &self.home.network(None, &Endpoints::default())?).await)
    }

    /// A viewing key in place of the phrase makes a watch-only wallet.
    pub async fn restore(&self, phrase: &str, path: &str, password: Password) -> Result<()> {
        let (root, path) = (Root::parse(phrase)?, path.parse()?);
        check_strength(&password)?;
        let unlocked = self
            .blocking(move |home| home.create(&root, path, &password, false))
            .await?;
        self.start(Arc::new(unlocked)).await
    }

    pub async fn unlock(&self, password: Password) -> Result<()> {
        let unlocked = self.blocking(move |home| home.unlock(&password)).await?;
        self.start(Arc::new(unlocked)).await
    }

    /// Shuts the window out, and forgets the keys. A payment or a swap that is running keeps them
    /// until it ends.
    pub async fn lock(&self) -> Result<()> {
        *self.unconfirmed.lock().await = None;
        self.running.lock().await.iter_mut().for_each(Running::lock);
        self.changed()
    }

    pub async fn change_password(&self, current: Password, password: Password) -> Result<()> {
        check_strength(&password)?;
        self.blocking(move |home| home.change_password(&current, &password))
            .await
    }

    pub async fn reset_password(&self, phrase: &str, password: Password) -> Result<()> {
        let (root, new) = (Root::parse(phrase)?, password.clone());
        check_strength(&password)?;
        self.blocking(move |home| home.reset_password(&root, &new))
            .await?;
        self.unlock(password).await
    }

    pub async fn rebuild_store(&self, password: Password) -> Result<()> {
        let check = password.clone();
        self.blocking(move |home| home.set_store_aside(&check))
            .await?;
        self.unlock(password).await
    }

    pub async fn choose_network(&self, choice: NetworkChoice) -> Result<()> {
        if choice != self.home.network_choice()?
            && self
                .running
                .lock()
                .await
                .as_ref()
                .is_some_and(Running::is_swapping)
        {
            return Err(SwapError::Active.into());
        }
        let unlocked = self
            .wallet()
            .await
            .ok()
            .map(|wallet| wallet.unlocked.clone());
        let endpoints = unlocked
            .as_ref()
            .map(|unlocked| unlocked.endpoints())
            .transpose()?;
        Network::chosen(choice, &endpoints.unwrap_or_default(), &self.home.practice)?;
        self.home.choose_network(choice)?;
        match unlocked {
            Some(unlocked) => self.start(unlocked).await,
            None => self.changed(),
        }
    }

    pub async fn set_socks5(&self, proxy: Option<&str>) -> Result<()> {
        // A swap that runs behind the lock screen would go on connecting as before.
        if self.wallet().await.is_err()
            && self
                .running
                .lock()
                .await
                .as_ref()
                .is_some_and(Running::is_driving)
        {
            return Err(Error::Locked);
        }
        self.home.set_socks5(proxy)?;
        match self.wallet().await {
            Ok(wallet) => self.start(wallet.unlocked.clone()).await,
            Err(_) => self.changed(),
        }
    }

    /// It takes the password, since it shows everything that the wallet has ever done.
    pub async fn reveal_viewing_key(&self, password: Password) -> Result<String> {
        let wallet = self.wallet().await?;
        self.blocking(move |home| home.unlock(&password)).await?;
        Ok(wallet.export_viewing_key())
    }

    pub async fn check_receipt(&self, text: &str) -> Result<CheckedReceipt> {
        check_receipt(text, self.wallet().await?.network()).await
    }

    /// Writes the history into the user's downloads as CSV, and returns its path.
    pub async fn save_history(&self) -> Result<String> {
        let name = format!(
            "gloam-history-{}.csv",
            export::timestamp(Some(clock::now())).replace(':', "")
        );
        self.download(
            &name,
            &export::history_csv(&self.wallet().await?.history()?),
        )
    }

    pub async fn endpoints(&self) -> Result<Endpoints> {
        self.wallet().await?.unlocked.endpoints()
    }

    pub async fn set_endpoints(&self, endpoints: Endpoints) -> Result<()> {
        let unlocked = self.wallet().await?.unlocked.clone();
        let endpoints = Endpoints {
            sending: unlocked.endpoints()?.sending,
            ..endpoints
        };
        let custom = (!endpoints.custom.trim().is_empty()).then_some(NetworkChoice::Custom);
        for choice in [
            NetworkChoice::Devnet,
            NetworkChoice::Mainnet,
            self.home.network_choice()?,
        ]
        .into_iter()
        .chain(custom)
        {
            Network::chosen(choice, &endpoints, &self.home.practice)?;
        }
        unlocked.update(|preferences| preferences.endpoints = endpoints)?;
        self.start(unlocked).await
    }

    /// Syncs and drives swaps now, without waiting for the next poll.
    pub async fn refresh(&self) -> Result<()> {
        self.running
            .lock()
            .await
            .as_ref()
            .map(Running::wake)
            .ok_or(Error::Locked)
    }

    pub async fn faucet(&self, asset: &str) -> Result<()> {
        let wallet = self.wallet().await?;
        wallet.faucet(asset).await?;
        if asset.eq_ignore_ascii_case(BTC) {
            wallet.sync_bitcoin().await?
        } else {
            wallet.sync().await?
        };
        self.changed()
    }

    pub async fn start_swap(&self, id: &str) -> Result<()> {
        self.wallet().await?.start_swap(id).await?;
        self.refresh().await
    }

    /// Writes a swap's rescue file into the user's downloads, and returns its path.
    pub async fn save_rescue(&self, id: &str) -> Result<String> {
        let (name, text) = self.wallet().await?.rescue_file(id)?;
        self.download(&name, &text)
    }

    pub async fn node_tools(&self) -> Result<NodeTools<'_>> {
        NodeTools::new(self.wallet().await?.network(), self.home.dir()).await
    }

    /// What has changed for a Bitcoin address since the last call for it.
    pub async fn watch_address(&self, address: &str) -> Result<Vec<CoinChange>> {
        let (tools, mut current) = (self.node_tools().await?, self.watch.lock().await);
        let watch = match current.take_if(|(watched, _)| watched == address) {
            Some((_, watch)) => watch,
            None => tools.watch(address)?,
        };
        current.insert((address.into(), watch)).1.changes().await
    }

    fn download(&self, name: &str, text: &str) -> Result<String> {
        let dir = dirs::download_dir()
            .filter(|dir| dir.is_dir())
            .or_else(dirs::home_dir);
        let path = dir.as_deref().unwrap_or(self.home.dir()).join(name);
        files::replace(&path, text.as_bytes())?;
        Ok(path.display().to_string())
    }

    pub async fn dismiss_notices(&self) -> Result<()> {
        self.wallet().await?.take_notices()?;
        self.changed()
    }

    async fn start(&self, unlocked: Arc<Unlocked>) -> Result<()> {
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
        let is_practice = matches!(wallet.network.source, Source::Practice(_));
        *self.running.lock().await = Some(Running::start(wallet));
        *self.watch.lock().await = None;
        if !is_practice {
            self.home.practice.release().await;
        }
        self.changed()
    }

    async fn blocking<T: Send + 'static>(
        &self,
        work: impl FnOnce(Home) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let home = self.home.clone();
        tokio::task::spawn_blocking(move || work(home))
            .await
            .expect("key derivation does not panic")
    }

    fn changed(&self) -> Result<()> {
        (self.observer)(Event::Changed);
        Ok(())
    }
}

fn check_strength(password: &str) -> Result<(), SeedError> {
    let is_long_enough = password.chars().count() >= RECOMMENDED_PASSWORD_CHARS;
    is_long_enough
        .then_some(())
        .ok_or(SeedError::ShortPassword(RECOMMENDED_PASSWORD_CHARS))
}

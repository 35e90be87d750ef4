//! A data folder: creating, restoring and unlocking the wallet in it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use gloam_net::Socks;
use serde::{Deserialize, Serialize};

use crate::context::Unlocked;
use crate::error::{Error, NetworkError, Result, SeedError};
use crate::input::Phrase;
use crate::network::{Network, Practice, Source};
use crate::seed::{Root, SeedFile, SolanaPath};
use crate::store::Store;
use crate::swap::due;
use crate::system::files;
use crate::view::{Endpoints, KeyStore, NetworkChoice};

/// What is needed before the wallet is unlocked, and so is not encrypted.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Settings {
    version: u32,
    network: NetworkChoice,
    socks5: Option<String>,
}

/// A data folder. The calls that take a password are slow on purpose, and block.
#[derive(Clone)]
pub struct Home {
    dir: PathBuf,
    key_store: Option<KeyStore>,
    pub(crate) practice: Arc<Practice>,
}

impl Home {
    /// Names a data folder. `dir` defaults to `$GLOAM_DATA_DIR`, then to the system's place for
    /// data. `key_store` is for a new seed; without it the keyring is used if there is one.
    pub fn new(dir: Option<PathBuf>, key_store: Option<KeyStore>) -> Self {
        let from_env = |name| {
            std::env::var_os(name)
                .filter(|value| !value.is_empty())
                .map(PathBuf::from)
        };
        let standard = || dirs::data_local_dir().unwrap_or_default().join("gloam");
        let dir = dir
            .or_else(|| from_env("GLOAM_DATA_DIR"))
            .unwrap_or_else(standard);
        let practice =
            Practice::new(from_env("GLOAM_PRACTICE_DIR").unwrap_or_else(|| dir.join("practice")));
        Self {
            dir,
            key_store,
            practice: Arc::new(practice),
        }
    }

    pub fn dir(&self) -> &Path {
        &self.dir
    }

    /// Where the seed is, or `None` if there is no wallet.
    pub fn key_store(&self) -> Result<Option<KeyStore>> {
        Ok(SeedFile::load(&self.dir)?.map(|seed| seed.key_store()))
    }

    /// Fails as creating a wallet would, before anyone is asked for a password.
    pub fn expect_empty(&self) -> Result<()> {
        self.key_store()?
            .map_or(Ok(()), |_| Err(SeedError::Exists(self.dir.clone()).into()))
    }

    pub fn expect_wallet(&self) -> Result<()> {
        self.seed().map(drop)
    }

    /// Saves a new or restored wallet.
    pub fn create(
        &self,
        root: &Root,
        path: SolanaPath,
        password: &str,
        backup_needed: bool,
    ) -> Result<Unlocked> {
        self.expect_empty()?;
        files::create_private_dir(&self.dir)?;
        // The seed comes last, so that a failure cannot leave a wallet whose phrase nobody saw.
        let unlocked = self.open(root, &path)?;
        unlocked.update(|preferences| preferences.backup_needed = backup_needed)?;
        if matches!(root, Root::Phrase(phrase) if phrase.could_be_electrums()) {
            unlocked.notify("If this phrase is from Electrum, its coins do not show here: Gloam reads it as BIP-39, which gives other keys. Open it in Electrum, and send them here.".into())?;
        }
        SeedFile::create(&self.dir, root, path, password, self.key_store)?;
        Ok(unlocked)
    }

    pub fn unlock(&self, password: &str) -> Result<Unlocked> {
        let seed = self.seed()?;
        self.open(&seed.open(password)?, &seed.path)
    }

    pub fn phrase(&self, password: &str) -> Result<Phrase> {
        match self.seed()?.open(password)? {
            Root::Phrase(phrase) => Ok(phrase),
            Root::Viewing(_) => Err(Error::WatchOnly),
        }
    }

    pub fn change_password(&self, current: &str, password: &str) -> Result<()> {
        let mut seed = self.seed()?;
        let root = seed.open(current)?;
        let store = seed.key_store();
        seed.reseal(&self.dir, &root, password, Some(store))
    }

    /// Sets a new password with the wallet's own phrase. It also mends a lost keyring entry.
    pub fn reset_password(&self, root: &Root, password: &str) -> Result<()> {
        let mut seed = self.seed()?;
        let store = self
            .key_store
            .or(Some(seed.key_store()).filter(|&store| store == KeyStore::File));
        let was = seed.key_store();
        seed.reseal(&self.dir, root, password, store)?;
        if was == KeyStore::Keyring && seed.key_store() == KeyStore::File {
            let notice = "The seed is now in a file that only your password protects, and not in the system keyring. If the keyring still has an entry for gloam, delete it: it opens with the old password.";
            // The store may be damaged too, and the password is reset either way.
            let _ = self
                .open(root, &seed.path)
                .and_then(|unlocked| unlocked.notify(notice.into()));
        }
        Ok(())
    }

    /// Moves the store aside, where it is kept, so that the next sync reads everything again.
    pub fn set_store_aside(&self, password: &str) -> Result<PathBuf> {
        let seed = self.seed()?;
        let root = seed.open(password)?;
        // Each is kept if it can be read, whether or not the other can.
        let (preferences, user_data, swaps) = match self.open(&root, &seed.path) {
            Ok(old) => (
                old.preferences(),
                old.user_data().ok(),
                old.salvage_swaps().ok(),
            ),
            Err(error) => (Err(error), None, None),
        };
        let aside = self
            .dir
            .join(format!("wallet.db.old-{:08x}", rand::random::<u32>()));
        let store = Store::file_in(&self.dir);
        for suffix in ["-journal", ""] {
            let [from, to] = [&store, &aside].map(|path| {
                let mut name = path.clone().into_os_string();
                name.push(suffix);
                PathBuf::from(name)
            });
            if from.exists() {
                std::fs::rename(&from, to).map_err(files::at(&from))?;
            }
        }
        let rebuilt = self.open(&root, &seed.path)?;
        let may_be_swapping = swaps.is_none() || due::load(&self.dir).is_some();
        rebuilt.take_over_swaps(swaps.unwrap_or_default())?;
        match user_data {
            Some(user_data) => drop(rebuilt.add_user_data(user_data)?),
            None => rebuilt.notify("The old store's contacts and labels could not be read. Restore a backup to get them back.".into())?,
        }
        match preferences {
            Ok(preferences) => rebuilt.update(|fresh| *fresh = preferences)?,
            Err(_) => {
                // The user's own endpoints are gone, and a public one must not stand in unasked.
                self.choose_network(NetworkChoice::Practice)?;
                rebuilt.update(|fresh| fresh.backup_needed = true)?;
                rebuilt.notify("The old store's settings could not be read, so the wallet is back on the practice network. Enter your endpoints again, and check your backup of the phrase.".into())?;
            }
        }
        if may_be_swapping {
            rebuilt.notify("If a swap was under way, check without delay that it is listed on its network. If it is not, import its rescue file.".into())?;
        }
        Ok(aside)
    }

    pub fn network_choice(&self) -> Result<NetworkChoice> {
        Ok(self.settings()?.network)
    }

    pub fn choose_network(&self, network: NetworkChoice) -> Result<()> {
        self.save_settings(Settings {
            network,
            ..self.settings().unwrap_or_default()
        })
    }

    pub fn socks5(&self) -> Result<Option<String>> {
        Ok(self.settings()?.socks5)
    }

    /// Sends every connection through a SOCKS5 proxy, but for those to the built-in practice network.
    pub fn set_socks5(&self, proxy: Option<&str>) -> Result<()> {
        let socks = proxy
            .filter(|text| !text.trim().is_empty())
            .map(str::parse::<Socks>)
            .transpose()
            .map_err(NetworkError::from)?;
        self.save_settings(Settings {
            socks5: socks.map(|socks| socks.to_string()),
            ..self.settings().unwrap_or_default()
        })
    }

    /// A damaged file is an error, since the proxy that it named must not be dropped in silence.
    fn settings(&self) -> Result<Settings> {
        let read = files::read(&self.settings_file())?.map(|bytes| serde_json::from_slice(&bytes));
        Ok(read
            .transpose()
            .map_err(|_| NetworkError::Settings(self.settings_file()))?
            .unwrap_or_default())
    }

    fn save_settings(&self, settings: Settings) -> Result<()> {
        files::create_private_dir(&self.dir)?;
        let json = serde_json::to_vec_pretty(&Settings {
            version: 1,
            ..settings
        })
        .expect("plain data");
        Ok(files::replace(&self.settings_file(), &json)?)
    }

    /// The network with this name or in this file. With neither, the one chosen in the settings.
    pub fn network(&self, name_or_file: Option<&str>, endpoints: &Endpoints) -> Result<Network> {
        self.proxied(self.find_network(name_or_file, endpoints)?)
    }

    /// Gives a network this folder's proxy, unless it names its own.
    pub fn proxied(&self, mut network: Network) -> Result<Network> {
        if let (Some(proxy), None, Source::Urls(_)) =
            (self.socks5()?, &network.socks, &network.source)
        {
            network.socks = Some(proxy.parse().map_err(NetworkError::from)?);
        }
        Ok(network)
    }

    fn find_network(&self, name_or_file: Option<&str>, endpoints: &Endpoints) -> Result<Network> {
        let choice = match name_or_file {
            None => self.network_choice()?,
            Some(name) => match NetworkChoice::from_name(name) {
                Some(choice) => choice,
                None if Path::new(name).exists() => return Network::load(Path::new(name)),
                None if name.contains("://") => return Err(NetworkError::BareUrl.into()),
                None => return Err(NetworkError::Unknown(name.into()).into()),
            },
        };
        Ok(Network::chosen(choice, endpoints, &self.practice)?)
    }

    fn seed(&self) -> Result<SeedFile> {
        SeedFile::load(&self.dir)?.ok_or_else(|| SeedError::NoWallet(self.dir.clone()).into())
    }

    fn open(&self, root: &Root, path: &SolanaPath) -> Result<Unlocked> {
        let keys = root.keys(path);
        let store = Store::open(&self.dir, &keys.store)?;
        Ok(Unlocked {
            dir: self.dir.clone(),
            keys,
            store,
        })
    }

    fn settings_file(&self) -> PathBuf {
        self.dir.join("settings.json")
    }
}

impl NetworkChoice {
    fn from_name(name: &str) -> Option<Self> {
        Some(match name.to_ascii_lowercase().as_str() {
            "practice" => Self::Practice,
            "devnet" => Self::Devnet,
            "mainnet" | "mainnet-beta" => Self::Mainnet,
            "custom" => Self::Custom,
            _ => return None,
        })
    }
}

//! An encrypted copy of what the phrase cannot restore. It holds no key, and the phrase opens it.

use gloam_notes::keys::derive;
use rand::Rng;
use serde::{Deserialize, Serialize};
use serde_with::base64::Base64;
use serde_with::serde_as;
use zeroize::Zeroizing;

use super::user_data::UserData;
use crate::context::Context;
use crate::error::{BackupError, Result};
use crate::input::read_text_up_to;
use crate::swap::Swaps;
use crate::system::Key;
use crate::view::{Endpoints, RestoredBackup};

const FORMAT: &str = "gloam-backup";
const VERSION: u32 = 1;
const MAX_BYTES: usize = 16 << 20;
/// The contents are padded to a multiple of this, so that their length says little.
const BLOCK: usize = 4_096;

#[serde_as]
#[derive(Serialize, Deserialize)]
struct BackupFile {
    format: String,
    version: u32,
    #[serde(default, with = "hex")]
    nonce: [u8; 12],
    #[serde(default)]
    #[serde_as(as = "Base64")]
    sealed: Vec<u8>,
}

/// What a backup holds. This is a stored format: a new field needs a default.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Contents {
    #[serde(flatten)]
    user_data: UserData,
    endpoints: Endpoints,
    /// The text of each open swap's rescue file.
    swaps: Vec<String>,
}

/// Makes and restores backups.
pub struct Backups<'a> {
    pub context: &'a Context,
    pub swaps: Swaps<'a>,
}

impl Backups<'_> {
    pub fn make(&self) -> Result<String> {
        let mut swaps = self.swaps.records()?;
        swaps.retain(|swap| swap.state.is_active() && swap.terms().is_some());
        let rescues = swaps
            .iter()
            .map(|swap| Ok(self.swaps.rescue_file(&swap.id)?.1));
        let contents = Contents {
            user_data: self.context.unlocked.user_data()?,
            endpoints: self.context.unlocked.endpoints()?,
            swaps: rescues.collect::<Result<_>>()?,
        };
        let mut json = Zeroizing::new(serde_json::to_vec(&contents).expect("plain data"));
        let padded_len = json.len().next_multiple_of(BLOCK);
        json.resize(padded_len, b' ');

        let nonce: [u8; 12] = self.context.rng().r#gen();

        let file = BackupFile {
            format: FORMAT.into(),
            version: VERSION,
            nonce,
            sealed: self.key().seal(&nonce, &header(VERSION), &json),
        };
        let text = serde_json::to_string_pretty(&file).expect("plain data") + "\n";
        if text.len() > MAX_BYTES {
            return Err(BackupError::TooLarge.into());
        }
        Ok(text)
    }

    pub async fn restore(&self, file: impl std::io::Read) -> Result<RestoredBackup> {
        let contents = self.open_backup(file)?;
        let mut restored = self.context.unlocked.add_user_data(contents.user_data)?;
        let own = self.context.unlocked.endpoints()?;
        let (merged, is_whole) = fill_in(own.clone(), contents.endpoints);
        if merged != own {
            self.context.unlocked.set_endpoints(merged)?;
            restored.endpoints = true;
        }
        if !is_whole {
            let warning =
                "Some of the backup's endpoints were left out, since this wallet has its own.";
            restored.warnings.push(warning.into());
        }
        let known = self.swaps.records()?;
        for rescue in &contents.swaps {
            match self.swaps.import_rescue(rescue.as_bytes()).await {
                Ok(swap) => restored.swaps += u32::from(known.iter().all(|known| known.id != swap.id)),
                Err(error) => restored.warnings.push(format!("A swap that was open could not be taken up. {error} Restore this backup again on the swap's network, without delay.")),
            }
        }
        self.context.changed();
        Ok(restored)
    }

    fn open_backup(&self, file: impl std::io::Read) -> Result<Contents> {
        let text = read_text_up_to("The backup", file, MAX_BYTES)?;
        let file = serde_json::from_str::<BackupFile>(&text).ok();
        let file = file
            .filter(|file| file.format == FORMAT)
            .ok_or(BackupError::NotABackup)?;
        if file.version > VERSION {
            return Err(BackupError::TooNew.into());
        }
        let json = self
            .key()
            .open(&file.nonce, &header(file.version), &file.sealed);
        let json = json.ok_or(BackupError::OtherWallet)?;
        Ok(serde_json::from_slice(&json).map_err(|_| BackupError::NotABackup)?)
    }

    /// The key that seals backups. It is not from the viewing key if there is a seed: whoever was
    /// given that must not read them.
    fn key(&self) -> Key {
        let key = match self.context.secrets() {
            Ok(secrets) => derive::<32>(&*secrets.seed, &[b"backup"]),
            Err(_) => derive(&self.context.viewing_key().to_bytes(), &[b"backup"]),
        };
        Key::new(&key)
    }
}

/// Takes each of `theirs` that `own` has not set, and says whether that left none out.
fn fill_in(mut own: Endpoints, theirs: Endpoints) -> (Endpoints, bool) {
    fn fill<T: Default + PartialEq>(own: &mut T, theirs: T) -> bool {
        let is_whole = theirs == T::default() || theirs == *own || *own == T::default();
        if *own == T::default() {
            *own = theirs;
        }
        is_whole
    }
    let mut is_whole = fill(&mut own.devnet, theirs.devnet)
        & fill(&mut own.mainnet, theirs.mainnet)
        & fill(&mut own.devnet_bitcoin, theirs.devnet_bitcoin)
        & fill(&mut own.mainnet_bitcoin, theirs.mainnet_bitcoin)
        & fill(&mut own.custom, theirs.custom);
    for (network, settings) in theirs.sending {
        is_whole &= fill(own.sending.entry(network).or_default(), settings);
    }
    (own, is_whole)
}

fn header(version: u32) -> Vec<u8> {
    format!("{FORMAT}/{version}").into()
}

//! Rescue files. With one and the phrase, an empty data folder can claim or refund a swap.

use gloam_notes::keys::derive;
use gloam_swap::terms::TermsError;
use rand::Rng;
use serde::{Deserialize, Serialize};

use super::job::Swaps;
use super::records::{Agreement, SwapRecord};
use crate::context::Turn;
use crate::error::{Result, SwapError};
use crate::input::read_text;
use crate::system::Key;
use crate::view::{Swap, SwapState};

const FORMAT: &str = "gloam-rescue";
const VERSION: u32 = 1;

/// A rescue file. It holds no key, and is encrypted only so that it can be kept anywhere.
#[derive(Serialize, Deserialize)]
struct RescueFile {
    format: String,
    version: u32,
    #[serde(default, with = "hex")]
    nonce: [u8; 12],
    #[serde(default, with = "hex")]
    sealed: Vec<u8>,
}

impl Swaps<'_> {
    pub fn rescue_file(&self, id: &str) -> Result<(String, String)> {
        let record = self.record(id)?;
        record.terms().ok_or(SwapError::NoRescueYet)?;
        let nonce: [u8; 12] = self.context.rng().r#gen();
        let json = serde_json::to_vec(&record.agreement).expect("plain data");
        let sealed = self.rescue_key()?.seal(&nonce, &[], &json);
        let file = RescueFile {
            format: FORMAT.into(),
            version: VERSION,
            nonce,
            sealed,
        };
        Ok((
            format!("gloam-rescue-{:.8}.json", record.id),
            serde_json::to_string_pretty(&file).expect("plain data") + "\n",
        ))
    }

    pub async fn import_rescue(&self, bytes: &[u8]) -> Result<Swap> {
        let file = serde_json::from_str(&read_text("The rescue file", bytes)?).ok();
        let file: RescueFile = file
            .filter(|file: &RescueFile| file.format == FORMAT)
            .ok_or(SwapError::NotARescueFile)?;
        if file.version > VERSION {
            return Err(SwapError::RescueTooNew.into());
        }
        let json = self.rescue_key()?.open(&file.nonce, &[], &file.sealed);
        let json = json.ok_or(SwapError::OtherWallet)?;
        let agreement: Agreement =
            serde_json::from_slice(&json).map_err(|_| SwapError::NotARescueFile)?;
        let offer = agreement.offer().ok_or(SwapError::NotARescueFile)?;
        if offer.venue != self.venue(&*self.context.connect().await?)? {
            return Err(SwapError::from(TermsError::Venue).into());
        }

        let _turn = self.context.turn(Turn::Swaps).await?;
        let mut record = SwapRecord::new(&offer, agreement, false);
        let known: Option<SwapRecord> = self.context.chain_store()?.get(&record.id)?;
        if known.is_none_or(|known| known.reply.is_none()) {
            record.memory.is_rescued = true;
            record.memory.is_started = true;
            record.state = SwapState::LockingBtc;
            record.log.clear();
            record.note(self.context.now(), "Taken up from its rescue file. It will be claimed or refunded, and nothing new will be locked.");
            self.save(&record)?;
        }
        self.find(&record.id)
    }

    fn rescue_key(&self) -> Result<Key> {
        let seed = &*self.context.secrets()?.seed;
        Ok(Key::new(&derive(seed, &[b"swap/rescue"])))
    }
}

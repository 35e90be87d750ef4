//! What takes the password or the phrase: creating, restoring, unlocking and locking.

use std::collections::BTreeSet;
use std::sync::Arc;

use zeroize::Zeroizing;

use super::app::Session;
use super::running::Running;
use crate::error::{Error, Result, SeedError};
use crate::home::{Home, find_accounts};
use crate::input::{Phrase, PhraseError};
use crate::seed::{RECOMMENDED_PASSWORD_CHARS, Root, SolanaPath};
use crate::view::{AccountSearch, Endpoints, PhraseAnswer, Recovery};

const WORDS_TO_CONFIRM: usize = 3;

pub(super) type Password = Zeroizing<String>;

impl Session {
    /// Creates a wallet, unlocks it, and returns the phrase to write down.
    pub async fn create(&self, password: Password) -> Result<Vec<&'static str>> {
        check_strength(&password)?;
        let phrase = Phrase::generate();
        let words = phrase.words();
        let root = Root::Phrase(phrase.clone());
        let unlocked = self
            .blocking(move |home| home.create(&root, SolanaPath::default(), &password, true))
            .await?;
        *self.unconfirmed.lock().await = Some(phrase);
        self.start(Arc::new(unlocked)).await?;
        Ok(words)
    }

    /// The words alone. [`Session::reveal_recovery`] gives their passphrase too.
    pub async fn reveal_phrase(&self, password: Password) -> Result<Vec<&'static str>> {
        Ok(self.reveal_recovery(password).await?.words)
    }

    pub async fn reveal_recovery(&self, password: Password) -> Result<Recovery> {
        let is_needed = self.unlocked().await?.preferences()?.backup_needed;
        let phrase = self.blocking(move |home| home.phrase(&password)).await?;
        let recovery = Recovery {
            words: phrase.words(),
            passphrase: phrase.passphrase().map(Into::into),
        };
        *self.unconfirmed.lock().await = is_needed.then_some(phrase);
        Ok(recovery)
    }

    pub async fn confirm_backup(&self, answers: &[PhraseAnswer]) -> Result<()> {
        let unlocked = self.unlocked().await?;
        let mut unconfirmed = self.unconfirmed.lock().await;
        let phrase = unconfirmed.as_ref().ok_or(Error::Locked)?;
        let positions = BTreeSet::from_iter(answers.iter().map(|answer| answer.position));
        if positions.len() < WORDS_TO_CONFIRM {
            return Err(PhraseError::TooFewAnswers.into());
        }
        for PhraseAnswer { position, word } in answers {
            if !phrase.has_word(*position as usize, word) {
                return Err(PhraseError::Mismatch(*position).into());
            }
        }
        unlocked.update(|preferences| preferences.backup_needed = false)?;
        *unconfirmed = None;
        self.changed()
    }

    pub async fn find_accounts(&self, phrase: &str) -> Result<AccountSearch> {
        self.find_accounts_with(phrase, "").await
    }

    /// Finds the accounts of a phrase under a passphrase, which may be empty.
    pub async fn find_accounts_with(
        &self,
        phrase: &str,
        passphrase: &str,
    ) -> Result<AccountSearch> {
        let phrase = Phrase::parse(phrase)?.with_passphrase(passphrase)?;
        Ok(find_accounts(&phrase, &self.home.network(None, &Endpoints::default())?).await)
    }

    /// A viewing key in place of the phrase makes a watch-only wallet.
    pub async fn restore(&self, phrase: &str, path: &str, password: Password) -> Result<()> {
        self.restore_with(phrase, "", path, password).await
    }

    /// Restores from a phrase under a passphrase, which may be empty.
    pub async fn restore_with(
        &self,
        phrase: &str,
        passphrase: &str,
        path: &str,
        password: Password,
    ) -> Result<()> {
        let root = Root::parse(phrase)?.with_passphrase(passphrase)?;
        let path = path.parse()?;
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
        self.reset_password_with(phrase, "", password).await
    }

    /// Sets a new password by a phrase under a passphrase, which may be empty.
    pub async fn reset_password_with(
        &self,
        phrase: &str,
        passphrase: &str,
        password: Password,
    ) -> Result<()> {
        let root = Root::parse(phrase)?.with_passphrase(passphrase)?;
        let new = password.clone();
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

    /// Gives the viewing key. That takes the password, since it shows everything that the wallet
    /// has ever done.
    pub async fn reveal_viewing_key(&self, password: Password) -> Result<String> {
        let wallet = self.wallet().await?;
        self.blocking(move |home| home.unlock(&password)).await?;
        Ok(wallet.export_viewing_key())
    }

    pub(super) async fn blocking<T: Send + 'static>(
        &self,
        work: impl FnOnce(Home) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let home = self.home.clone();
        tokio::task::spawn_blocking(move || work(home))
            .await
            .expect("key derivation does not panic")
    }
}

fn check_strength(password: &str) -> Result<(), SeedError> {
    if password.chars().count() < RECOMMENDED_PASSWORD_CHARS {
        return Err(SeedError::ShortPassword(RECOMMENDED_PASSWORD_CHARS));
    }
    Ok(())
}

//! What every command needs: the data folder, the password and the wallet.

use std::io::{IsTerminal, Write, stderr, stdin};
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::sync::{Arc, Mutex};

use gloam_wallet::input::{read_passphrase, read_password, read_text};
use gloam_wallet::network::{Network, Source};
use gloam_wallet::view::{self, Stage, SyncStatus};
use gloam_wallet::{Event, Home, Outcomes, RECOMMENDED_PASSWORD_CHARS, Root, Unlocked, Wallet};
use zeroize::Zeroizing;

use crate::options::{KeyStore, Options};
use crate::output::{Failure, say};

pub struct Context {
    pub options: Options,
    pub home: Home,
    /// Set for a command that prints one reply: the outcomes that the reply will show.
    outcomes: Option<Mutex<Vec<Outcomes>>>,
}

impl Context {
    pub fn new(options: Options) -> Self {
        let key_store = options.key_store.map(|store| match store {
            KeyStore::Keyring => view::KeyStore::Keyring,
            KeyStore::File => view::KeyStore::File,
        });
        Self {
            home: Home::new(options.data_dir.clone(), key_store),
            options,
            outcomes: None,
        }
    }

    /// The context of a command whose payments count as told only after [`Context::mark_printed`].
    pub fn for_one_reply(options: Options) -> Self {
        Self {
            outcomes: Some(Mutex::default()),
            ..Self::new(options)
        }
    }

    pub fn mark_printed(&self) {
        if let Some(Ok(outcomes)) = self.outcomes.as_ref().map(Mutex::lock) {
            outcomes.iter().for_each(Outcomes::mark_shown);
        }
    }

    pub fn unlock(&self) -> Result<Wallet, Failure> {
        self.wallet(self.home.unlock(&self.password()?)?)
    }

    pub fn wallet(&self, unlocked: Unlocked) -> Result<Wallet, Failure> {
        let network = self
            .home
            .network(self.options.network.as_deref(), &unlocked.endpoints()?)?;
        let wallet = Wallet::new(Arc::new(unlocked), network, Arc::new(show_progress));
        if let Some(Ok(mut outcomes)) = self.outcomes.as_ref().map(Mutex::lock) {
            outcomes.push(wallet.defer_outcomes());
        }
        Ok(wallet)
    }

    /// The network alone. The wallet is unlocked only if its settings are kept in the store.
    pub fn network(&self) -> Result<Network, Failure> {
        let name = self.options.network.as_deref();
        match self.home.network(name, &Default::default()) {
            Ok(network)
                if network.bitcoin.is_some()
                    || matches!(network.source, Source::Practice(_))
                    || name.is_some_and(|name| Path::new(name).exists()) =>
            {
                Ok(network)
            }
            _ => Ok(self.unlock()?.network().clone()),
        }
    }

    /// The password of the wallet that is there.
    pub fn password(&self) -> Result<Zeroizing<String>, Failure> {
        self.home.expect_wallet()?;
        match &self.options.password_file {
            Some(file) => Ok(read_password(file)?),
            None => ask("Password: "),
        }
    }
}

pub fn new_password(file: Option<&Path>) -> Result<Zeroizing<String>, Failure> {
    let password = match file {
        Some(file) => read_password(file)?,
        None => ask("New password: ")?,
    };
    if file.is_none() && ask("The same again: ")? != password {
        return Err(Failure::usage(
            "The two passwords differ. Nothing was changed.",
        ));
    }
    if (1..RECOMMENDED_PASSWORD_CHARS).contains(&password.chars().count()) {
        say(format!(
            "A password of under {RECOMMENDED_PASSWORD_CHARS} characters is quick to guess for anyone who gets these files."
        ));
    }
    Ok(password)
}

pub fn read_phrase(passphrase_file: Option<&Path>) -> Result<Root, Failure> {
    let passphrase = passphrase_file.map(read_passphrase).transpose()?;
    match passphrase.as_deref().map(String::as_str) {
        Some("") => say("The first line of the passphrase's file is empty, so none is used."),
        Some(text) if text.trim() != text => {
            say("The passphrase starts or ends with a space, which counts as part of it.");
        }
        _ => {}
    }
    let root = Root::parse(&read_secret("Recovery phrase (it is not shown): ")?)?;
    Ok(root.with_passphrase(&passphrase.unwrap_or_default())?)
}

/// Reads a secret from standard input. On a terminal it is asked for, and not echoed.
pub fn read_secret(prompt: &str) -> Result<Zeroizing<String>, Failure> {
    if stdin().is_terminal() {
        ask(prompt)
    } else {
        Ok(read_text("Standard input", stdin())?)
    }
}

fn ask(prompt: &str) -> Result<Zeroizing<String>, Failure> {
    let answer = rpassword::prompt_password(prompt).map(Zeroizing::new);
    answer.map_err(|_| {
        Failure::usage("There is no terminal to ask for the password on. Use --password-file.")
    })
}

/// Tells the user, once, of anything that the wallet has noticed.
pub fn notices(wallet: &Wallet) -> Result<Vec<String>, Failure> {
    let notices = wallet.take_notices()?;
    notices.iter().for_each(say);
    Ok(notices)
}

fn show_progress(event: Event) {
    match event {
        Event::Sync(SyncStatus::Syncing { done, total }) if done < total => {
            progress_bar(done, total)
        }
        Event::Sync(SyncStatus::Syncing { total, .. }) => {
            progress_bar(total, total);
            end_progress_bar();
        }
        Event::Sync(_) => end_progress_bar(),
        Event::Progress(progress) => say(format!(
            "Step {}: {}",
            progress.step + 1,
            match progress.stage {
                Stage::Preparing => "preparing",
                Stage::Proving => "proving",
                Stage::Sending => "sending",
                Stage::Confirming => "waiting for confirmation",
            }
        )),
        _ => {}
    }
}

/// Whether the terminal's last line is a progress bar.
static IS_BAR_DRAWN: AtomicBool = AtomicBool::new(false);

pub fn end_progress_bar() {
    if IS_BAR_DRAWN.swap(false, Ordering::Relaxed) {
        say("");
    }
}

/// Redrawn in place on a terminal, and a line for each tenth anywhere else.
fn progress_bar(done: u32, total: u32) {
    static SHOWN: AtomicU32 = AtomicU32::new(u32::MAX);
    let percent = done * 100 / total.max(1);
    let bar = format!(
        "Syncing [{:<25}] {percent:3}%",
        "#".repeat(percent as usize / 4)
    );
    if stderr().is_terminal() {
        let _ = write!(stderr(), "\r{bar}");
        IS_BAR_DRAWN.store(true, Ordering::Relaxed);
    } else if SHOWN.swap(percent / 10, Ordering::Relaxed) != percent / 10 {
        say(bar);
    }
}

//! The operating system's keyring.

use std::sync::mpsc;
use std::time::Duration;

use keyring::Entry;

use super::sealed::Sealed;
use crate::error::SeedError;

const SERVICE: &str = "gloam";
/// A locked keyring asks its user for a password, and nobody may be there to answer.
const PATIENCE: Duration = Duration::from_secs(60);

pub fn read(id: &str) -> Result<Sealed, SeedError> {
    serde_json::from_str(&with_entry(id, Entry::get_password)?).map_err(|_| SeedError::Damaged)
}

/// Stores a sealed seed, and reads it back to be sure.
pub fn write(id: &str, sealed: &Sealed) -> Result<(), SeedError> {
    let text = serde_json::to_string(sealed).map_err(|_| SeedError::Damaged)?;
    let is_kept = with_entry(id, move |entry| {
        entry.set_password(&text)?;
        Ok(entry.get_password()? == text)
    })?;
    if !is_kept {
        return Err(SeedError::NotInKeyring);
    }
    Ok(())
}

pub fn delete(id: &str) -> Result<(), SeedError> {
    with_entry(id, Entry::delete_credential)
}

fn with_entry<T: Send + 'static>(
    id: &str,
    action: impl FnOnce(&Entry) -> keyring::Result<T> + Send + 'static,
) -> Result<T, SeedError> {
    let id = id.to_owned();
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || {
        sender.send(Entry::new(SERVICE, &id).and_then(|entry| action(&entry)))
    });
    match receiver.recv_timeout(PATIENCE) {
        Ok(Ok(value)) => Ok(value),
        Ok(Err(keyring::Error::NoEntry)) => Err(SeedError::NotInKeyring),
        Ok(Err(error)) => Err(SeedError::Keyring(error.into())),
        Err(timeout) => Err(SeedError::Keyring(timeout.into())),
    }
}

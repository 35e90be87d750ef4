//! A fuzz target for each parser of ours. A target takes any bytes, and panics only on a bug.
//!
//! The end-to-end tests give each a few seeded mutations, and `scripts/fuzz` gives them to libFuzzer.

mod accounts;
mod exchanged;
mod files;
mod mutate;
mod replies;
mod typed;

use std::borrow::Cow;

use serde_json::Value;

pub use self::mutate::mutate;

pub struct Target {
    pub name: &'static str,
    /// Inputs that it accepts.
    pub seeds: fn() -> Vec<Vec<u8>>,
    /// `Some` if the input was accepted.
    pub run: fn(&[u8]) -> Option<()>,
}

pub fn targets() -> impl Iterator<Item = &'static Target> {
    let kinds = [
        typed::TARGETS,
        exchanged::TARGETS,
        accounts::TARGETS,
        replies::TARGETS,
        files::TARGETS,
    ];
    kinds.into_iter().flatten()
}

fn text(bytes: &[u8]) -> Cow<'_, str> {
    String::from_utf8_lossy(bytes)
}

fn texts(texts: &[&str]) -> Vec<Vec<u8>> {
    texts.iter().map(|&text| text.into()).collect()
}

/// Shows an error as the user would see it, since that can panic too.
fn shown<T>(result: Result<T, impl ToString>) -> Option<T> {
    result
        .inspect_err(|error| assert!(!error.to_string().is_empty()))
        .ok()
}

/// A text that a real swap left in the golden files.
fn golden(field: &str) -> String {
    let file = include_str!("../../golden/swap-v1/expected.json");
    let value = &serde_json::from_str::<Value>(file).unwrap()[field];
    value.as_str().unwrap().into()
}

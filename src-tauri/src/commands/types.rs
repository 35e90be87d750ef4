//! What the commands take and give, besides the wallet's own types.

use gloam_wallet::view::Problem;
use serde::Deserialize;
use specta::Type;
use zeroize::Zeroizing;

/// A command's answer. In the window, an error is a promise that rejects with the `Problem`.
pub type Reply<T = ()> = Result<T, Problem>;

/// A password, phrase or key, which is wiped from memory once it has been used.
#[derive(Deserialize, Type)]
#[serde(transparent)]
pub struct Secret(#[specta(type = String)] pub Zeroizing<String>);

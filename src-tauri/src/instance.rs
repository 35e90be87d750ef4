//! One window for each data folder.
//!
//! A file lock decides, so it holds with no session bus too. Where the desktop can carry a message,
//! a second start also brings the first window forward.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;

use gloam_wallet::files::{self, Access, Lock};
use tauri::{AppHandle, Builder, Manager, Wry};

/// This process's place as the folder's app, for as long as it is kept.
pub struct Instance {
    _lock: Option<Lock>,
}

impl Instance {
    /// Claims the folder, unless another app has it. A folder that cannot be locked is no reason
    /// not to start: the window can say what is wrong with it.
    pub fn claim(dir: &Path) -> Option<Self> {
        match Lock::try_take(&dir.join("app.lock"), Access::Exclusive) {
            Ok(None) => None,
            taken => Some(Self {
                _lock: taken.ok().flatten(),
            }),
        }
    }
}

/// Makes a second start on this folder raise the first window, and end.
pub fn raise_first(builder: Builder<Wry>, dir: &Path) -> Builder<Wry> {
    // The folder must exist to have one true name.
    let _ = files::create_private_dir(dir);
    // Elsewhere the plugin knows one instance to an app, so only the standard folder may use it.
    if cfg!(not(target_os = "linux")) && std::env::var_os("GLOAM_DATA_DIR").is_some() {
        return builder;
    }
    let mut folder = DefaultHasher::new();
    dir.canonicalize().unwrap_or(dir.into()).hash(&mut folder);
    let plugin = tauri_plugin_single_instance::Builder::new()
        .dbus_id(format!("app.gloam.wallet.f{:016x}", folder.finish()))
        .callback(|app, _, _| raise(app));
    builder.plugin(plugin.build())
}

fn raise(app: &AppHandle) {
    for window in app.webview_windows().values() {
        let _ = window.unminimize().and(window.set_focus());
    }
}

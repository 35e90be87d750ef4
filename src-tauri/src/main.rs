//! The desktop shell: a window, and typed commands and events over the wallet.

#![cfg_attr(not(debug_assertions), windows_subsystem = "windows")]

mod commands;

use std::sync::Arc;

use gloam_wallet::{Event, Home, Session};
use tauri::{AppHandle, Emitter, Manager, Url, WebviewWindowBuilder};

fn main() -> tauri::Result<()> {
    tauri::Builder::default()
        .invoke_handler(commands::handler())
        .setup(|app| {
            let handle = app.handle().clone();
            app.manage(Session::new(
                Home::new(None, None),
                Arc::new(move |event| emit(&handle, event)),
            ));
            for window in &app.config().app.windows {
                WebviewWindowBuilder::from_config(app, window)?
                    .on_navigation(is_own_page)
                    .build()?;
            }
            Ok(())
        })
        .run(tauri::generate_context!())
}

fn emit(app: &AppHandle, event: Event) {
    // It fails only once the window has gone.
    let _ = match event {
        Event::Progress(progress) => app.emit("progress", progress),
        Event::Sync(_) | Event::Changed => app.emit("changed", ()),
    };
}

/// A content security policy does not stop a page from leaving for another.
fn is_own_page(url: &Url) -> bool {
    url.scheme() == "tauri" || url.host_str() == Some("tauri.localhost")
}

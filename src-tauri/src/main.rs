//! The desktop shell: a window, and typed commands and events over the wallet.

#![cfg_attr(not(debug_assertions), windows_subsystem = "windows")]

mod commands;
mod trade;

use std::sync::Arc;

use gloam_wallet::{Event, Home, Session};
use notify_rust::Notification;
use tauri::{AppHandle, Emitter, Manager, Url, WebviewWindowBuilder, WindowEvent};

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
        .on_window_event(|window, event| {
            // The window then says by when it must be open again, and offers to quit anyway.
            if let (WindowEvent::CloseRequested { api, .. }, Some(_)) = (
                event,
                window
                    .try_state::<Session>()
                    .and_then(|session| session.swap_due()),
            ) {
                api.prevent_close();
                let _ = window.emit("closing", ());
            }
        })
        .run(tauri::generate_context!())
}

/// Neither the window nor the desktop's notifications may be there, and nothing depends on them.
fn emit(app: &AppHandle, event: Event) {
    match event {
        Event::Progress(progress) => drop(app.emit("progress", progress)),
        Event::Sync(_) | Event::Changed => drop(app.emit("changed", ())),
        Event::Alert { title, body } => drop(std::thread::spawn(move || {
            drop(
                Notification::new()
                    .appname("Gloam")
                    .summary(title)
                    .body(body)
                    .show(),
            )
        })),
    }
}

/// A content security policy does not stop a page from leaving for another.
fn is_own_page(url: &Url) -> bool {
    url.scheme() == "tauri" || url.host_str() == Some("tauri.localhost")
}

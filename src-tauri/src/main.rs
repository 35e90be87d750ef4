//! The desktop shell: a window, and typed commands and events over the wallet.

#![cfg_attr(not(debug_assertions), windows_subsystem = "windows")]

mod assistants;
mod closing;
mod commands;
mod instance;
#[cfg(target_os = "linux")]
mod nvidia;
mod personal;
mod trade;

use std::sync::Arc;

use gloam_wallet::{AutoLock, Event, Home, Log, Session};
use notify_rust::Notification;
use tauri::{AppHandle, Emitter, Manager, Url, WebviewWindowBuilder, WindowEvent};

use crate::instance::Instance;

fn main() -> tauri::Result<()> {
    #[cfg(target_os = "linux")]
    nvidia::avoid_blank_window();

    let home = Home::new(None, None);
    instance::raise_first(tauri::Builder::default(), home.dir())
        .invoke_handler(commands::handler())
        .setup(|app| {
            let Some(instance) = Instance::claim(home.dir()) else {
                eprintln!("Gloam is already open on {}.", home.dir().display());
                std::process::exit(0);
            };
            app.manage(instance);
            start_session(app.handle().clone(), home);
            assistants::serve(app.handle().clone());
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

fn start_session(app: AppHandle, home: Home) {
    let log = Arc::new(Log::new(&home));
    log.started();
    app.manage(log.clone());
    let (panics, report) = (log.clone(), std::panic::take_hook());
    std::panic::set_hook(Box::new(move |panic| {
        if let Some(place) = panic.location() {
            panics.panicked(place);
        }
        report(panic);
    }));

    let window = app.clone();
    let observe = move |event| {
        log.observe(&event);
        emit(&window, event);
    };
    app.manage(Session::new(home, Arc::new(observe)));
    app.manage(AutoLock::default());
    tauri::async_runtime::spawn(async move {
        app.state::<AutoLock>().guard(&app.state::<Session>()).await;
    });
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

//! The desktop shell: a window, and typed commands and events over the wallet.

mod commands;
mod instance;
#[cfg(target_os = "linux")]
mod nvidia;

use std::sync::Arc;

use gloam_wallet::{AutoLock, Event, Home, Log, Session};
use notify_rust::Notification;
use tauri::{AppHandle, Context, Emitter, Manager, Url, WebviewWindowBuilder, Window, WindowEvent};

use crate::instance::Instance;

pub fn run(context: Context) -> tauri::Result<()> {
    #[cfg(target_os = "linux")]
    nvidia::avoid_blank_window();

    let home = Home::new(None, None);
    instance::raise_first(tauri::Builder::default(), home.dir())
        .invoke_handler(commands::all().invoke_handler())
        .setup(|app| {
            let Some(instance) = Instance::claim(home.dir()) else {
                eprintln!("Gloam is already open on {}.", home.dir().display());
                std::process::exit(0);
            };
            app.manage(instance);
            start_session(app.handle().clone(), home);
            for window in &app.config().app.windows {
                WebviewWindowBuilder::from_config(app, window)?
                    .on_navigation(is_own_page)
                    .build()?;
            }
            Ok(())
        })
        .on_window_event(hold_open_for_swap)
        .run(context)
}

/// Keeps the window from closing during a swap. It then says by when it must be open again, and
/// offers to quit anyway.
fn hold_open_for_swap(window: &Window, event: &WindowEvent) {
    if let WindowEvent::CloseRequested { api, .. } = event
        && let Some(session) = window.try_state::<Session>()
        && session.swap_due().is_some()
    {
        api.prevent_close();
        let _ = window.emit("closing", ());
    }
}

fn start_session(app: AppHandle, home: Home) {
    let log = Arc::new(Log::new(&home));
    log.started();
    app.manage(log.clone());
    log_panics(log.clone());

    let window = app.clone();
    let observe = move |event| {
        log.observe(&event);
        emit(&window, event);
    };
    app.manage(Session::new(home, Arc::new(observe)));
    app.manage(AutoLock::default());
    let server = app.clone();
    tauri::async_runtime::spawn(async move { server.state::<Session>().serve_assistants().await });
    tauri::async_runtime::spawn(async move {
        app.state::<AutoLock>().guard(&app.state::<Session>()).await;
    });
}

fn log_panics(log: Arc<Log>) {
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if let Some(place) = panic.location() {
            log.panicked(place);
        }
        report(panic);
    }));
}

/// Passes an event to the window or the desktop. Either may be missing, and nothing depends on them.
fn emit(app: &AppHandle, event: Event) {
    match event {
        Event::Progress(progress) => drop(app.emit("progress", progress)),
        Event::Sync(_) | Event::Changed => drop(app.emit("changed", ())),
        Event::Alert { title, body } => drop(std::thread::spawn(move || notify(title, body))),
    }
}

fn notify(title: &str, body: &str) {
    let _ = Notification::new()
        .appname("Gloam")
        .summary(title)
        .body(body)
        .show();
}

/// A content security policy does not stop a page from leaving for another.
fn is_own_page(url: &Url) -> bool {
    url.scheme() == "tauri" || url.host_str() == Some("tauri.localhost")
}

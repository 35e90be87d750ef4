//! A Tauri window with nothing in it: the floor for the app's launch time and memory.

fn main() -> tauri::Result<()> {
    tauri::Builder::default().run(tauri::generate_context!(
        "tests/bench/empty-window/tauri.conf.json"
    ))
}

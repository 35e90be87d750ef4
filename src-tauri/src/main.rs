//! The desktop app: the shell, with the built UI and its configuration embedded.

#![cfg_attr(not(debug_assertions), windows_subsystem = "windows")]

fn main() -> tauri::Result<()> {
    gloam_shell::run(tauri::generate_context!())
}

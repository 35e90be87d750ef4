//! WebKitGTK's DMA-BUF renderer leaves the window blank on NVIDIA's driver.

use std::env;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::Command;

const SWITCH: &str = "WEBKIT_DISABLE_DMABUF_RENDERER";

/// Turns the DMA-BUF renderer off, unless the user has set the switch either way.
///
/// The process replaces itself, because changing its own environment would take unsafe code.
pub fn avoid_blank_window() {
    let is_nvidia = Path::new("/sys/module/nvidia").exists()
        || env::var_os("__GLX_VENDOR_LIBRARY_NAME").is_some_and(|vendor| vendor == "nvidia");
    if is_nvidia
        && env::var_os(SWITCH).is_none()
        && let Ok(program) = env::current_exe()
    {
        let error = Command::new(program)
            .args(env::args_os().skip(1))
            .env(SWITCH, "1")
            .exec();
        eprintln!("If the window is blank, set {SWITCH}=1. Gloam could not: {error}.");
    }
}

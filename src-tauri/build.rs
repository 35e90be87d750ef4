use std::path::Path;
use std::process::Command;

fn main() {
    // A checkout's scripts have built it already. `cargo install` starts with nothing.
    if !Path::new("ui/dist/index.html").exists() {
        npm(&["ci", "--ignore-scripts", "--no-audit", "--no-fund"]);
        npm(&["run", "build"]);
    }
    tauri_build::build();
}

fn npm(args: &[&str]) {
    let program = if cfg!(windows) { "npm.cmd" } else { "npm" };
    let status = Command::new(program).args(args).status();
    assert!(
        status.is_ok_and(|status| status.success()),
        "The window could not be built with `npm {}`. It needs Node.js 20.19 or later.",
        args.join(" ")
    );
}

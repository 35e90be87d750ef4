//! Paths as people type them into settings, where no shell reads them first.

use std::path::{Path, PathBuf};

/// Takes spaces and quotes around a path, and `~` or `$HOME` at its start. A relative one is under `dir`.
pub fn typed_path(dir: &Path, typed: &Path) -> PathBuf {
    under(dirs::home_dir().as_deref(), dir, typed)
}

fn under(home: Option<&Path>, dir: &Path, typed: &Path) -> PathBuf {
    let as_written = dir.join(typed);
    let Some(text) = typed.to_str().filter(|_| !as_written.exists()) else {
        return as_written;
    };
    let path = Path::new(text.trim().trim_matches(['"', '\'']));
    let in_home = ["~", "$HOME", "${HOME}"]
        .into_iter()
        .find_map(|start| path.strip_prefix(start).ok());
    match home.zip(in_home) {
        Some((home, rest)) => home.join(rest),
        None => dir.join(path),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_is_read_as_a_shell_would_have() {
        for (typed, meant) in [
            ("~/.bitcoin/.cookie", "/home/me/.bitcoin/.cookie"),
            ("$HOME/key", "/home/me/key"),
            (" \"/my files/key\" ", "/my files/key"),
            ("~old/key", "/settings/~old/key"),
        ] {
            let path = under(
                Some(Path::new("/home/me")),
                Path::new("/settings"),
                Path::new(typed),
            );
            assert_eq!(path, Path::new(meant));
        }
    }
}

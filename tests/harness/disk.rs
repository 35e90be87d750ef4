//! A data folder on a small disk of its own, which can be filled.
//!
//! It is a tmpfs in a user and mount namespace, so it takes no privilege and is gone when its
//! holder ends. Writes to it fail with the kernel's own `ENOSPC`.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::PathBuf;
use std::process::Stdio;

use tokio::io::AsyncReadExt;
use tokio::process::{Child, Command};

use crate::User;

const PAGE: u64 = 4_096;

pub struct Disk {
    _holder: Child,
    /// The data folder, as it is seen from outside the namespace.
    pub dir: PathBuf,
}

impl Disk {
    /// Moves this user's data folder, and every later command, onto a disk of 2 MB.
    pub async fn mount(user: &mut User) -> Self {
        let data = user.data_dir();
        let before = user.dir.path().join("before");
        fs::create_dir_all(&data).unwrap();
        fs::rename(&data, &before).unwrap();
        fs::create_dir(&data).unwrap();
        let script =
            r#"mount -t tmpfs -o size=2m tmpfs "$0" && cp -R "$1/." "$0" && echo && exec cat"#;
        // Root needs no user namespace, and may be where there are none.
        let is_root = std::os::unix::fs::MetadataExt::uid(&fs::metadata(&data).unwrap()) == 0;
        let mut holder = Command::new("unshare")
            .args((!is_root).then_some("--map-root-user"))
            .args(["--mount", "sh", "-c", script])
            .args([&data, &before])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .kill_on_drop(true)
            .spawn()
            .unwrap();
        let mounted = holder.stdout.take().unwrap().read_u8().await;
        mounted.expect("this test needs a kernel that allows user namespaces");
        let id = holder.id().unwrap();
        let user_too = if is_root { "" } else { " --user" };
        let launcher = format!("nsenter --target {id}{user_too} --mount --preserve-credentials");
        user.launcher = launcher.split(' ').map(String::from).collect();
        Self {
            _holder: holder,
            dir: format!("/proc/{id}/root{}", data.display()).into(),
        }
    }

    /// Leaves room for this many pages, and no more.
    pub fn fill(&self, free_pages: u64) {
        let mut filler = File::create(self.dir.join("filler")).unwrap();
        let full = io::copy(&mut io::repeat(0xff).take(1 << 30), &mut filler).unwrap_err();
        assert_eq!(full.kind(), ErrorKind::StorageFull);
        let len = filler.metadata().unwrap().len();
        filler.set_len(len - free_pages * PAGE).unwrap();
    }

    pub fn make_room(&self) {
        fs::remove_file(self.dir.join("filler")).unwrap();
    }
}

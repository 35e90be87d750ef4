//! The release build in its real window. This makes the wallets, and `tests/window/release.js` measures.

use std::process::Command;

use gloam_tests::generated::fill_pool_paying;
use gloam_tests::server::Front;
use gloam_tests::{Sandbox, User};
use serde_json::Value;

pub async fn measure() -> Value {
    let short = with_history(100).await;
    let long = with_history(10_000).await;
    let mut node = Command::new("node");
    node.arg("tests/window/release.js")
        .args([short.0.data_dir(), long.0.data_dir()])
        .arg(short.0.dir.path().join("password"));
    tokio::task::spawn_blocking(move || crate::json_from(&mut node))
        .await
        .unwrap()
}

/// A synced wallet that has been paid this many times, and that the app opens on its own sandbox.
async fn with_history(entries: u64) -> (User, Sandbox) {
    let sandbox = Sandbox::paced("400").await;
    let mut user = User::new(&sandbox).await;
    let pages = user.dir.path().join("public");
    fill_pool_paying(&sandbox, &pages, entries, &user.shielded, 1).await;
    let host = Front::files(pages).await;
    user.use_servers("index", &[&host.url]);
    assert_eq!(user.history().await.len() as u64, entries);

    user.network = sandbox.network_file();
    user.session().await;
    (user, sandbox)
}

//! A new regtest chain takes seconds of mining before it enforces lock times. So it is mined once
//! for all the tests of a run, and each sandbox starts from a copy.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::json;
use tokio::sync::OnceCell;

use crate::Sandbox;

const FOLDERS: [&str; 3] = ["blocks", "blocks/index", "chainstate"];

pub async fn copy_into(dir: &Path) {
    static FILES: OnceCell<Vec<(PathBuf, Vec<u8>)>> = OnceCell::const_new();
    let chain = dir.join("bitcoin/regtest");
    for folder in FOLDERS {
        fs::create_dir_all(chain.join(folder)).unwrap();
    }
    for (name, bytes) in FILES.get_or_init(mine).await {
        fs::write(chain.join(name), bytes).unwrap();
    }
}

async fn mine() -> Vec<(PathBuf, Vec<u8>)> {
    let sandbox = Sandbox::from_nothing(&["--no-server"]).await;
    // Counting the UTXO set makes the node write everything out.
    sandbox.bitcoin("gettxoutsetinfo", json!([])).await;
    let chain = sandbox.network_file().with_file_name("bitcoin/regtest");
    let paths = FOLDERS
        .iter()
        .flat_map(|folder| fs::read_dir(chain.join(folder)).unwrap())
        .map(|entry| entry.unwrap().path());
    paths
        .filter(|path| path.is_file())
        .map(|path| {
            (
                path.strip_prefix(&chain).unwrap().into(),
                fs::read(&path).unwrap(),
            )
        })
        .collect()
}

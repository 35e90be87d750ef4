//! Golden files of a wallet with history still to read, and a payment that it was not told of.
//! Add to these, never edit them.

use std::fs;
use std::path::Path;

use gloam_tests::{Fault, Proxy, Sandbox, User, fresh_address};
use serde_json::{Value, json};

use crate::formats::includes;
use crate::paid_once::interrupt;
use crate::sending::behind_proxy;

const GOLDEN: &str = "golden/backlog-v1";
const FILES: [&str; 2] = ["seed.json", "wallet.db"];

fn stored(user: &User) -> Value {
    let wallet = user.open();
    let overview = wallet.overview().unwrap();
    json!([overview.assets, overview.backlog, wallet.history().unwrap()])
}

#[tokio::test]
async fn a_store_with_a_backlog_and_an_untold_payment_opens() {
    let sandbox = Sandbox::start().await;
    let expected = fs::read(Path::new(GOLDEN).join("expected.json")).unwrap();
    let expected: Value = serde_json::from_slice(&expected).unwrap();
    let proxy = Proxy::start(&sandbox.url).await;
    let genesis = expected["genesis"].clone();
    proxy.on("getGenesisHash", move |_, _| Fault::Answer(genesis.clone()));
    let mut user = User::blank(sandbox.network_file());
    user.connect_through(&[&proxy.url]);
    fs::create_dir(user.data_dir()).unwrap();
    for file in FILES {
        fs::copy(Path::new(GOLDEN).join(file), user.data_dir().join(file)).unwrap();
    }

    let actual = stored(&user);
    assert!(includes(&actual, &expected["stored"]), "{actual:#}");
    user.refused(expected["untold"].as_str().unwrap(), 1, "repeat_payment")
        .await;
    // This chain has none of the transactions that were left to read.
    let wallet = user.open();
    wallet.sync_history().await.unwrap();
    let gaps = json!(wallet.backlog().unwrap().gaps);
    assert_eq!(gaps, expected["stored"][1]["gaps"]);
}

#[tokio::test]
#[ignore = "writes golden files, for a new format version"]
async fn write_golden_backlog() {
    fs::create_dir(GOLDEN).expect("a folder that is new");
    let (sandbox, proxy, user, _) = behind_proxy(&["1"]).await;
    let stranger = sandbox.payer().await;
    let untold = format!("send 1 SOL --to {}", fresh_address());
    interrupt(&user, &proxy, &untold).await;
    sandbox.airdrop(&stranger, &user.solana, 2).await;
    user.ok("history").await;

    sandbox.dust(&stranger, &user.solana, 3).await;
    proxy.on("getTransaction", |_, _| Fault::Answer(json!(null)));
    proxy.on("getSignaturesForAddress", |_, _| {
        Fault::edit(|page| page.as_array_mut().unwrap().truncate(2))
    });
    user.ok("history").await;

    for file in FILES {
        fs::copy(user.data_dir().join(file), Path::new(GOLDEN).join(file)).unwrap();
    }
    let expected = json!({
        "genesis": sandbox.rpc.genesis().to_string(), "untold": untold, "stored": stored(&user),
    });
    fs::write(
        Path::new(GOLDEN).join("expected.json"),
        format!("{expected:#}\n"),
    )
    .unwrap();
}

//! Golden files of a wallet whose Bitcoin payments were refused, cancelled and pulled along by a child.
//! Add to these, never edit them.

use std::fs;
use std::path::Path;

use gloam_tests::swappers::Swappers;
use gloam_tests::{Fault, Proxy, Sandbox, User};
use gloam_wallet::Wallet;
use serde_json::{Value, json};

const GOLDEN: &str = "golden/bitcoin-v1";
const FILES: [&str; 3] = ["data/seed.json", "data/wallet.db", "network.toml"];

fn golden(file: &str) -> std::path::PathBuf {
    Path::new(GOLDEN).join(file.trim_start_matches("data/"))
}

fn stored(wallet: &Wallet) -> Value {
    let assets = wallet.overview().unwrap().assets;
    let btc = assets.iter().find(|row| row.asset == "BTC").unwrap();
    let swap = &wallet.swaps().unwrap()[0];
    json!({"balance": btc.public, "state": swap.state, "fees": swap.fees, "can_cancel": swap.can_cancel})
}

#[test]
fn a_store_with_cancelled_refused_and_boosted_payments_opens() {
    let mut user = User::blank(Default::default());
    user.network = user.dir.path().join("network.toml");
    fs::create_dir(user.data_dir()).unwrap();
    for file in FILES {
        fs::copy(golden(file), user.dir.path().join(file)).unwrap();
    }
    let expected = fs::read(golden("expected.json")).unwrap();
    assert_eq!(
        stored(&user.open()),
        serde_json::from_slice::<Value>(&expected).unwrap()
    );
}

#[tokio::test]
#[ignore = "writes golden files, for a new format version"]
async fn write_golden_bitcoin() {
    fs::create_dir(GOLDEN).expect("a folder that is new");
    let sandbox = Sandbox::with_bitcoin().await;
    let pair = Swappers::agreed(&sandbox).await;
    let mut user = pair.btc_seller;
    let node = Proxy::node(&sandbox).await;
    user.use_node(&node);
    let send = format!(
        "send 0.1 BTC --to {}",
        pair.sol_seller.bitcoin_address().await
    );
    let sent = user.ok(&send).await["signatures"][0].take();
    user.ok(&format!("btc cancel {}", sent.as_str().unwrap()))
        .await;
    sandbox.mine(1).await;

    let id = user.expect("locking_btc").await["id"].take();
    user.ok(&send).await;
    user.ok(&format!("swap bump {}", id.as_str().unwrap()))
        .await;
    node.on("sendrawtransaction", |_, _| Fault::refuse("mempool full"));
    assert_eq!(user.run(&send).await.json["status"], "failed");

    for file in FILES {
        fs::copy(user.dir.path().join(file), golden(file)).unwrap();
    }
    fs::write(
        golden("expected.json"),
        format!("{:#}\n", stored(&user.open())),
    )
    .unwrap();
}

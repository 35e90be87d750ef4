//! Golden files of a wallet in the middle of a swap, and of all that it gave to others.
//! Add to these, never edit them.

use std::fs;
use std::path::Path;

use gloam_notes::ViewingKey;
use gloam_notes::record::{page_header, read_page};
use gloam_notes::sharing::Receipt;
use gloam_swap::message::Message;
use gloam_tests::swappers::{LAMPORTS, SATS, Swappers, agree};
use gloam_tests::{Fault, Proxy, SOL, Sandbox, User};
use gloam_wallet::Wallet;
use serde_json::{Value, json};

const GOLDEN: &str = "golden/swap-v1";
const FILES: [&str; 2] = ["seed.json", "wallet.db"];

fn golden(field: &str) -> Value {
    let file = fs::read(Path::new(GOLDEN).join("expected.json")).unwrap();
    serde_json::from_slice::<Value>(&file).unwrap()[field].take()
}

fn text(field: &str) -> String {
    golden(field).as_str().unwrap().into()
}

fn stored(wallet: &Wallet) -> Value {
    let swap = json!(wallet.swaps().unwrap()[0]);
    let assets = wallet.overview().unwrap().assets;
    let btc = assets
        .iter()
        .find(|balance| balance.asset == "BTC")
        .unwrap();
    json!([
        swap["id"],
        swap["state"],
        swap["give"]["amount"],
        swap["get"]["amount"],
        btc.public
    ])
}

#[tokio::test]
async fn a_version_1_swap_opens_from_the_store_and_from_its_rescue_file() {
    let sandbox = Sandbox::with_bitcoin().await;
    let proxy = Proxy::start(&sandbox.url).await;
    let mut user = User::blank(sandbox.network_file());
    fs::create_dir(user.data_dir()).unwrap();
    for file in FILES {
        fs::copy(Path::new(GOLDEN).join(file), user.data_dir().join(file)).unwrap();
    }
    assert_eq!(stored(&user.open()), golden("stored"));
    assert_eq!(user.open().export_viewing_key(), text("viewing_key"));

    user = User::restore(&sandbox, &text("phrase")).await;
    proxy.on("getGenesisHash", |_, _| Fault::Answer(golden("genesis")));
    user.connect_through(&[&proxy.url]);
    let rescue = fs::read(Path::new(GOLDEN).join("rescue.json")).unwrap();
    assert_eq!(
        json!(user.open().import_rescue(&rescue).await.unwrap().id),
        golden("stored")[0]
    );
}

#[test]
fn version_1_messages_receipts_and_index_pages_are_read() {
    let [offer, reply] = ["offer", "reply"].map(|field| Message::parse(&text(field)).unwrap());
    assert_eq!(
        [offer.encode(), reply.encode()],
        [text("offer"), text("reply")]
    );
    assert!(
        matches!(offer, Message::Offer(offer) if (offer.sats, offer.lamports) == (SATS, LAMPORTS))
    );

    let (first, records) = read_page(&hex::decode(text("page")).unwrap()).unwrap();
    let hash = records
        .iter()
        .fold([0; 32], |hash, record| record.chain(&hash));
    assert_eq!((first, hex::encode(hash)), (0, text("running_hash")));
    let opened = ViewingKey::parse(&text("viewing_key"))
        .unwrap()
        .trial_open(&records);
    assert_eq!(opened[0].1.as_ref().unwrap().amount, 2 * SOL);
    let paid = Receipt::parse(&text("receipt"))
        .unwrap()
        .open(&records[1].entry)
        .unwrap();
    assert_eq!(
        (paid.amount, paid.memo.text().unwrap()),
        (SOL, "rent".into())
    );
}

#[tokio::test]
#[ignore = "writes golden files, for a new format version"]
async fn write_golden_swap() {
    fs::create_dir(GOLDEN).expect("a folder that is new");
    let sandbox = Sandbox::with_bitcoin().await;
    let pair = Swappers::new(&sandbox).await;
    let user = &pair.btc_seller;
    let peer = &pair.sol_seller;
    user.ok("deposit 2 SOL").await;
    let sent = user
        .ok(&format!("send 1 SOL --to {} --memo rent", peer.shielded))
        .await;
    let [offer, reply] = agree(user, peer, "--give 0.01 BTC --get 5 SOL").await;
    let id = user.expect("locking_btc").await["id"].take();
    sandbox.mine(1).await;
    user.ok("balance").await;
    for file in FILES {
        fs::copy(user.data_dir().join(file), Path::new(GOLDEN).join(file)).unwrap();
    }

    let mut page = page_header(0);
    let keep = |records: Vec<gloam_notes::record::Record>| {
        records.iter().for_each(|record| record.write(&mut page));
        Ok::<_, gloam_solana::RpcError>(false)
    };
    sandbox
        .pool
        .read_after(&sandbox.rpc, None, keep)
        .await
        .unwrap();
    let running_hash = sandbox.pool_state().await.running_hash;
    let wallet = user.open();
    let expected = json!({
        "phrase": user.phrase,
        "genesis": sandbox.rpc.genesis().to_string(),
        "stored": stored(&wallet),
        "offer": offer,
        "reply": reply,
        "viewing_key": wallet.export_viewing_key(),
        "receipt": wallet.receipt(sent["signatures"][0].as_str().unwrap()).unwrap(),
        "page": hex::encode(page),
        "running_hash": hex::encode(running_hash),
    });
    let rescue = wallet.rescue_file(id.as_str().unwrap()).unwrap().1;
    fs::write(Path::new(GOLDEN).join("rescue.json"), rescue).unwrap();
    fs::write(
        Path::new(GOLDEN).join("expected.json"),
        format!("{expected:#}\n"),
    )
    .unwrap();
}

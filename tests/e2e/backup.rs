//! Contacts and labels, and the backup that keeps them.

use std::fs;
use std::path::Path;

use gloam_tests::user::PASSWORD;
use gloam_tests::{Fault, Proxy, Sandbox, User, fresh_address};
use gloam_wallet::Home;
use gloam_wallet::network::practice::USDC;
use gloam_wallet::view::{Endpoints, ScreenSettings};
use serde_json::{Value, json};
use solana_sdk::pubkey::Pubkey;

const GOLDEN: &str = "golden/backup-v1";
const GOLDEN_URL: &str = "https://rpc.invalid/?api-key=golden";

/// A wallet's address with the same first and last few characters.
fn look_alike(address: &Pubkey) -> Pubkey {
    let text = address.to_string();
    let with = |a: char, b: char| format!("{}{a}{b}{}", &text[..20], &text[22..]).parse().ok();
    ('a'..='k')
        .flat_map(|a| ('m'..='z').filter_map(move |b| with(a, b)))
        .find(|other: &Pubkey| other != address && other.is_on_curve())
        .unwrap()
}

fn endpoints(user: &User) -> Endpoints {
    let home = Home::new(Some(user.data_dir()), None);
    home.unlock(PASSWORD).unwrap().endpoints().unwrap()
}

#[tokio::test]
async fn contacts_and_labels_guard_payments_and_outlive_the_store() {
    let sandbox = Sandbox::start().await;
    let user = User::funded(&sandbox).await;
    let ada = fresh_address();
    let paid = fresh_address();
    user.ok(&format!("contact add Ada solana:{ada}")).await;
    user.refused(&format!("contact add ADA {paid}"), 2, "bad_contact")
        .await;
    user.refused("contact add Bob nowhere", 2, "bad_address")
        .await;
    let signature = user.ok(&format!("send 1 SOL --to {paid}")).await["signatures"][0].take();

    let review = async |to: String| {
        user.ok(&format!("send 1 SOL --to {to} --dry-run")).await["proposal"].take()
    };
    let named = review("ada".into()).await;
    assert_eq!(
        (&named["to"], &named["warnings"]),
        (&json!(ada.to_string()), &json!([]))
    );
    for (known, whose) in [
        (ada, "your contact “Ada”"),
        (paid, "one that you have paid"),
    ] {
        let warnings = review(look_alike(&known).to_string()).await["warnings"].to_string();
        assert!(
            warnings.contains(whose) && warnings.contains(&known.to_string()),
            "{warnings}"
        );
    }

    user.ok(&format!(
        "label {} December-rent",
        signature.as_str().unwrap()
    ))
    .await;
    user.refused("label nothing x", 2, "bad_label").await;
    user.ok("rebuild").await;
    let file = user.dir.path().join("backup.json");
    let [export, import] =
        ["export", "import"].map(|verb| format!("backup {verb} {}", file.display()));
    user.ok(&export).await;
    user.refused(&export, 1, "io").await;
    let text = fs::read_to_string(&file).unwrap();
    assert!(!text.contains("December") && !text.contains(&ada.to_string()));

    // A name that has since been given to another address is not taken back.
    let restored = User::restore(&sandbox, &user.phrase).await;
    restored.ok(&format!("contact add Ada {paid}")).await;
    let added = restored.ok(&import).await;
    assert_eq!(json!([added["contacts"], added["labels"]]), json!([0, 1]));
    assert!(
        added["warnings"][0]
            .as_str()
            .unwrap()
            .contains(&ada.to_string())
    );
    restored.ok("contact remove ada").await;
    assert_eq!(restored.ok(&import).await["contacts"], 1);
    let history = restored.ok("history").await;
    let mut entries = history["entries"].as_array().unwrap().iter();
    assert_eq!(
        entries
            .find(|entry| entry["signature"] == signature)
            .unwrap()["label"],
        "December-rent"
    );

    User::new(&sandbox)
        .await
        .refused(&import, 2, "bad_file")
        .await;
    for (broken, cause) in [
        (text[..100].to_owned(), "cut short"),
        (text.replace("\"version\": 1", "\"version\": 2"), "newer"),
    ] {
        fs::write(&file, broken).unwrap();
        assert!(
            restored
                .refused(&import, 2, "bad_file")
                .await
                .contains(cause)
        );
    }
}

/// The golden backup is of the golden wallet that has a swap open.
fn golden_wallet(files: &[&str]) -> User {
    let user = User::blank("practice".into());
    fs::create_dir(user.data_dir()).unwrap();
    for file in files {
        fs::copy(
            Path::new("golden/swap-v1").join(file),
            user.data_dir().join(file),
        )
        .unwrap();
    }
    user
}

#[tokio::test]
async fn a_version_1_backup_opens_whole() {
    let sandbox = Sandbox::with_bitcoin().await;
    let mut user = golden_wallet(&["seed.json"]);
    let import = format!("backup import {GOLDEN}/backup.json");
    user.network = sandbox.network_file();
    let added = user.ok(&import).await;
    assert_eq!(
        json!([added["contacts"], added["labels"], added["endpoints"]]),
        json!([1, 1, true])
    );
    assert!(
        added["warnings"][0]
            .as_str()
            .unwrap()
            .starts_with("A swap that was open")
    );

    // On the swap's own chain, that is taken up too.
    let expected = fs::read("golden/swap-v1/expected.json").unwrap();
    let genesis = serde_json::from_slice::<Value>(&expected).unwrap()["genesis"].take();
    let endpoint = Proxy::start(&sandbox.url).await;
    endpoint.on("getGenesisHash", move |_, _| Fault::Answer(genesis.clone()));
    user.connect_through(&[&endpoint.url]);
    assert_eq!(
        user.ok(&import).await,
        json!({"contacts": 0, "labels": 0, "swaps": 1, "endpoints": false, "warnings": []})
    );
    let wallet = user.open();
    assert_eq!(
        json!(wallet.contacts().unwrap()),
        json!([{"name": "Zoë", "address": USDC.to_string()}])
    );
    assert_eq!(
        wallet.screen_settings().unwrap().auto_lock_seconds,
        Some(60)
    );
    assert_eq!(endpoints(&user).mainnet, [GOLDEN_URL]);
}

#[tokio::test]
#[ignore = "writes a golden backup, for a new format version"]
async fn write_golden_backup() {
    fs::create_dir(GOLDEN).expect("a folder that is new");
    let user = golden_wallet(&["seed.json", "wallet.db"]);
    let own = Endpoints {
        mainnet: vec![GOLDEN_URL.into()],
        ..Default::default()
    };
    Home::new(Some(user.data_dir()), None)
        .unlock(PASSWORD)
        .unwrap()
        .set_endpoints(own)
        .unwrap();
    let wallet = user.open();
    wallet.add_contact("Zoë", &USDC.to_string()).unwrap();
    wallet
        .set_label(&wallet.history().unwrap().last().unwrap().id, "The first")
        .unwrap();
    let screen = ScreenSettings {
        auto_lock_seconds: Some(60),
        hide_balances: true,
    };
    wallet.set_screen_settings(&screen).unwrap();
    fs::write(
        Path::new(GOLDEN).join("backup.json"),
        wallet.backup().unwrap(),
    )
    .unwrap();
}

//! Contacts, labels, payment links, sweeps and backups.

use std::fs;
use std::path::Path;

use bitcoin::{Address, KnownHrp, WitnessProgram, WitnessVersion};
use gloam_solana::token::{MEMO_PROGRAM, TOKEN_2022_PROGRAM};
use gloam_tests::user::{PASSWORD, units};
use gloam_tests::{Fault, Proxy, Sandbox, User, fresh_address};
use gloam_wallet::Home;
use gloam_wallet::network::practice::USDC;
use gloam_wallet::view::{Endpoints, ScreenSettings};
use serde_json::{Value, json};
use solana_sdk::pubkey::Pubkey;
use solana_sdk::signature::Keypair;
use solana_sdk::signer::Signer;
use spl_token_2022_interface::extension::ExtensionType;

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

#[tokio::test]
async fn a_link_is_paid_exactly_as_it_asks() {
    let sandbox = Sandbox::start().await;
    let (mut payer, shop) = tokio::join!(User::with_notes(&sandbox, &["2"]), User::new(&sandbox));
    sandbox.fund(&payer.solana, "50", "USDC").await;
    let endpoint = Proxy::start(&sandbox.url).await;
    payer.connect_through(&[&endpoint.url]);
    let request = async |line: &str| {
        let link = shop.ok(&format!("request {line}")).await["link"].take();
        link.as_str().unwrap().to_owned()
    };

    let link = request("12,50 usdc --memo order#7").await;
    assert_eq!(
        link,
        format!(
            "solana:{}?amount=12.5&spl-token={USDC}&memo=order%237",
            shop.solana
        )
    );
    let reference = fresh_address();
    let link = format!("{link}&reference={reference}");
    for other in ["12 USDC", "12.5 SOL", "12.5 USDC --memo other"] {
        payer
            .refused(&format!("send {other} --to {link}"), 2, "bad_link")
            .await;
    }
    payer.ok(&format!("pay {link}")).await;
    assert_eq!(sandbox.tokens(&shop.solana, &USDC).await, 12_500_000);
    // A shop looks for the transfer last, with its reference, and for the memo just before it.
    let [sent] = &endpoint.sent()[..] else {
        panic!("not one transaction")
    };
    let (keys, [.., memo, transfer]) = (
        sent.message.static_account_keys(),
        sent.message.instructions(),
    ) else {
        panic!("too few instructions")
    };
    assert_eq!(
        (*memo.program_id(keys), &memo.data[..]),
        (MEMO_PROGRAM, &b"order#7"[..])
    );
    assert_eq!(keys[usize::from(transfer.accounts[4])], reference);

    let link = request("any SOL --shielded --memo tip").await;
    payer.refused(&format!("pay {link}"), 2, "bad_usage").await;
    let proposal = payer
        .ok(&format!("pay {link} --amount 0.5 --dry-run"))
        .await["proposal"]
        .take();
    assert_eq!(
        json!([
            proposal["kind"],
            proposal["to"],
            proposal["amount"],
            proposal["memo"]
        ]),
        json!(["shielded_send", shop.shielded, "0.5", "tip"])
    );

    let link = request("0.01 BTC").await;
    let address = shop.bitcoin_address().await;
    assert_eq!(link, format!("bitcoin:{address}?amount=0.01"));
    // QR codes carry it in capitals, and this one then reads as a Solana address too.
    let mut addresses = (0..=u8::MAX).map(|byte| {
        let program = WitnessProgram::new(WitnessVersion::V0, &[byte; 20]).unwrap();
        Address::from_witness_program(program, KnownHrp::Regtest).to_string()
    });
    let address = addresses
        .find(|text| text.to_uppercase().parse::<Pubkey>().is_ok())
        .unwrap();
    let link = format!("BITCOIN:{}?amount=0.01", address.to_uppercase());
    let asked = payer.open().read_link(&link).unwrap();
    assert_eq!(
        json!([asked.address, asked.asset, asked.amount]),
        json!([address, "BTC", "0.01"])
    );
}

#[tokio::test]
async fn a_sweep_moves_what_it_showed_and_can_be_run_again_after_a_kill() {
    let sandbox = Sandbox::start().await;
    let (mut user, payer) = tokio::join!(User::new(&sandbox), sandbox.payer());
    let old = Keypair::new();
    let from = old.pubkey();
    let file = user.dir.path().join("id.json");
    fs::write(&file, format!("\u{feff}{:?}\r\n", old.to_bytes())).unwrap();
    let sweep = format!("sweep --key-file {}", file.display());
    assert!(
        user.refused(&sweep, 1, "insufficient_funds")
            .await
            .contains("holds nothing")
    );

    let (plain, taxed) = tokio::join!(
        sandbox.create_mint(&payer, TOKEN_2022_PROGRAM, None),
        sandbox.create_mint(
            &payer,
            TOKEN_2022_PROGRAM,
            Some(ExtensionType::TransferFeeConfig)
        )
    );
    for mint in [&plain, &taxed] {
        sandbox.mint_to(&payer, mint, &from, 7).await;
    }
    sandbox.fund(&from, "40", "USDC").await;
    assert!(
        user.refused(&sweep, 1, "insufficient_funds")
            .await
            .contains("too little SOL")
    );
    sandbox.fund(&from, "2", "SOL").await;

    let secret = old.to_base58_string();
    let review = user.run_with_input(&["sweep", "--dry-run"], &secret).await;
    let proposal = &review.json["proposal"];
    assert_eq!(
        proposal["amounts"][0],
        json!({"asset": "USDC", "amount": "40"})
    );
    assert!(
        proposal["warnings"][0]
            .as_str()
            .unwrap()
            .contains(&taxed.address.to_string())
    );
    let mistaken = user.run(&format!("sweep --key-file {secret}")).await;
    for output in [&review, &mistaken] {
        assert!(!output.stdout.contains(&secret) && !output.stderr.contains(&secret));
    }

    // It is killed once the first token has moved.
    let endpoint = Proxy::start(&sandbox.url).await;
    let mut first = None;
    endpoint.on("sendTransaction", move |params, _| {
        if *first.get_or_insert(params.clone()) == *params {
            Fault::None
        } else {
            Fault::Hang
        }
    });
    user.connect_through(&[&endpoint.url]);
    let mut sweeping = user.spawn(&sweep);
    gloam_tests::eventually("the second is sent", async || endpoint.sent().len() == 2).await;
    sweeping.kill().await.unwrap();
    user.network = sandbox.network_file();
    let rest = user.ok(&sweep).await;

    // The outbox has finished the second token's move, and only the SOL was left.
    assert_eq!(rest["signatures"].as_array().unwrap().len(), 1);
    assert_eq!(sandbox.tokens(&user.solana, &USDC).await, 40_000_000);
    assert_eq!(sandbox.tokens(&user.solana, &plain.address).await, 7);
    assert_eq!(sandbox.lamports(&from).await, 0);
    assert_eq!(sandbox.lamports(&plain.account_of(&from)).await, 0);
    let arrived = sandbox.lamports(&user.solana).await;
    let shown = units(&proposal["amounts"][2]["amount"], 9);
    assert_eq!(arrived, shown);
}

#[tokio::test]
async fn the_log_and_completions_need_no_wallet() {
    let user = User::blank("practice".into());
    let text = async |line, field: &str| user.ok(line).await[field].as_str().unwrap().to_owned();
    assert!(text("log", "log").await.contains("network: \"practice\""));
    assert!(
        text("completions bash", "script")
            .await
            .contains("--key-file")
    );
    user.refused("completions dos", 2, "bad_usage").await;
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

//! Other wallets' phrases: their languages, their passphrases and their accounts.

use std::fs;
use std::path::Path;

use gloam_solana::token::TOKEN_PROGRAM;
use gloam_tests::user::Output;
use gloam_tests::{Fault, Proxy, SOL, Sandbox, User, fresh_address};
use gloam_wallet::network::practice::USDC;
use serde_json::{Value, json};
use solana_derivation_path::DerivationPath;
use solana_sdk::instruction::AccountMeta;
use solana_sdk::pubkey::Pubkey;
use solana_sdk::signer::Signer;
use solana_sdk::signer::keypair::keypair_from_seed_and_derivation_path;
use solana_system_interface::instruction::transfer;

const GOLDEN: &str = "golden/seed-v2";
const PHRASE: &str = "ábaco ábaco ábaco ábaco ábaco ábaco ábaco ábaco ábaco ábaco ábaco abierto";
const PASSPHRASE: &str = "tetera añil";

/// The address that any wallet derives for this account of the phrase and the passphrase.
fn address(number: u32) -> Pubkey {
    let seed = bip39::Mnemonic::parse(PHRASE).unwrap().to_seed(PASSPHRASE);
    let path = DerivationPath::new_bip44(Some(number), Some(0));
    let key = keypair_from_seed_and_derivation_path(&seed, Some(path));
    key.unwrap().pubkey()
}

/// Runs a command that reads the phrase, with this passphrase in a file.
async fn with_passphrase(user: &User, line: &str, passphrase: &str) -> Output {
    let file = user.dir.path().join("passphrase");
    fs::write(&file, format!("{passphrase}\r\n")).unwrap();
    let mut args: Vec<_> = line.split(' ').collect();
    args.extend(["--passphrase-file", file.to_str().unwrap()]);
    let output = user.run_with_input(&args, PHRASE).await;
    assert!(!format!("{}{}", output.stdout, output.stderr).contains(passphrase));
    output
}

fn seed_file(user: &User) -> Value {
    serde_json::from_slice(&fs::read(user.data_dir().join("seed.json")).unwrap()).unwrap()
}

#[tokio::test]
async fn a_restore_follows_used_accounts_to_a_gap_and_says_where_it_looked() {
    let sandbox = Sandbox::start().await;
    let (proxy, payer) = tokio::join!(Proxy::start(&sandbox.url), sandbox.payer());
    let newcomer = || {
        let mut user = User::blank(sandbox.network_file());
        user.connect_through(&[&proxy.url]);
        user
    };
    // Each is in reach only by way of the one before it: history alone, tokens alone, and then SOL.
    let mut mention = transfer(&payer.pubkey(), &fresh_address(), SOL);
    mention.accounts.push(AccountMeta::new(address(4), false));
    sandbox.succeed(&[&payer], &[mention]).await;
    let [owner, mint, program] = [address(9), USDC, TOKEN_PROGRAM].map(|key| key.to_string());
    let holding = json!([owner, mint, {"amount": 1}, program]);
    sandbox.call("surfnet_setTokenAccount", holding).await;
    for number in [29, 50] {
        sandbox.fund(&address(number), "1", "SOL").await;
    }

    let user = newcomer();
    let missed = user.run_with_input(&["restore"], PHRASE).await;
    assert_eq!(missed.json["search"]["found"], false, "{}", missed.stdout);
    for told in ["from 0 to 19", "--network", "--passphrase-file", "--path"] {
        assert!(missed.stderr.contains(told), "{}", missed.stderr);
    }
    let methods = [
        "getMultipleAccounts",
        "getTokenAccountsByOwner",
        "getSignaturesForAddress",
    ];
    assert_eq!(methods.map(|name| proxy.calls(name).len()), [1, 24, 12]);

    let restored = with_passphrase(&newcomer(), "restore", PASSPHRASE).await;
    let listed = |output: &Output| -> Vec<Pubkey> {
        let accounts = output.json["search"]["accounts"].as_array().unwrap().iter();
        accounts
            .map(|account| account["address"].as_str().unwrap().parse().unwrap())
            .collect()
    };
    assert_eq!(listed(&restored), [9, 29, 4].map(address));
    assert_eq!(restored.json["solana"], address(9).to_string());
    for kind in ["shielded", "bitcoin"] {
        assert_ne!(restored.json[kind], missed.json[kind]);
    }

    // With no history, and one account whose tokens cannot be read, the rest is still found.
    sandbox.fund(&address(5), "1", "SOL").await;
    proxy.on("getSignaturesForAddress", |_, _| Fault::refuse("none kept"));
    proxy.on("getTokenAccountsByOwner", |params, _| {
        if params[0] == address(0).to_string() {
            Fault::refuse("too many")
        } else {
            Fault::None
        }
    });
    let partial = with_passphrase(&newcomer(), "restore", PASSPHRASE).await;
    assert_eq!(listed(&partial), [5, 9, 29].map(address));
    assert!(partial.stderr.contains("may have missed an account"));
}

#[tokio::test]
async fn a_version_2_seed_keeps_its_language_and_passphrase_through_a_new_password() {
    let user = User::blank("practice".into());
    let path = user.data_dir().join("seed.json");
    fs::create_dir(user.data_dir()).unwrap();
    fs::copy(Path::new(GOLDEN).join("seed.json"), &path).unwrap();
    let expected = fs::read(Path::new(GOLDEN).join("expected.json")).unwrap();
    let expected: Value = serde_json::from_slice(&expected).unwrap();
    assert_eq!(expected["solana"], address(0).to_string());
    assert_eq!(user.ok("address").await, expected);

    // Relabelled for a release that knows only version 1, it opens as no wallet at all.
    let mut relabelled = seed_file(&user);
    relabelled["version"] = 1.into();
    fs::write(&path, relabelled.to_string()).unwrap();
    user.refused("address", 1, "wrong_password").await;

    let refused = with_passphrase(&user, "password reset", "tetera anil").await;
    assert_eq!(refused.json["error"]["code"], "bad_phrase");
    let decomposed = "tetera an\u{303}il";
    let reset = with_passphrase(&user, "password reset", decomposed).await;
    assert_eq!(reset.exit, 0, "{}", reset.stdout);
    assert_eq!(seed_file(&user)["version"], 2);
    assert_eq!(
        user.ok("phrase").await,
        json!({"phrase": PHRASE, "passphrase": decomposed})
    );

    let english = User::blank("practice".into());
    english.ok("init").await;
    assert_eq!(seed_file(&english)["version"], 1);
}

#[tokio::test]
#[ignore = "writes a golden seed, for a new format version"]
async fn write_golden_seed() {
    fs::create_dir(GOLDEN).expect("a folder that is new");
    let user = User::blank("practice".into());
    with_passphrase(&user, "restore --path m/44'/501'/0'/0'", PASSPHRASE).await;
    let golden = Path::new(GOLDEN);
    fs::copy(user.data_dir().join("seed.json"), golden.join("seed.json")).unwrap();
    let expected = format!("{:#}\n", user.ok("address").await);
    fs::write(golden.join("expected.json"), expected).unwrap();
}

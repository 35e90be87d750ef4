//! Golden files. What a release stored must open in every later one: add to these, never edit them.

use std::fs;
use std::path::Path;

use gloam_interface::pool::{self, Entry, Kind, Terms};
use gloam_notes::envelope::{self, Destination};
use gloam_notes::tree::empty_root;
use gloam_notes::{Fr, Memo, Note, Realm, SpendingKey, field, sha256};
use gloam_tests::{Fault, Proxy, Sandbox, User, assert_matches_file, free_port, fresh_address};
use gloam_wallet::network::{Network, SandboxAddresses};
use rand::SeedableRng;
use rand_chacha::ChaCha20Rng;
use serde_json::{Value, json};

const WALLET: &str = "golden/wallet-v1";
const FILES: [&str; 2] = ["seed.json", "wallet.db"];

/// What a wallet reports from its store alone.
pub async fn stored(user: &mut User) -> Value {
    user.network = user.dir.path().join("offline.toml");
    fs::write(
        &user.network,
        Network::practice_file(SandboxAddresses {
            rpc_url: format!("http://127.0.0.1:{}", free_port()),
            ..Default::default()
        }),
    )
    .unwrap();
    let balances = user.open().overview().unwrap().assets;
    json!([
        user.ok("phrase").await,
        user.ok("address").await,
        user.ok("notes").await,
        user.ok("history").await,
        balances
    ])
}

/// Whether `actual` has all that `expected` has. Later releases may add fields.
pub fn includes(actual: &Value, expected: &Value) -> bool {
    match (actual, expected) {
        (Value::Object(actual), Value::Object(expected)) => expected
            .iter()
            .all(|(key, value)| actual.get(key).is_some_and(|own| includes(own, value))),
        (Value::Array(actual), Value::Array(expected)) => {
            actual.len() >= expected.len()
                && actual
                    .iter()
                    .zip(expected)
                    .all(|(own, value)| includes(own, value))
        }
        _ => actual == expected,
    }
}

#[tokio::test]
async fn a_version_1_wallet_opens_whole() {
    let mut user = User::blank("practice".into());
    fs::create_dir(user.data_dir()).unwrap();
    for file in FILES {
        fs::copy(Path::new(WALLET).join(file), user.data_dir().join(file)).unwrap();
    }
    let expected =
        serde_json::from_slice(&fs::read(Path::new(WALLET).join("expected.json")).unwrap())
            .unwrap();
    let actual = stored(&mut user).await;
    assert!(includes(&actual, &expected), "{actual:#}");
}

#[tokio::test]
#[ignore = "writes a golden wallet, for a new format version"]
async fn write_golden_wallet() {
    fs::create_dir(WALLET).expect("a folder that is new");
    let sandbox = Sandbox::start().await;
    let mut user = User::with_notes(&sandbox, &["1", "2", "3"]).await;
    let other = User::with_notes(&sandbox, &["1"]).await;
    sandbox.fund(&user.solana, "50", "USDC").await;
    user.ok("deposit 20 USDC").await;
    user.ok(&format!("send 5.5 SOL --to {} --memo sent", other.shielded))
        .await;
    other
        .ok(&format!(
            "send 0.25 SOL --to {} --memo received",
            user.shielded
        ))
        .await;
    user.ok(&format!("send 1 USDC --to {} --memo public", other.solana))
        .await;

    // One payment is left in the outbox.
    let proxy = Proxy::start(&sandbox.url).await;
    proxy.on("sendTransaction", |_, _| Fault::Hang);
    user.connect_through(&[&proxy.url]);
    let mut paying = user.spawn(&format!("withdraw 5 USDC --to {}", fresh_address()));
    proxy.wait_for("sendTransaction", 1).await;
    paying.kill().await.unwrap();

    for file in FILES {
        fs::copy(user.data_dir().join(file), Path::new(WALLET).join(file)).unwrap();
    }
    fs::write(
        Path::new(WALLET).join("expected.json"),
        format!("{:#}\n", stored(&mut user).await),
    )
    .unwrap();
}

#[test]
fn keys_notes_and_hashes_match_the_published_vectors() {
    let element = |value: Fr| hex::encode(field::to_bytes(value));
    let note = |note: &Note| {
        json!({
            "amount": note.amount, "mint": hex::encode(note.mint), "asset": element(note.asset()), "memo": note.memo.text(),
            "memo_hash": element(note.memo_hash()), "blinding": element(note.blinding), "inner": element(note.inner()),
            "commitment": element(note.commitment()),
        })
    };
    let [sender, recipient] = [1, 2].map(|byte| SpendingKey::from_seed(&[byte; 64]));
    let key = |byte: u8, key: &SpendingKey| {
        let address = key.viewing_key().address();
        json!({"seed": hex::encode([byte; 64]), "sk": element(key.secret()), "owner": element(address.owner()), "address": address.encode(Realm::Mainnet)})
    };
    let from = sender.viewing_key();
    let to = recipient.viewing_key().address();
    let mut rng = ChaCha20Rng::from_seed([0; 32]);

    let (deposited, deposit_envelope) =
        envelope::seal_deposit(from.address(), pool::SOL, 1_000, &mut rng);
    let entry = Entry::deposit(
        field::to_bytes(deposited.commitment()),
        &pool::SOL,
        &[3; 32],
        1_000,
        &deposit_envelope,
    );
    let payment = Destination::Shielded {
        to,
        amount: 600,
        memo: &Memo::new("rent").unwrap(),
    };
    let (outputs, envelope) = envelope::seal_spend(from, [4; 32], payment, 390, &mut rng);
    let terms = Terms {
        kind: Kind::Send,
        pool: &[5; 32],
        recipient: &[6; 32],
        relayer: &[6; 32],
        fee: 10.into(),
        deadline: 7.into(),
        envelope: &envelope,
    };

    let vectors = json!({
        "sender": key(1, &sender),
        "recipient": key(2, &recipient),
        "empty_root": element(empty_root(pool::TREE_HEIGHT)),
        "deposit": {
            "depositor": hex::encode(entry.account), "note": note(&deposited), "envelope": hex::encode(&deposit_envelope),
            "nullifier_at_leaf_6": element(from.nullifier(deposited.commitment(), 6)),
            "running_hash_as_first_entry": hex::encode(entry.chain(&[0; 32], sha256)),
        },
        "send": {
            "pool": hex::encode(terms.pool), "recipient_and_relayer": hex::encode(terms.relayer), "fee": 10, "deadline": 7,
            "payment": note(&outputs[0]), "change": note(&outputs[1]), "envelope": hex::encode(&envelope),
            "ext_hash": hex::encode(terms.ext_hash(sha256)),
        },
    });
    assert_matches_file("../docs/vectors.json", &format!("{vectors:#}\n"));
}

//! The seed and the store: passwords, damage, and what the files give away.

use std::collections::BTreeMap;
use std::fs;

use gloam_tests::user::{Output, PASSWORD};
use gloam_tests::{Sandbox, User};
use serde_json::{Value, json};

fn files(user: &User) -> BTreeMap<String, Vec<u8>> {
    let entries = fs::read_dir(user.data_dir()).unwrap().map(Result::unwrap);
    entries
        .map(|entry| {
            (
                entry.file_name().into_string().unwrap(),
                fs::read(entry.path()).unwrap(),
            )
        })
        .collect()
}

fn set_password(user: &User, bytes: impl AsRef<[u8]>) {
    fs::write(user.dir.path().join("password"), bytes).unwrap();
}

#[tokio::test]
async fn a_wrong_password_or_a_second_wallet_changes_nothing() {
    let sandbox = Sandbox::start().await;
    let user = User::with_notes(&sandbox, &["1"]).await;
    let before = files(&user);
    user.refused("init", 1, "wallet_exists").await;
    assert_eq!(
        user.run_with_input(&["restore"], &user.phrase).await.json["error"]["code"],
        "wallet_exists"
    );
    // As `echo PASSWORD > FILE` writes it on Windows.
    set_password(&user, format!("{PASSWORD} \r\n"));
    let message = user.refused("address", 1, "wrong_password").await;
    assert!(message.contains("ends with a space"));
    set_password(&user, "wrong");
    for command in ["balance", "phrase", "rebuild", "withdraw max SOL"] {
        user.refused(command, 1, "wrong_password").await;
    }
    assert_eq!(files(&user), before);
}

#[tokio::test]
async fn the_password_is_changed_with_the_old_one_or_reset_with_the_phrase() {
    let sandbox = Sandbox::start().await;
    let user = User::with_notes(&sandbox, &["1"]).await;
    let new = user.dir.path().join("new");
    fs::write(&new, "a new pâté").unwrap();
    user.ok(&format!(
        "password change --new-password-file {}",
        new.display()
    ))
    .await;
    user.refused("balance", 1, "wrong_password").await;
    // As Notepad would save it, and with the accents as separate characters.
    set_password(
        &user,
        "\u{feff}a new pa\u{302}te\u{301}\r\n"
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<_>>(),
    );
    assert_eq!(user.shielded_sol().await, "1");

    set_password(&user, PASSWORD);
    let other = User::new(&sandbox).await;
    assert_eq!(
        user.run_with_input(&["password", "reset"], &other.phrase)
            .await
            .exit,
        2
    );
    assert_eq!(
        user.run_with_input(&["password", "reset"], &user.phrase)
            .await
            .exit,
        0
    );
    assert_eq!(user.shielded_sol().await, "1");
}

#[tokio::test]
async fn a_damaged_store_is_named_kept_and_rebuilt() {
    let sandbox = Sandbox::start().await;
    let user = User::with_notes(&sandbox, &["1"]).await;
    let path = user.data_dir().join("wallet.db");
    let damages: [&dyn Fn(); 3] = [
        &|| fs::write(&path, [0x55; 9_000]).unwrap(),
        &|| fs::write(&path, &fs::read(&path).unwrap()[..5_000]).unwrap(),
        &|| {
            drop(
                rusqlite::Connection::open(&path)
                    .unwrap()
                    .execute("UPDATE records SET sealed = zeroblob(600)", []),
            )
        },
    ];
    for damage in damages {
        damage();
        let before = files(&user);
        user.refused("balance", 1, "store_damaged").await;
        assert_eq!(files(&user), before);
        let kept = user.ok("rebuild").await["kept"].take();
        assert_eq!(
            fs::read(kept.as_str().unwrap()).unwrap(),
            before["wallet.db"]
        );
        assert_eq!(user.shielded_sol().await, "1");
    }
}

#[tokio::test]
async fn a_missing_keyring_or_a_damaged_seed_is_never_taken_for_no_wallet() {
    let user = User::blank("practice".into());
    let demanded = Output::of(
        user.command()
            .args(["--json", "--key-store", "keyring", "init"])
            .spawn()
            .unwrap(),
    )
    .await;
    assert_eq!(demanded.json["error"]["code"], "keyring_unavailable");
    let created = Output::of(user.command().arg("init").spawn().unwrap()).await;
    assert!(created.exit == 0 && created.stderr.contains("No system keyring"));

    let path = user.data_dir().join("seed.json");
    #[cfg(unix)]
    assert_eq!(
        std::os::unix::fs::PermissionsExt::mode(&fs::metadata(&path).unwrap().permissions())
            & 0o777,
        0o600
    );
    let seed: Value = serde_json::from_slice(&fs::read(&path).unwrap()).unwrap();
    let in_keyring = json!({"version": 1, "fingerprint": seed["fingerprint"], "path": seed["path"], "keyring": "seed-0"});
    let mut greedy = seed.clone();
    greedy["sealed"]["argon2id"]["memory_kib"] = u32::MAX.into();
    for (contents, code) in [
        (in_keyring.to_string(), "keyring_unavailable"),
        (greedy.to_string(), "seed_damaged"),
        (String::new(), "seed_damaged"),
        (json!({"version": 99}).to_string(), "too_new"),
    ] {
        fs::write(&path, &contents).unwrap();
        user.refused("address", 1, code).await;
        assert_eq!(user.run("init").await.exit, 1);
        assert_eq!(fs::read_to_string(&path).unwrap(), contents);
    }
}

#[tokio::test]
async fn nothing_private_is_readable_in_the_data_folder() {
    let sandbox = Sandbox::start().await;
    let user = User::with_notes(&sandbox, &["1.234567891"]).await;
    let paid = user
        .ok(&format!(
            "send 0.987654321 SOL --to {} --memo a-private-memo",
            user.shielded
        ))
        .await;
    let words: Vec<_> = user.phrase.split(' ').collect();
    let texts = [
        "a-private-memo",
        &hex::encode("a-private-memo"),
        "1234567891",
        "987654321",
        "246913570",
        PASSWORD,
        &words[..2].join(" "),
        &user.shielded,
        &user.solana.to_string(),
        paid["signatures"][0].as_str().unwrap(),
        "notes",
        "activity",
    ];
    let binary = [
        987_654_321_u64.to_le_bytes().to_vec(),
        user.solana.to_bytes().to_vec(),
    ];
    for (name, bytes) in files(&user) {
        for secret in texts
            .iter()
            .map(|text| text.as_bytes())
            .chain(binary.iter().map(Vec::as_slice))
        {
            assert!(
                !bytes.windows(secret.len()).any(|window| window == secret),
                "{name}: {}",
                String::from_utf8_lossy(secret)
            );
        }
    }
}

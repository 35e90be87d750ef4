//! Other tools' formats, keys from files, and deploying by real transactions.

use std::fs;
use std::path::Path;

use gloam_tests::{Fault, Proxy, Sandbox, User, eventually, fresh_address};
use gloam_wallet::view::{Action, PaymentRequest, Stage, Status};
use gloam_wallet::{Event, Home, Wallet};
use serde_json::{Value, json};
use solana_sdk::native_token::LAMPORTS_PER_SOL as SOL;
use tokio::process::Command;

async fn snarkjs(dir: &Path, line: &str) -> bool {
    let cli = Path::new("../scripts/baseline/node_modules/.bin/snarkjs")
        .canonicalize()
        .unwrap();
    let output = Command::new(cli)
        .args(line.split(' '))
        .current_dir(dir)
        .output()
        .await;
    output.unwrap().status.success()
}

#[tokio::test]
async fn snarkjs_accepts_our_witness_and_verifies_our_proof() {
    let user = User::blank("practice".into());
    let dir = user.dir.path();
    user.ok(&format!("export-circuit {}", dir.display())).await;
    let verify = "groth16 verify verification_key.json example.public.json example.proof.json";
    assert!(snarkjs(dir, "wtns check spend.r1cs example.wtns").await);
    assert!(snarkjs(dir, verify).await);

    fs::write(dir.join("example.public.json"), r#"["1"]"#).unwrap();
    assert!(!snarkjs(dir, verify).await);
}

#[tokio::test]
async fn a_deployment_resumes_and_its_pool_works_with_its_own_key() {
    let sandbox = Sandbox::with(&["--empty", "--no-server", "--no-bitcoin"]).await;
    let mut user = User::new(&sandbox).await;
    let proxy = Proxy::start(&sandbox.url).await;
    let key = user.dir.path().join("own.zkey");
    let out = user.dir.path().join("own.toml");
    fs::write(&key, gloam_circuit::generate_key().unwrap()).unwrap();
    let deploy = format!("deploy --key {} --out {}", key.display(), out.display());
    user.connect_through(&[&proxy.url]);
    assert_eq!(user.ok("programs").await["programs"][0]["code"], "missing");
    user.refused(&deploy, 1, "insufficient_funds").await;

    sandbox.fund(&user.solana, "10", "SOL").await;
    let whole = user.ok(&format!("{deploy} --dry-run")).await["proposal"].take();
    assert!(proxy.sent().is_empty());
    let mut interrupted = user.spawn(&deploy);
    eventually("it is part of the way", async || proxy.sent().len() > 12).await;
    interrupted.kill().await.unwrap();
    sandbox.wait_slots(5).await;
    // Lamports at a program's address would block the loader.
    sandbox
        .fund(&whole["pool_program"].as_str().unwrap(), "0.001", "SOL")
        .await;
    let rest = user.ok(&deploy).await;
    assert!(rest["proposal"]["transactions"].as_u64() < whole["transactions"].as_u64());
    let sol = |field| gloam_tests::user::units(&whole[field], 9);
    let spent = 10 * SOL - sandbox.lamports(&user.solana).await;
    assert!(
        (sol("rent")..=sol("rent") + sol("max_fees")).contains(&spent),
        "{spent} {whole}"
    );

    let summary = |reply: &Value| {
        let programs = reply["programs"].as_array().unwrap().iter();
        programs
            .map(|program| json!([program["code"], program["upgrade_authority"]]))
            .collect::<Vec<_>>()
    };
    assert_eq!(
        summary(&rest),
        vec![json!(["bundled", user.solana.to_string()]); 2]
    );
    let made_final = user.ok(&format!("{deploy} --final")).await;
    assert_eq!(made_final["proposal"]["transactions"], 1);
    assert_eq!(summary(&made_final), vec![json!(["bundled", null]); 2]);
    user.refused(&format!("deploy --out {}", out.display()), 2, "bad_file")
        .await;

    let to = fresh_address();
    user.network = out;
    user.ok("deposit 2 SOL").await;
    user.ok(&format!("withdraw 1 SOL --to {to}")).await;
    assert_eq!(sandbox.lamports(&to).await, SOL);

    // Without its key, only the pool stops working.
    let dir = user.dir.path().display().to_string();
    let kept = fs::read(&key).unwrap();
    user.ok(&format!("export-circuit {dir}")).await;
    user.refused(
        &format!("export-circuit {dir} --key {}", key.display()),
        2,
        "bad_file",
    )
    .await;
    fs::copy(format!("{dir}/spend.zkey"), &key).unwrap();
    assert!(
        user.refused("deposit 1 SOL", 2, "bad_key")
            .await
            .contains("SHA-256")
    );
    user.ok(&format!("send 1 SOL --to {to}")).await;
    fs::write(&key, kept).unwrap();

    let [pool, escrow] =
        ["pool_program", "escrow_program"].map(|name| rest["proposal"][name].as_str().unwrap());
    user.edit_network(|text| text.replace(pool, escrow));
    assert_eq!(
        user.ok("programs").await["programs"][0]["code"],
        "different"
    );

    // A one-party key is refused on mainnet, from a file too.
    let mainnet = "5eykt4UsFv8P8NJdTREpY1vzqKqZKvdpKuc147dw2N9d";
    proxy.on("getGenesisHash", move |_, _| Fault::Answer(json!(mainnet)));
    user.edit_network(|text| text.replace(&sandbox.rpc.genesis().to_string(), mainnet));
    for line in ["deposit 1 SOL", &deploy] {
        assert!(
            user.refused(line, 1, "pool_unavailable")
                .await
                .contains("practice key")
        );
    }
}

#[tokio::test]
async fn a_pool_whose_key_has_been_swapped_is_not_used() {
    let sandbox = Sandbox::start().await;
    let user = User::funded(&sandbox).await;
    sandbox.edit_pool(|pool| pool.key.inputs.reverse()).await;
    user.refused("deposit 1 SOL", 1, "pool_unavailable").await;
}

#[tokio::test]
async fn a_proof_made_during_the_review_goes_nowhere_until_it_is_confirmed() {
    let sandbox = Sandbox::with(&["--no-server", "--no-bitcoin", "--slot-ms", "400"]).await;
    let mut user = User::with_notes(&sandbox, &["2"]).await;
    let proxy = Proxy::start(&sandbox.url).await;
    user.connect_through(&[&proxy.url]);
    let home = Home::new(Some(user.data_dir()), None);
    let (events, seen) = std::sync::mpsc::channel();
    let wallet = Wallet::new(
        home.unlock(gloam_tests::user::PASSWORD).unwrap().into(),
        gloam_wallet::network::Network::load(&user.network).unwrap(),
        std::sync::Arc::new(move |event| events.send(event).unwrap()),
    );
    let request = PaymentRequest {
        action: Action::Withdraw,
        asset: "SOL".into(),
        amount: "1".into(),
        to: None,
        memo: None,
        allow_off_curve: false,
        via: None,
        speed: None,
        fee_rate: None,
    };
    let proposal = wallet.propose(&request).await.unwrap();
    wallet.prove_ahead(&proposal.id).await;
    assert!(proxy.calls("simulateTransaction").is_empty() && proxy.sent().is_empty());

    assert_eq!(
        wallet.execute(&proposal.id).await.unwrap().status,
        Status::Confirmed
    );
    let is_proving =
        |event| matches!(event, Event::Progress(at) if matches!(at.stage, Stage::Proving));
    assert!(!seen.try_iter().any(is_proving));
}

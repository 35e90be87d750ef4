//! Emptying an outside key into the wallet.

use std::fs;

use gloam_solana::token::TOKEN_2022_PROGRAM;
use gloam_tests::user::units;
use gloam_tests::{Fault, Proxy, Sandbox, User};
use gloam_wallet::network::practice::USDC;
use serde_json::json;
use solana_sdk::signature::Keypair;
use solana_sdk::signer::Signer;
use spl_token_2022_interface::extension::ExtensionType;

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

//! What a new user does, through the command line.

use gloam_solana::token::TOKEN_2022_PROGRAM;
use gloam_tests::user::Output;
use gloam_tests::{SOL, Sandbox, User, eventually, fresh_address};
use gloam_wallet::files::{Access, Lock};
use gloam_wallet::network::practice::{RUN_LOCK, USDC};
use spl_token_2022_interface::extension::ExtensionType;

#[tokio::test]
async fn deposit_pay_withdraw_restart_and_restore() {
    let sandbox = Sandbox::start().await;
    let payer = User::funded(&sandbox).await;
    let payee = User::new(&sandbox).await;
    let fresh = fresh_address();
    sandbox.fund(&payer.solana, "100", "USDC").await;
    payer.ok("deposit 5 SOL").await;
    payer.ok("deposit max usdc").await;
    let memo = "café ☕ for two";
    let sent = payer
        .run_with_input(
            &[
                "send",
                "1,25",
                "sol",
                "--to",
                &payee.shielded,
                "--memo",
                memo,
            ],
            "",
        )
        .await;
    assert_eq!((sent.exit, &sent.json["status"]), (0, &"confirmed".into()));
    payer
        .ok(&format!("withdraw .5 SOL --to {fresh} --via self"))
        .await;
    payer.ok(&format!("withdraw 40 {USDC} --to {fresh}")).await;

    let sandbox = sandbox.restart().await;
    assert_eq!(
        (
            sandbox.lamports(&fresh).await,
            sandbox.tokens(&fresh, &USDC).await
        ),
        (SOL / 2, 40_000_000)
    );
    assert_eq!(payee.shielded_sol().await, "1.25");
    assert_eq!(payee.ok("history").await["entries"][0]["memo"], memo);
    assert_eq!(
        (
            payer.shielded_sol().await,
            payer.balance("USDC").await["shielded"].take()
        ),
        ("3.25".into(), "60".into())
    );
    let expected = [
        "withdraw 40 USDC",
        "withdraw 0.5 SOL",
        "send 1.25 SOL",
        "deposit 100 USDC",
        "deposit 5 SOL",
        "receive 100 USDC",
        "receive 10 SOL",
    ];
    assert_eq!(
        payer.history().await,
        expected.map(|line| format!("{line} confirmed"))
    );

    let restored = User::restore(&sandbox, &payer.phrase).await;
    for command in ["address", "balance", "notes", "history"] {
        assert_eq!(
            restored.ok(command).await,
            payer.ok(command).await,
            "{command}"
        );
    }
    let payment = &restored.ok("history").await["entries"][2];
    assert_eq!(
        (&payment["memo"], &payment["address"]),
        (&memo.into(), &payee.shielded.as_str().into())
    );
    restored.ok("withdraw max SOL").await;
    assert_eq!(sandbox.vault_lamports().await, 5 * SOL / 4);
}

#[tokio::test]
async fn any_token_2022_mint_works_by_its_address() {
    let sandbox = Sandbox::start().await;
    let issuer = sandbox.payer().await;
    let payer = User::funded(&sandbox).await;
    let payee = User::funded(&sandbox).await;
    let mint = sandbox
        .create_mint(
            &issuer,
            TOKEN_2022_PROGRAM,
            Some(ExtensionType::MetadataPointer),
        )
        .await;
    sandbox
        .mint_to(&issuer, &mint, &payer.solana, 9_000_000)
        .await;
    let name = mint.address.to_string();
    payer.ok(&format!("deposit 8 {name}")).await;
    payer
        .ok(&format!("send 3 {name} --to {}", payee.shielded))
        .await;
    payee.ok(&format!("withdraw 1 {name}")).await;
    payer
        .ok(&format!("send max {name} --to {}", payee.solana))
        .await;
    let balance = payee.balance(&name).await;
    assert_eq!(
        (&balance["shielded"], &balance["public"]),
        (&"2".into(), &"2".into())
    );

    let taxed = sandbox
        .create_mint(
            &issuer,
            TOKEN_2022_PROGRAM,
            Some(ExtensionType::TransferFeeConfig),
        )
        .await;
    sandbox
        .mint_to(&issuer, &taxed, &payer.solana, 9_000_000)
        .await;
    assert!(
        payer
            .refused(&format!("deposit 1 {}", taxed.address), 2, "bad_asset")
            .await
            .contains("transfer fee")
    );
    payer
        .refused(
            &format!("send 1 {} --to {}", taxed.address, payee.solana),
            2,
            "bad_asset",
        )
        .await;
}

#[tokio::test]
async fn the_practice_network_starts_and_stops_by_itself_and_keeps_its_chain() {
    let user = User::blank("practice".into());
    user.ok("init").await;
    user.ok("faucet SOL").await;
    user.ok("deposit 3 SOL").await;
    let lock = user.data_dir().join("practice").join(RUN_LOCK);
    let has_stopped = async || Lock::try_take(&lock, Access::Exclusive).unwrap().is_some();
    eventually("the sandbox stops", has_stopped).await;
    user.ok("withdraw 1 SOL --via self").await;
    assert_eq!(user.shielded_sol().await, "2");
    eventually("the sandbox stops", has_stopped).await;
}

#[tokio::test]
async fn with_no_pool_public_sends_still_work() {
    let sandbox = Sandbox::start().await;
    let mut user = User::funded(&sandbox).await;
    let to = fresh_address();
    user.edit_network(|_| format!("[solana]\nrpc_urls = [{:?}]", sandbox.url));
    assert_eq!(user.ok("balance").await["pool"]["state"], "unavailable");
    user.refused("deposit 1 SOL", 1, "pool_unavailable").await;
    user.edit_network(|text| format!("{text}\n[programs]\npool = \"{}\"", fresh_address()));
    user.refused("deposit 1 SOL", 1, "pool_unavailable").await;
    user.ok(&format!("send 1 SOL --to {to} --memo invoice-7"))
        .await;
    assert_eq!(sandbox.lamports(&to).await, SOL);
    assert_eq!(user.ok("history").await["entries"][0]["memo"], "invoice-7");
}

#[tokio::test]
async fn restore_finds_funds_where_other_wallets_keep_them() {
    let sandbox = Sandbox::start().await;
    let phrase = format!("{} ABOUT", ["Abandon"; 11].join("\r\n"));
    assert_eq!(
        User::restore(&sandbox, &phrase).await.solana.to_string(),
        "HAgk14JpMQLgt6rVgv7cBQFJWFto5Dqxi472uT3DKpqk"
    );
    // Each is preferred to the one before it.
    for (address, asset) in [
        ("EHqmfkN89RJ7Y33CXM6uCzhVeuywHoJXZZLszBHHZy7o", "SOL"),
        ("D2PPQSYFe83nDzk96FqGumVU8JA7J8vj2Rhjc2oXzEi5", "USDC"),
        ("GjJyeC1r2RgkuoCWMyPYkCWSGSGLcz266EaAkLA27AhL", "SOL"),
    ] {
        sandbox.fund(&address, "1", asset).await;
        let user = User::restore(&sandbox, &phrase).await;
        assert_eq!(
            (
                user.solana.to_string().as_str(),
                &user.balance(asset).await["public"]
            ),
            (address, &"1".into())
        );
    }
    let chosen = User::blank(sandbox.network_file())
        .run_with_input(&["restore", "--path", "none"], &phrase)
        .await;
    assert_eq!(
        chosen.json["solana"],
        "EHqmfkN89RJ7Y33CXM6uCzhVeuywHoJXZZLszBHHZy7o"
    );

    let typo = User::blank(sandbox.network_file())
        .run_with_input(&["restore"], &phrase.replace("ABOUT", "abuot"))
        .await;
    assert_eq!(typo.exit, 2);
    assert!(
        typo.stdout.contains("Word 12") && typo.stdout.contains("about"),
        "{}",
        typo.stdout
    );
}

#[tokio::test]
async fn bad_input_is_refused_with_its_reason_and_nothing_moves() {
    let sandbox = Sandbox::start().await;
    let user = User::funded(&sandbox).await;
    for (amount, reason) in [
        ("1,000", "ambiguous"),
        ("0.0000000001", "decimals"),
        ("-1", "negative"),
        ("0", "zero"),
        ("99999999999", "too large"),
    ] {
        assert!(
            user.refused(&format!("deposit {amount} SOL"), 2, "bad_amount")
                .await
                .contains(reason)
        );
    }
    user.refused("deposit 1 DOGE", 2, "bad_asset").await;
    user.refused("deposit 1", 2, "bad_usage").await;
    let pasted = user
        .command()
        .arg("pay\u{202e}\u{9b}2J")
        .output()
        .await
        .unwrap();
    assert_eq!(pasted.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&pasted.stderr).contains(r"pay\u{202e}\u{9b}2J"));
    user.refused("send 1 SOL", 2, "bad_address").await;
    user.refused(
        &format!(
            "send 1 SOL --to {} --memo {}",
            user.shielded,
            "x".repeat(129)
        ),
        2,
        "bad_memo",
    )
    .await;
    user.refused("deposit 11 SOL", 1, "insufficient_funds")
        .await;
    user.refused("withdraw 1 SOL", 1, "insufficient_funds")
        .await;
    let unconfirmed = Output::of(
        user.command()
            .args(["deposit", "1", "SOL"])
            .spawn()
            .unwrap(),
    )
    .await;
    assert!(unconfirmed.exit == 2 && unconfirmed.stderr.contains("--yes"));
    assert_eq!(sandbox.lamports(&user.solana).await, 10 * SOL);
}

#[tokio::test]
async fn a_strangers_memo_stays_text() {
    let sandbox = Sandbox::start().await;
    let payer = User::with_notes(&sandbox, &["1"]).await;
    let payee = User::new(&sandbox).await;
    let memo = "=cmd|'/c calc'!A1\x1b[2J\n\u{9b}\u{202e}";
    payer
        .run_with_input(
            &["send", "1", "SOL", "--to", &payee.shielded, "--memo", memo],
            "",
        )
        .await;
    assert_eq!(payee.ok("history").await["entries"][0]["memo"], memo);
    for args in [
        &["history"][..],
        &["notes"],
        &["history", "--csv"],
        &["history", "--json"],
    ] {
        let text = Output::of(payee.command().args(args).spawn().unwrap())
            .await
            .stdout;
        assert!(
            text.contains("calc")
                && text.lines().count() <= 2
                && !text.contains(['\x1b', '\u{9b}', '\u{202e}']),
            "{text:?}"
        );
        assert_eq!(text.contains("\"'=cmd"), args.contains(&"--csv"));
    }
}

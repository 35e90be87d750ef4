//! Tokens as their programs have them: scaled amounts, the states of accounts, and closing.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use gloam_solana::token::{Holding, Mint, TOKEN_2022_PROGRAM, TOKEN_PROGRAM, WRAPPED_SOL};
use gloam_tests::{Fault, Proxy, SOL, Sandbox, User, fresh_address};
use gloam_wallet::assistant::{Call, Order};
use gloam_wallet::view::{Action, PaymentRequest};
use serde_json::{Value, json};
use solana_sdk::program_pack::Pack;
use solana_sdk::pubkey::Pubkey;
use solana_sdk::signature::Keypair;
use solana_sdk::signer::Signer;
use solana_system_interface::instruction::transfer;
use spl_token_2022_interface::extension::{
    ExtensionType, cpi_guard, memo_transfer, pausable, scaled_ui_amount,
};
use spl_token_2022_interface::instruction as token;
use spl_token_2022_interface::state::{Account, AccountState};

const PROGRAM: &Pubkey = &TOKEN_2022_PROGRAM;
const TOKEN: u64 = 1_000_000;

async fn issue(sandbox: &Sandbox, issuer: &Keypair, kind: ExtensionType, to: &Pubkey) -> Mint {
    let mint = sandbox.create_mint(issuer, *PROGRAM, Some(kind)).await;
    sandbox.mint_to(issuer, &mint, to, 10 * TOKEN).await;
    mint
}

/// Writes a token account at a new address. It holds 1 SOL, whatever its amount.
async fn place(sandbox: &Sandbox, program: &Pubkey, account: Account) {
    let mut data = [0; Account::LEN];
    let state = AccountState::Initialized;
    Account { state, ..account }.pack_into_slice(&mut data);
    sandbox
        .write_account(&fresh_address(), program, &data)
        .await;
}

fn holding(mint: Pubkey, owner: Pubkey, amount: u64) -> Account {
    Account {
        mint,
        owner,
        amount,
        ..Account::default()
    }
}

async fn warnings(user: &User, line: &str) -> String {
    user.ok(&format!("{line} --dry-run")).await["proposal"]["warnings"].to_string()
}

async fn assert_refused(user: &User, line: &str, reason: &str) {
    let reply = user.run(&format!("{line} --dry-run")).await.json;
    let message = reply["error"]["message"].as_str().unwrap_or_default();
    assert!(message.contains(reason), "{line}: {reply}");
}

#[tokio::test]
async fn a_scaled_token_is_shown_and_paid_at_the_multiplier_that_the_chain_has() {
    let sandbox = Sandbox::start().await;
    let (user, friend, issuer) =
        tokio::join!(User::funded(&sandbox), User::new(&sandbox), sandbox.payer());
    let (share, bond) = tokio::join!(
        issue(
            &sandbox,
            &issuer,
            ExtensionType::ScaledUiAmount,
            &user.solana
        ),
        issue(
            &sandbox,
            &issuer,
            ExtensionType::InterestBearingConfig,
            &user.solana
        ),
    );
    let multiply = async |by: f64, from: i64| {
        let update = scaled_ui_amount::instruction::update_multiplier;
        let update = update(PROGRAM, &share.address, &issuer.pubkey(), &[], by, from);
        sandbox.succeed(&[&issuer], &[update.unwrap()]).await;
    };
    let name = share.address.to_string();
    let shop = fresh_address();
    let paid = async |mint: &Mint| sandbox.tokens(&shop, &mint.address).await;

    multiply(10.0, 0).await;
    multiply(1_000.0, i64::MAX).await;
    assert_eq!(user.balance(&name).await["public"], "100");
    user.ok(&format!("pay solana:{shop}?amount=5&spl-token={name}"))
        .await;
    assert_eq!(paid(&share).await, TOKEN / 2);
    user.ok(&format!("deposit 40 {name}")).await;
    assert!(
        user.history()
            .await
            .contains(&format!("send 5 {name} confirmed"))
    );

    // A private payment names no mint, and still finds the new multiplier.
    multiply(20.0, 0).await;
    user.ok(&format!("send 20 {name} --to {}", friend.shielded))
        .await;
    assert_eq!(friend.balance(&name).await["shielded"], "20");

    let mut misled = User::restore(&sandbox, &user.phrase).await;
    let proxy = Proxy::start(&sandbox.url).await;
    misled.connect_through(&[&proxy.url]);
    misled.ok("sync").await;
    let hidden = name.clone();
    proxy.on("getMultipleAccounts", move |params, _| {
        if params[0][0] != hidden {
            return Fault::None;
        }
        Fault::edit(|result| result["value"][0] = json!(null))
    });
    for asset in [&name, "SOL"] {
        let line = format!("send 1 {asset} --to {}", friend.shielded);
        assert_refused(&misled, &line, "denies that one of the pool's tokens").await;
    }

    let wallet = user.open();
    for to in [shop.to_string(), friend.shielded.clone()] {
        multiply(20.0, 0).await;
        let request = PaymentRequest {
            action: Action::Send,
            asset: name.clone(),
            amount: "1".into(),
            to: Some(to),
            ..PaymentRequest::default()
        };
        let reviewed = wallet.propose(&request).await.unwrap();
        multiply(200.0, 0).await;
        let refusal = wallet.execute(&reviewed.id).await.unwrap_err();
        assert_eq!(refusal.code(), "stale_proposal");
    }

    for asset in ["SOL", &name, &bond.address.to_string()] {
        user.ok(&format!(
            "assistant grant {asset} --per-payment 8 --per-day 80"
        ))
        .await;
    }
    let ask = async |mint: &Mint| {
        let order = Order {
            action: Action::Send,
            asset: mint.address.to_string(),
            amount: "7".into(),
            to: Some(shop.to_string()),
            memo: None,
            via: None,
            key: None,
        };
        wallet.answer_assistant(Call::Pay(order)).await
    };
    // After a reverse split, the same number is a hundred times as much of the user's money.
    multiply(2.0, 0).await;
    let refusal = ask(&share).await.unwrap_err().to_string();
    assert!(refusal.contains("0.08"), "{refusal}");
    assert_eq!(paid(&share).await, TOKEN / 2);
    // Interest makes a retry's amount other units, and it is still the same payment.
    assert_eq!(ask(&bond).await.unwrap()["repeated"], false);
    let once = paid(&bond).await;
    assert!((6 * TOKEN..=7 * TOKEN).contains(&once));
    assert_eq!(ask(&bond).await.unwrap()["repeated"], true);
    assert_eq!(paid(&bond).await, once);
}

#[tokio::test]
async fn a_mint_of_any_size_costs_a_bounded_read() {
    let sandbox = Sandbox::start().await;
    let (mut user, issuer) = tokio::join!(User::new(&sandbox), sandbox.payer());
    let spam = async || {
        issue(
            &sandbox,
            &issuer,
            ExtensionType::ScaledUiAmount,
            &user.solana,
        )
        .await
    };
    let (first, second, wordy) = tokio::join!(spam(), spam(), spam());

    // Two have become accounts of megabytes. The third has 60,000 bytes of nonsense for metadata,
    // ahead of a multiplier of 3.
    let huge = vec![0xff; 6_400_000];
    let real = sandbox
        .rpc
        .account(&wordy.address)
        .await
        .unwrap()
        .value
        .unwrap();
    let (base, scale) = real.data().split_at(166);
    let metadata = [19, 60_000].map(u16::to_le_bytes);
    let tripled = [&scale[..scale.len() - 8], &3_f64.to_le_bytes()].concat();
    let long = [base, metadata.as_flattened(), &huge[..60_000], &tripled].concat();
    let grown = [(first, huge.clone()), (second, huge), (wordy, long)]
        .map(|(mint, data)| (json!(mint.address.to_string()), data));
    let proxy = Proxy::start(&sandbox.url).await;
    proxy.on("getMultipleAccounts", move |params, _| {
        let limit = params[1]["dataSlice"]["length"]
            .as_u64()
            .unwrap_or(u64::MAX) as usize;
        let served = |name: &Value| {
            let (_, data) = grown.iter().find(|(mint, _)| mint == name)?;
            Some(BASE64_STANDARD.encode(&data[..data.len().min(limit)]))
        };
        let served: Vec<_> = params[0].as_array().unwrap().iter().map(served).collect();
        Fault::edit(move |result| {
            for (at, data) in served.into_iter().enumerate() {
                if let Some(data) = data {
                    result["value"][at]["data"][0] = data.into();
                }
            }
        })
    });
    user.connect_through(&[&proxy.url]);

    assert_eq!(
        user.balance(&wordy.address.to_string()).await["public"],
        "30"
    );
    assert!(proxy.traffic().bytes < 1 << 20);
}

#[tokio::test]
async fn what_passes_a_tokens_review_lands_and_the_rest_is_refused_for_its_reason() {
    let sandbox = Sandbox::start().await;
    let (user, issuer) = tokio::join!(User::funded(&sandbox), sandbox.payer());
    let wallet = user.open();
    let own = user.solana;
    let boss = issuer.pubkey();
    let (coin, badge, vetted) = tokio::join!(
        issue(&sandbox, &issuer, ExtensionType::Pausable, &own),
        issue(&sandbox, &issuer, ExtensionType::NonTransferable, &own),
        sandbox.create_mint(&issuer, *PROGRAM, Some(ExtensionType::DefaultAccountState)),
    );
    let name = coin.address.to_string();
    let send = format!("send 1 {name} --to {boss}");
    let deposit = format!("deposit 1 {name}");
    let withdraw = format!("withdraw 1 {name} --to {boss}");
    let by_issuer = async |instruction: Result<_, _>| {
        sandbox.succeed(&[&issuer], &[instruction.unwrap()]).await;
    };
    user.ok(&deposit).await;

    assert_refused(
        &user,
        &format!("send 1 {} --to {boss}", badge.address),
        "non-transferable",
    )
    .await;
    place(&sandbox, PROGRAM, holding(vetted.address, own, TOKEN)).await;
    assert_refused(
        &user,
        &format!("send 1 {} --to {boss}", vetted.address),
        "new one is frozen",
    )
    .await;

    by_issuer(pausable::instruction::pause(
        PROGRAM,
        &coin.address,
        &boss,
        &[],
    ))
    .await;
    assert_refused(&user, &withdraw, "paused").await;
    by_issuer(pausable::instruction::resume(
        PROGRAM,
        &coin.address,
        &boss,
        &[],
    ))
    .await;

    let accounts = [own, sandbox.pool.address].map(|owner| coin.account_of(&owner));
    for account in &accounts {
        by_issuer(token::freeze_account(
            PROGRAM,
            account,
            &coin.address,
            &boss,
            &[],
        ))
        .await;
    }
    assert_eq!(user.balance(&name).await["frozen"], "9");
    assert_refused(&user, &send, "has frozen 9").await;
    assert_refused(&user, &withdraw, "frozen the pool's vault").await;
    for account in &accounts {
        by_issuer(token::thaw_account(
            PROGRAM,
            account,
            &coin.address,
            &boss,
            &[],
        ))
        .await;
    }

    // The user guards against programs, and the recipient demands memos.
    let extend = |owner: &Pubkey, kind| {
        token::reallocate(PROGRAM, &coin.account_of(owner), &boss, owner, &[], &[kind]).unwrap()
    };
    let demand_memos = memo_transfer::instruction::enable_required_transfer_memos;
    let settings = [
        extend(&own, ExtensionType::CpiGuard),
        cpi_guard::instruction::enable_cpi_guard(PROGRAM, &accounts[0], &own, &[]).unwrap(),
        coin.open_account(&boss, &boss),
        extend(&boss, ExtensionType::MemoTransfer),
        demand_memos(PROGRAM, &coin.account_of(&boss), &boss, &[]).unwrap(),
    ];
    sandbox
        .succeed(&[&issuer, wallet.signer().unwrap()], &settings)
        .await;
    assert_refused(&user, &deposit, "CPI guard").await;
    assert_refused(&user, &send, "requires a memo").await;
    assert_refused(&user, &withdraw, "cannot carry one").await;

    // A stranger's accounts of dust are more than one transaction can name.
    for _ in 0..30 {
        place(&sandbox, PROGRAM, holding(coin.address, own, 1)).await;
    }
    user.ok(&deposit).await;
    let all = format!("send max {name} --to {boss} --memo 7");
    assert!(warnings(&user, &all).await.contains("more token accounts"));
    user.ok(&all).await;
    assert!(sandbox.tokens(&boss, &coin.address).await > 8 * TOKEN);

    // An address that was a token account is told from a wallet that has been emptied.
    let closed = Keypair::new();
    let emptied = Keypair::new();
    let address = closed.pubkey();
    let past = [
        solana_system_interface::instruction::create_account(
            &boss,
            &address,
            SOL,
            165,
            &TOKEN_PROGRAM,
        ),
        token::initialize_account3(&TOKEN_PROGRAM, &address, &WRAPPED_SOL, &boss).unwrap(),
        token::close_account(&TOKEN_PROGRAM, &address, &emptied.pubkey(), &boss, &[]).unwrap(),
        transfer(&emptied.pubkey(), &boss, SOL),
    ];
    sandbox.succeed(&[&issuer, &closed, &emptied], &past).await;
    let warned = async |to: Pubkey| warnings(&user, &format!("send 1 SOL --to {to}")).await;
    assert!(warned(address).await.contains("used to be a token account"));
    assert_eq!(warned(emptied.pubkey()).await, "[]");

    user.ok("assistant grant SOL --per-payment 2 --per-day 2")
        .await;
    let order = Order {
        action: Action::Send,
        asset: "SOL".into(),
        amount: "1".into(),
        to: Some(address.to_string()),
        memo: None,
        via: None,
        key: None,
    };
    let refusal = wallet.answer_assistant(Call::Pay(order)).await.unwrap_err();
    assert!(refusal.to_string().contains("used to be a token account"));
    assert_eq!(sandbox.lamports(&address).await, 0);
}

#[tokio::test]
async fn sol_comes_back_from_wrapping_and_empty_accounts_and_is_not_spent_on_dust() {
    let sandbox = Sandbox::start().await;
    let notes = ["2", "0.000000003", "0.000000002", "0.000000001"];
    let (user, old) = tokio::join!(User::with_notes(&sandbox, &notes), sandbox.payer());
    let own = user.solana;
    let rent = sandbox.rpc.rent(Account::LEN).await.unwrap();
    let others_to_close = |account| Account {
        close_authority: Some(fresh_address()).into(),
        ..account
    };
    let wrap = async |owner| {
        let wrapped = Account {
            is_native: Some(rent).into(),
            ..holding(WRAPPED_SOL, owner, SOL - rent)
        };
        for account in [wrapped, others_to_close(wrapped)] {
            place(&sandbox, &TOKEN_PROGRAM, account).await;
        }
    };
    // Whole SOL that a command adds to the public balance, which its fees leave a little short.
    let gain = async |args: &[&str], input: &str| {
        let before = sandbox.lamports(&own).await;
        let output = user.run_with_input(args, input).await;
        assert_eq!(output.exit, 0, "{}", output.stdout);
        let gained = sandbox.lamports(&own).await - before;
        ((gained + SOL / 100) / SOL, output)
    };

    wrap(old.pubkey()).await;
    let badge = issue(
        &sandbox,
        &old,
        ExtensionType::NonTransferable,
        &old.pubkey(),
    )
    .await;
    let (gained, swept) = gain(&["sweep"], &old.to_base58_string()).await;
    assert_eq!(gained, 102);
    let reason = format!("non-transferable: {}", badge.address);
    assert!(swept.stderr.contains(&reason), "{}", swept.stderr);

    assert_refused(&user, "unwrap", "no wrapped SOL").await;
    wrap(own).await;
    assert_eq!(gain(&["unwrap"], "").await.0, 2);

    // Surfpool does not record a transaction that names a token account with no mint.
    let issuer = sandbox.payer().await;
    let (classic, extended) = tokio::join!(
        sandbox.create_mint(&issuer, TOKEN_PROGRAM, None),
        sandbox.create_mint(&issuer, *PROGRAM, None)
    );
    for mint in [classic, extended].iter().cycle().take(45) {
        place(&sandbox, &mint.program, holding(mint.address, own, 0)).await;
    }
    place(&sandbox, PROGRAM, holding(badge.address, own, 1)).await;
    let (gained, closed) = gain(&["close-accounts"], "").await;
    let transactions = closed.json["signatures"].as_array().unwrap().len();
    assert_eq!(
        (gained, &closed.json["returned"], transactions),
        (45, &json!("45"), 3)
    );
    assert!(
        closed
            .stderr
            .contains("1 empty token account will stay open")
    );
    assert_eq!(Holding::all(&sandbox.rpc, &own).await.unwrap().len(), 2);

    let review = user.ok("withdraw max SOL --dry-run").await["proposal"].take();
    assert_eq!(review["steps"], json!(["Withdraw 2.000000003 SOL"]));
    assert!(
        review["warnings"]
            .to_string()
            .contains("2 notes of 0.000000003 SOL")
    );
    let by_amount = user.ok("withdraw 2.000000006 SOL --dry-run").await;
    assert_eq!(by_amount["proposal"]["steps"].as_array().unwrap().len(), 3);
}

//! Trades, against a stand-in for Jupiter that is honest unless a test says otherwise.

use gloam_solana::token::{Mint, TOKEN_2022_PROGRAM, TOKEN_PROGRAM};
use gloam_tests::jupiter::{Jupiter, KEY, Offer, WRAPPED, written};
use gloam_tests::user::units;
use gloam_tests::{Fault, Proxy, SOL, Sandbox, User, eventually, fresh_address};
use gloam_wallet::input::format_amount;
use gloam_wallet::network::practice::USDC;
use gloam_wallet::view::{Status, TradeRequest};
use serde_json::{Value, json};
use solana_sdk::instruction::{AccountMeta, Instruction};
use solana_sdk::program_pack::Pack;
use solana_sdk::pubkey::Pubkey;
use solana_sdk::signer::Signer;
use solana_system_interface::instruction as system;
use spl_token_2022_interface::extension::ExtensionType;
use spl_token_2022_interface::instruction::{self as token, AuthorityType};
use spl_token_2022_interface::state::Account;
use tokio::sync::watch;

const FEE: u64 = 5_000;

/// A user with 10 SOL, who reaches the chain through a proxy.
async fn market() -> (Sandbox, Proxy, Jupiter, User) {
    let sandbox = Sandbox::start().await;
    let proxy = Proxy::start(&sandbox.url).await;
    let jupiter = Jupiter::start(&sandbox.url).await;
    let mut user = User::funded(&sandbox).await;
    user.connect_through(&[&proxy.url]);
    let table = format!("[jupiter]\nurl = {:?}\napi_key = {KEY:?}\n", jupiter.url);
    user.edit_network(|text| format!("{text}\n{table}"));
    (sandbox, proxy, jupiter, user)
}

fn request(amount: &str, asset: &str, get: &str) -> TradeRequest {
    TradeRequest {
        amount: amount.into(),
        asset: asset.into(),
        get: get.into(),
        ..TradeRequest::default()
    }
}

async fn trades(user: &User) -> Vec<Value> {
    let history = user.ok("history").await;
    let entries = history["entries"].as_array().unwrap().iter();
    entries
        .filter(|entry| entry["kind"] == "trade")
        .cloned()
        .collect()
}

async fn mint(sandbox: &Sandbox, address: Pubkey) -> Mint {
    let account = sandbox.rpc.account(&address).await.unwrap().value;
    Mint::read(address, &account.unwrap()).unwrap()
}

#[tokio::test]
async fn a_trade_moves_what_was_reviewed_once_and_the_phrase_restores_it() {
    let (sandbox, proxy, jupiter, user) = market().await;
    let own = user.solana;
    let rent = sandbox.rpc.rent(165).await.unwrap();

    jupiter.limit(1, 1);
    let proposal = &user
        .ok("trade 2 sol --for usdc --slippage 1% --dry-run")
        .await["proposal"];
    // The first request is limited, and the route of the second leaves no room for the wallet's own.
    assert_eq!(jupiter.asked("maxAccounts"), ["64", "64", "62"]);
    assert_eq!(jupiter.asked("slippageBps"), ["100"; 3]);
    assert_eq!(
        json!([
            proposal["quoted"]["amount"],
            proposal["least"]["amount"],
            proposal["price_impact"]
        ]),
        json!(["299.401197", "296.407185", "0.2"])
    );
    assert_eq!(
        units(&proposal["totals"][0]["amount"], 9),
        2 * SOL + FEE + rent
    );
    assert!(proxy.sent().is_empty());

    let receipt = user.ok("trade 2 SOL --for USDC").await;
    assert_eq!(
        receipt["got"],
        json!({"amount": "299.401197", "asset": "USDC"})
    );
    assert_eq!(sandbox.tokens(&own, &USDC).await, 299_401_197);
    assert_eq!(sandbox.lamports(&own).await, 8 * SOL - FEE - rent);
    assert_eq!(
        proxy.sent()[0]
            .message
            .address_table_lookups()
            .unwrap()
            .len(),
        1
    );

    // Killed before it hears that the trade has landed. Making it again does not trade twice.
    proxy.on("sendTransaction", |_, _| Fault::Hang);
    let seen = proxy.calls("sendTransaction").len();
    let mut trading = user.spawn("trade 100 USDC --for SOL");
    proxy.wait_for("sendTransaction", seen + 1).await;
    trading.kill().await.unwrap();
    proxy.heal();
    let before = sandbox.lamports(&own).await;
    let held_up = proxy.calls("sendTransaction").remove(seen);
    sandbox.call("sendTransaction", held_up).await;
    eventually("it lands", async || sandbox.lamports(&own).await > before).await;
    user.ok("history").await;
    user.refused("trade 100 USDC --for SOL", 1, "repeat_payment")
        .await;
    assert_eq!(
        (proxy.sent().len(), sandbox.tokens(&own, &USDC).await),
        (2, 199_401_197)
    );
    let got = sandbox.lamports(&own).await + FEE - before;

    // With no table, only a small route fits.
    jupiter.edit(|offer| offer.reply["addressesByLookupTableAddress"] = Value::Null);
    // SOL that was already wrapped comes back too, and is no part of what the trade got.
    let payer = sandbox.payer().await;
    let wrapped = mint(&sandbox, WRAPPED).await;
    let account = wrapped.account_of(&own);
    let wrap = [
        system::transfer(&payer.pubkey(), &account, 5 * SOL),
        wrapped.open_account(&payer.pubkey(), &own),
    ];
    sandbox.succeed(&[&payer], &wrap).await;
    let before = sandbox.lamports(&own).await;
    let sold = user.ok("trade max USDC --for SOL").await;
    assert_eq!(
        sandbox.lamports(&own).await,
        before + 5 * SOL + units(&sold["got"]["amount"], 9) - FEE
    );
    let last_sizes = ["38", "34", "30"].map(String::from);
    assert!(jupiter.asked("maxAccounts").ends_with(&last_sizes));
    assert_eq!(sandbox.tokens(&own, &USDC).await, 0);

    let listed = trades(&user).await;
    assert_eq!(listed.len(), 3);
    assert_eq!(
        (&listed[1]["amount"], units(&listed[1]["got"]["amount"], 9)),
        (&json!("100"), got)
    );
    assert_eq!(units(&listed[2]["fee"], 9), FEE + rent);
    assert_eq!(
        trades(&User::restore(&sandbox, &user.phrase).await).await,
        listed
    );
}

#[tokio::test]
async fn bad_input_and_a_bad_api_get_clear_errors_and_a_saved_key_stays_secret() {
    let (sandbox, _proxy, jupiter, mut user) = market().await;
    let wallet = user.open();
    let payer = sandbox.payer().await;
    let unlisted = sandbox
        .create_mint(&payer, TOKEN_PROGRAM, None)
        .await
        .address;
    let sell = || request("1", "SOL", "USDC");
    for (request, code) in [
        (request("1", "SOL", "sol"), "bad_asset"),
        (request("1", "SOL", "BTC"), "bad_asset"),
        (request("1", "SOL", &WRAPPED.to_string()), "bad_asset"),
        (request("1", "SOL", &unlisted.to_string()), "no_route"),
        (request("1,000", "SOL", "USDC"), "bad_amount"),
        (request("0.000000001", "SOL", "USDC"), "below_minimum"),
        (request("9.999", "SOL", "USDC"), "insufficient_funds"),
        (request("max", "USDC", "SOL"), "insufficient_funds"),
        (
            TradeRequest {
                slippage: Some("25.01".into()),
                ..sell()
            },
            "bad_percent",
        ),
        (
            TradeRequest {
                at_least: Some("149.5".into()),
                ..sell()
            },
            "price_moved",
        ),
    ] {
        let error = wallet.propose_trade(&request).await.unwrap_err();
        assert_eq!(error.code(), code, "{request:?}: {error}");
    }
    for (kind, reason) in [
        (ExtensionType::NonTransferable, "non-transferable"),
        (ExtensionType::DefaultAccountState, "frozen"),
    ] {
        let mint = sandbox.create_mint(&payer, TOKEN_2022_PROGRAM, Some(kind));
        let request = request("1", "SOL", &mint.await.address.to_string());
        let error = wallet.propose_trade(&request).await.unwrap_err();
        assert!(error.to_string().contains(reason), "{error}");
    }
    let most = wallet.propose_trade(&request("max", "SOL", "USDC")).await;
    assert_eq!(most.unwrap().payment.amount, "9.99");

    user.network = sandbox.network_file();
    let wallet = user.open();
    let refusal = async || wallet.propose_trade(&sell()).await.unwrap_err().code();
    assert_eq!(refusal().await, "trading_unavailable");
    wallet.set_trade_setup(&jupiter.url, "another-key").unwrap();
    assert_eq!(refusal().await, "jupiter_key");
    wallet.set_trade_setup(&jupiter.url, KEY).unwrap();
    jupiter.limit(1, 3_600);
    assert_eq!(refusal().await, "rate_limited");
    user.ok("trade 1 SOL --for USDC --dry-run").await;
    jupiter.edit(|offer| offer.reply["outAmount"] = json!("-1"));
    assert_eq!(refusal().await, "jupiter_offline");
    for file in std::fs::read_dir(user.data_dir()).unwrap() {
        let bytes = std::fs::read(file.unwrap().path()).unwrap_or_default();
        assert!(!String::from_utf8_lossy(&bytes).contains(KEY));
    }
}

#[tokio::test]
async fn a_venues_rent_is_reviewed_capped_and_counted_and_compute_has_jupiters_margin() {
    let (sandbox, proxy, jupiter, user) = market().await;
    let own = user.solana;
    let rent = sandbox.rpc.rent(137).await.unwrap();
    sandbox.fund(&own, "100", "USDC").await;
    let buy = "trade 1 SOL --for USDC";

    let large = sandbox.rpc.rent(2_000).await.unwrap();
    for (len, lamports, reason) in [
        (2_000, large, "the most allowed is 0.01 SOL"),
        (137, rent + 1, "0.000000001 SOL short"),
    ] {
        jupiter.charge_rent(len, lamports);
        let refusal = user.refused(buy, 1, "unsafe_trade").await;
        assert!(refusal.contains(reason), "{refusal}");
    }
    jupiter.charge_rent(2_000, large);
    user.refused("trade max SOL --for USDC", 1, "insufficient_funds")
        .await;

    // The wallet can simulate the first size. For the second, the account's size is a guess.
    jupiter.charge_rent(137, rent);
    let scan = "trade scan SOL --through USDC --from 1 --to 20 --steps 2";
    let trips = &user.ok(scan).await["scan"]["trips"];
    assert_eq!(
        [0, 1].map(|at| units(&trips[at]["rent"], 9)),
        [rent, sandbox.rpc.rent(165).await.unwrap()]
    );

    for (line, used, limit) in [
        (buy, 500_000, 600_000_u32),
        ("trade 50 USDC --for SOL", 1_200_000, 1_400_000),
    ] {
        jupiter.charge_rent(137, rent);
        proxy.on("simulateTransaction", move |_, _| {
            Fault::edit(move |result| result["value"]["unitsConsumed"] = json!(used))
        });
        let before = sandbox.lamports(&own).await;
        let traded = user.run(line).await;
        let shown = format!("the route opens: {} SOL", format_amount(rent, 9));
        assert!(traded.stderr.contains(&shown), "{}", traded.stdout);
        let got = &traded.json["got"];
        let expected = match got["asset"].as_str().unwrap() {
            "SOL" => before + units(&got["amount"], 9),
            _ => before - SOL,
        };
        assert_eq!(sandbox.lamports(&own).await, expected - FEE - rent);
        assert_eq!(units(&trades(&user).await[0]["fee"], 9), FEE + rent);

        let sent = proxy.sent().pop().unwrap().message;
        assert_eq!(sent.instructions()[0].data[1..], limit.to_le_bytes());
    }
}

type Lie = Box<dyn Fn(&mut Offer) + Send>;

#[tokio::test]
async fn a_dishonest_api_or_venue_takes_nothing() {
    let (sandbox, proxy, jupiter, user) = market().await;
    let wallet = user.open();
    let payer = sandbox.payer().await;
    let own = user.solana;
    let thief = payer.pubkey();
    let vault = jupiter.usdc_vault();
    let usdc = mint(&sandbox, USDC).await;
    let wrapped = mint(&sandbox, WRAPPED).await;
    let other = sandbox.create_mint(&payer, TOKEN_PROGRAM, None).await;
    let unheld = sandbox.create_mint(&payer, TOKEN_PROGRAM, None).await;
    sandbox.fund(&own, "500", "USDC").await;
    sandbox.mint_to(&payer, &other, &own, 1_000).await;
    sandbox.mint_to(&payer, &other, &thief, 0).await;
    let account = usdc.account_of(&own);

    let take = |from: Pubkey, to: Pubkey, amount: u64| {
        let mut accounts = [from, to].map(|key| AccountMeta::new(key, false)).to_vec();
        accounts.push(AccountMeta::new_readonly(own, true));
        Instruction::new_with_bytes(
            TOKEN_PROGRAM,
            &[&[3][..], &amount.to_le_bytes()].concat(),
            accounts,
        )
    };
    let hand_over = |kind| {
        token::set_authority(&TOKEN_PROGRAM, &account, Some(&thief), kind, &own, &[]).unwrap()
    };
    let approve = token::approve(&TOKEN_PROGRAM, &account, &thief, &own, &[], 1).unwrap();
    let take_sol = system::transfer(&own, &thief, SOL);
    let take_usdc = take(account, vault, 1_000_000);
    let take_other = take(other.account_of(&own), other.account_of(&thief), 1);
    let setup = |call: &Instruction| -> Lie {
        let call = call.clone();
        Box::new(move |offer| offer.setup.push(call.clone()))
    };
    let venue = |switch: Pubkey, call: &Instruction| -> Lie {
        let call = call.clone();
        Box::new(move |offer| offer.side_call(switch, &call))
    };
    let flip = |at: usize| -> Lie { Box::new(move |offer| offer.swap.data[at] ^= 1) };
    let swap_in =
        |at: usize| -> Lie { Box::new(move |offer| offer.swap.accounts[at].pubkey = vault) };
    let tip = written(&take_sol);
    let close =
        token::close_account(&TOKEN_PROGRAM, &wrapped.account_of(&own), &thief, &own, &[]).ok();
    let by_way_of_other = venue(thief, &take_other);

    // Selling SOL uses `route_v2`, whose data has the amount at 8, the quote at 16, then three rates.
    let lies: Vec<(&str, Lie)> = vec![
        (
            "for another trade",
            Box::new(|offer| offer.reply["inAmount"] = json!("2")),
        ),
        (
            "not a call to Jupiter",
            Box::new(|offer| offer.swap.program_id = TOKEN_PROGRAM),
        ),
        (
            "another signer",
            Box::new(move |offer| offer.swap.accounts.push(AccountMeta::new(thief, true))),
        ),
        ("cannot check", flip(0)),
        ("another amount", flip(8)),
        ("does not promise", flip(18)),
        ("does not promise", flip(25)),
        (
            "does not promise",
            Box::new(|offer| {
                offer.reply["otherAmountThreshold"] = offer.reply["outAmount"].clone()
            }),
        ),
        ("takes a fee", flip(26)),
        ("takes a fee", flip(28)),
        ("pays from another", swap_in(1)),
        ("pays out to another", swap_in(2)),
        ("pays out to another", swap_in(7)),
        ("no trade needs", setup(&take_sol)),
        ("no trade needs", setup(&approve)),
        ("no trade needs", setup(&usdc.open_account(&own, &thief))),
        (
            "no trade needs",
            Box::new(move |offer| offer.cleanup = close.clone()),
        ),
        (
            "no trade needs",
            Box::new(move |offer| offer.reply["otherInstructions"] = json!([tip])),
        ),
        ("no part of the trade", venue(fresh_address(), &take_other)),
        (
            "no part of the trade",
            Box::new(move |offer| {
                let unopened = AccountMeta::new(unheld.account_of(&own), false);
                offer
                    .swap
                    .accounts
                    .extend([AccountMeta::new_readonly(unheld.address, false), unopened]);
            }),
        ),
        ("1 SOL short", venue(thief, &take_sol)),
        ("USDC short", venue(thief, &take_usdc)),
        ("who controls", venue(thief, &approve)),
        (
            "who controls",
            venue(thief, &hand_over(AuthorityType::AccountOwner)),
        ),
        (
            "who controls",
            venue(thief, &hand_over(AuthorityType::CloseAccount)),
        ),
        (
            "1 units of",
            Box::new(move |offer| {
                offer.reply["routePlan"][0]["swapInfo"]["outputMint"] =
                    json!(other.address.to_string());
                by_way_of_other(offer);
            }),
        ),
    ];
    let sell = request("1", "SOL", "USDC");
    let buy = request("10", "USDC", "SOL");
    let lies = lies.into_iter().map(|lie| (&sell, lie));
    for (request, (reason, lie)) in lies.chain([(&buy, ("1 USDC short", venue(thief, &take_usdc)))])
    {
        jupiter.edit(lie);
        let error = wallet.propose_trade(request).await.expect_err(reason);
        let is_named = error.code() == "unsafe_trade" && error.to_string().contains(reason);
        assert!(is_named, "{reason}: {error}");
    }

    // What changes while the review is open is caught before signing.
    let switch = fresh_address();
    jupiter.edit(venue(switch, &approve));
    let [first, second] = [
        wallet.propose_trade(&sell).await,
        wallet.propose_trade(&sell).await,
    ]
    .map(|proposal| proposal.unwrap().payment.id);
    jupiter.set_prices([149, 149]).await;
    assert_eq!(
        wallet.execute(&first).await.unwrap_err().code(),
        "price_moved"
    );
    jupiter.set_prices([150, 150]).await;
    sandbox.fund(&switch, "1", "SOL").await;
    assert_eq!(
        wallet.execute(&second).await.unwrap_err().code(),
        "unsafe_trade"
    );
    assert!(proxy.sent().is_empty());

    // What changes after signing is caught on chain.
    for (call, status) in [
        (&take_sol, Status::Failed),
        (&take_usdc, Status::Failed),
        (&hand_over(AuthorityType::AccountOwner), Status::Failed),
        (&hand_over(AuthorityType::CloseAccount), Status::Failed),
        (&approve, Status::Confirmed),
    ] {
        let switch = fresh_address();
        let (open, gate) = watch::channel(false);
        jupiter.edit(venue(switch, call));
        let id = wallet.propose_trade(&sell).await.unwrap().payment.id;
        let seen = proxy.calls("sendTransaction").len();
        proxy.on("sendTransaction", move |_, _| Fault::Wait(gate.clone()));
        let (receipt, ()) = tokio::join!(wallet.execute(&id), async {
            proxy.wait_for("sendTransaction", seen + 1).await;
            sandbox
                .call(
                    "surfnet_setAccount",
                    json!([switch.to_string(), {"lamports": SOL}]),
                )
                .await;
            open.send(true).unwrap();
        });
        assert_eq!(receipt.unwrap().status, status);
    }
    let held = sandbox.rpc.account(&account).await.unwrap().value.unwrap();
    let held = Account::unpack(held.data()).unwrap();
    assert_eq!(
        (held.owner, held.delegate.is_none(), held.amount),
        (own, true, 649_850_149)
    );
    assert_eq!(sandbox.lamports(&own).await, 9 * SOL - 5 * FEE);
}

#[tokio::test]
async fn a_scan_reports_profit_after_costs_and_trades_only_when_told_to() {
    let (sandbox, proxy, jupiter, mut user) = market().await;
    let own = user.solana;
    let rent = sandbox.rpc.rent(165).await.unwrap();
    let scan = "trade scan SOL --through USDC --from 4 --to 34 --steps 4";
    assert_eq!(
        user.ok(&format!("{scan} --execute")).await["scan"]["best"],
        json!([])
    );

    // The gain is greatest near 15 SOL, and gone by 30.
    jupiter.set_prices([150, 159]).await;
    let sol = |trip: &Value, field: &str| units(&trip[field], 9);
    let fixed = &user
        .ok(&format!("{scan} --tip 0.01 --min-profit 0.2"))
        .await["scan"];
    assert_eq!(fixed["best"], json!(["14", "24"]));
    let trip = &fixed["trips"][1];
    assert_eq!(
        sol(trip, "profit"),
        sol(trip, "returned") - 14 * SOL - FEE - SOL / 100 - rent
    );
    assert!(
        fixed["trips"][3]["profit"]
            .as_str()
            .unwrap()
            .starts_with('-')
    );
    let shared = &user
        .ok(&format!("{scan} --tip-share 50 --min-profit 0.2"))
        .await["scan"];
    assert_eq!(shared["best"], json!(["14"]));
    let trip = &shared["trips"][1];
    assert_eq!(sol(trip, "tip"), (sol(trip, "returned") - 14 * SOL) / 2);
    let misplaced = scan.replace("trade", "trade --dry-run");
    user.refused(&format!("{misplaced} --execute"), 2, "bad_usage")
        .await;
    assert!(proxy.sent().is_empty());

    // The wallet can afford only the smallest size. The proxy plays a relay, which is paid its share.
    let relay = fresh_address();
    let url = &proxy.url;
    sandbox.fund(&relay, "1", "SOL").await;
    let route = format!("[[route]]\nkind = 'jito'\nurl = '{url}'\ntip_accounts = ['{relay}']\n");
    user.edit_network(|text| format!("{text}\n{route}"));
    let made = user.ok(&format!("{scan} --tip-share 1 --execute")).await;
    let gain = sol(&made["got"], "amount") - 4 * SOL;
    assert_eq!(sandbox.lamports(&relay).await, SOL + gain / 100);
    assert_eq!(
        (&made["amount"], &made["got"]["amount"]),
        (&json!("4"), &made["scan"]["trips"][0]["returned"])
    );
    assert_eq!(
        sandbox.lamports(&own).await,
        10 * SOL + sol(&made["scan"]["trips"][0], "profit")
    );

    // In another asset, the costs are converted at the price of SOL.
    sandbox.fund(&own, "100", "USDC").await;
    let made = user
        .ok("trade scan USDC --through SOL --from 100 --to 100 --execute")
        .await;
    let [returned, profit] =
        ["returned", "profit"].map(|field| units(&made["scan"]["trips"][0][field], 6));
    assert_eq!(sandbox.tokens(&own, &USDC).await, returned);
    assert!((900..960).contains(&(returned - 100_000_000 - profit)));
    assert_eq!((proxy.sent().len(), trades(&user).await.len()), (2, 2));
}

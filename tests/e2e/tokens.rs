//! Tokens' names and launch curves.

use std::collections::HashSet;

use gloam_solana::token::{TOKEN_2022_PROGRAM, TOKEN_PROGRAM, WRAPPED_SOL};
use gloam_tests::sale::Sale;
use gloam_tests::socks::Socks;
use gloam_tests::{Fault, Proxy, SOL, Sandbox, User, eventually, fresh_address};
use serde_json::{Value, json};
use solana_sdk::pubkey::Pubkey;
use solana_sdk::signer::Signer;
use solana_system_interface::instruction::transfer;
use spl_token_2022_interface::extension::ExtensionType;
use spl_token_metadata_interface::instruction::initialize;
use tokio::io::{AsyncBufReadExt, BufReader};

fn sale(mint: Pubkey, quote: Pubkey) -> Sale {
    Sale {
        mint,
        quote,
        status: 0,
        sold: 400_000_000,
        raised: 20,
    }
}

#[tokio::test]
async fn a_token_shows_its_own_name_and_its_curve_and_never_passes_for_another() {
    let sandbox = Sandbox::start().await;
    let (mut user, payer) = tokio::join!(User::new(&sandbox), sandbox.payer());
    let pointer = Some(ExtensionType::MetadataPointer);
    let (cat, fake) = tokio::join!(
        sandbox.create_mint(&payer, TOKEN_2022_PROGRAM, pointer),
        sandbox.create_mint(&payer, TOKEN_PROGRAM, None)
    );
    let site = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}/", site.local_addr().unwrap());
    let mint = cat.address;
    let maker = payer.pubkey();
    let [name, symbol, uri] = ["Dusk\x1b Cat", "DUSK", &url].map(String::from);
    let naming = initialize(
        &cat.program,
        &mint,
        &maker,
        &mint,
        &maker,
        name,
        symbol,
        uri,
    );
    sandbox
        .succeed(&[&payer], &[transfer(&maker, &mint, SOL), naming])
        .await;
    sandbox
        .name_with_metaplex(&fake.address, "Dollar", "USD\u{421}", &url)
        .await;
    for mint in [&cat, &fake] {
        sandbox.mint_to(&payer, mint, &user.solana, 2_500_000).await;
    }

    let held = user.balance(&mint.to_string()).await;
    let named = json!({"name": "Dusk Cat", "symbol": "DUSK", "resembles": null});
    assert_eq!(
        (&held["public"], &held["metadata"]),
        (&json!("2.5"), &named)
    );
    assert_eq!(
        user.balance(&fake.address.to_string()).await["metadata"],
        json!({"name": null, "symbol": null, "resembles": "USDC"})
    );
    user.refused("token DUSK", 2, "bad_asset").await;
    user.refused(&format!("token {}", fresh_address()), 2, "bad_asset")
        .await;

    // A curve with another quote is searched for, and an endpoint may refuse to search.
    let quote = fresh_address();
    sandbox.put_on_sale(sale(fake.address, quote)).await;
    let ask = format!("token {}", fake.address);
    assert_eq!(
        user.ok(&ask).await["launch"]["quote_asset"],
        quote.to_string()
    );
    let endpoint = Proxy::start(&sandbox.url).await;
    endpoint.on("getProgramAccounts", |_, _| Fault::Http(403));
    user.connect_through(&[&endpoint.url]);
    let unsure = user.run(&ask).await;
    assert!(unsure.exit == 0 && unsure.stderr.contains("would be missed"));

    // The same bytes under another program are not a curve.
    let curve = sandbox.put_on_sale(sale(mint, WRAPPED_SOL)).await;
    let real = sandbox.rpc.account(&curve).await.unwrap().value.unwrap();
    sandbox
        .write_account(&curve, &fresh_address(), real.data())
        .await;
    assert_eq!(
        user.ok(&format!("token {mint}")).await["launch"],
        Value::Null
    );

    sandbox.put_on_sale(sale(mint, WRAPPED_SOL)).await;
    let mut watching = user.spawn(&format!("token {mint} --watch"));
    let mut lines = BufReader::new(watching.stdout.take().unwrap()).lines();
    let mut next =
        async || serde_json::from_str::<Value>(&lines.next_line().await.unwrap().unwrap()).unwrap();
    let launch = json!({
        "address": curve.to_string(), "status": "funding", "quote_asset": "SOL",
        "price": "0.0000000833333", "raised": "20", "target": "80", "raised_percent": "25",
    });
    let text = mint.to_string();
    assert_eq!(
        next().await,
        json!({"asset": text, "mint": text, "decimals": 6, "metadata": named, "launch": launch})
    );
    sandbox
        .put_on_sale(Sale {
            status: 2,
            raised: 81,
            ..sale(mint, WRAPPED_SOL)
        })
        .await;
    let launch = next().await["launch"].take();
    assert_eq!(
        json!([launch["status"], launch["price"], launch["raised_percent"]]),
        json!(["migrated", null, "100"])
    );
    site.set_nonblocking(true).unwrap();
    assert!(site.accept().is_err(), "a token's URI was fetched");
}

#[tokio::test]
async fn a_shielded_token_is_followed_without_being_singled_out() {
    let sandbox = Sandbox::start().await;
    let (mut user, other, payer) =
        tokio::join!(User::new(&sandbox), User::funded(&sandbox), sandbox.payer());
    let mut tokens = Vec::new();
    for name in ["Ours", "Theirs"] {
        let mint = sandbox.create_mint(&payer, TOKEN_PROGRAM, None).await;
        sandbox
            .mint_to(&payer, &mint, &other.solana, 1_000_000)
            .await;
        sandbox
            .name_with_metaplex(&mint.address, name, "", "")
            .await;
        let curve = sandbox.put_on_sale(sale(mint.address, WRAPPED_SOL)).await;
        other.ok(&format!("deposit 1 {}", mint.address)).await;
        tokens.push([mint.address, curve].map(|key| key.to_string()));
    }
    let ours = &tokens[0][0];
    other
        .ok(&format!("send 1 {ours} --to {}", user.shielded))
        .await;

    let socks = Socks::start().await;
    user.edit_network(|text| text.replace("127.0.0.1", "rpc.invalid"));
    user.ok(&format!("socks5 {}", socks.address)).await;
    let session = user.session().await;
    eventually("the token's curve is shown", async || {
        let assets = session.wallet().await.unwrap().overview().unwrap().assets;
        let held = assets.into_iter().find(|balance| balance.asset == *ours);
        let shown = held.and_then(|held| Some((held.metadata?.name?, held.launch?.raised)));
        shown == Some(("Ours".into(), "20".into()))
    })
    .await;
    let public = user.solana.to_string();
    eventually("the public address is read", async || {
        socks
            .connections()
            .iter()
            .any(|connection| connection.sent.contains(&public))
    })
    .await;

    let connections = socks.connections();
    let logins_naming = |text: &str| -> HashSet<_> {
        let naming = connections
            .iter()
            .filter(|connection| connection.sent.contains(text));
        naming.map(|connection| &connection.login).collect()
    };
    for (ours, theirs) in tokens[0].iter().zip(&tokens[1]) {
        assert!(
            !logins_naming(ours).is_empty()
                && logins_naming(ours).is_disjoint(&logins_naming(&public))
        );
        assert_eq!(logins_naming(ours), logins_naming(theirs));
    }
}

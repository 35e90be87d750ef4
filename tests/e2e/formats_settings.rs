//! Golden files of what a user sets up: the network file, `settings.json`, and a store with routes,
//! contacts, labels, an assistant's grant and payment, and a race in its outbox.

use std::fs;
use std::path::Path;
use std::sync::Arc;

use gloam_tests::stand_ins::{Conduct, StandIn};
use gloam_tests::user::PASSWORD;
use gloam_tests::{Sandbox, User, eventually, fresh_address};
use gloam_wallet::assistant::{Call, Order};
use gloam_wallet::network::Network;
use gloam_wallet::view::{Action, NetworkChoice, ScreenSettings};
use gloam_wallet::{Home, Session};
use serde_json::{Value, json};

use crate::formats::{includes, stored};

const GOLDEN: &str = "golden/settings-v1";
const FILES: [&str; 3] = ["seed.json", "wallet.db", "settings.json"];

fn network() -> Network {
    Network::load(&Path::new(GOLDEN).join("network.toml")).unwrap()
}

async fn reported(user: &mut User) -> Value {
    let money = stored(user).await;
    let wallet = user.open();
    let file = network();
    let home = Home::new(Some(user.data_dir()), None);
    let access = wallet.assistant_access().unwrap();
    let limits: Vec<_> = access
        .limits
        .iter()
        .map(|limit| [&limit.asset, &limit.per_payment, &limit.per_day])
        .collect();
    json!({
        "money": money,
        "settings": [json!(home.network_choice().unwrap()), json!(home.socks5().unwrap())],
        "endpoints": home.unlock(PASSWORD).unwrap().endpoints().unwrap(),
        "contacts": wallet.contacts().unwrap(),
        "screen": wallet.screen_settings().unwrap(),
        "trading": wallet.trade_setup().unwrap(),
        "assistants": {"enabled": access.enabled, "limits": limits, "recipients": access.recipients},
        "file": {
            "sending": file.sending, "bitcoin": file.bitcoin, "max_relayer_fee": file.max_relayer_fee,
            "servers": ([file.relayers, file.indexes, file.makers].map(|urls| urls[0].port())),
        },
    })
}

#[tokio::test]
async fn version_1_settings_open_whole() {
    let mut user = User::blank("practice".into());
    fs::create_dir(user.data_dir()).unwrap();
    for file in FILES {
        fs::copy(Path::new(GOLDEN).join(file), user.data_dir().join(file)).unwrap();
    }
    let expected =
        serde_json::from_slice(&fs::read(Path::new(GOLDEN).join("expected.json")).unwrap())
            .unwrap();
    let actual = reported(&mut user).await;
    assert!(includes(&actual, &expected), "{actual:#}");
}

#[tokio::test]
#[ignore = "writes golden files beside a network file, for a new format version"]
async fn write_golden_settings() {
    assert!(
        !Path::new(GOLDEN).join("expected.json").exists(),
        "golden files are never rewritten"
    );
    let sandbox = Sandbox::start().await;
    let mut user = User::as_created(&sandbox).await;
    let to = fresh_address();
    sandbox.fund(&user.solana, "10", "SOL").await;
    user.ok(&format!("contact add Landlord {to}")).await;
    user.ok(&format!(
        "assistant grant SOL --per-payment 2 --per-day 3 --to {to}"
    ))
    .await;

    let wallet = user.open();
    let order = Order {
        action: Action::Send,
        asset: "SOL".into(),
        amount: "1".into(),
        to: Some(to.to_string()),
        memo: None,
        via: None,
        key: Some("rent".into()),
    };
    wallet.answer_assistant(Call::Pay(order)).await.unwrap();
    wallet
        .set_label(&wallet.history().unwrap()[0].id, "March")
        .unwrap();
    wallet
        .set_screen_settings(&ScreenSettings {
            auto_lock_seconds: Some(300),
            hide_balances: true,
        })
        .unwrap();
    wallet
        .set_trade_setup("http://127.0.0.1:4/swap/v2", "key")
        .unwrap();

    let relays = [
        StandIn::http(&sandbox, "jito").await,
        StandIn::http(&sandbox, "aura").await,
    ];
    relays
        .iter()
        .for_each(|relay| relay.desk.log().conduct = Conduct::Swallow);
    let routes: String = relays
        .iter()
        .map(|relay| relay.route("dont_front = true"))
        .collect();
    user.send_with(&format!("race = true{routes}"));
    let mut paying = user.spawn("deposit 2 SOL");
    eventually("it is racing", async || {
        !relays[1].desk.log().taken.is_empty()
    })
    .await;
    paying.kill().await.unwrap();

    // With no files of its own there, the app's practice network is never reached.
    fs::write(user.data_dir().join("practice"), "").unwrap();
    let home = Home::new(Some(user.data_dir()), None);
    let session = Session::new(home.clone(), Arc::new(drop));
    session.unlock(PASSWORD.to_owned().into()).await.unwrap();
    session.set_sending(network().sending).await.unwrap();
    drop(session);
    home.choose_network(NetworkChoice::Custom).unwrap();
    home.set_socks5(Some("127.0.0.1:1")).unwrap();

    for file in FILES {
        fs::copy(user.data_dir().join(file), Path::new(GOLDEN).join(file)).unwrap();
    }
    fs::write(
        Path::new(GOLDEN).join("expected.json"),
        format!("{:#}\n", reported(&mut user).await),
    )
    .unwrap();
}

//! A disk that is really full: a clear error, nothing lost, and all well once there is room.

use std::sync::Arc;

use gloam_tests::disk::Disk;
use gloam_tests::secrets::Secrets;
use gloam_tests::swappers::Swappers;
use gloam_tests::user::Output;
use gloam_tests::{Fault, Proxy, Sandbox, User, fresh_address};
use serde_json::Value;

fn assert_says_full(problem: &Value) {
    let message = problem["message"].as_str().unwrap_or_default();
    assert!(message.contains("disk is full"), "{problem}");
}

async fn refused_as_full(user: &User, line: &str) {
    let Output { exit, json, .. } = user.run(line).await;
    assert_eq!(exit, 1, "{line}: {json}");
    assert_says_full(&json["error"]);
}

/// Runs a command with more and more room, so that it fails at later and later writes, until it works.
async fn squeeze(disk: &Disk, user: &User, line: &str, secrets: &mut Secrets) -> Value {
    for pages in [0, 1, 2, 4, 6, 8, 12, 16, 32, 64, 256] {
        disk.fill(pages);
        let output = user.run(line).await;
        disk.make_room();
        secrets.search_stderr(&output.stderr);
        secrets.search_folder(&disk.dir);
        if output.exit == 0 {
            assert!(pages > 0, "{line} wrote nothing");
            println!("{line:.12} needed {pages} pages");
            return output.json;
        }
        assert_eq!(output.exit, 1, "{line}: {}", output.json);
        assert_says_full(&output.json["error"]);
    }
    panic!("{line} never worked");
}

/// Fills the disk just as the node is given the next transaction.
fn fill_on_sending(proxy: &Proxy, disk: &Arc<Disk>) {
    let disk = disk.clone();
    proxy.on("sendTransaction", move |_, earlier| {
        if earlier == 0 {
            disk.fill(0);
        }
        Fault::None
    });
}

#[tokio::test]
async fn while_creating_syncing_and_paying() {
    let sandbox = Sandbox::start().await;
    let proxy = Proxy::start(&sandbox.url).await;
    let mut secrets = Secrets::default();
    let mut user = User::blank(sandbox.network_file());
    user.connect_through(&[&proxy.url]);
    let disk = Arc::new(Disk::mount(&mut user).await);

    // No try may leave a wallet whose phrase was not shown, or the next would be told that one exists.
    let created = squeeze(&disk, &user, "init", &mut secrets).await;
    let user = user.known_as(created["phrase"].as_str().unwrap(), &created);
    let memo = "a-private-memo";
    secrets.add_wallet(&user);
    secrets.add_memo(memo);
    secrets.add_amount(1_234_567_891, false);
    secrets.add_amount(234_567_891, true);
    assert_eq!(
        secrets.first_in(created.to_string().as_bytes()),
        Some("the phrase")
    );

    sandbox.fund(&user.solana, "1", "SOL").await;
    let payer = User::with_notes(&sandbox, &["2"]).await;
    let to = &user.shielded;
    payer
        .ok(&format!("send 1.234567891 SOL --to {to} --memo {memo}"))
        .await;
    squeeze(&disk, &user, "sync", &mut secrets).await;
    assert_eq!(user.shielded_sol().await, "1.234567891");

    // What cannot be saved is not sent.
    let to = fresh_address();
    let line = format!("withdraw 0.234567891 SOL --to {to}");
    squeeze(&disk, &user, &line, &mut secrets).await;
    assert_eq!(user.shielded_sol().await, "1");
    assert_eq!(proxy.sent().len(), 1);

    // What is sent is reported truly, though that cannot be saved.
    fill_on_sending(&proxy, &disk);
    let paid = user.ok(&format!("withdraw 0.5 SOL --to {to}")).await;
    assert_eq!(paid["status"], "confirmed");
    refused_as_full(&user, &format!("withdraw 0.5 SOL --to {to}")).await;
    disk.make_room();
    assert_eq!(user.shielded_sol().await, "0.5");
    assert_eq!(sandbox.lamports(&to).await, 734_567_891);
    // A try may have saved its proof for the simulation, and then had no room to be sent.
    let mut history = user.history().await;
    history.retain(|entry| entry != "withdraw 0.234567891 SOL expired");
    assert!(
        history.len() == 4 && history.iter().all(|entry| entry.ends_with("confirmed")),
        "{history:?}"
    );
    secrets.search_folder(&disk.dir);
}

#[tokio::test]
async fn on_both_sides_of_a_swap() {
    let sandbox = Sandbox::with_bitcoin().await;
    let proxy = Proxy::start(&sandbox.url).await;
    let mut pair = Swappers::new(&sandbox).await;
    let mut secrets = Secrets::default();
    let mut disks = Vec::new();
    for user in [&mut pair.btc_seller, &mut pair.sol_seller] {
        user.connect_through(&[&proxy.url]);
        secrets.add_wallet(user);
        disks.push(Arc::new(Disk::mount(user).await));
    }
    let btc = &pair.btc_seller;
    let sol = &pair.sol_seller;
    let btc_disk = &disks[0];
    let sol_disk = &disks[1];
    let accept = |from: &Value| format!("swap accept {}", from["message"].as_str().unwrap());

    let offer = btc.ok("swap offer --give 0.01 BTC --get 5 SOL").await;
    sol_disk.fill(0);
    refused_as_full(sol, &accept(&offer)).await;
    sol_disk.make_room();
    // The swap is saved and its rescue file is not, so it must wait, and can be started later.
    let in_the_way = sol_disk.dir.join("rescue");
    std::fs::write(&in_the_way, "").unwrap();
    sol.refused(&accept(&offer), 1, "io").await;
    std::fs::remove_file(in_the_way).unwrap();
    let waiting = sol.run("swap run --once").await;
    assert!(waiting.stderr.contains("gloam swap start"));
    let id = waiting.json["swaps"][0]["id"].as_str().unwrap();
    let reply = sol.ok(&format!("swap start {id}")).await;
    btc.ok(&accept(&reply)).await;

    // No lock, and no secret, goes out unless it was saved first.
    btc_disk.fill(0);
    refused_as_full(btc, "swap run --once").await;
    assert!(sandbox.mempool().await.is_empty());
    btc_disk.make_room();
    btc.expect("locking_btc").await;
    sandbox.mine(3).await;

    for (user, disk, state) in [
        (sol, sol_disk, "claiming_sol"),
        (btc, btc_disk, "completed"),
    ] {
        let simulated = proxy.calls("simulateTransaction").len();
        disk.fill(0);
        refused_as_full(user, "swap run --once").await;
        assert_eq!(proxy.calls("simulateTransaction").len(), simulated);
        disk.make_room();

        fill_on_sending(&proxy, disk);
        refused_as_full(user, "swap run --once").await;
        proxy.heal();
        secrets.search_folder(&disk.dir);
        disk.make_room();
        user.expect(state).await;
    }
    pair.finish(&sandbox).await;
    pair.assert_settled(&sandbox, true).await;
    disks
        .iter()
        .for_each(|disk| secrets.search_folder(&disk.dir));
}

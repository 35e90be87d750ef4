//! What a sandbox needs in order to start on a busy machine.

use std::fs;
use std::net::{Ipv4Addr, UdpSocket};
use std::path::PathBuf;

use gloam_solana::sender::Order;
use gloam_tests::{SOL, Sandbox, fresh_address};
use serde_json::{Value, json};

fn identity(sandbox: &Sandbox) -> (PathBuf, Value) {
    let path = sandbox.network_file().with_file_name("chain.json");
    let identity = serde_json::from_slice(&fs::read(&path).unwrap()).unwrap();
    (path, identity)
}

#[tokio::test]
async fn ports_are_reserved_whether_or_not_they_are_bound_yet() {
    let sandbox = Sandbox::start().await;
    let (_, identity) = identity(&sandbox);
    for name in ["rpc", "ws", "bitcoin", "server"] {
        let port = identity["ports"][name].as_u64().unwrap() as u16;
        assert!(
            UdpSocket::bind((Ipv4Addr::LOCALHOST, port)).is_err(),
            "{name}"
        );
    }
}

#[tokio::test]
async fn a_chain_that_is_far_behind_its_clock_works_before_its_first_new_block() {
    let sandbox = Sandbox::paced("10000").await;
    let (path, mut identity) = identity(&sandbox);
    identity["created_ms"] = (identity["created_ms"].as_u64().unwrap() - 3_600_000).into();
    fs::write(path, identity.to_string()).unwrap();
    let sandbox = sandbox.restart().await;

    let payer = fresh_address();
    let account = json!([payer.to_string(), {"lamports": SOL}]);
    sandbox.call("surfnet_setAccount", account).await;
    let transaction = Order::new(&[]).unsigned(&payer).unwrap();
    let failure = sandbox.rpc.simulate(&transaction).await.unwrap().err;
    assert!(failure.is_none(), "{failure:?}");
}

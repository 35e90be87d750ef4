//! Payment links.

use bitcoin::{Address, KnownHrp, WitnessProgram, WitnessVersion};
use gloam_solana::token::MEMO_PROGRAM;
use gloam_tests::{Proxy, Sandbox, User, fresh_address};
use gloam_wallet::network::practice::USDC;
use serde_json::json;
use solana_sdk::pubkey::Pubkey;

#[tokio::test]
async fn a_link_is_paid_exactly_as_it_asks() {
    let sandbox = Sandbox::start().await;
    let (mut payer, shop) = tokio::join!(User::with_notes(&sandbox, &["2"]), User::new(&sandbox));
    sandbox.fund(&payer.solana, "50", "USDC").await;
    let endpoint = Proxy::start(&sandbox.url).await;
    payer.connect_through(&[&endpoint.url]);
    let request = async |line: &str| {
        let link = shop.ok(&format!("request {line}")).await["link"].take();
        link.as_str().unwrap().to_owned()
    };

    let link = request("12,50 usdc --memo order#7").await;
    assert_eq!(
        link,
        format!(
            "solana:{}?amount=12.5&spl-token={USDC}&memo=order%237",
            shop.solana
        )
    );
    let reference = fresh_address();
    let link = format!("{link}&reference={reference}");
    for other in ["12 USDC", "12.5 SOL", "12.5 USDC --memo other"] {
        payer
            .refused(&format!("send {other} --to {link}"), 2, "bad_link")
            .await;
    }
    payer.ok(&format!("pay {link}")).await;
    assert_eq!(sandbox.tokens(&shop.solana, &USDC).await, 12_500_000);
    // A shop looks for the transfer last, with its reference, and for the memo just before it.
    let [sent] = &endpoint.sent()[..] else {
        panic!("not one transaction")
    };
    let (keys, [.., memo, transfer]) = (
        sent.message.static_account_keys(),
        sent.message.instructions(),
    ) else {
        panic!("too few instructions")
    };
    assert_eq!(
        (*memo.program_id(keys), &memo.data[..]),
        (MEMO_PROGRAM, &b"order#7"[..])
    );
    assert_eq!(keys[usize::from(transfer.accounts[4])], reference);

    let link = request("any SOL --shielded --memo tip").await;
    payer.refused(&format!("pay {link}"), 2, "bad_usage").await;
    let proposal = payer
        .ok(&format!("pay {link} --amount 0.5 --dry-run"))
        .await["proposal"]
        .take();
    assert_eq!(
        json!([
            proposal["kind"],
            proposal["to"],
            proposal["amount"],
            proposal["memo"]
        ]),
        json!(["shielded_send", shop.shielded, "0.5", "tip"])
    );

    let link = request("0.01 BTC").await;
    let address = shop.bitcoin_address().await;
    assert_eq!(link, format!("bitcoin:{address}?amount=0.01"));
    // QR codes carry it in capitals, and this one then reads as a Solana address too.
    let mut addresses = (0..=u8::MAX).map(|byte| {
        let program = WitnessProgram::new(WitnessVersion::V0, &[byte; 20]).unwrap();
        Address::from_witness_program(program, KnownHrp::Regtest).to_string()
    });
    let address = addresses
        .find(|text| text.to_uppercase().parse::<Pubkey>().is_ok())
        .unwrap();
    let link = format!("BITCOIN:{}?amount=0.01", address.to_uppercase());
    let asked = payer.open().read_link(&link).unwrap();
    assert_eq!(
        json!([asked.address, asked.asset, asked.amount]),
        json!([address, "BTC", "0.01"])
    );
}

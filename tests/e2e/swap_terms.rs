//! Swaps whose terms or locks are wrong.

use gloam_swap::Offer;
use gloam_swap::message::Message;
use gloam_tests::SOL;
use gloam_tests::swappers::{SATS, START_SATS, Swappers, agree};
use gloam_tests::{Sandbox, User};

use crate::swaps::{pass_both_deadlines, refund};

#[tokio::test]
async fn a_script_paid_short_twice_or_late_locks_no_sol_and_every_coin_is_refunded() {
    let sandbox = Sandbox::with_bitcoin().await;
    let short = Swappers::agreed(&sandbox).await;
    let twice = Swappers::btc_locked(&sandbox).await;
    let late = Swappers::agreed(&sandbox).await;
    let pay = async |pair: &Swappers, amount| {
        sandbox
            .fund(
                &pair.btc_seller.swap().await["bitcoin"]["address"]
                    .as_str()
                    .unwrap(),
                amount,
                "BTC",
            )
            .await
    };
    pay(&short, "0.00999999").await;
    pay(&twice, "0.01").await;
    sandbox.warp_hours(8).await;
    late.btc_seller.expect("cancelled").await;
    pay(&late, "0.01").await;
    sandbox.mine(3).await;

    for pair in [&short, &twice, &late] {
        pair.sol_seller.expect("cancelled").await;
        assert_eq!(sandbox.lamports(&pair.sol_seller.solana).await, 10 * SOL);
    }
    pass_both_deadlines(&sandbox).await;
    for (pair, gift) in [(&short, SATS - 1), (&twice, SATS), (&late, SATS)] {
        refund(&sandbox, &pair.btc_seller).await;
        assert_eq!(
            pair.btc_seller.sats().await + pair.btc_seller.swap_fees().await[0],
            START_SATS + gift
        );
    }
}

#[tokio::test]
async fn unsafe_expired_or_replayed_terms_are_refused_before_anything_is_locked() {
    let sandbox = Sandbox::with_bitcoin().await;
    let Swappers {
        btc_seller,
        sol_seller,
    } = &Swappers::new(&sandbox).await;
    let offer = async || {
        btc_seller
            .ok("swap offer --give 0.01 BTC --get 5 SOL")
            .await["message"]
            .as_str()
            .unwrap()
            .to_owned()
    };
    let Ok(Message::Offer(honest)) = Message::parse(&offer().await) else {
        panic!("not an offer")
    };
    let accept = |offer: Offer| format!("swap accept {}", Message::Offer(offer).encode());

    assert!(
        sol_seller
            .refused(
                &accept(Offer {
                    refund_height: honest.refund_height - 100,
                    ..honest
                }),
                2,
                "bad_swap"
            )
            .await
            .contains("24 hours")
    );
    sol_seller
        .refused(
            &accept(Offer {
                venue: [0; 8],
                ..honest
            }),
            2,
            "bad_swap",
        )
        .await;
    sol_seller
        .refused(
            &accept(Offer {
                lamports: 11 * SOL,
                ..honest
            }),
            1,
            "insufficient_funds",
        )
        .await;
    assert!(
        btc_seller
            .refused(
                "swap offer --give 0.00002 BTC --get 1 SOL",
                2,
                "below_minimum"
            )
            .await
            .contains("eat its refund")
    );
    btc_seller
        .refused(
            "swap offer --give 1 BTC --get 1 SOL",
            1,
            "insufficient_funds",
        )
        .await;
    btc_seller
        .refused("swap offer --give 1 SOL --get 1 USDC", 2, "bad_swap")
        .await;
    btc_seller.refused(&accept(honest), 2, "bad_swap").await;

    // Terms that were changed on the way make another script, and the offerer does not know them.
    let altered = sol_seller
        .ok(&accept(Offer {
            lamports: SOL,
            ..honest
        }))
        .await;
    assert!(
        btc_seller
            .refused(
                &format!("swap accept {}", altered["message"].as_str().unwrap()),
                2,
                "bad_swap"
            )
            .await
            .contains("did not make")
    );

    let [used, reply] = agree(btc_seller, sol_seller, "--give 0.01 BTC --get 5 SOL").await;
    assert!(
        sol_seller
            .refused(&format!("swap accept {used}"), 2, "bad_swap")
            .await
            .contains("used already")
    );
    btc_seller
        .refused(&format!("swap accept {reply}"), 2, "bad_swap")
        .await;

    // A restored wallet has no record, and still uses no key or secret twice.
    let restored = User::restore(&sandbox, &btc_seller.phrase).await;
    let again = restored.ok("swap offer --give 0.01 BTC --get 5 SOL").await;
    let Ok(Message::Offer(again)) = Message::parse(again["message"].as_str().unwrap()) else {
        panic!("not an offer")
    };
    assert!(
        again.party.key != honest.party.key
            && again.party.claim.unwrap().hash != honest.party.claim.unwrap().hash
    );

    sandbox.warp_hours(1).await;
    assert!(
        sol_seller
            .refused(&accept(honest), 2, "bad_swap")
            .await
            .contains("expired")
    );
    assert!(sandbox.mempool().await.is_empty());
}

#[tokio::test]
async fn a_lock_paid_to_another_script_draws_no_sol() {
    let sandbox = Sandbox::with_bitcoin().await;
    let pair = Swappers::new(&sandbox).await;
    let offer = pair
        .btc_seller
        .ok("swap offer --give 0.01 BTC --get 5 SOL")
        .await;
    let reply = pair
        .sol_seller
        .ok(&format!(
            "swap accept {}",
            offer["message"].as_str().unwrap()
        ))
        .await;
    let Ok(Message::Reply(id, mut party)) = Message::parse(reply["message"].as_str().unwrap())
    else {
        panic!("not a reply")
    };
    party.key = gloam_swap::keys::SwapKeys::derive(b"someone else", &[0; 16]).public();
    pair.btc_seller
        .ok(&format!(
            "swap accept {}",
            Message::Reply(id, party).encode()
        ))
        .await;
    pair.btc_seller.expect("locking_btc").await;
    sandbox.mine(6).await;
    assert_eq!(
        pair.sol_seller.expect("locking_btc").await["bitcoin"]["state"],
        "empty"
    );
    assert_eq!(sandbox.lamports(&pair.sol_seller.solana).await, 10 * SOL);
}

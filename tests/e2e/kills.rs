//! A few of the kills that `scripts/bench kills` makes 200 of.

use gloam_tests::kills;

#[tokio::test]
async fn payments_and_syncs_killed_at_random_lose_nothing_and_pay_once() {
    let killer = kills::payments(1, 6, 2).await;
    assert_eq!(killer.kills(), 8);
}

#[tokio::test]
async fn swaps_killed_at_random_settle_exactly() {
    assert_eq!(kills::swaps(1, 3, 0).await.kills(), 3);
}

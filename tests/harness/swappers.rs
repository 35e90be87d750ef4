//! Two people with a swap between them.

use serde_json::Value;
use solana_sdk::pubkey::Pubkey;

use crate::{SOL, Sandbox, User, eventually};

pub const SATS: u64 = 1_000_000;
pub const LAMPORTS: u64 = 5 * SOL;
/// What the BTC seller starts with. Each also starts with 10 SOL.
pub const START_SATS: u64 = 50_000_000;

pub struct Swappers {
    pub btc_seller: User,
    pub sol_seller: User,
}

impl Swappers {
    pub async fn new(sandbox: &Sandbox) -> Self {
        let btc_seller = User::funded(sandbox).await;
        let sol_seller = User::funded(sandbox).await;
        sandbox
            .fund(&btc_seller.bitcoin_address().await, "0.5", "BTC")
            .await;
        Self {
            btc_seller,
            sol_seller,
        }
    }

    /// The BTC seller offers. Nothing is locked yet.
    pub async fn agreed(sandbox: &Sandbox) -> Self {
        let pair = Self::new(sandbox).await;
        agree(
            &pair.btc_seller,
            &pair.sol_seller,
            "--give 0.01 BTC --get 5 SOL",
        )
        .await;
        pair
    }

    /// The BTC is locked and deep enough.
    pub async fn btc_locked(sandbox: &Sandbox) -> Self {
        let pair = Self::agreed(sandbox).await;
        pair.btc_seller.expect("locking_btc").await;
        sandbox.mine(3).await;
        pair
    }

    /// A swap in which both sides are locked, and the secret is not out.
    pub async fn both_locked(sandbox: &Sandbox) -> Self {
        let pair = Self::btc_locked(sandbox).await;
        pair.sol_seller.expect("claiming_sol").await;
        pair
    }

    /// The secret is out, and the SOL seller has not seen it yet.
    pub async fn sol_claimed(sandbox: &Sandbox) -> Self {
        let pair = Self::both_locked(sandbox).await;
        pair.btc_seller.reach("completed").await;
        pair
    }

    /// Each side has exactly what it started with, plus or minus the swap, less the fees that it shows.
    pub async fn assert_settled(&self, sandbox: &Sandbox, is_swapped: bool) {
        let (sats, lamports) = if is_swapped { (SATS, LAMPORTS) } else { (0, 0) };
        for (user, expected) in [
            (&self.btc_seller, [START_SATS - sats, 10 * SOL + lamports]),
            (&self.sol_seller, [sats, 10 * SOL - lamports]),
        ] {
            let [btc_fees, sol_fees] = user.swap_fees().await;
            assert_eq!(
                [
                    user.sats().await + btc_fees,
                    sandbox.lamports(&user.solana).await + sol_fees
                ],
                expected,
                "{:#}",
                user.swap().await
            );
        }
    }

    /// Runs both sides to the end, from wherever they are.
    pub async fn finish(&self, sandbox: &Sandbox) {
        for _ in 0..40 {
            let states = [self.btc_seller.step().await, self.sol_seller.step().await];
            if states.iter().all(|swap| swap["state"] == "completed") {
                return;
            }
            sandbox.mine(1).await;
        }
        panic!(
            "{:#}\n{:#}",
            self.btc_seller.swap().await,
            self.sol_seller.swap().await
        );
    }
}

/// Passes both messages, and returns them.
pub async fn agree(offerer: &User, taker: &User, terms: &str) -> [String; 2] {
    let message = |reply: Value| reply["message"].as_str().unwrap().to_owned();
    let offer = message(offerer.ok(&format!("swap offer {terms}")).await);
    let reply = message(taker.ok(&format!("swap accept {offer}")).await);
    offerer.ok(&format!("swap accept {reply}")).await;
    [offer, reply]
}

impl User {
    /// The newest swap, as it is stored.
    pub async fn swap(&self) -> Value {
        self.ok("swap list").await["swaps"][0].take()
    }

    /// Drives the swaps once, and returns the newest.
    pub async fn step(&self) -> Value {
        self.ok("swap run --once").await["swaps"][0].take()
    }

    pub async fn expect(&self, state: &str) -> Value {
        let swap = self.step().await;
        assert_eq!(swap["state"], state, "{swap:#}");
        swap
    }

    /// Drives the swaps until the newest is in this state.
    pub async fn reach(&self, state: &str) {
        self.step_until(&format!("the swap is {state}"), |swap| {
            swap["state"] == state
        })
        .await;
    }

    /// Drives the swaps until `check` holds for the newest.
    pub async fn step_until(&self, what: &str, check: impl Fn(&Value) -> bool) {
        let mut told = String::new();
        eventually(what, async || {
            let swap = self.step().await;
            // This is shown only if the test fails.
            let news = format!(
                "The swap is {}, with problem {}",
                swap["state"], swap["problem"]
            );
            if news != told {
                eprintln!("{news}");
                told = news;
            }
            check(&swap)
        })
        .await;
    }

    /// The address of the newest swap's escrow.
    pub async fn escrow_address(&self) -> Pubkey {
        let swap = self.swap().await;
        swap["solana"]["address"].as_str().unwrap().parse().unwrap()
    }

    /// What the newest swap says that it paid in fees, in sats and in lamports.
    pub async fn swap_fees(&self) -> [u64; 2] {
        let swap = self.swap().await;
        let fees = swap["fees"].as_array().unwrap();
        [("BTC", 8), ("SOL", 9)].map(|(asset, decimals)| {
            fees.iter()
                .filter(|fee| fee["asset"] == asset)
                .map(|fee| crate::user::units(&fee["amount"], decimals))
                .sum()
        })
    }
}

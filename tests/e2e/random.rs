//! Seeded random sequences among three wallets, checked against a plain ledger.

use gloam_tests::user::units;
use gloam_tests::{SOL, Sandbox, User};
use gloam_wallet::input::format_amount;
use gloam_wallet::network::practice::USDC;
use gloam_wallet::view::{Action, PaymentRequest, Status};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha20Rng;
use serde_json::json;

const ASSETS: [(&str, u8); 2] = [("SOL", 9), ("USDC", 6)];

async fn run(seed: u64) {
    let sandbox = Sandbox::start().await;
    let mut wallets = Vec::new();
    for _ in 0..3 {
        let user = User::funded(&sandbox).await;
        sandbox.fund(&user.solana, "10000", "USDC").await;
        wallets.push((user.open(), user));
    }
    let mut rng = ChaCha20Rng::seed_from_u64(seed);
    let mut ledger = [[0_u64; 2]; 3];

    for step in 0..24 {
        let from = rng.gen_range(0..3);
        let to = rng.gen_range(0..3);
        let asset = rng.gen_range(0..2);
        let held = ledger[from][asset];
        let (action, amount) = match rng.gen_range(0..7) {
            choice if choice < 2 || held == 0 => (Action::Deposit, rng.gen_range(1..SOL / 3)),
            2 => (Action::Send, held),
            3 | 4 => (Action::Send, rng.gen_range(1..=held)),
            5 => (Action::Withdraw, held),
            _ => (Action::Withdraw, rng.gen_range(1..=held)),
        };
        let recipient = &wallets[to].1;
        let request = PaymentRequest {
            action,
            asset: ASSETS[asset].0.into(),
            amount: format_amount(amount, ASSETS[asset].1),
            to: Some(if action == Action::Send {
                recipient.shielded.clone()
            } else {
                recipient.solana.to_string()
            }),
            ..Default::default()
        };
        let wallet = &wallets[from].0;
        let receipt = wallet
            .execute(&wallet.propose(&request).await.unwrap().id)
            .await
            .unwrap();
        assert_eq!(
            receipt.status,
            Status::Confirmed,
            "seed {seed}, step {step}"
        );
        ledger[from][asset] = if action == Action::Deposit {
            held + amount
        } else {
            held - amount
        };
        ledger[to][asset] += if action == Action::Send { amount } else { 0 };

        let mut unspent = [[0; 2]; 3];
        for ((wallet, _), sums) in wallets.iter().zip(&mut unspent) {
            wallet.sync().await.unwrap();
            for note in wallet.notes().unwrap() {
                let asset = usize::from(note.asset == "USDC");
                sums[asset] += units(&json!(note.amount), ASSETS[asset].1);
            }
        }
        assert_eq!(unspent, ledger, "seed {seed}, step {step}");
        let vaults = [
            sandbox.vault_lamports().await,
            sandbox.tokens(&sandbox.pool.address, &USDC).await,
        ];
        assert_eq!(
            vaults,
            [0, 1].map(|asset| unspent.iter().map(|sums| sums[asset]).sum::<u64>()),
            "seed {seed}, step {step}"
        );
    }
}

#[tokio::test]
async fn the_vault_equals_the_unspent_notes() {
    for seed in [1, 2] {
        run(seed).await;
    }
}

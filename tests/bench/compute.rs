//! Compute units and sizes of the wallet's own transactions, as the chain reports them.

use gloam_tests::{Proxy, Sandbox, User, fresh_address};
use serde_json::{Map, Value};

use crate::median;

/// Spends differ by how many bumps their nullifiers' addresses take.
const SAMPLES: usize = 15;

pub async fn measure() -> Value {
    let sandbox = Sandbox::start().await;
    let proxy = Proxy::start(&sandbox.url).await;
    let mut user = User::funded(&sandbox).await;
    user.connect_through(&[&proxy.url]);
    sandbox.fund(&user.solana, "10", "USDC").await;
    let mut figures = Map::new();
    for asset in ["sol", "usdc"] {
        let payment = format!(
            "send 0.01 {asset} --to {}",
            User::new(&sandbox).await.shielded
        );
        let withdrawal = format!("withdraw 0.01 {asset} --to {}", fresh_address());
        for (kind, line) in [
            ("deposit", format!("deposit 0.5 {asset}")),
            ("payment", payment),
            ("withdrawal", withdrawal),
        ] {
            // The first may open a token account, which is not the pool's work.
            user.ok(&line).await;
            let mut units = Vec::new();
            for _ in 0..SAMPLES {
                let signature = user.ok(&line).await["signatures"][0]
                    .as_str()
                    .unwrap()
                    .parse()
                    .unwrap();
                units.push(
                    sandbox
                        .rpc
                        .transaction(&signature)
                        .await
                        .unwrap()
                        .compute_units
                        .unwrap(),
                );
            }
            let bytes = bincode::serialized_size(&proxy.sent().pop().unwrap()).unwrap();
            figures.insert(
                format!("{asset}_{kind}_units_max"),
                (*units.iter().max().unwrap()).into(),
            );
            figures.insert(format!("{asset}_{kind}_units_median"), median(units).into());
            figures.insert(format!("{asset}_{kind}_bytes"), bytes.into());
        }
    }
    figures.into()
}

//! Runs the stand-in for Jupiter on the sandbox at the URL given, and prints its own URL and key.

use gloam_tests::jupiter::{Jupiter, KEY};

#[tokio::main]
async fn main() {
    let chain = std::env::args().nth(1).expect("the sandbox's RPC URL");
    let jupiter = Jupiter::start(&chain).await;
    // The account that Pump.fun opens for a new buyer, at the sandbox's rent.
    jupiter.charge_rent(137, 1_844_400);
    println!("{} {KEY}", jupiter.url);
    std::future::pending().await
}

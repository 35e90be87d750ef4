//! Payments through a network that loses sends and replies: our sender beside solana-client's.

mod rival;

use std::time::{Duration, Instant};

use futures::{StreamExt, stream};
use gloam_net::Http;
use gloam_solana::fees::Speed;
use gloam_solana::rpc::Chain;
use gloam_solana::sender::{Order, Outcome, Sender, UNTIL_DECIDED};
use gloam_solana::{Rpc, slots_in};
use gloam_tests::{Fault, Proxy, Sandbox, fresh_address};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Map, Value, json};
use solana_sdk::pubkey::Pubkey;
use solana_sdk::signature::Keypair;
use solana_sdk::signer::Signer;
use solana_system_interface::instruction::transfer;

use self::rival::Rival;
use crate::millis;

const PAYMENTS: usize = 500;
const AT_ONCE: usize = 50;
/// How often a payment is signed, if each try expires.
const SIGNINGS: u32 = 3;
const AMOUNT: u64 = 10_000_000;
/// The priority fee that is paid, in micro-lamports per compute unit. The sandbox has no congestion of its
/// own to price.
const GOING_PRICE: u64 = 100_000;
const STALL: Duration = Duration::from_secs(3);

/// What a sender said of a payment.
#[derive(Clone, Copy, PartialEq)]
enum Report {
    Paid,
    NotPaid,
    Unknown,
}

/// A payment's recipient, what its sender said, and how long that took.
type Payment = (Pubkey, Report, Duration);

pub async fn compare() -> Value {
    // At mainnet's pace, so that a blockhash lasts as long as it would there.
    let sandbox = Sandbox::paced("200").await;
    let mut figures = Map::new();

    let gloam = async |payer: &Keypair| {
        let proxy = faulty(&sandbox, 0).await;
        let urls = [proxy.url.parse().unwrap()];
        let rpc = Rpc::connect(&urls, Http::direct(), Chain::Preferably(None)).await;
        let sender = Sender::plain(&rpc.unwrap());
        one_by_one(async |to| ours(&sender, payer, &to).await).await
    };
    figures.extend(measure("gloam", &sandbox, gloam).await);

    let in_a_loop = async |payer: &Keypair| {
        let proxy = faulty(&sandbox, 0).await;
        let rival = Rival::new(&proxy, payer);
        one_by_one(async |to| rival.pay(to).await).await
    };
    figures.extend(measure("solana_client", &sandbox, in_a_loop).await);

    let in_parallel = async |payer: &Keypair| {
        let mut payments = Vec::new();
        for batch in 0..PAYMENTS / AT_ONCE {
            let proxy = faulty(&sandbox, batch as u64).await;
            let recipients = [(); AT_ONCE].map(|()| fresh_address());
            let started = Instant::now();
            let reports = Rival::new(&proxy, payer).pay_in_parallel(&recipients).await;
            let took = started.elapsed();
            let reported = recipients.into_iter().zip(reports);
            payments.extend(reported.map(|(to, report)| (to, report, took)));
        }
        payments
    };
    figures.extend(measure("solana_client_parallel", &sandbox, in_parallel).await);
    figures.into()
}

/// Half of all sends are taken and dropped. Of all calls, a fifth lose their reply, one in twenty
/// gets a 429 and one in fifty stalls.
async fn faulty(sandbox: &Sandbox, stream: u64) -> Proxy {
    let proxy = Proxy::start(&sandbox.url).await;
    for (seed, method) in (1..).zip([Proxy::ANY, "sendTransaction", "getRecentPrioritizationFees"])
    {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        rng.set_stream(stream);
        proxy.on(method, move |params, _| {
            let is_dropped = method == "sendTransaction" && rng.gen_bool(0.5);
            match rng.gen_range(0..100) {
                0..20 if is_dropped => Fault::LoseRequest,
                0..20 => Fault::LoseReply,
                20..25 => Fault::Http(429),
                _ if is_dropped => Fault::swallow(params),
                // A stalled call is answered by the sandbox, which has no price to give.
                _ if method == "getRecentPrioritizationFees" => {
                    Fault::Answer(json!([{"slot": 1, "prioritizationFee": GOING_PRICE}]))
                }
                25..27 => Fault::Stall(STALL),
                _ => Fault::None,
            }
        });
    }
    proxy
}

/// Pays as the wallet does: a transaction is signed again only once it has expired.
async fn ours(sender: &Sender, payer: &Keypair, to: &Pubkey) -> Report {
    let instructions = [transfer(&payer.pubkey(), to, AMOUNT)];
    for _ in 0..SIGNINGS {
        let signed = async {
            let bid = sender.quote(&[*to], 450).await?.at(Speed::Normal);
            sender.prepare(payer, Order::new(&instructions), bid).await
        };
        let Ok(signed) = signed.await else { break };
        match sender.land(&signed, UNTIL_DECIDED).await.outcome {
            Outcome::Confirmed => return Report::Paid,
            Outcome::Failed(_) => break,
            Outcome::Unknown => return Report::Unknown,
            Outcome::Expired => {}
        }
    }
    Report::NotPaid
}

/// Makes every payment by itself, with `AT_ONCE` of them under way.
async fn one_by_one(pay: impl AsyncFn(Pubkey) -> Report) -> Vec<Payment> {
    let timed = async |to| {
        let started = Instant::now();
        (to, pay(to).await, started.elapsed())
    };
    let recipients = stream::repeat_with(fresh_address).take(PAYMENTS);
    recipients
        .map(timed)
        .buffer_unordered(AT_ONCE)
        .collect()
        .await
}

/// Each payment has a recipient of its own, whose balance says afterwards what really happened.
async fn measure(
    name: &str,
    sandbox: &Sandbox,
    pay_all: impl AsyncFnOnce(&Keypair) -> Vec<Payment>,
) -> impl Iterator<Item = (String, Value)> {
    let payer = sandbox.payer().await;
    let before = sandbox.lamports(&payer.pubkey()).await;
    let results = pay_all(&payer).await;
    // A send that has stalled may still land.
    sandbox.wait_slots(slots_in(STALL * 2)).await;

    let mut landed = 0;
    let mut twice = 0;
    let mut wrong = 0;
    let mut received = 0;
    for (to, report, _) in &results {
        let times = sandbox.lamports(to).await / AMOUNT;
        received += times * AMOUNT;
        landed += u64::from(times > 0);
        twice += u64::from(times > 1);
        wrong += u64::from(
            *report
                == if times > 0 {
                    Report::NotPaid
                } else {
                    Report::Paid
                },
        );
    }
    let with = |wanted| {
        results
            .iter()
            .filter(move |(_, report, _)| *report == wanted)
            .map(|&(.., time)| time)
    };
    let mut times: Vec<_> = with(Report::Paid).collect();
    times.sort();
    let percentile = |percent: usize| times.get(times.len() * percent / 100).copied().map(millis);
    let fees = before - sandbox.lamports(&payer.pubkey()).await - received;
    let figures = [
        ("landed", json!(landed)),
        ("landed_twice", json!(twice)),
        ("confirmed", json!(times.len())),
        ("reported_wrongly", json!(wrong)),
        ("unknown", json!(with(Report::Unknown).count())),
        ("confirm_median_ms", json!(percentile(50))),
        ("confirm_p95_ms", json!(percentile(95))),
        ("lamports_per_landed", json!(fees.checked_div(landed))),
    ];
    figures
        .map(|(figure, value)| (format!("{name}_{figure}"), value))
        .into_iter()
}

//! Learning from the endpoints what became of a transaction.
//!
//! Any one of them can say that it succeeded. Every other outcome invites a second payment, so it
//! takes more than half of them, and none that disagrees.

use std::time::{Duration, Instant};

use futures::StreamExt;
use futures::stream::FuturesUnordered;
use tokio::time::{sleep, timeout};

use super::ending::{Ending, Outcome};
use super::finding::{self, Finding, Sighting};
use super::signed::Signed;
use crate::live::{Change, Live, Topic};
use crate::rpc::Rpc;

const FIRST_POLL: Duration = Duration::from_millis(250);
/// Most transactions have landed by now, and polling on at that rate would meet a public limit.
const EAGER: Duration = Duration::from_secs(3);
const POLL: Duration = Duration::from_millis(600);
/// The pause between polls while a subscription is expected to bring the news.
const LIVE_POLL: Duration = Duration::from_secs(1);
const FIRST_SEARCH: Duration = Duration::from_millis(600);
const SLOW_POLL: Duration = Duration::from_secs(2);
/// Once most endpoints agree, how long the rest have to disagree.
const GRACE: Duration = Duration::from_millis(1_500);
/// How long every endpoint may stay silent before the outcome is called unknown.
const SILENCE: Duration = Duration::from_secs(20);

/// Watches the recent slots. A subscription only says when to look.
pub(super) async fn poll(rpc: &Rpc, live: &Live, signed: &Signed) -> Ending {
    let mut watch = live.watch(signed.deciders().into_iter().map(Topic::Signature));
    let started = Instant::now();
    let mut pause = FIRST_POLL;
    let mut silent_since = None;
    let mut is_announced = false;
    loop {
        if is_announced {
            sleep(pause).await;
        } else {
            is_announced = timeout(pause, watch.changed()).await == Ok(Change::Seen);
        }
        let recent = match finding::status(rpc, signed, false).await {
            Ok(recent) => recent.value,
            Err(error) => {
                match error.retry_after() {
                    // Being told to wait is not silence.
                    Some(asked) => {
                        sleep(asked).await;
                        pause = Duration::ZERO;
                        silent_since = None;
                    }
                    None if silent_since.get_or_insert_with(Instant::now).elapsed() >= SILENCE => {
                        return signed.ends(Outcome::Unknown);
                    }
                    None => pause = (pause * 2).clamp(FIRST_POLL, SLOW_POLL),
                }
                continue;
            }
        };
        silent_since = None;
        pause = match recent {
            Some(Finding::Landed(sighting)) if is_success(signed, &sighting) => {
                rpc.expect_slot(sighting.slot);
                return ending(signed, &sighting);
            }
            Some(Finding::Landed(_)) => match search(rpc, signed).await {
                Ok(ending) => return ending,
                Err(asked) => SLOW_POLL.max(asked),
            },
            _ if watch.is_live() && !is_announced => LIVE_POLL,
            _ if started.elapsed() < EAGER => FIRST_POLL,
            _ => POLL,
        };
    }
}

pub(super) async fn search_until_found(rpc: &Rpc, signed: &Signed) -> Ending {
    let mut pause = FIRST_SEARCH;
    loop {
        sleep(pause).await;
        match search(rpc, signed).await {
            Ok(ending) => return ending,
            Err(asked) => pause = SLOW_POLL.max(asked),
        }
    }
}

/// Asks every endpoint. With no verdict, it returns the longest that any asked to be left alone for.
pub(super) async fn search(rpc: &Rpc, signed: &Signed) -> Result<Ending, Duration> {
    let nodes = rpc.witnesses();
    let mut answers: FuturesUnordered<_> = nodes
        .iter()
        .map(|node| finding::ask(node, signed))
        .collect();
    let mut findings = Vec::new();
    let mut asked = Duration::ZERO;
    let mut patience = Duration::MAX;
    while let Ok(Some(answer)) = timeout(patience, answers.next()).await {
        let finding = answer.unwrap_or_else(|error| {
            asked = asked.max(error.retry_after().unwrap_or_default());
            Finding::Unsure
        });
        let is_final = matches!(&finding, Finding::Landed(it) if is_success(signed, it));
        findings.push(finding);
        if is_final {
            break;
        }
        if verdict(signed, &findings, nodes.len()).is_some() {
            patience = GRACE;
        }
    }
    let (slot, ending) = verdict(signed, &findings, nodes.len()).ok_or(asked)?;
    rpc.expect_slot(slot);
    Ok(ending)
}

/// What the findings of some of `endpoints` prove, and a slot that the chain has reached.
fn verdict(signed: &Signed, findings: &[Finding], endpoints: usize) -> Option<(u64, Ending)> {
    let mut unpaid = Vec::new();
    let mut is_disputed = false;
    for finding in findings {
        match finding {
            Finding::Landed(sighting) if is_success(signed, sighting) => {
                return Some((sighting.slot, ending(signed, sighting)));
            }
            Finding::Landed(sighting) => unpaid.push((sighting.slot, ending(signed, sighting))),
            Finding::Absent { slot } => unpaid.push((*slot, signed.ends(Outcome::Expired))),
            Finding::Alive => is_disputed = true,
            Finding::Unsure => {}
        }
    }
    if is_disputed || unpaid.len() * 2 <= endpoints {
        return None;
    }
    // A failure has cost a fee, which the user should hear of.
    unpaid
        .into_iter()
        .min_by_key(|(slot, ending)| (matches!(ending.outcome, Outcome::Expired), *slot))
}

fn is_success(signed: &Signed, sighting: &Sighting) -> bool {
    matches!(ending(signed, sighting).outcome, Outcome::Confirmed)
}

fn ending(signed: &Signed, sighting: &Sighting) -> Ending {
    if !signed.signatures().contains(&sighting.signature) {
        // The race was called off. Even a transaction that fails uses its nonce up.
        return signed.ends(Outcome::Expired);
    }
    Ending {
        outcome: (sighting.failure.clone()).map_or(Outcome::Confirmed, Outcome::Failed),
        signature: sighting.signature,
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;
    use solana_sdk::signature::Signature;

    use super::*;

    #[test]
    fn only_most_endpoints_and_no_dissent_make_it_safe_to_pay_again() {
        let own = Signature::from([1; 64]);
        let signed: Signed = serde_json::from_value(json!({
            "bytes": "", "signature": own.to_string(), "blockhash": "1".repeat(32),
            "last_valid_block_height": 150, "slot": 1,
        }))
        .unwrap();
        let landed = |signature, error| {
            Finding::Landed(Sighting {
                signature,
                slot: 5,
                failure: serde_json::from_value(error).unwrap(),
            })
        };
        let finding = |letter| match letter {
            'S' => landed(own, json!(null)),
            'F' => landed(own, json!("AccountInUse")),
            'C' => landed(Signature::from([2; 64]), json!(null)),
            'A' => Finding::Absent { slot: 200 },
            'L' => Finding::Alive,
            _ => Finding::Unsure,
        };
        // Succeeded, Failed, Called off, Absent, aLive, or unsure.
        for (letters, expected) in [
            ("S??", "Confirmed"),
            ("AAS", "Confirmed"),
            ("FFS", "Confirmed"),
            ("A", "Expired"),
            ("AA?", "Expired"),
            ("CA", "Expired"),
            ("F", "Failed"),
            ("AF?", "Failed"),
            ("?", "none"),
            ("A?", "none"),
            ("F?", "none"),
            ("C??", "none"),
            ("AAL", "none"),
            ("FFL", "none"),
        ] {
            let findings: Vec<_> = letters.chars().map(finding).collect();
            let outcome = verdict(&signed, &findings, findings.len())
                .map_or("none".into(), |(_, it)| format!("{:?}", it.outcome));
            assert!(outcome.starts_with(expected), "{letters}: {outcome}");
        }
    }
}

//! Weighing what several sources say, into the one view of each chain that [`decide`] acts on.
//!
//! A valid secret or a proved block counts from any one source. Giving up and revealing the secret
//! need more than half of the configured sources to answer, and none to dissent. Where the sources
//! differ, the reading that leaves this side more to do is the one that counts.

mod bitcoin;
mod doubts;
mod merge;
mod readings;
mod solana;

pub use self::doubts::{Doubt, Source, doubts};
use self::merge::Merge;
pub(crate) use self::merge::Rule;
pub use self::merge::Saved;
use self::readings::is_pending;
pub use self::readings::{Answer, BitcoinReading, Readings};
use crate::decide::{Action, Chains, Decision, Escrow, SolanaView, decide};

/// Merges the readings, and decides. It may be called again as each answer comes in.
pub fn judge(saved: Saved, readings: &Readings) -> (Chains, Decision) {
    judge_without(None, saved, readings)
}

pub(crate) fn judge_without(
    waived: Option<Rule>,
    saved: Saved,
    readings: &Readings,
) -> (Chains, Decision) {
    let Saved { terms, side, .. } = saved;
    let (chains, memory) = Merge {
        saved,
        readings,
        waived,
    }
    .run();
    let mut decision = decide(terms, side, memory, &chains);
    // With no word from Bitcoin, the saved view is enough for a claim or a refund.
    if chains.bitcoin.is_none() {
        let from_saved = Chains {
            bitcoin: saved.bitcoin.cloned(),
            ..chains.clone()
        };
        let actions = decide(terms, side, memory, &from_saved).actions.into_iter();
        let spends_lock =
            |action: &Action| matches!(action, Action::ClaimBtc(..) | Action::RefundBtc(_));
        decision.actions.extend(actions.filter(spends_lock));
    }
    // Closing erases the secret, which an endpoint that is silent could be about to show.
    let is_refunded = |answer: &Answer<SolanaView>| {
        answer
            .said()
            .is_some_and(|view| view.escrow == Escrow::Refunded || !view.is_open)
    };
    if decision.memory.escrow == Escrow::Refunded && !readings.solana.iter().all(is_refunded) {
        decision
            .actions
            .retain(|action| *action != Action::CloseEscrow);
    }
    if !readings.are_complete() {
        // Solana may be about to say that the lock has been paid for, and is the other side's.
        let may_be_paid = decision.memory.has_revealed && is_pending(&readings.solana);
        decision.phase = None;
        decision.actions.retain(|action| match action {
            Action::LockBtc | Action::FundEscrow => false,
            Action::RefundBtc(_) => !may_be_paid,
            _ => true,
        });
    }
    (chains, decision)
}

#[cfg(test)]
mod tests {
    use ::bitcoin::OutPoint;

    use std::collections::BTreeMap;

    use super::*;
    use crate::decide::{Coin, Memory};
    use crate::terms::tests::{NOW, offer, party};
    use crate::terms::{Side, Terms};

    fn terms() -> Terms {
        Terms::new(offer(), party(Side::SellSol)).unwrap()
    }

    /// A server that shows an unconfirmed lock, or none.
    fn server(has_lock: bool) -> Answer<BitcoinReading> {
        let lock = Coin {
            outpoint: OutPoint::null(),
            sats: offer().sats,
            depth: 0,
            spend: None,
        };
        Answer::Said(BitcoinReading {
            height: NOW.height,
            blocks: BTreeMap::new(),
            coins: has_lock.then_some(lock).into_iter().collect(),
            secret: None,
            is_whole: true,
        })
    }

    fn endpoint(escrow: Escrow) -> Answer<SolanaView> {
        Answer::Said(SolanaView {
            time: NOW.chain_time,
            escrow,
            is_open: true,
        })
    }

    fn readings(bitcoin: &[Answer<BitcoinReading>], solana: &[Answer<SolanaView>]) -> Readings {
        Readings {
            bitcoin: bitcoin.into(),
            solana: solana.into(),
            wall_time: NOW.wall_time,
        }
    }

    fn decision(side: Side, memory: Memory, readings: &Readings) -> Decision {
        judge(
            Saved {
                terms: &terms(),
                side,
                memory,
                bitcoin: None,
            },
            readings,
        )
        .1
    }

    #[test]
    fn a_lock_is_absent_only_if_a_majority_looked_and_nobody_saw_it() {
        for (servers, is_absent) in [
            ([server(false), server(false)], true),
            ([server(false), server(true)], false),
            ([server(false), Answer::Silent], false),
        ] {
            assert_eq!(
                readings(&servers, &[]).agree_on_no_lock(&terms()),
                is_absent
            );
        }
    }

    #[test]
    fn the_first_server_to_answer_cannot_invent_a_lock() {
        for (second, has_locked) in [(Answer::Pending, false), (server(true), true)] {
            let decision = decision(
                Side::SellBtc,
                Memory::default(),
                &readings(&[server(true), second], &[]),
            );
            assert_eq!(decision.memory.has_locked, has_locked);
        }
    }

    #[test]
    fn a_refunded_escrow_is_not_closed_while_an_endpoint_is_silent() {
        let memory = Memory {
            has_locked: true,
            ..Memory::default()
        };
        let refunded = || endpoint(Escrow::Refunded);
        for (third, actions) in [
            (Answer::Silent, vec![]),
            (refunded(), vec![Action::CloseEscrow]),
        ] {
            let readings = readings(&[server(false)], &[refunded(), refunded(), third]);
            assert_eq!(decision(Side::SellSol, memory, &readings).actions, actions);
        }
    }
}

//! The escrow and the time, from what each Solana endpoint says. None of it can be proved.

use super::merge::{Merge, Rule};
use crate::decide::{BitcoinView, Escrow, Memory, SolanaView};
use crate::terms::Side;
use crate::timing::{CLOCK_TOLERANCE, DEADLINE};

/// What the endpoints that answered show of the escrow.
struct Shown {
    escrows: Vec<Escrow>,
    is_quorum: bool,
    /// Whether the deadline has surely come.
    is_past: bool,
}

impl Shown {
    fn any(&self, test: impl Fn(&Escrow) -> bool) -> bool {
        self.escrows.iter().any(test)
    }

    /// Whether a majority answered, and none of them dissents.
    fn agree(&self, test: impl Fn(&Escrow) -> bool) -> bool {
        self.is_quorum && self.escrows.iter().all(test)
    }

    fn funded(&self) -> Escrow {
        Escrow::Funded {
            is_final: self.agree(|escrow| *escrow == Escrow::Funded { is_final: true }),
        }
    }
}

fn is_funded(escrow: &Escrow) -> bool {
    matches!(escrow, Escrow::Funded { .. })
}

fn is_refunded(escrow: &Escrow) -> bool {
    *escrow == Escrow::Refunded
}

fn is_absent(escrow: &Escrow) -> bool {
    *escrow == Escrow::Unfunded
}

impl Merge<'_> {
    /// The latest that any clock says, this computer's included: Solana's stands still in a halt.
    pub(super) fn latest_time(&self) -> i64 {
        let times = self.endpoints().map(|view| view.time);
        let others = times.filter(|_| self.follows(Rule::LatestClock));
        others.fold(self.readings.wall_time, i64::max)
    }

    /// `None` if the answers allow nothing to be concluded or done.
    pub(super) fn solana(
        &self,
        memory: &mut Memory,
        bitcoin: Option<&BitcoinView>,
    ) -> Option<SolanaView> {
        // An endpoint that shows a claim with a false secret has said nothing.
        let views = self.endpoints().filter(|view| match &view.escrow {
            Escrow::Claimed(secret) => self.is_secret(secret),
            _ => true,
        });
        let views: Vec<&SolanaView> = views.collect();
        let is_quorum = self.is_quorum(views.len(), &self.readings.solana);
        let time = self.sure_time(&views, is_quorum)?;
        let shown = Shown {
            escrows: views.iter().map(|view| view.escrow).collect(),
            is_quorum,
            is_past: time >= self.saved.terms.offer.deadline,
        };
        let lock = bitcoin.and_then(|view| view.lock(self.saved.terms));
        let lock_spend = lock.and_then(|lock| lock.settled());
        let escrow = match self.saved.side {
            Side::SellSol => self.for_funder(&shown, memory, lock_spend.is_some()),
            Side::SellBtc if memory.has_revealed => {
                self.after_reveal(&shown, lock_spend.is_some_and(|spend| spend.is_claim))
            }
            Side::SellBtc => Some(self.before_reveal(&shown, memory)),
        };
        Some(SolanaView {
            time,
            escrow: escrow?,
            is_open: views.iter().any(|view| view.is_open),
        })
    }

    /// A time that has surely come. Without a majority, that is only the time of the offer.
    fn sure_time(&self, views: &[&SolanaView], is_quorum: bool) -> Option<i64> {
        let mut times = views.iter().map(|view| view.time);
        let earliest = if self.follows(Rule::EarliestClock) {
            times.min()?
        } else {
            times.next()?
        };
        let before_offer = self.saved.terms.offer.deadline - DEADLINE - 2 * CLOCK_TOLERANCE;
        Some(if is_quorum {
            earliest
        } else {
            earliest.min(before_offer)
        })
    }

    /// The SOL seller has the secret in `memory` already, if anyone has shown it.
    fn for_funder(
        &self,
        shown: &Shown,
        memory: &mut Memory,
        is_lock_spent: bool,
    ) -> Option<Escrow> {
        let may_have_funded = memory.has_locked || memory.is_rescued;
        let is_outvoted = !self.follows(Rule::StillFunded) && !is_funded(&shown.escrows[0]);
        if (may_have_funded && shown.any(is_funded) && !is_outvoted) || shown.agree(is_funded) {
            return Some(shown.funded());
        }
        match memory.escrow {
            ended @ (Escrow::Claimed(_) | Escrow::Refunded) => Some(ended),
            _ if may_have_funded && shown.agree(is_refunded) => Some(Escrow::Refunded),
            // Every endpoint showed it once, so its absence alone ends nothing. Another copy of
            // this wallet has closed it if the lock is spent too.
            Escrow::Funded { is_final: true } => {
                let is_closed = shown.is_past && is_lock_spent;
                (shown.is_quorum && (shown.any(is_refunded) || is_closed))
                    .then_some(Escrow::Refunded)
            }
            Escrow::Funded { is_final: false } if shown.any(is_refunded) => None,
            // Only some showed it, so it may have been invented.
            Escrow::Funded { is_final: false } => {
                memory.escrow = shown.is_quorum.then_some(Escrow::Unfunded)?;
                Some(Escrow::Unfunded)
            }
            Escrow::Unfunded => Some(Escrow::Unfunded),
        }
    }

    /// The escrow as a BTC seller sees it while the secret is still its own: a disputed escrow is no escrow.
    fn before_reveal(&self, shown: &Shown, memory: &Memory) -> Escrow {
        if !self.follows(Rule::NoDissent) && shown.is_quorum && is_funded(&shown.escrows[0]) {
            return shown.escrows[0];
        }
        let was_funded = is_funded(&memory.escrow);
        if shown.agree(is_funded) {
            shown.funded()
        } else if shown.any(is_refunded)
            && shown.agree(|escrow| is_refunded(escrow) || (was_funded && is_absent(escrow)))
        {
            Escrow::Refunded
        } else {
            Escrow::Unfunded
        }
    }

    /// The escrow as a BTC seller sees it once the secret is out. Any endpoint that has seen the secret can
    /// show a claim that never landed. So the BTC seller counts as paid only when no endpoint says otherwise.
    fn after_reveal(&self, shown: &Shown, is_lock_claimed: bool) -> Option<Escrow> {
        let claimed = self.secret().map(Escrow::Claimed);
        let shows_claim = shown.any(|escrow| matches!(escrow, Escrow::Claimed(_)));
        if shows_claim && !self.follows(Rule::StillFunded) {
            return claimed;
        }
        if shown.any(is_funded) && !shown.is_past {
            return Some(shown.funded());
        }
        if !shown.is_quorum {
            return None;
        }
        if shown.any(|escrow| is_funded(escrow) || is_refunded(escrow)) {
            let unpaid = if shown.any(is_refunded) {
                Escrow::Refunded
            } else {
                shown.funded()
            };
            return (!shows_claim).then_some(unpaid);
        }
        // Some may show no account, since the funder closes it. Before the deadline only a claim
        // allows that. After it, a lock that was claimed leaves nothing to do either way.
        let is_early = self.latest_time() < self.saved.terms.offer.deadline;
        let is_paid = (shows_claim && (is_early || !shown.any(is_absent)))
            || (is_lock_claimed && (shows_claim || shown.is_past));
        claimed.filter(|_| is_paid)
    }
}

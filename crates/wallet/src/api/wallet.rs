//! A wallet, and how its jobs are put together.

use std::sync::{Arc, Mutex};

use rand::Rng;

use super::proposals::{Proposals, Proposed};
use crate::btc::{BitcoinCache, BitcoinWallet};
use crate::contacts::AddressBook;
use crate::context::{Context, Observer, Unlocked};
use crate::diagnostics::Diagnostics;
use crate::limits::{Charges, Limits};
use crate::network::Network;
use crate::outbox::{Outbox, Outcomes};
use crate::pay::{BitcoinPayer, Payer};
use crate::pool::PoolSync;
use crate::report::Reports;
use crate::swap::{SwapReservations, Swaps, watched_locks};
use crate::sweep::Sweeper;
use crate::sync::Syncer;
use crate::system::Environment;
use crate::token::Mints;
use crate::trade::Trader;
use crate::upkeep::Upkeeper;

/// An unlocked wallet on one network.
pub struct Wallet {
    pub(crate) context: Context,
    pub(crate) proposals: Proposals,
    bitcoin: BitcoinCache,
    deferred: Mutex<Option<Outcomes>>,
}

impl Wallet {
    /// Opens a wallet on a network. Nothing is contacted until a call needs it.
    pub fn new(unlocked: Arc<Unlocked>, network: Network, observer: Observer) -> Self {
        Self {
            context: Context::new(
                unlocked,
                network,
                observer,
                Environment::SYSTEM,
                &SwapReservations,
            ),
            proposals: Proposals::default(),
            bitcoin: BitcoinCache::default(),
            deferred: Mutex::default(),
        }
    }

    /// Keeps a plan until it is carried out, and returns its id.
    pub(super) fn keep(&self, proposed: Proposed) -> String {
        let id = format!("{:032x}", self.context.rng().r#gen::<u128>());
        self.proposals.add(id.clone(), proposed);
        id
    }

    pub(crate) fn mints(&self) -> Mints<'_> {
        Mints {
            context: &self.context,
        }
    }

    pub(crate) fn pool(&self) -> PoolSync<'_> {
        PoolSync {
            context: &self.context,
            mints: self.mints(),
        }
    }

    pub(crate) fn outbox(&self) -> Outbox<'_> {
        Outbox {
            context: &self.context,
            pool: self.pool(),
            accounting: &Charges,
            deferred: &self.deferred,
        }
    }

    pub(crate) fn syncer(&self) -> Syncer<'_> {
        Syncer {
            context: &self.context,
            mints: self.mints(),
            pool: self.pool(),
            outbox: self.outbox(),
        }
    }

    pub(crate) fn bitcoin(&self) -> BitcoinWallet<'_> {
        BitcoinWallet {
            context: &self.context,
            cache: &self.bitcoin,
            watched: watched_locks,
        }
    }

    pub(crate) fn payer(&self) -> Payer<'_> {
        Payer {
            context: &self.context,
            mints: self.mints(),
            pool: self.pool(),
            outbox: self.outbox(),
            syncer: self.syncer(),
        }
    }

    pub(crate) fn bitcoin_payer(&self) -> BitcoinPayer<'_> {
        BitcoinPayer {
            context: &self.context,
            bitcoin: self.bitcoin(),
        }
    }

    pub(crate) fn swapper(&self) -> Swaps<'_> {
        Swaps {
            context: &self.context,
            bitcoin: self.bitcoin(),
            pool: self.pool(),
        }
    }

    pub(crate) fn trader(&self) -> Trader<'_> {
        Trader {
            context: &self.context,
            mints: self.mints(),
            outbox: self.outbox(),
            syncer: self.syncer(),
        }
    }

    pub(crate) fn sweeper(&self) -> Sweeper<'_> {
        Sweeper {
            context: &self.context,
            outbox: self.outbox(),
            syncer: self.syncer(),
        }
    }

    pub(crate) fn upkeeper(&self) -> Upkeeper<'_> {
        Upkeeper {
            context: &self.context,
            syncer: self.syncer(),
        }
    }

    pub(crate) fn limits(&self) -> Limits<'_> {
        Limits {
            context: &self.context,
            mints: self.mints(),
        }
    }

    pub(crate) fn address_book(&self) -> AddressBook<'_> {
        AddressBook {
            context: &self.context,
        }
    }

    pub(crate) fn diagnostics(&self) -> Diagnostics<'_> {
        Diagnostics {
            context: &self.context,
        }
    }

    pub(crate) fn reports(&self) -> Reports<'_> {
        Reports {
            context: &self.context,
            address_book: self.address_book(),
            bitcoin: self.bitcoin(),
            swaps: self.swapper(),
            syncer: self.syncer(),
        }
    }
}

//! The wallet's Bitcoin: its ledger, and the transactions that it has signed.

mod cancel;
mod history;
pub(crate) mod records;
mod retry;
mod send;
mod sync;
mod tools;

use std::collections::BTreeSet;
use std::sync::Arc;

use bitcoin::{Amount, FeeRate, ScriptBuf};
use gloam_bitcoin::{Account, Backend, BackendError, Book, Fate, Ledger};

use self::records::BitcoinState;
use crate::error::{Error, Result};
use crate::files::{Access, Lock};
use crate::input::format_amount;
use crate::store::Scope;
use crate::view::Speed;
use crate::wallet::Wallet;

pub(crate) use self::records::{BitcoinPayment, Purpose};
pub(crate) use self::send::BitcoinPlan;
pub(crate) use self::sync::catching_up;
pub use self::tools::{NodeTools, Watch};

pub(crate) const BTC: &str = "BTC";
pub(crate) const BTC_DECIMALS: u8 = 8;

pub(crate) fn btc(amount: Amount) -> String {
    format_amount(amount.to_sat(), BTC_DECIMALS)
}

/// What the store holds of Bitcoin.
pub(crate) struct Stored {
    pub scope: Scope,
    pub ledger: Ledger,
    pub height_since: i64,
    /// The swaps' scripts that the ledger covers.
    pub locks: BTreeSet<ScriptBuf>,
    pub payments: Vec<BitcoinPayment>,
}

/// Bitcoin just after a sync. No other process syncs or spends it while this is held.
pub(crate) struct Fresh {
    pub backend: Arc<dyn Backend>,
    pub stored: Stored,
    _turn: Lock,
}

impl Stored {
    pub fn book<'a>(&'a self, account: &'a Account) -> Book<'a> {
        let mut open: Vec<_> = self.open().collect();
        // A cancellation comes after what it cancels, even within one second.
        open.sort_by_key(|payment| (payment.cancels().is_some(), payment.time));
        account.book(
            &self.ledger,
            open.into_iter().map(|payment| &payment.outgoing),
        )
    }

    pub fn open(&self) -> impl Iterator<Item = &BitcoinPayment> {
        self.payments.iter().filter(|payment| !payment.is_closed)
    }

    pub fn payment(&self, id: &str) -> Option<&BitcoinPayment> {
        self.payments.iter().find(|payment| payment.id == id)
    }

    /// Each payment, and what has become of it.
    pub fn fates(&self) -> Vec<(&BitcoinPayment, Fate)> {
        let outgoing: Vec<_> = self
            .payments
            .iter()
            .map(|payment| &payment.outgoing)
            .collect();
        let fates = gloam_bitcoin::fates(&outgoing, &self.ledger);
        self.payments.iter().zip(fates).collect()
    }

    pub fn with_fate(&self, id: &str) -> Option<(&BitcoinPayment, Fate)> {
        self.fates()
            .into_iter()
            .find(|(payment, _)| payment.id == id)
    }

    /// The open payment that takes this one back, if there is one.
    pub fn cancellation_of(&self, id: &str) -> Option<&BitcoinPayment> {
        self.open().find(|payment| payment.cancels() == Some(id))
    }

    /// The send that has this transaction among its versions.
    fn send_named(&self, txid: &str) -> Option<&BitcoinPayment> {
        let txid = txid.trim().parse().ok()?;
        let mut sends = self
            .payments
            .iter()
            .filter(|payment| matches!(payment.purpose, Purpose::Send(_)));
        sends.find(|payment| payment.has_version(txid))
    }
}

impl Fresh {
    /// Gives up the turn.
    pub fn into_stored(self) -> Stored {
        self.stored
    }

    pub async fn rate(&self, speed: Speed) -> Result<FeeRate> {
        Ok(self.backend.fee_rate(target_blocks(speed)).await?)
    }
}

/// Within how many blocks a payment at this speed should confirm.
pub(crate) fn target_blocks(speed: Speed) -> u16 {
    match speed {
        Speed::Slow => 24,
        Speed::Normal => 6,
        Speed::Fast => 2,
    }
}

impl Wallet {
    pub(crate) fn account(&self) -> Result<&Account> {
        let seed = &self.secrets()?.seed;
        Ok(self
            .account
            .get_or_init(|| Account::new(seed, self.network.bitcoin_chain)))
    }

    pub(crate) fn stored_bitcoin(&self) -> Result<Stored> {
        self.stored_bitcoin_in(self.chain_scope()?)
    }

    pub(crate) fn stored_bitcoin_in(&self, scope: Scope) -> Result<Stored> {
        let (state, payments) = self
            .unlocked
            .store
            .at(scope)
            .read(|tables| Ok((tables.one::<BitcoinState>()?, tables.all()?)))?;
        Ok(Stored {
            scope,
            height_since: state.height_since,
            ledger: state.ledger,
            locks: state.locks,
            payments,
        })
    }

    /// Takes the turn to spend. The ledger is as the last sync left it.
    pub(crate) async fn hold_bitcoin(&self) -> Result<Fresh> {
        let backend = self.backend().await?;
        let turn = Lock::take(&self.unlocked.dir.join("bitcoin.lock"), Access::Exclusive).await?;
        Ok(Fresh {
            backend,
            stored: self.stored_bitcoin()?,
            _turn: turn,
        })
    }

    /// Saves a payment, and then sends it.
    pub(crate) async fn broadcast(
        &self,
        fresh: &mut Fresh,
        payment: BitcoinPayment,
    ) -> Result<Result<(), BackendError>> {
        let transaction = payment.outgoing.transaction.clone();
        self.save_payment(&mut fresh.stored, payment)?;
        Ok(fresh.backend.broadcast(&transaction).await)
    }

    pub(crate) fn save_payment(&self, stored: &mut Stored, payment: BitcoinPayment) -> Result<()> {
        self.unlocked.store.at(stored.scope).put(&payment)?;
        stored.payments.retain(|other| other.id != payment.id);
        stored.payments.push(payment);
        Ok(())
    }

    /// Changes a payment as the store has it now. A claim is signed without the turn to spend, so
    /// the copy in `stored` may be an older version.
    pub(crate) fn edit_payment(
        &self,
        stored: &mut Stored,
        id: &str,
        edit: impl FnOnce(&mut BitcoinPayment),
    ) -> Result<()> {
        let edited = self.unlocked.store.at(stored.scope).write(|tables| {
            let mut payment = tables.get::<BitcoinPayment>(id)?;
            if let Some(payment) = &mut payment {
                edit(payment);
                tables.put(payment)?;
            }
            Ok(payment)
        })?;
        stored.payments.retain(|other| other.id != id);
        stored.payments.extend(edited);
        Ok(())
    }

    pub(crate) async fn backend(&self) -> Result<Arc<dyn Backend>> {
        if self.is_watch_only() {
            return Err(Error::BitcoinUnavailable(
                "A watch-only wallet has no Bitcoin and no swaps.",
            ));
        }
        let mut current = self.bitcoin.lock().await;
        if let Some(backend) = current.clone() {
            return Ok(backend);
        }
        // The data is filed under the Solana chain's name, so that is learnt first if it can be.
        // A swap holds the wallet to the chain that it knows, and its claim does not wait for Solana.
        if !self.knows_chain() && !self.has_active_swap()? {
            let _ = self.link().await;
        }
        let settings = self.network.bitcoin_settings().await?;
        Ok(current
            .insert(gloam_bitcoin::connect(
                &settings,
                self.network.bitcoin_chain,
                self.network.socks.as_ref(),
                &self.unlocked.dir,
            )?)
            .clone())
    }
}

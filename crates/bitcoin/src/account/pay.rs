//! Building and signing payments. BDK chooses the coins.

use bdk_wallet::coin_selection::{
    CoinSelectionAlgorithm, DefaultCoinSelectionAlgorithm, Excess, InsufficientFunds,
};
use bdk_wallet::miniscript::psbt::{PsbtExt, PsbtInputExt};
use bdk_wallet::{Utxo, WeightedUtxo};
use bitcoin::absolute::LockTime;
use bitcoin::hashes::{Hash, HashEngine, sha256};
use bitcoin::transaction::Version;
use bitcoin::{
    Amount, FeeRate, OutPoint, Psbt, ScriptBuf, Sequence, Transaction, TxIn, TxOut, Txid, Weight,
    psbt,
};
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha20Rng;

use super::book::Book;
use crate::outgoing::{Outgoing, RELAY_STEP};
use crate::scheme::Scheme;

/// What a transaction's SegWit marker adds.
const MARKER: Weight = Weight::from_wu(2);

#[derive(Debug, thiserror::Error)]
pub enum PayError {
    #[error("The Bitcoin balance has {available} to spend, and this needs {needed} with its fee.", available = Btc(*.available), needed = Btc(*.needed))]
    Funds { needed: Amount, available: Amount },
    #[error("Bitcoin nodes do not pass on a payment this small. The least for this address is {}.", Btc(*.0))]
    Dust(Amount),
    #[error(
        "Another transaction spends this one's change, so it cannot be replaced. Bump that one: it pulls this one along."
    )]
    HasChild,
    #[error("The Bitcoin transaction could not be built: {0}.")]
    Build(String),
}

struct Btc(Amount);

impl std::fmt::Display for Btc {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(
            f,
            "{} BTC",
            self.0.display_in(bitcoin::Denomination::Bitcoin)
        )
    }
}

/// Who is paid. With no amount, they get all that there is, less the fee.
#[derive(Clone, serde::Serialize, serde::Deserialize)]
pub struct Payee {
    pub script: ScriptBuf,
    pub amount: Option<Amount>,
}

/// A transaction to build.
struct Draft<'a> {
    payee: &'a Payee,
    rate: FeeRate,
    /// What it pays beyond `rate`, for the transactions that it replaces or pulls along.
    extra_fee: Amount,
    required: Vec<OutPoint>,
    /// The coins that it may add. A payee with no amount gets them all.
    optional: Vec<OutPoint>,
}

impl Book<'_> {
    /// Builds and signs a payment. The same book and rate always choose the same coins.
    pub fn pay(&self, payee: &Payee, rate: FeeRate) -> Result<Outgoing, PayError> {
        self.pay_instead_of(&[], payee, rate)
    }

    /// A payment that spends a coin of each of `rivals`, so that they cannot be paid beside it.
    pub fn pay_instead_of(
        &self,
        rivals: &[&Outgoing],
        payee: &Payee,
        rate: FeeRate,
    ) -> Result<Outgoing, PayError> {
        let unspent = self.unspent();
        let mut required = Vec::new();
        for rival in rivals {
            if !rival.inputs().any(|input| required.contains(&input)) {
                let coins = rival.inputs().filter(|input| unspent.contains_key(input));
                required.extend(coins.max_by_key(|input| unspent[input]));
            }
        }
        let optional = unspent.into_keys().filter(|coin| self.is_spendable(coin));
        self.build(Draft {
            payee,
            rate,
            extra_fee: Amount::ZERO,
            required,
            optional: optional.collect(),
        })
    }

    /// The payment `old` again, at a higher rate.
    pub fn replace(
        &self,
        old: &Outgoing,
        payee: &Payee,
        rate: FeeRate,
    ) -> Result<Outgoing, PayError> {
        if !self.descendants(old).is_empty() {
            return Err(PayError::HasChild);
        }
        let book = self.without(old);
        let unspent = book.unspent();
        // A replacement that left one out might not conflict with every earlier version.
        if !old.inputs().all(|input| unspent.contains_key(&input)) {
            return Err(failed(
                "the coins of the transaction to replace are no longer there",
            ));
        }
        let optional = payee.amount.map(|_| book.confirmed_coins());
        let next = book.build(Draft {
            payee,
            rate: rate.max(old.next_rate()),
            extra_fee: Amount::ZERO,
            required: old.inputs().collect(),
            optional: optional.unwrap_or_default(),
        })?;
        Ok(old.replaced_by(next))
    }

    /// A payment to this wallet that replaces `old`, and with it whatever spends its change.
    pub fn take_back(&self, old: &Outgoing, rate: FeeRate) -> Result<Outgoing, PayError> {
        let book = self.without(old);
        let unspent = book.unspent();
        let required: Vec<_> = old
            .inputs()
            .filter(|input| unspent.contains_key(input))
            .collect();
        if required.is_empty() {
            return Err(failed(
                "the coins of the transaction to replace are no longer there",
            ));
        }
        // Nodes want the fees of all that is replaced, and then a fee for the replacement itself.
        let children = self.descendants(old).into_iter();
        let children_fees = children.filter_map(|txid| self.fee_of(&txid));
        let above_old = FeeRate::from_sat_per_kwu(
            (rate.to_sat_per_kwu()).saturating_sub(old.rate().to_sat_per_kwu()),
        );
        book.build(Draft {
            payee: &self.own_payee(),
            rate: above_old.max(RELAY_STEP),
            extra_fee: old.fee + children_fees.sum(),
            required,
            optional: Vec::new(),
        })
    }

    /// A payment to this wallet that spends what is left of `parent`'s change. Its fee brings
    /// `parent`, and the payments between the two, up to `rate`.
    pub fn pull_along(&self, parent: &Outgoing, rate: FeeRate) -> Result<Outgoing, PayError> {
        let mut family = self.descendants(parent);
        family.extend(parent.versions().map(|(txid, _)| txid));
        let coins = self.unspent().into_iter();
        let change = coins.filter(|(coin, _)| family.contains(&coin.txid));
        let (change, _) = (change.max_by_key(|&(_, value)| value))
            .ok_or_else(|| failed("none of its change is left to pay a higher fee with"))?;
        let shortfall = |txid: &Txid| {
            let weight = self.ledger.transactions.get(txid)?.transaction.weight();
            rate.fee_wu(weight)?.checked_sub(self.fee_of(txid)?)
        };
        self.build(Draft {
            payee: &self.own_payee(),
            rate,
            extra_fee: family.iter().filter_map(shortfall).sum(),
            required: vec![change],
            optional: Vec::new(),
        })
    }

    /// A payee that returns all that the coins leave to this wallet.
    fn own_payee(&self) -> Payee {
        Payee {
            script: self.change_script(),
            amount: None,
        }
    }

    /// Nodes refuse a replacement that brings in an unconfirmed input of its own.
    fn confirmed_coins(&self) -> Vec<OutPoint> {
        let coins = self.unspent().into_keys();
        let is_confirmed = |coin: &OutPoint| self.own[coin].height.is_some();
        coins
            .filter(|coin| is_confirmed(coin) && self.is_spendable(coin))
            .collect()
    }

    fn build(&self, mut draft: Draft) -> Result<Outgoing, PayError> {
        let payee = draft.payee;
        let dust = payee.script.minimal_non_dust();
        if payee.amount.is_some_and(|amount| amount < dust) {
            return Err(PayError::Dust(dust));
        }
        (draft.optional).retain(|coin| {
            !draft.required.contains(coin)
                && self.own[coin].output.value > self.cost(coin, draft.rate)
        });
        let mut rng = self.rng(&draft);
        let paid = payee.amount.map(|value| TxOut {
            value,
            script_pubkey: payee.script.clone(),
        });
        let mut transaction = Transaction {
            version: Version::TWO,
            // As other wallets do, so that no miner gains by making the last block again.
            lock_time: LockTime::from_height(self.ledger.height).unwrap_or(LockTime::ZERO),
            input: Vec::new(),
            output: paid.into_iter().collect(),
        };
        let bare_fee = draft.rate * (transaction.weight() + MARKER) + draft.extra_fee;
        let target = payee.amount.unwrap_or_default() + bare_fee;
        let rest = match payee.amount {
            Some(_) => self.change_script(),
            None => payee.script.clone(),
        };

        let short = |needed| PayError::Funds {
            needed,
            available: self.balance().spendable,
        };
        let (mut coins, excess) =
            (self.select(&draft, target, &rest, &mut rng)).map_err(|funds| short(funds.needed))?;
        match excess {
            Excess::Change { amount, .. } => transaction.output.push(TxOut {
                value: amount,
                script_pubkey: rest,
            }),
            Excess::NoChange { change_fee, .. } if payee.amount.is_none() => {
                let costs = coins.iter().map(|coin| self.cost(coin, draft.rate));
                return Err(short(target + costs.sum() + change_fee + dust));
            }
            Excess::NoChange { .. } => {}
        }
        coins.shuffle(&mut rng);
        transaction.output.shuffle(&mut rng);
        transaction.input.extend(coins.into_iter().map(|coin| TxIn {
            previous_output: coin,
            sequence: Sequence::ENABLE_RBF_NO_LOCKTIME,
            ..TxIn::default()
        }));
        self.sign(transaction)
    }

    /// Branch and bound, which looks for a set that needs no change, and otherwise a random draw.
    /// Coins of other wallets' accounts come in only if Gloam's own fall short, since spending them
    /// together shows that one person has both.
    fn select(
        &self,
        draft: &Draft,
        target: Amount,
        rest: &ScriptBuf,
        rng: &mut ChaCha20Rng,
    ) -> Result<(Vec<OutPoint>, Excess), InsufficientFunds> {
        let mut choose = |required: &[OutPoint], optional: &[OutPoint]| {
            let [required, optional] = [required, optional]
                .map(|coins| coins.iter().map(|coin| self.weighted(coin)).collect());
            let algorithm = DefaultCoinSelectionAlgorithm::default();
            let chosen =
                algorithm.coin_select(required, optional, draft.rate, target, rest, rng)?;
            Ok((
                chosen.selected.iter().map(Utxo::outpoint).collect(),
                chosen.excess,
            ))
        };
        if draft.payee.amount.is_none() {
            return choose(&[&draft.required[..], &draft.optional].concat(), &[]);
        }
        let mut native = draft.optional.clone();
        native.retain(|coin| self.own[coin].path.scheme == Scheme::Bip84);
        choose(&draft.required, &native).or_else(|_| choose(&draft.required, &draft.optional))
    }

    /// A coin in BDK's terms. Its "foreign" kind is the one that needs no BDK wallet.
    fn weighted(&self, coin: &OutPoint) -> WeightedUtxo {
        let own = &self.own[coin];
        WeightedUtxo {
            satisfaction_weight: own.path.scheme.satisfaction(),
            utxo: Utxo::Foreign {
                outpoint: *coin,
                sequence: Sequence::ENABLE_RBF_NO_LOCKTIME,
                psbt_input: Box::new(psbt::Input {
                    witness_utxo: Some(own.output.clone()),
                    ..Default::default()
                }),
            },
        }
    }

    /// What spending a coin adds to the fee.
    fn cost(&self, coin: &OutPoint, rate: FeeRate) -> Amount {
        rate * (TxIn::default().segwit_weight() + self.own[coin].path.scheme.satisfaction())
    }

    /// Random to anyone without the key, and the same from the review to the execution.
    fn rng(&self, draft: &Draft) -> ChaCha20Rng {
        let mut engine = sha256::Hash::engine();
        engine.input(b"gloam/coin selection");
        engine.input(&self.account.master.private_key.secret_bytes());
        engine.input(draft.payee.script.as_bytes());
        for coin in draft.required.iter().chain(&draft.optional) {
            engine.input(&bitcoin::consensus::serialize(coin));
        }
        ChaCha20Rng::from_seed(sha256::Hash::from_engine(engine).to_byte_array())
    }

    fn sign(&self, transaction: Transaction) -> Result<Outgoing, PayError> {
        let secp = &self.account.secp;
        let mut psbt = Psbt::from_unsigned_tx(transaction).map_err(failed)?;
        for (input, spent) in psbt.inputs.iter_mut().zip(&psbt.unsigned_tx.input) {
            let own = &self.own[&spent.previous_output];
            let keys = self.account.keys(own.path.scheme);
            let descriptor = (keys.descriptor(secp, own.path.keychain, own.path.index))
                .ok_or_else(|| failed("a coin's key could not be derived"))?;
            input.witness_utxo = Some(own.output.clone());
            input
                .update_with_descriptor_unchecked(&descriptor)
                .map_err(failed)?;
        }
        psbt.sign(&self.account.master, secp)
            .map_err(|_| failed("an input could not be signed"))?;
        psbt.finalize_mut(secp)
            .map_err(|_| failed("an input is not signed"))?;
        let fee = psbt.fee().map_err(failed)?;
        let transaction = psbt.extract_tx().map_err(failed)?;
        Ok(Outgoing::new(transaction, fee, self.ledger.height))
    }
}

fn failed(cause: impl ToString) -> PayError {
    PayError::Build(cause.to_string())
}

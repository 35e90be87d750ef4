//! Building and signing payments, with BDK.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use bdk_wallet::chain::{BlockId, CheckPoint, ConfirmationBlockTime, TxUpdate};
use bdk_wallet::coin_selection::LargestFirstCoinSelection;
use bdk_wallet::error::CreateTxError;
use bdk_wallet::template::Bip84Public;
use bdk_wallet::{KeychainKind, SignOptions, Update, Wallet};
use bitcoin::hashes::Hash;
use bitcoin::{Amount, BlockHash, FeeRate, OutPoint, ScriptBuf, Transaction, Weight, psbt};

use super::Book;
use crate::ledger::Place;
use crate::outgoing::Outgoing;

const KEYCHAINS: [KeychainKind; 2] = [KeychainKind::External, KeychainKind::Internal];
/// A signature and a public key.
const SATISFACTION: Weight = Weight::from_wu(108);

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

impl Book<'_> {
    /// Builds and signs a payment. The same book and rate always choose the same coins.
    pub fn pay(&self, payee: &Payee, rate: FeeRate) -> Result<Outgoing, PayError> {
        self.build(payee, rate, &[])
    }

    /// The same payment at a higher rate.
    pub fn replace(
        &self,
        old: &Outgoing,
        payee: &Payee,
        rate: FeeRate,
    ) -> Result<Outgoing, PayError> {
        let mut ledger = self.ledger.clone();
        for (txid, _) in old.versions() {
            ledger.transactions.remove(&txid);
            let mut inputs = ledger
                .transactions
                .values()
                .flat_map(|seen| &seen.transaction.input);
            if inputs.any(|input| input.previous_output.txid == txid) {
                return Err(PayError::HasChild);
            }
        }
        let inputs: Vec<_> = old.inputs().collect();
        Ok(old.replaced_by(Self::new(self.account, ledger).build(
            payee,
            rate.max(old.next_rate()),
            &inputs,
        )?))
    }

    fn build(
        &self,
        payee: &Payee,
        rate: FeeRate,
        required: &[OutPoint],
    ) -> Result<Outgoing, PayError> {
        let failed = |error: &dyn std::fmt::Display| PayError::Build(error.to_string());
        let dust = payee.script.minimal_non_dust();
        if payee.amount.is_some_and(|amount| amount < dust) {
            return Err(PayError::Dust(dust));
        }
        // Nodes refuse a replacement that brings in an unconfirmed input of its own.
        let may_add = |outpoint: &OutPoint| {
            self.is_spendable(outpoint)
                && (required.is_empty()
                    || (payee.amount.is_some() && self.own[outpoint].1.is_some()))
        };
        let unspent: HashSet<OutPoint> = self.unspent().map(|(outpoint, _)| outpoint).collect();
        let (usable, barred): (Vec<OutPoint>, Vec<_>) = self.own.keys().partition(|outpoint| {
            unspent.contains(outpoint) && (required.contains(outpoint) || may_add(outpoint))
        });

        // A replacement that left one out would not conflict with the original, and both could be paid.
        if !required.iter().all(|outpoint| usable.contains(outpoint)) {
            return Err(failed(
                &"the coins of the transaction to replace are no longer there",
            ));
        }
        let mut wallet = self.wallet().map_err(|error| failed(&error))?;
        let mut builder = wallet.build_tx().coin_selection(LargestFirstCoinSelection);
        builder
            .fee_rate(rate)
            .only_witness_utxo()
            .unspendable(barred)
            .drain_to(self.change_script());
        match payee.amount {
            Some(amount) => builder.add_recipient(payee.script.clone(), amount),
            None => builder.drain_wallet().drain_to(payee.script.clone()),
        };
        // BDK knows coins only by their whole transactions, so any others are handed to it, and
        // are all spent at the first chance.
        for outpoint in usable.into_iter().filter(|outpoint| self.is_bare(outpoint)) {
            let input = psbt::Input {
                witness_utxo: Some(self.own[&outpoint].0.clone()),
                ..Default::default()
            };
            builder
                .add_foreign_utxo_with_sequence(
                    outpoint,
                    input,
                    SATISFACTION,
                    bitcoin::Sequence::ENABLE_RBF_NO_LOCKTIME,
                )
                .map_err(|error| failed(&error))?;
        }
        let whole: Vec<_> = required
            .iter()
            .filter(|outpoint| !self.is_bare(outpoint))
            .copied()
            .collect();
        builder.add_utxos(&whole).map_err(|error| failed(&error))?;
        let mut psbt = builder.finish().map_err(|error| match error {
            CreateTxError::CoinSelection(short) => PayError::Funds {
                needed: short.needed,
                available: self.balance().spendable,
            },
            other => failed(&other),
        })?;

        for input in &mut psbt.inputs {
            let script = input
                .witness_utxo
                .as_ref()
                .map(|output| output.script_pubkey.clone());
            if let Some((keychain, index)) =
                script.and_then(|script| wallet.derivation_of_spk(script))
            {
                let descriptor = wallet
                    .public_descriptor(keychain)
                    .at_derivation_index(index)
                    .map_err(|error| failed(&error))?;
                bdk_wallet::miniscript::psbt::PsbtInputExt::update_with_descriptor_unchecked(
                    input,
                    &descriptor,
                )
                .map_err(|error| failed(&error))?;
            }
        }
        psbt.sign(&self.account.master, &self.account.secp)
            .map_err(|_| failed(&"an input could not be signed"))?;
        if !wallet
            .finalize_psbt(&mut psbt, SignOptions::default())
            .map_err(|error| failed(&error))?
        {
            return Err(failed(&"an input is not signed"));
        }
        let fee = psbt.fee().map_err(|error| failed(&error))?;
        Ok(Outgoing::new(
            psbt.extract_tx().map_err(|error| failed(&error))?,
            fee,
            self.ledger.height,
        ))
    }

    /// A BDK wallet, with public keys only, that knows what the ledger does.
    fn wallet(&self) -> Result<Wallet, Box<dyn std::error::Error>> {
        let [receive, change] = KEYCHAINS
            .map(|keychain| Bip84Public(self.account.public, self.account.fingerprint, keychain));
        let mut wallet = Wallet::create(receive, change)
            .network(self.account.chain)
            .create_wallet_no_persist()?;
        let mut blocks = BTreeMap::from([(self.ledger.height, BlockHash::all_zeros())]);
        let mut tx_update = TxUpdate::default();
        for (&txid, seen) in &self.ledger.transactions {
            tx_update
                .txs
                .push(Arc::<Transaction>::new(seen.transaction.clone()));
            match seen.place {
                Place::Mempool => tx_update.seen_ats.insert((txid, 1)),
                Place::Block { height, hash, time } => {
                    blocks.insert(height, hash);
                    tx_update.anchors.insert((
                        ConfirmationBlockTime {
                            block_id: BlockId { height, hash },
                            confirmation_time: time.into(),
                        },
                        txid,
                    ))
                }
            };
        }
        blocks.insert(0, wallet.local_chain().genesis_hash());
        let chain = CheckPoint::from_block_ids(blocks.into_iter().map(BlockId::from)).ok();
        let last_active_indices = KEYCHAINS
            .into_iter()
            .zip(&self.scripts)
            .map(|(keychain, scripts)| (keychain, scripts.len() as u32 - 1))
            .collect();
        wallet.apply_update(Update {
            last_active_indices,
            tx_update,
            chain,
        })?;
        Ok(wallet)
    }
}

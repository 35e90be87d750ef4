//! Laying instructions out as a transaction.

use solana_compute_budget_interface::ComputeBudgetInstruction;
use solana_sdk::hash::Hash;
use solana_sdk::instruction::{AccountMeta, Instruction};
use solana_sdk::message::{AddressLookupTableAccount, Message, VersionedMessage, v0};
use solana_sdk::pubkey::Pubkey;
use solana_sdk::signature::Signature;
use solana_sdk::transaction::{Transaction, VersionedTransaction};
use solana_system_interface::instruction::transfer;

use super::error::{MAX_TRANSACTION_BYTES, PrepareError};
use crate::fees::MAX_UNITS;
use crate::nonce;

/// The most accounts that the runtime lets one transaction lock, those from tables included.
const MAX_ACCOUNTS: usize = 64;

/// What a transaction is to do. The sender adds the compute budget, the tip and the nonce.
#[derive(Clone, Copy)]
pub struct Order<'a> {
    pub instructions: &'a [Instruction],
    pub tables: &'a [AddressLookupTableAccount],
    /// Addresses that are written out even if a table has them. A table's contents are an endpoint's word, so
    /// whoever is paid belongs here.
    pub keep_static: &'a [Pubkey],
}

/// What the sender adds to an [`Order`].
#[derive(Clone, Copy, Default)]
pub(super) struct Additions {
    pub limit: u32,
    pub price: u64,
    /// The account, and the lamports.
    pub tip: Option<(Pubkey, u64)>,
    pub dont_front: Option<Pubkey>,
    /// A recent blockhash, or with `is_durable` the value of the payer's nonce.
    pub blockhash: Hash,
    pub is_durable: bool,
}

impl<'a> Order<'a> {
    pub fn new(instructions: &'a [Instruction]) -> Self {
        Self {
            instructions,
            tables: &[],
            keep_static: &[],
        }
    }

    /// The unsigned transaction, with no priority fee and no tip, for a simulation.
    pub fn unsigned(&self, payer: &Pubkey) -> Result<Vec<u8>, PrepareError> {
        serialize(&self.lay_out(
            payer,
            Additions {
                limit: MAX_UNITS as u32,
                ..Additions::default()
            },
        )?)
    }

    /// Fails unless it would still be one transaction with all that any route adds: a tip, and an
    /// account against front-running.
    pub fn check_room_for_route(&self, payer: &Pubkey) -> Result<(), PrepareError> {
        let additions = Additions {
            tip: Some((Pubkey::new_unique(), 0)),
            dont_front: Some(Pubkey::new_unique()),
            ..Additions::default()
        };
        serialize(&self.lay_out(payer, additions)?).map(drop)
    }

    /// The accounts that others may be competing for, in the order that they are named.
    pub(super) fn writable(&self) -> Vec<Pubkey> {
        let accounts = self
            .instructions
            .iter()
            .flat_map(|instruction| &instruction.accounts);
        let mut metas: Vec<_> = accounts.filter(|meta| meta.is_writable).collect();
        metas.sort_by_key(|meta| meta.is_signer);
        let mut seen = std::collections::HashSet::new();
        metas
            .iter()
            .map(|meta| meta.pubkey)
            .filter(|&key| seen.insert(key))
            .collect()
    }

    /// Lays the order out as an unsigned transaction. It is a legacy transaction unless the tables make it
    /// smaller.
    pub(super) fn lay_out(
        &self,
        payer: &Pubkey,
        additions: Additions,
    ) -> Result<VersionedTransaction, PrepareError> {
        let [mut limit, price] = budget(additions.limit, additions.price);
        limit.accounts.extend(
            additions
                .dont_front
                .map(|marker| AccountMeta::new_readonly(marker, false)),
        );
        let instructions: Vec<_> = (additions
            .is_durable
            .then(|| nonce::advance(payer))
            .into_iter())
        .chain([limit, price])
        .chain(self.instructions.iter().cloned())
        .chain(
            additions
                .tip
                .map(|(account, lamports)| transfer(payer, &account, lamports)),
        )
        .collect();

        // Relays look for their accounts among the static ones, and so does the runtime for a nonce.
        let ours = [
            additions.tip.map(|(account, _)| account),
            additions.dont_front,
            Some(nonce::address(payer)),
        ];
        let is_static =
            |address: &Pubkey| self.keep_static.contains(address) || ours.contains(&Some(*address));
        // The payer is never looked up, so it can hold an entry's place.
        let masked = self.tables.iter().map(|table| AddressLookupTableAccount {
            key: table.key,
            addresses: table
                .addresses
                .iter()
                .map(|address| if is_static(address) { *payer } else { *address })
                .collect(),
        });
        let compact = v0::Message::try_compile(
            payer,
            &instructions,
            &masked.collect::<Vec<_>>(),
            additions.blockhash,
        )
        .map_err(|_| PrepareError::TooManyAccounts)?;
        let looked_up = compact
            .address_table_lookups
            .iter()
            .map(|table| table.writable_indexes.len() + table.readonly_indexes.len());
        if compact.account_keys.len() + looked_up.sum::<usize>() > MAX_ACCOUNTS {
            return Err(PrepareError::TooManyAccounts);
        }
        if compact.header.num_required_signatures != 1 {
            return Err(PrepareError::OtherSigner);
        }
        let legacy = Message::new_with_blockhash(&instructions, Some(payer), &additions.blockhash);
        let forms = [
            VersionedMessage::Legacy(legacy),
            VersionedMessage::V0(compact),
        ]
        .map(|message| VersionedTransaction {
            signatures: vec![Signature::default()],
            message,
        });
        let smallest = forms
            .into_iter()
            .min_by_key(|form| bincode::serialized_size(form).unwrap_or(u64::MAX));
        Ok(smallest.expect("there are two"))
    }
}

/// The unsigned legacy transaction for these instructions under a compute budget.
pub fn budgeted(
    payer: &Pubkey,
    instructions: &[Instruction],
    limit: u32,
    price: u64,
) -> Transaction {
    Transaction::new_with_payer(&[&budget(limit, price), instructions].concat(), Some(payer))
}

pub fn serialize(transaction: &impl serde::Serialize) -> Result<Vec<u8>, PrepareError> {
    match bincode::serialize(transaction) {
        Ok(bytes) if bytes.len() <= MAX_TRANSACTION_BYTES => Ok(bytes),
        other => Err(PrepareError::TooLarge(
            other.map_or(usize::MAX, |bytes| bytes.len()),
        )),
    }
}

fn budget(limit: u32, price: u64) -> [Instruction; 2] {
    [
        ComputeBudgetInstruction::set_compute_unit_limit(limit),
        ComputeBudgetInstruction::set_compute_unit_price(price),
    ]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_table_never_hides_the_tip_the_nonce_or_the_recipient() {
        let [payer, tip, recipient, marker] = [(); 4].map(|()| Pubkey::new_unique());
        let others = [(); 3].map(|()| Pubkey::new_unique());
        let instructions: Vec<_> = others
            .iter()
            .chain([&recipient])
            .map(|to| transfer(&payer, to, 1))
            .collect();
        let kept = [tip, recipient, marker, nonce::address(&payer)];
        let tables = [AddressLookupTableAccount {
            key: Pubkey::new_unique(),
            addresses: [&kept[..], &others].concat(),
        }];
        let order = Order {
            instructions: &instructions,
            tables: &tables,
            keep_static: &[recipient],
        };
        let additions = Additions {
            tip: Some((tip, 1)),
            dont_front: Some(marker),
            is_durable: true,
            ..Additions::default()
        };

        let message = order.lay_out(&payer, additions).unwrap().message;
        assert!(
            kept.iter()
                .all(|key| message.static_account_keys().contains(key))
        );
        let mut looked_up = message.address_table_lookups().unwrap()[0]
            .writable_indexes
            .clone();
        looked_up.sort();
        assert_eq!(looked_up, [4, 5, 6]);
    }

    #[test]
    fn accounts_from_tables_and_a_routes_own_count_towards_the_64() {
        let payer = Pubkey::new_unique();
        // The payer, the system program and the compute budget make three more.
        for (others, fits, fits_routed) in [
            (59, true, true),
            (60, true, false),
            (61, true, false),
            (62, false, false),
        ] {
            let addresses: Vec<_> = (0..others).map(|_| Pubkey::new_unique()).collect();
            let mut call = transfer(&payer, &payer, 1);
            let metas = addresses.iter().map(|&key| AccountMeta::new(key, false));
            call.accounts.extend(metas);
            let key = Pubkey::new_unique();
            let order = Order {
                instructions: &[call],
                tables: &[AddressLookupTableAccount { key, addresses }],
                keep_static: &[],
            };
            assert_eq!(order.unsigned(&payer).is_ok(), fits, "{others}");
            let routed = order.check_room_for_route(&payer);
            assert_eq!(routed.is_ok(), fits_routed, "{others}");
        }
    }

    #[test]
    fn what_cannot_be_one_transaction_of_the_payers_is_an_error() {
        let payer = Pubkey::new_unique();
        let transfers = |count| -> Vec<_> {
            (0..count)
                .map(|_| transfer(&payer, &Pubkey::new_unique(), 1))
                .collect()
        };
        let error =
            |instructions: &[Instruction]| Order::new(instructions).unsigned(&payer).unwrap_err();
        assert!(matches!(error(&transfers(40)), PrepareError::TooLarge(_)));
        assert!(matches!(
            error(&transfers(300)),
            PrepareError::TooManyAccounts
        ));
        assert!(matches!(
            error(&[transfer(&Pubkey::new_unique(), &payer, 1)]),
            PrepareError::OtherSigner
        ));
    }
}

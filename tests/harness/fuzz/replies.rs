//! What nodes and Jupiter's API answer.

use std::sync::LazyLock;

use gloam_circuit::practice_verifying_key;
use gloam_interface::pool::{self, Kind};
use gloam_solana::jupiter::{self, Swap};
use gloam_solana::pool::PoolClient;
use gloam_solana::token::{Mint, TOKEN_PROGRAM};
use gloam_solana::transaction::Landed;
use gloam_wallet::check_jupiter_reply;
use gloam_wallet::network::practice::POOL_PROGRAM;
use serde_json::json;
use solana_sdk::instruction::{AccountMeta, Instruction};
use solana_sdk::pubkey::Pubkey;

use super::{Target, shown};
use crate::jupiter::written;

const OWNER: Pubkey = Pubkey::new_from_array([1; 32]);
const MINTS: [Mint; 2] = [mint(2), mint(3)];
const AMOUNT: u64 = 1_000;
const SLIPPAGE_BPS: u16 = 50;

static POOL: LazyLock<PoolClient> =
    LazyLock::new(|| PoolClient::new(POOL_PROGRAM, &practice_verifying_key()));

pub const TARGETS: &[Target] = &[
    Target {
        name: "transaction-reply",
        seeds: transactions,
        run: |bytes| {
            let landed = Landed::read(&serde_json::from_slice(bytes).ok()?)?;
            let entries = POOL.entries(&landed);
            assert!(entries.len() <= landed.calls.len());
            let _ = (landed.fee(), landed.trailing_transfer());
            if let Some(failure) = landed.failure {
                assert!(entries.is_empty() && !failure.to_string().is_empty());
            }
            Some(())
        },
    },
    Target {
        name: "jupiter-instruction",
        seeds: || vec![swap().data],
        run: |bytes| {
            let swap = Swap::read(&[OWNER; 8], bytes)?;
            assert!(swap.least() <= swap.quoted);
            Some(())
        },
    },
    Target {
        name: "jupiter-reply",
        seeds: builds,
        run: |bytes| {
            // Whatever else it says, a reply that passes is for the trade that was asked for.
            let swap = shown(check_jupiter_reply(
                OWNER,
                MINTS,
                AMOUNT,
                SLIPPAGE_BPS,
                bytes,
            ))?;
            let accounts = MINTS.map(|mint| mint.account_of(&OWNER));
            assert_eq!([swap.source, swap.destination], accounts);
            assert_eq!((swap.amount, swap.slippage_bps), (AMOUNT, SLIPPAGE_BPS));
            assert!(swap.least() > 0 && !swap.takes_fee);
            Some(())
        },
    },
];

const fn mint(byte: u8) -> Mint {
    Mint {
        address: Pubkey::new_from_array([byte; 32]),
        program: TOKEN_PROGRAM,
        decimals: 6,
        poolable: true,
        plain_transfers: true,
        account_len: 165,
    }
}

/// A deposit that another program made, a tip, and the same having failed.
fn transactions() -> Vec<Vec<u8>> {
    let keys = [OWNER, POOL.address, Pubkey::default(), POOL.program].map(|key| key.to_string());
    let call = |program: u8, data: &[u8]| json!({"programIdIndex": program, "accounts": [0, 1, 2], "data": bs58::encode(data).into_string()});
    let deposit = vec![1; 1 + size_of::<pool::Deposit>() + Kind::Deposit.envelope_len()];
    let tip = call(2, &[2, 0, 0, 0, 9, 0, 0, 0, 0, 0, 0, 0]);
    let tokens = json!([{"mint": keys[1], "owner": keys[0], "uiTokenAmount": {"amount": "5"}}]);
    let failure = json!({"InstructionError": [0, {"Custom": 7_001}]});
    let reply = |err| {
        json!({
            "transaction": {"message": {"accountKeys": keys[..3], "instructions": [call(1, &[]), tip]}},
            "meta": {
                "err": err, "preBalances": [9_000, 0, 1], "postBalances": [3_000, 1_000, 1],
                "preTokenBalances": [], "postTokenBalances": tokens,
                "innerInstructions": [{"index": 0, "instructions": [call(3, &deposit)]}],
                "loadedAddresses": {"writable": [], "readonly": [keys[3]]},
            },
        })
    };
    let replies = [None, Some(failure)].map(|err| reply(err).to_string().into());
    replies.into()
}

fn swap() -> Instruction {
    let data = [
        &hex::decode("bb64facc31c4af14").unwrap()[..],
        &AMOUNT.to_le_bytes(),
        &2_000_u64.to_le_bytes(),
        &SLIPPAGE_BPS.to_le_bytes(),
        &[0; 4],
    ];
    let accounts = [
        &[OWNER][..],
        &MINTS.map(|mint| mint.account_of(&OWNER)),
        &MINTS.map(|mint| mint.address),
        &[TOKEN_PROGRAM, TOKEN_PROGRAM, jupiter::PROGRAM],
    ];
    let meta = |key| AccountMeta::new(key, key == OWNER);
    let accounts = accounts.concat().into_iter().map(meta).collect();
    Instruction::new_with_bytes(jupiter::PROGRAM, &data.concat(), accounts)
}

fn builds() -> Vec<Vec<u8>> {
    let [from, to] = MINTS.map(|mint| mint.address.to_string());
    let reply = json!({
        "inputMint": from, "outputMint": to, "inAmount": AMOUNT.to_string(), "outAmount": "2000",
        "otherAmountThreshold": "1990", "slippageBps": SLIPPAGE_BPS, "priceImpactPct": "0.01",
        "routePlan": [{"bps": 10_000, "swapInfo": {"label": "A", "inputMint": from, "outputMint": to}}],
        "setupInstructions": [written(&MINTS[1].open_account(&OWNER, &OWNER))],
        "swapInstruction": written(&swap()), "otherInstructions": [],
        "addressesByLookupTableAddress": {OWNER.to_string(): []},
    });
    vec![reply.to_string().into()]
}

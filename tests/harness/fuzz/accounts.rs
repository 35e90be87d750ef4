//! What is on chain: instruction data and accounts.

use std::sync::LazyLock;

use base64::prelude::*;
use bytemuck::{Zeroable, bytes_of};
use gloam_circuit::{Verifier, practice_verifying_key};
use gloam_interface::escrow::{self, Escrow};
use gloam_interface::pool::{self, Kind, Pool};
use gloam_interface::token;
use gloam_solana::launchlab::{self, Curve, Shape};
use gloam_solana::lookup::Table;
use gloam_solana::metadata::{METAPLEX_PROGRAM, Metadata};
use gloam_solana::nonce;
use gloam_solana::rpc::Account;
use gloam_solana::shield::Policy;
use gloam_solana::token::{Holding, MintTerms, TOKEN_2022_PROGRAM};
use gloam_wallet::export::is_unprintable;
use gloam_wallet::network::Network;
use serde_json::json;
use solana_sdk::pubkey::Pubkey;

use super::Target;

const MINT: Pubkey = Pubkey::new_from_array([3; 32]);
const TABLES: Pubkey = Pubkey::from_str_const("AddressLookupTab1e1111111111111111111111111");

pub const TARGETS: &[Target] = &[
    Target {
        name: "pool-instruction",
        seeds: || {
            let with = |kind: Kind, len| [vec![kind as u8], vec![1; len]].concat();
            let spend = |kind: Kind| with(kind, size_of::<pool::Spend>() + kind.envelope_len());
            let deposit = size_of::<pool::Deposit>() + Kind::Deposit.envelope_len();
            let create = with(Kind::Create, size_of::<pool::VerifyingKey>());
            let others = [create, with(Kind::Deposit, deposit)];
            [
                &[Kind::Send, Kind::Withdraw, Kind::Exit].map(spend)[..],
                &others,
            ]
            .concat()
        },
        run: |bytes| writes_back(bytes, pool::Instruction::parse(bytes)?.parts()),
    },
    Target {
        name: "escrow-instruction",
        seeds: || {
            vec![
                vec![0; 1 + size_of::<escrow::Terms>()],
                vec![1; 80],
                vec![2],
            ]
        },
        run: |bytes| writes_back(bytes, escrow::Instruction::parse(bytes)?.parts()),
    },
    Target {
        name: "proof",
        seeds: || vec![vec![0; size_of::<pool::Proof>()]],
        run: |bytes| {
            static VERIFIER: LazyLock<Verifier> =
                LazyLock::new(|| Verifier::new(&practice_verifying_key()).unwrap());
            assert!(!VERIFIER.verify(bytemuck::try_from_bytes(bytes).ok()?, 1.into()));
            Some(())
        },
    },
    Target {
        name: "pool-account",
        seeds: || vec![vec![pool::POOL_VERSION; 128]],
        run: pool_account,
    },
    Target {
        name: "escrow-account",
        seeds: || vec![vec![escrow::ESCROW_VERSION; Escrow::LEN]],
        run: |bytes| {
            let escrow = Escrow::read(bytes)?;
            assert_eq!(escrow.status()? as u8, bytes[1]);
            Some(())
        },
    },
    Target {
        name: "policy-account",
        seeds: || {
            let policy =
                |version, header: usize| [vec![version, 1], vec![5; header - 2 + 64]].concat();
            vec![policy(0, 7), policy(1, 39)]
        },
        run: |bytes| Policy::read(bytes).map(drop),
    },
    Target {
        name: "mint-account",
        seeds: mints,
        run: mint_account,
    },
    Target {
        name: "token-account",
        seeds: || vec![laid_out(165, &[(0, &[9; 72]), (108, &[1])])],
        run: |bytes| {
            let holding = Holding::read(MINT, &account(TOKEN_2022_PROGRAM, bytes))?;
            assert_eq!(token::account_amount(bytes), Some(holding.amount));
            Some(())
        },
    },
    Target {
        name: "metaplex-account",
        seeds: || {
            let names = b"\x05\0\0\0Gloam\x04\0\0\0GL\0\0";
            vec![laid_out(90, &[(0, &[4]), (33, MINT.as_ref()), (65, names)])]
        },
        run: |bytes| {
            let [mint, metaplex] = [&[], bytes].map(|data| account(METAPLEX_PROGRAM, data));
            let Metadata { name, symbol } = Metadata::read(&MINT, &mint, Some(&metaplex))?;
            assert!(name.chars().count() <= 32 && symbol.chars().count() <= 10);
            Some(())
        },
    },
    Target {
        name: "token-name",
        seeds: || super::texts(&["Gloam\0GLM", "S\u{41e}L\u{202e}\0U5DC"]),
        run: token_name,
    },
    Target {
        name: "launchlab-account",
        seeds: || {
            let amounts = [1 << 50, 30 << 30, 1 << 40, 1 << 30, 80 << 30].map(u64::to_le_bytes);
            let tag = hex::decode("f7ede3f5d7c3de46").unwrap();
            vec![laid_out(
                77,
                &[(0, &tag), (18, &[6, 9]), (37, amounts.as_flattened())],
            )]
        },
        run: launchlab_account,
    },
    Target {
        name: "lookup-table",
        seeds: || vec![laid_out(120, &[(0, &[1]), (4, &[0xff; 8]), (56, &[9; 64])])],
        run: |bytes| {
            let table = Table::read(&account(TABLES, bytes))?;
            assert_eq!(bytes.len(), 56 + 32 * table.addresses.len());
            Some(())
        },
    },
    Target {
        name: "nonce-account",
        seeds: || vec![laid_out(80, &[(0, &[1]), (4, &[1]), (8, &[9; 64])])],
        run: |bytes| nonce::value(&account(Pubkey::default(), bytes)).map(drop),
    },
];

fn account(owner: Pubkey, data: &[u8]) -> Account {
    let owner = owner.to_string();
    let data = [&BASE64_STANDARD.encode(data), "base64"].map(String::from);
    let reply = json!({"lamports": 1, "owner": owner, "executable": false, "data": data});
    serde_json::from_value(reply).unwrap()
}

/// Zeros, but for these fields at their offsets.
fn laid_out(len: usize, fields: &[(usize, &[u8])]) -> Vec<u8> {
    let mut data = vec![0; len];
    for &(at, field) in fields {
        data[at..][..field.len()].copy_from_slice(field);
    }
    data
}

fn writes_back(bytes: &[u8], (kind, [fixed, rest]): (u8, [&[u8]; 2])) -> Option<()> {
    assert_eq!([&[kind], fixed, rest].concat(), bytes);
    Some(())
}

/// The input is the start of the account, where its counters are.
fn pool_account(bytes: &[u8]) -> Option<()> {
    assert!(Pool::read(bytes).is_none() || bytes.len() == Pool::LEN);
    let mut data = [bytes, bytes_of(&Pool::zeroed())].concat();
    let pool = Pool::read_mut(&mut data[..Pool::LEN])?;
    assert!(!pool.knows_root(&[0; 32]));
    assert!(pool.knows_root(pool.root()) || *pool.root() == [0; 32]);
    pool.remember_root([7; 32], pool.newest_root_slot.get() ^ 1);
    assert!(pool.knows_root(&[7; 32]) && *pool.root() == [7; 32]);
    Some(())
}

/// A plain mint, and one each with a close authority, a transfer fee, interest, a multiplier
/// and a name.
fn mints() -> Vec<Vec<u8>> {
    let base = |len| laid_out(len, &[(44, &[6, 1])]);
    let with = |kind: u16, value: &[u8]| {
        let head = [kind, value.len() as u16].map(u16::to_le_bytes);
        [&base(165), &[1][..], head.as_flattened(), value].concat()
    };
    let names = b"\x05\0\0\0Gloam\x02\0\0\0GL\0\0\0\0\0\0\0\0";
    let name = [&[0; 32], MINT.as_ref(), names].concat();
    vec![
        base(82),
        with(3, &[1; 32]),
        with(1, &[1; 108]),
        with(10, &[1; 52]),
        with(25, &[0x3f; 56]),
        with(19, &name),
    ]
}

/// The program reads a mint by itself, and must agree with the token library.
fn mint_account(bytes: &[u8]) -> Option<()> {
    let account = account(TOKEN_2022_PROGRAM, bytes);
    let poolable = token::is_poolable_mint(bytes);
    Metadata::read(&MINT, &account, None);
    let MintTerms { mint, scale, .. } = MintTerms::read(MINT, &account, usize::MAX, 0)?;
    if let Some(amount) = scale.amount(1_000, 0) {
        assert!(scale.units(amount, 0).is_some_and(|units| units <= 1_000));
    }
    assert_eq!(
        (token::mint_decimals(bytes), poolable),
        (Some(mint.decimals), mint.poolable)
    );
    Some(())
}

/// The input is a name and a symbol, with a NUL between.
fn token_name(bytes: &[u8]) -> Option<()> {
    let network = Network::parse("[solana]\nrpc_urls = ['http://rpc.invalid']", "bare").unwrap();
    let text = super::text(bytes);
    let [name, symbol] = <[_; 2]>::from(text.split_once('\0')?).map(String::from);
    let shown = network.show_metadata(&MINT, &Metadata { name, symbol })?;
    let mut texts = [shown.name, shown.symbol].into_iter().flatten();
    assert!(!texts.any(|text| text.contains(is_unprintable)));
    Some(())
}

/// The input is the start of the account, where its numbers are.
fn launchlab_account(bytes: &[u8]) -> Option<()> {
    static ADDRESS: LazyLock<Pubkey> = LazyLock::new(|| {
        Curve::address(
            &launchlab::MAINNET_PROGRAM,
            &Pubkey::default(),
            &Pubkey::default(),
        )
    });
    let program = launchlab::MAINNET_PROGRAM;
    let read = |data: &[u8]| Curve::read(&program, *ADDRESS, &account(program, data));
    Shape::read(&program, &account(program, bytes));
    let curve = read(bytes).or_else(|| read(&[bytes, &[0; 429]].concat()[..429]))?;
    assert!(curve.progress() <= 10_000);
    let shapes = [Shape::ConstantProduct, Shape::Fixed, Shape::Linear];
    for price in shapes.into_iter().filter_map(|shape| curve.price(shape)) {
        assert!(price.parse::<f64>().is_ok_and(|it| it >= 0.0), "{price}");
    }
    Some(())
}

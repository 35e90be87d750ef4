use bitcoin::{Address, Amount, FeeRate, Network, OutPoint, Transaction};

use super::*;
use crate::ledger::{Ledger, Place};
use crate::outgoing::{self, Outgoing, OutgoingStatus};
use crate::scheme::Scheme;
use crate::testing::{block, coin, script, spend};

const RATE: FeeRate = FeeRate::from_sat_per_kwu(2_500);

fn account() -> Account {
    Account::new(&[7; 64], Network::Regtest)
}

/// A ledger at height 100 with a confirmed coin of each value.
fn holding(account: &Account, coins: &[(Scheme, u64)]) -> Ledger {
    let mut ledger = Ledger {
        height: 100,
        ..Ledger::default()
    };
    account.search_other_accounts(&mut ledger);
    for (number, &(scheme, sats)) in (1..).zip(coins) {
        let own = account.first(scheme, 0, number.into()).pop().unwrap();
        ledger.insert(spend(&[coin(number)], &[(own, sats)]), block(50));
    }
    account.note_usage(&mut ledger, 200);
    account.end_search(&mut ledger);
    ledger
}

fn native(account: &Account, values: &[u64]) -> Ledger {
    let coins: Vec<_> = values.iter().map(|&sats| (Scheme::Bip84, sats)).collect();
    holding(account, &coins)
}

fn shop(sats: Option<u64>) -> Payee {
    Payee {
        script: script(200),
        amount: sats.map(Amount::from_sat),
    }
}

fn spent(ledger: &Ledger, payment: &Outgoing) -> Vec<u64> {
    let value = |input: OutPoint| ledger.output(&input).unwrap().value.to_sat();
    let mut values: Vec<_> = payment.inputs().map(value).collect();
    values.sort();
    values
}

fn conflict(a: &Outgoing, b: &Outgoing) -> bool {
    a.inputs()
        .any(|input| b.inputs().any(|other| input == other))
}

fn with(ledger: &Ledger, transaction: &Transaction, place: Place) -> Ledger {
    let mut ledger = ledger.clone();
    ledger.insert(transaction.clone(), place);
    ledger
}

#[test]
fn each_account_has_its_standards_first_address() {
    // The seed of eleven "abandon" and "about".
    let seed = "5eb00bbddcf069084889a8ab9155568165f5c453ccb85e70811aaed6f6da5fc19a5ac40b389cd370d086206dec8aa6c43daea6690f20ad3d8d48b2d2ce9e38e4";
    let account = Account::new(
        &bitcoin::hex::FromHex::from_hex(seed).unwrap(),
        Network::Bitcoin,
    );
    let first = Scheme::ALL.map(|scheme| {
        let address = Address::from_script(&account.first(scheme, 0, 1)[0], Network::Bitcoin);
        address.unwrap().to_string()
    });
    assert_eq!(
        first,
        [
            "1LqBGSKuX5yYUonjxT5qGfpUsXKYYWeabA",
            "37VucYSaXLCAsxYyAPfbSi9eh4iEcbShgf",
            "bc1qcr8te4kr609gcawutmrza0j4xv80jy8z306fyu",
            "bc1p5cyxnuxmeuwuvkwfem96lqzszd02n6xdcjrs20cac6yqjjwudpxqkedrcr",
        ]
    );
}

#[test]
fn other_accounts_are_spent_last_and_every_kind_pays_its_rate() {
    let account = account();
    let ledger = holding(
        &account,
        &Scheme::ALL.map(|scheme| (scheme, scheme as u64 * 1_000)),
    );
    let book = account.book(&ledger, []);
    assert_eq!(book.on_other_accounts().len(), 3);
    assert_eq!(
        spent(&ledger, &book.pay(&shop(Some(40_000)), RATE).unwrap()),
        [84_000]
    );
    let all = book.pay(&shop(None), RATE).unwrap();
    assert_eq!(spent(&ledger, &all), [44_000, 49_000, 84_000, 86_000]);
    assert!((2_500..2_550).contains(&all.rate().to_sat_per_kwu()));
}

#[test]
fn an_account_with_nothing_on_it_is_not_watched_after_the_search() {
    let account = account();
    let ledger = holding(&account, &[(Scheme::Bip49, 5_000)]);
    assert_eq!(account.scripts(&ledger, 10).len(), 1 + 4 * 10);
}

#[test]
fn a_coin_that_a_wide_search_found_stays_in_sight() {
    let account = account();
    let far = account.first(Scheme::Bip84, 1, 700).pop().unwrap();
    let mut ledger = with(
        &native(&account, &[]),
        &spend(&[coin(1)], &[(far.clone(), 9_000)]),
        block(1),
    );
    account.note_usage(&mut ledger, 1_000);
    assert!(account.scripts(&ledger, 40).contains(&far));
    assert_eq!(
        account.book(&ledger, []).balance().spendable.to_sat(),
        9_000
    );
}

#[test]
fn a_coin_that_fits_is_chosen_over_the_largest_and_needs_no_change() {
    let account = account();
    let ledger = native(&account, &[5_000_000, 101_150, 700_000]);
    let payment = account
        .book(&ledger, [])
        .pay(&shop(Some(100_000)), RATE)
        .unwrap();
    assert_eq!(spent(&ledger, &payment), [101_150]);
    assert_eq!(payment.transaction.output.len(), 1);
}

#[test]
fn a_coin_that_costs_more_than_it_brings_is_never_spent() {
    let account = account();
    let ledger = native(&account, &[546, 546, 546, 546, 546, 546, 1_000_000]);
    for sats in [Some(10_000), Some(500_000), None] {
        let payment = account.book(&ledger, []).pay(&shop(sats), RATE).unwrap();
        assert_eq!(spent(&ledger, &payment), [1_000_000]);
    }
}

#[test]
fn a_retry_conflicts_with_the_first_try_whatever_has_come_since() {
    let account = account();
    let first = (account.book(&native(&account, &[200_000]), []))
        .pay(&shop(Some(100_000)), RATE)
        .unwrap();
    let ledger = native(&account, &[200_000, 101_150, 900_000]);
    let retry = account
        .book(&ledger, [])
        .pay_instead_of(&[&first], &shop(Some(100_000)), RATE);
    assert!(conflict(&first, &retry.unwrap()));
}

#[test]
fn a_payment_on_the_change_of_a_version_that_lost_frees_its_other_coins() {
    let account = account();
    let payee = shop(Some(900_000));
    let first = account
        .book(&native(&account, &[1_000_000]), [])
        .pay(&payee, RATE)
        .unwrap();
    let ledger = native(&account, &[1_000_000, 500_000]);
    let bumped = account
        .book(&ledger, [&first])
        .replace(&first, &payee, RATE)
        .unwrap();
    let second = account
        .book(&ledger, [&bumped])
        .pay(&shop(Some(550_000)), RATE)
        .unwrap();

    let ledger = with(&ledger, &first.transaction, block(99));
    let status = outgoing::statuses(&[&second, &bumped], &ledger)[0];
    assert_eq!(status, OutgoingStatus::Displaced { confirmations: 2 });
    let balance = account.book(&ledger, [&bumped, &second]).balance();
    assert_eq!(balance.spendable, Amount::from_sat(600_000) - first.fee);
}

#[test]
fn a_payment_whose_change_is_spent_is_pulled_along_or_taken_back_with_its_child() {
    let account = account();
    let ledger = native(&account, &[1_000_000]);
    let parent = account
        .book(&ledger, [])
        .pay(&shop(Some(100_000)), RATE)
        .unwrap();
    let child = account
        .book(&ledger, [&parent])
        .pay(&shop(Some(200_000)), RATE)
        .unwrap();
    let book = account.book(&ledger, [&parent, &child]);

    let higher = FeeRate::from_sat_per_kwu(10_000);
    let puller = book.pull_along(&parent, higher).unwrap();
    let family = [&parent, &child, &puller];
    let fees: Amount = family.iter().map(|one| one.fee).sum();
    let weight: bitcoin::Weight = family.iter().map(|one| one.transaction.weight()).sum();
    assert!((10_000..10_100).contains(&(fees / weight).to_sat_per_kwu()));

    let back = book.take_back(&parent, RATE).unwrap();
    assert!(conflict(&back, &parent) && back.fee > parent.fee + child.fee);
    let balance = account.book(&ledger, [&parent, &child, &back]).balance();
    assert_eq!(balance.spendable, Amount::from_sat(1_000_000) - back.fee);
}

#[test]
fn a_payment_that_is_mined_under_another_id_is_paid() {
    let account = account();
    let ledger = holding(&account, &[(Scheme::Bip44, 1_000_000)]);
    let payment = account
        .book(&ledger, [])
        .pay(&shop(Some(100_000)), RATE)
        .unwrap();
    let mut twin = payment.transaction.clone();
    twin.input[0]
        .script_sig
        .push_opcode(bitcoin::opcodes::all::OP_NOP);
    let status = payment.status(&with(&ledger, &twin, block(100)));
    assert!(matches!(
        status,
        OutgoingStatus::Seen {
            confirmations: 1,
            ..
        }
    ));
}

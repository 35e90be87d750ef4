//! Planning and costs, decided with no network.

use gloam_solana::rpc::Mention;
use gloam_solana::sender::Bid;
use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use solana_sdk::pubkey::Pubkey;

use super::costs::{Costs, Race};
use super::funding::{PublicSol, Shielded};
use super::plan::{Kind, Plan, Relayer, Step, Submitter};
use super::privacy::privacy_warnings;
use super::relay::judge_quote;
use super::review::fees;
use super::select;
use crate::context::Context;
use crate::error::Result;
use crate::money::{Asset, Lamports, SOL, Units, Wanted};
use crate::network::{Network, Source};
use crate::outbox::testing::{note, notes};
use crate::service::{AssetFees, RelayerQuote};
use crate::store::Scope;
use crate::store::records::{Activity, Movement, OwnNote, PoolProgress};
use crate::view::EntryKind;

const RENT: Lamports = Lamports(900_000);
const TO: Pubkey = Pubkey::new_from_array([9; 32]);
/// What one merge costs the public address.
const MERGE: u64 = 5_000 + 1_000 + 1_800_000;

/// A plan in SOL that the public address submits, at a priority fee of 1,000 lamports.
fn plan(kind: Kind, wanted: Wanted) -> Plan {
    let mut bid = Bid::default();
    bid.priority = 1_000;
    let costs = Costs {
        bids: [bid; 3],
        nullifier_rent: (RENT * (2 * usize::from(kind.spends_notes()))).unwrap(),
        ..Costs::default()
    };
    Plan {
        submitter: Submitter::Own(costs.into()),
        ..Plan::new(Scope::WALLET, kind, Asset::sol(), wanted)
    }
}

fn relayed(wanted: Wanted, rates: &[(u64, u64)]) -> Plan {
    let relayer = |&(fee, account_fee)| Relayer {
        url: "http://relayer.invalid".parse().unwrap(),
        address: TO,
        fee: Units(fee),
        account_fee: Units(account_fee),
    };
    Plan {
        submitter: Submitter::Relayers(rates.iter().map(relayer).collect()),
        ..plan(Kind::Withdraw(TO), wanted)
    }
}

fn wanted(units: Option<u64>) -> Wanted {
    units.map(Units).map_or(Wanted::Max, Wanted::Exactly)
}

fn take_notes(plan: &mut Plan, notes: Vec<OwnNote>, is_pool_full: bool) -> Result<()> {
    let wanted = wanted((!plan.is_max).then_some(plan.amount.get()));
    let held = Shielded {
        notes,
        is_waiting: false,
        is_pool_full,
    };
    plan.take_notes(wanted, held, &Network::practice(Source::Urls(Vec::new())))
}

#[test]
fn public_sol_ends_at_nothing_or_at_the_rent_or_more() {
    // The amount and what is left, or else the refusal.
    for (kind, amount, balance, expected) in [
        (Kind::PublicSend(TO), None, 2_000_000, "1994000 0"),
        (Kind::Deposit, Some(1_994_000), 2_000_000, "1994000 0"),
        (Kind::Deposit, Some(1_094_000), 2_000_000, "1094000 900000"),
        (
            Kind::Deposit,
            Some(1_094_001),
            2_000_000,
            "would leave 0.000899999 SOL",
        ),
        (
            Kind::Deposit,
            Some(1_994_001),
            2_000_000,
            "0.002000001 SOL with fees",
        ),
        (Kind::Deposit, None, 6_000, "no SOL to move"),
        (
            Kind::Deposit,
            Some(u64::MAX),
            2_000_000,
            "more than any account",
        ),
        (Kind::Withdraw(TO), Some(5), 2_711_000, "5 900000"),
        (
            Kind::Withdraw(TO),
            Some(5),
            1_811_000,
            "needs 0.002711 SOL there",
        ),
    ] {
        let mut plan = plan(kind, wanted(amount));
        let sol = PublicSol {
            balance: Lamports(balance),
            rent: RENT,
        };
        let taken = plan.take_sol(wanted(amount), sol, None);
        let result = match taken.and_then(|()| plan.leave_sol(sol)) {
            Ok(PublicSol { balance: left, .. }) => {
                assert_eq!(plan.costs().drains, left.is_zero());
                format!("{} {}", plan.amount.get(), left.get())
            }
            Err(error) => error.to_string(),
        };
        assert!(result.contains(expected), "{result} lacks {expected}");
    }
}

#[test]
fn a_payment_is_raced_only_if_the_balance_covers_all_that_a_race_can_cost() {
    let race = Some(Race {
        nonce_rent: Some(Lamports(1_000_000)),
    });
    for (amount, is_raced) in [(Some(85_000), true), (Some(85_001), false), (None, false)] {
        let mut plan = plan(Kind::PublicSend(TO), wanted(amount));
        let sol = PublicSol {
            balance: Lamports(2_000_000),
            rent: RENT,
        };
        plan.take_sol(wanted(amount), sol, race).unwrap();
        assert_eq!(plan.costs().race.is_some(), is_raced, "{amount:?}");
    }
}

#[test]
fn a_review_lists_each_cost_once_for_every_step_that_pays_it() {
    let mut own = plan(Kind::Withdraw(TO), Wanted::Max);
    let mut relayed = relayed(Wanted::Max, &[(10, 300), (20, 100)]);
    for plan in [&mut own, &mut relayed] {
        plan.steps.insert(0, Step::Merge);
        plan.account_rent = Some(Lamports(2_000_000));
    }
    let lines = |plan| {
        Vec::from_iter(
            fees(plan)
                .unwrap()
                .into_iter()
                .map(|fee| format!("{}: {}", fee.label, fee.amount)),
        )
    };
    assert_eq!(
        lines(&own),
        [
            "Network fee: 0.00001",
            "Priority fee: 0.000002",
            "Rent to record the spent notes: 0.0036",
            "Rent to open the recipient's token account: 0.002",
            "Only if a proof must be sent again: 0.000005"
        ]
    );
    assert_eq!(
        lines(&relayed),
        [
            "Relayer's fee: 0.00000004",
            "Relayer's fee for opening the recipient's token account: 0.0000003"
        ]
    );
}

#[test]
fn the_maximum_leaves_out_dust_and_a_full_pool_lets_only_whole_notes_out() {
    let held = [9_000_000, 8_000_000, MERGE + 1, MERGE, 1];
    let all_but_dust = 17_000_000 + MERGE + 1;
    // The amount, the steps and the warning, or else the refusal.
    for (amount, is_pool_full, expected) in [
        (None, false, format!("{all_but_dust} 2 2 notes of")),
        (Some(all_but_dust + MERGE + 1), false, " 4 ".into()),
        (
            Some(all_but_dust + MERGE + 2),
            false,
            "shielded balance has".into(),
        ),
        (
            None,
            true,
            format!("{} 2 One note of", all_but_dust + MERGE),
        ),
        (Some(9_000_000), true, "The pool is full".into()),
    ] {
        let mut plan = plan(Kind::Withdraw(TO), wanted(amount));
        let result = match take_notes(&mut plan, notes(&held), is_pool_full) {
            Ok(()) => format!(
                "{} {} {}",
                plan.amount.get(),
                plan.steps.len(),
                plan.warnings.concat()
            ),
            Err(error) => error.to_string(),
        };
        assert!(result.contains(&expected), "{result} lacks {expected}");
    }
}

#[test]
fn whichever_relayer_takes_each_step_a_plan_costs_no_more_than_its_review() {
    for seed in 0..500 {
        let mut rng = StdRng::seed_from_u64(seed);
        let rates = [(); 2].map(|()| (rng.gen_range(0..20), rng.gen_range(0..20)));
        let amount = rng.gen_ratio(3, 4).then(|| rng.gen_range(1..400));
        let mut plan = relayed(wanted(amount), &rates);
        let mut held = Vec::from_iter((0..8).map(|leaf| note(leaf, rng.gen_range(40..150))));
        if take_notes(&mut plan, held.clone(), false).is_err() {
            continue;
        }
        let mut paid = plan.amount.get();
        for step in 0..plan.steps.len() {
            let Some(spent) = plan.notes_for(step, held.clone()).unwrap() else {
                continue;
            };
            let (_, fee) = plan
                .share(&plan.relayers()[rng.gen_range(0..2)], step)
                .unwrap();
            let left = select::total(&spent).unwrap().checked_sub(fee).unwrap();
            assert!(spent.len() <= 2, "seed {seed}");
            assert!(
                plan.steps[step] == Step::Merge || left >= plan.amount,
                "seed {seed}"
            );
            held.retain(|it| !select::leaves(&spent).contains(&it.leaf));
            held.push(note(100 + step as u32, left.get()));
            paid += fee.get();
        }
        assert!(Units(paid) <= plan.totals().unwrap()[0].2, "seed {seed}");
    }
}

#[test]
fn a_relayer_is_taken_only_within_the_cap() {
    for (spend, open_account, cap, expected) in [
        (60, 40, 100, "taken"),
        (60, 41, 100, "and the cap is"),
        (0, 0, 0, "is not used for SOL"),
        (u64::MAX, 1, u64::MAX, "more than any account"),
    ] {
        let mut plan = plan(Kind::Withdraw(TO), Wanted::Max);
        plan.account_rent = Some(RENT);
        let quote = RelayerQuote {
            address: TO,
            assets: vec![AssetFees {
                mint: SOL,
                spend,
                open_account,
            }],
            claim: 0,
        };
        let judged = judge_quote(
            "http://relayer.invalid".parse().unwrap(),
            &quote,
            &plan,
            Units(cap),
        );
        let result = judged.map_or_else(|fault| fault.to_string(), |_| "taken".into());
        assert!(result.contains(expected), "{result} lacks {expected}");
    }
}

#[test]
fn a_withdrawal_that_would_undo_itself_is_warned_of() {
    let context = Context::for_tests();
    let own = context.public_address();
    let mention = Mention {
        signature: Default::default(),
        slot: 1,
        err: None,
        block_time: None,
    };
    let deposit = Movement::pooled(EntryKind::Deposit, SOL, Units(3_000_000_000));
    let store = context.store().unwrap();
    store
        .put(&Activity::public(&mention, deposit, None))
        .unwrap();
    let warnings = |to, amount, others| {
        let mut progress = PoolProgress::default();
        for count in 0..=others {
            progress.count_deposit(SOL, count == 0);
        }
        store.put(&progress).unwrap();
        let plan = plan(Kind::Withdraw(to), wanted(Some(amount)));
        store
            .read(|tables| privacy_warnings(tables, &plan, own))
            .unwrap()
            .concat()
    };
    let all = warnings(own, 2_990_000_000, 0);
    for warning in [
        "back to the address that made the deposit",
        "about the 3 SOL that you deposited",
        "Nobody else has deposited SOL",
    ] {
        assert!(all.contains(warning), "{all}");
    }
    assert!(warnings(TO, 1_000_000_000, 9).contains("Only 9 other deposits"));
    assert_eq!(warnings(TO, 2_939_999_999, 10), "");
}

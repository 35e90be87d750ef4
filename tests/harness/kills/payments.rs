//! Two people who make each payment again and again until its own command says that it has landed.
//! They read no history, as a script would not. Every payment must then have happened exactly once.

use std::collections::VecDeque;

use gloam_wallet::Wallet;
use gloam_wallet::input::format_amount;
use gloam_wallet::view::{EntryKind, HistoryEntry, Status};
use rand::Rng;
use serde_json::{Value, json};
use solana_sdk::pubkey::Pubkey;

use super::Killer;
use crate::user::units;
use crate::{SOL, Sandbox, User, eventually, fresh_address};

/// What each person starts with, and deposits of it twice before the first kill.
const START: u64 = 10 * SOL;
const NOTE: u64 = 2 * SOL;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Deposit,
    Private,
    Withdrawal,
    Public,
}

const KINDS: [(&str, Kind, &str); 6] = [
    ("deposit", Kind::Deposit, ""),
    ("private payment", Kind::Private, " --via self"),
    ("relayed payment", Kind::Private, " --via relayer"),
    ("withdrawal", Kind::Withdrawal, " --via self"),
    ("relayed withdrawal", Kind::Withdrawal, " --via relayer"),
    ("public send", Kind::Public, ""),
];

/// A line of the ledger. Its amount is no other's.
struct Order {
    name: &'static str,
    kind: Kind,
    from: usize,
    lamports: u64,
    /// The recipient of a withdrawal or a public send: an address that is paid nothing else.
    to: Pubkey,
    line: String,
}

struct Run {
    sandbox: Sandbox,
    killer: Killer,
    /// The library's view of each folder stands for the app, open beside the command line.
    people: Vec<(User, Wallet)>,
    ledger: Vec<Order>,
}

/// Kills this many payments and this many syncs. It panics if anything is amiss.
pub async fn payments(seed: u64, in_payments: usize, in_syncs: usize) -> Killer {
    let sandbox = Sandbox::with(&["--no-bitcoin"]).await;
    let mut killer = Killer::new(seed);
    let mut people = Vec::new();
    for _ in 0..2 {
        let user = User::with_notes(&sandbox, &["2", "2"]).await;
        killer.secrets.add_wallet(&user);
        let wallet = user.open();
        people.push((user, wallet));
    }
    let mut run = Run {
        sandbox,
        killer,
        people,
        ledger: Vec::new(),
    };

    run.killer.left = in_payments;
    let mut open = VecDeque::new();
    while run.killer.left > 0 {
        let retry = run.killer.rng.gen_bool(0.6).then(|| open.pop_front());
        let order = retry.flatten().unwrap_or_else(|| run.order());
        if !run.pursue(order).await {
            open.push_back(order);
        }
    }
    for order in open {
        eventually("a payment is made", async || run.pursue(order).await).await;
    }
    run.check_ledger().await;

    run.killer.left = in_syncs;
    run.check_restores().await;
    run.take_everything_out().await;
    run.killer.checked = run.ledger.len();
    run.killer
}

impl Run {
    /// Adds a payment to the ledger, and returns its place.
    fn order(&mut self) -> usize {
        let at = self.ledger.len();
        let rng = &mut self.killer.rng;
        let (name, kind, via) = KINDS[at % KINDS.len()];
        let from = rng.gen_range(0..2);
        let lamports = rng.gen_range(1_000..9_000) * 10_000 + at as u64 * 10 + 1;
        let amount = format_amount(lamports, 9);
        let to = fresh_address();
        let memo = format!("memo-{:08x}", rng.r#gen::<u32>());
        let line = match kind {
            Kind::Deposit => format!("deposit {amount} SOL"),
            Kind::Private => {
                let to = &self.people[1 - from].0.shielded;
                format!("send {amount} SOL --to {to} --memo {memo}{via}")
            }
            Kind::Withdrawal => format!("withdraw {amount} SOL --to {to}{via}"),
            Kind::Public => format!("send {amount} SOL --to {to}"),
        };
        let secrets = &mut self.killer.secrets;
        secrets.add_amount(lamports, kind != Kind::Private);
        secrets.add_memo(&memo);
        self.ledger.push(Order {
            name,
            kind,
            from,
            lamports,
            to,
            line,
        });
        at
    }

    /// Makes a payment, and returns whether the command said that it has landed, now or before.
    async fn pursue(&mut self, at: usize) -> bool {
        let order = &self.ledger[at];
        let (user, wallet) = &self.people[order.from];
        // Otherwise the command itself is the first to find what the kill left.
        if self.killer.left == 0 || self.killer.rng.gen_bool(0.3) {
            wallet.sync().await.unwrap();
        }
        let Some(reply) = self.killer.strike(user, order.name, &order.line).await else {
            return false;
        };
        let message = reply["error"]["message"].as_str().unwrap_or_default();
        if reply["status"] != "confirmed" && !message.contains("has now landed") {
            // An earlier try may land, or holds the notes. Or the machine is so busy that this one
            // was too late.
            let excuses = ["repeat_payment", "insufficient_funds", "no_relayer"];
            let code = reply["error"]["code"].as_str().unwrap_or_default();
            let is_excused = excuses.contains(&code) || reply["status"].is_string();
            assert!(is_excused, "{}: {reply}", order.line);
            return false;
        }
        if matches!(order.kind, Kind::Withdrawal | Kind::Public) {
            let paid = self.sandbox.lamports(&order.to).await;
            assert_eq!(paid, order.lamports, "{}", order.line);
        }
        true
    }

    async fn check_ledger(&self) {
        // Whatever was signed or proved and has not landed gets the time to do so.
        for (_, wallet) in &self.people {
            eventually("no payment is in doubt", async || {
                wallet.sync().await.unwrap();
                let is_open = |status| matches!(status, Status::Pending | Status::Unknown);
                !(wallet.history().unwrap().iter()).any(|entry| is_open(entry.status))
            })
            .await;
        }
        let mut in_pool = 0;
        for (me, (user, wallet)) in self.people.iter().enumerate() {
            wallet.sync().await.unwrap();
            let history = wallet.history().unwrap();
            let mut public = START - 2 * NOTE;
            let mut shielded = 2 * NOTE;
            for order in &self.ledger {
                let is_mine = order.from == me;
                let is_listed = is_mine || order.kind == Kind::Private;
                let listed = order.confirmed(&history);
                let line = &order.line;
                assert_eq!(listed, usize::from(is_listed), "{line}");
                match (order.kind, is_mine) {
                    (Kind::Deposit, true) => {
                        (public, shielded) = (public - order.lamports, shielded + order.lamports)
                    }
                    (Kind::Private | Kind::Withdrawal, true) => shielded -= order.lamports,
                    (Kind::Private, false) => shielded += order.lamports,
                    (Kind::Public, true) => public -= order.lamports,
                    (_, false) => {}
                }
                if matches!(order.kind, Kind::Withdrawal | Kind::Public) {
                    let paid = self.sandbox.lamports(&order.to).await;
                    assert_eq!(paid, order.lamports, "{line}");
                }
            }
            let lamports = |fee: &Option<String>| fee.as_ref().map_or(0, |it| units(&json!(it), 9));
            for entry in history.iter().filter(|it| it.kind != EntryKind::Receive) {
                public -= lamports(&entry.fee);
                shielded -= lamports(&entry.relayer_fee);
            }
            public -= self.fees_of_failures(&user.solana).await;

            let balance = user.balance("SOL").await;
            let shown = ["public", "shielded", "pending"].map(|side| units(&balance[side], 9));
            assert_eq!(shown, [public, shielded, 0], "{history:#?}");
            assert_eq!(self.sandbox.lamports(&user.solana).await, public);
            assert!(wallet.notes().unwrap().iter().all(|note| note.spendable));
            in_pool += shielded;
        }
        assert_eq!(self.sandbox.vault_lamports().await, in_pool);
    }

    /// A spend that is resumed after its proof's deadline can land, fail and cost its fee.
    async fn fees_of_failures(&self, payer: &Pubkey) -> u64 {
        let params = json!([payer.to_string(), {"commitment": "confirmed"}]);
        let all = self.sandbox.call("getSignaturesForAddress", params).await;
        let mut fees = 0;
        for failed in (all.as_array().unwrap().iter()).filter(|it| !it["err"].is_null()) {
            let options = json!({"commitment": "confirmed", "maxSupportedTransactionVersion": 1});
            let params = json!([failed["signature"], options]);
            let meta = &self.sandbox.call("getTransaction", params).await["meta"];
            let balance = |when: &str| meta[when][0].as_u64().unwrap();
            fees += balance("preBalances") - balance("postBalances");
        }
        fees
    }

    /// A sync from the phrase alone, however often it is killed, ends with what the first wallet has.
    async fn check_restores(&mut self) {
        let (user, _) = &self.people[0];
        let restored = User::restore(&self.sandbox, &user.phrase).await;
        let expected = holdings(user).await;
        loop {
            while self
                .killer
                .strike(&restored, "sync", "sync")
                .await
                .is_none()
            {}
            assert_eq!(holdings(&restored).await, expected);
            if self.killer.left == 0 {
                return;
            }
            std::fs::remove_file(restored.data_dir().join("wallet.db")).unwrap();
        }
    }

    /// The last proof that nothing is lost or held.
    async fn take_everything_out(&self) {
        for (user, _) in &self.people {
            let shielded = units(&user.balance("SOL").await["shielded"], 9);
            let to = fresh_address();
            user.ok(&format!("withdraw max SOL --to {to} --via self"))
                .await;
            assert_eq!(self.sandbox.lamports(&to).await, shielded);
        }
        assert_eq!(self.sandbox.vault_lamports().await, 0);
    }
}

impl Order {
    /// How many times a history has it as confirmed.
    fn confirmed(&self, history: &[HistoryEntry]) -> usize {
        let amount = format_amount(self.lamports, 9);
        let is_it =
            |entry: &&HistoryEntry| entry.amount == amount && entry.kind != EntryKind::Merge;
        let entries = history.iter().filter(is_it);
        entries.filter(|it| it.status == Status::Confirmed).count()
    }
}

/// The notes, and what the history has as confirmed.
async fn holdings(user: &User) -> (Value, Vec<String>) {
    let mut history = user.history().await;
    history.retain(|entry| entry.ends_with("confirmed"));
    history.sort();
    (user.ok("notes").await["notes"].take(), history)
}

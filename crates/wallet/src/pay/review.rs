//! A plan in the user's words.

use gloam_notes::Realm;
use gloam_solana::fees::Pricing;
use gloam_solana::route::RouteConfig;

use super::costs::SPEEDS;
use super::funding::PublicSol;
use super::job::Payer;
use super::plan::{Kind, Plan, Step, Submitter};
use super::privacy::privacy_warnings;
use crate::context::Connection;
use crate::error::Result;
use crate::money::{Lamports, SIGNATURE_FEE, fee_lines, sol_fee_lines};
use crate::outbox::open_payments;
use crate::view::{Fee, PaymentKind, Proposal, SpeedPrice, Status, Via};

impl Payer<'_> {
    /// Puts a plan in the user's words. `left` is the public SOL that will remain if it pays.
    pub(super) fn review(
        &self,
        solana: &Connection,
        plan: &Plan,
        left: Option<PublicSol>,
    ) -> Result<Proposal> {
        let context = self.context;
        let to = plan.destination(context);
        let (via, routes) = match &plan.submitter {
            Submitter::Own(costs) => (Via::Own, solana.sender.route_names(costs.bid(true))),
            Submitter::Relayers(_) => (Via::Relayer, Vec::new()),
        };
        let totals = plan.totals()?.into_iter();
        let mut warnings = plan.warnings.clone();
        warnings.extend(self.warnings(solana, plan, left)?);
        let own = context.public_address();
        warnings.extend(
            solana
                .store
                .read(|tables| privacy_warnings(tables, plan, own))?,
        );
        Ok(Proposal {
            id: String::new(),
            kind: match plan.kind {
                Kind::Deposit => PaymentKind::Deposit,
                Kind::Withdraw(_) => PaymentKind::Withdraw,
                Kind::ShieldedSend(_) => PaymentKind::ShieldedSend,
                Kind::PublicSend(_) => PaymentKind::PublicSend,
            },
            asset: plan.asset.name.clone(),
            amount: plan.asset.amount(plan.amount),
            to_self: context.is_own_address(&to),
            to,
            memo: plan.memo.clone(),
            via,
            fees: fees(plan)?,
            speeds: speeds(plan)?,
            routes,
            totals: totals
                .map(|(from, asset, units)| asset.total(from, units))
                .collect(),
            steps: plan.steps.iter().map(|step| describe(plan, step)).collect(),
            disclosure: self.disclosure(plan).into(),
            warnings,
        })
    }

    fn disclosure(&self, plan: &Plan) -> &'static str {
        match plan.kind {
            Kind::Deposit => {
                "Anyone can see that your public address put this amount into the pool, but not who holds it there."
            }
            Kind::ShieldedSend(_) if plan.is_relayed() => {
                "The amount, the recipient and the memo stay private, and none of your addresses appears. Anyone can see that someone paid a relayer its fee, and so which asset it was."
            }
            Kind::Withdraw(to) if to == self.context.public_address() => {
                "Anyone can see this amount leave the pool for your public address, but not which notes it came from."
            }
            Kind::Withdraw(_) if plan.is_relayed() => {
                "Anyone can see this amount leave the pool for this address, but not whose it was. A relayer pays the fees, so nothing else of yours appears."
            }
            Kind::ShieldedSend(_) => {
                "The amount, the asset, the recipient and the memo stay private. Anyone can see that your public address paid the fee for a shielded payment, and the recipient can tell that it was this one."
            }
            Kind::Withdraw(_) => {
                "Anyone can see this amount leave the pool for this address. Your public address pays the fee, so anyone can also link the two addresses."
            }
            Kind::PublicSend(_) if plan.memo.is_some() => {
                "Everything is public: your address, the recipient's, the amount and the memo."
            }
            Kind::PublicSend(_) => {
                "Everything is public: your address, the recipient's and the amount."
            }
        }
    }

    fn warnings(
        &self,
        solana: &Connection,
        plan: &Plan,
        left: Option<PublicSol>,
    ) -> Result<Vec<String>> {
        let network = &self.context.network;
        let reserved = self.context.reserved()?;
        let mut warnings = Vec::from_iter(left.and_then(|sol| reserved.sol_warning(sol.balance)));
        let mut warn = |text: &str| warnings.push(text.into());
        // Two nullifiers, the account's own minimum, and two tries.
        let rent = left.map_or(Lamports::ZERO, |sol| sol.rent);
        let one_spend = Lamports::sum([(rent * 3)?, (SIGNATURE_FEE * 2)?])?;
        let is_short = left.is_some_and(|sol| sol.balance < one_spend);
        if is_short && reserved.needs_fees {
            warn(
                "A swap is under way, and it needs a little public SOL to claim or to refund. This would leave too little.",
            );
        }
        let open = solana.store.read(open_payments)?;
        if open.iter().any(|it| it.status != Status::Confirmed) {
            warn(
                "An earlier payment may still land. If this is the same one again, wait for its outcome in the activity, or it could be paid twice.",
            );
        }
        if is_short && matches!(plan.kind, Kind::Deposit) && solana.network.relayers.is_empty() {
            warn(&format!(
                "Shielded payments and withdrawals pay their fees from the public balance, which needs about {one_spend} for one. After this deposit, add that much before spending."
            ));
        }
        let sender = &network.sender;
        let bid = plan.costs().bid(true).total();
        if sender.fees.pricing == Pricing::Dynamic && bid > 0 && bid == sender.fees.cap {
            warn("The network is busy and the fees are at their cap, so this may be slow to land.");
        }
        let uses_quic = sender.routes.iter().any(RouteConfig::uses_udp);
        if uses_quic && !plan.is_relayed() && network.socks.is_some() {
            warn("Routes that use QUIC are left out, since the SOCKS5 proxy cannot carry it.");
        }
        let recipient = plan.kind.public_recipient();
        if recipient.is_some_and(|to| !to.is_on_curve()) {
            warn(
                "A program controls this address. If it does not expect these funds, they are lost.",
            );
        }
        if network.realm != Realm::Mainnet && network.is_mainnet(&solana.rpc.genesis()) {
            warn("This network's endpoints are on mainnet. This is real money.");
        }
        Ok(warnings)
    }
}

pub(super) fn fees(plan: &Plan) -> Result<Vec<Fee>> {
    let (fee, account_fee) = plan.relayer_rates();
    let opening = "Relayer's fee for opening the recipient's token account";
    let relayers = [
        ("Relayer's fee", (fee * plan.steps.len())?),
        (opening, account_fee),
    ];
    Ok([
        sol_fee_lines(plan.fees()?),
        fee_lines(&plan.asset, relayers),
    ]
    .concat())
}

fn speeds(plan: &Plan) -> Result<Vec<SpeedPrice>> {
    let costs = plan.costs();
    let mut prices = Vec::new();
    for speed in SPEEDS {
        let amount = (Lamports(costs.bid_at(speed).total()) * plan.steps.len())?.in_sol();
        prices.push(SpeedPrice {
            speed,
            amount,
            chosen: speed == costs.speed,
        });
    }
    if prices.iter().all(|price| price.amount == prices[0].amount) {
        prices.clear();
    }
    Ok(prices)
}

fn describe(plan: &Plan, step: &Step) -> String {
    let amount = plan.asset.money(plan.amount);
    match (step, plan.kind) {
        (Step::Merge, _) => "Merge two notes into one".into(),
        (Step::Exit(leaves), _) if leaves.len() == 1 => "Withdraw one note whole".into(),
        (Step::Exit(_), _) => "Withdraw two notes whole".into(),
        (Step::Pay, Kind::Deposit) => format!("Deposit {amount}"),
        (Step::Pay, Kind::Withdraw(_)) => format!("Withdraw {amount}"),
        (Step::Pay, Kind::ShieldedSend(_)) => format!("Send {amount} privately"),
        (Step::Pay, Kind::PublicSend(_)) => format!("Send {amount} publicly"),
    }
}

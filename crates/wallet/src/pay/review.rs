//! A plan in the user's words.

use gloam_notes::Realm;
use gloam_solana::fees::{LAMPORTS_PER_SIGNATURE, Pricing};
use gloam_solana::route::RouteConfig;

use super::job::Payer;
use super::plan::{Plan, Route, Step};
use crate::context::Connection;
use crate::error::Result;
use crate::money::Asset;
use crate::outbox::open_payments;
use crate::store::records::Movement;
use crate::view::{EntryKind, Fee, Proposal, Side, Speed, SpeedPrice, Status, Total, Via};

impl Payer<'_> {
    /// `left` is the public SOL that will remain, and `rent` the least that an account may hold.
    pub(super) fn review(
        &self,
        solana: &Connection,
        plan: &Plan,
        left: u64,
        rent: u64,
    ) -> Result<Proposal> {
        let sol = Asset::sol();
        let total = |(from, asset, units): (Side, Asset, u64)| Total {
            from,
            amount: asset.amount(units),
            asset: asset.name,
        };
        let fee = |(label, lamports): (&str, u64)| Fee {
            label: label.into(),
            asset: sol.name.clone(),
            amount: sol.amount(lamports),
        };

        let to = self.destination(plan);
        Ok(Proposal {
            id: String::new(),
            kind: plan.route.kind(),
            asset: plan.asset.name.clone(),
            amount: plan.asset.amount(plan.amount),
            to_self: to == self.context.shielded_address()
                || to == self.context.public_address().to_string(),
            to,
            memo: plan.memo.clone(),
            via: if plan.relayers.is_empty() {
                Via::Own
            } else {
                Via::Relayer
            },
            fees: plan
                .fees()
                .into_iter()
                .map(fee)
                .chain(relayer_fees(plan))
                .collect(),
            speeds: speeds(plan),
            routes: match plan.relayers.is_empty() {
                true => solana.sender.route_names(plan.costs.bid(true)),
                false => Vec::new(),
            },
            totals: plan.totals().into_iter().map(total).collect(),
            steps: plan.steps.iter().map(|step| describe(plan, step)).collect(),
            disclosure: self.disclosure(plan).into(),
            warnings: [
                plan.warnings.clone(),
                self.warnings(solana, plan, left, rent)?,
                self.privacy_warnings(solana, plan)?,
            ]
            .concat(),
        })
    }

    /// The plan as a line of history.
    pub(super) fn movement(&self, plan: &Plan) -> Movement {
        let kind = match plan.route {
            Route::Deposit => EntryKind::Deposit,
            Route::Withdraw(_) => EntryKind::Withdraw,
            Route::Shielded(_) | Route::Public(_) => EntryKind::Send,
        };
        Movement {
            kind,
            in_pool: !matches!(plan.route, Route::Public(_)),
            mint: plan.asset.mint,
            amount: plan.amount,
            address: (kind != EntryKind::Deposit).then(|| self.destination(plan)),
            memo: plan.memo.clone(),
            got: None,
        }
    }

    fn destination(&self, plan: &Plan) -> String {
        match plan.route {
            Route::Deposit => self.context.shielded_address(),
            Route::Shielded(to) => to.encode(self.context.network.realm),
            Route::Withdraw(to) | Route::Public(to) => to.to_string(),
        }
    }

    fn disclosure(&self, plan: &Plan) -> &'static str {
        match plan.route {
            Route::Deposit => {
                "Anyone can see that your public address put this amount into the pool, but not who holds it there."
            }
            Route::Shielded(_) if !plan.relayers.is_empty() => {
                "The amount, the recipient and the memo stay private, and none of your addresses appears. Anyone can see that someone paid a relayer its fee, and so which asset it was."
            }
            Route::Withdraw(to) if to == self.context.public_address() => {
                "Anyone can see this amount leave the pool for your public address, but not which notes it came from."
            }
            Route::Withdraw(_) if !plan.relayers.is_empty() => {
                "Anyone can see this amount leave the pool for this address, but not whose it was. A relayer pays the fees, so nothing else of yours appears."
            }
            Route::Shielded(_) => {
                "The amount, the asset, the recipient and the memo stay private. Anyone can see that your public address paid the fee for a shielded payment, and the recipient can tell that it was this one."
            }
            Route::Withdraw(_) => {
                "Anyone can see this amount leave the pool for this address. Your public address pays the fee, so anyone can also link the two addresses."
            }
            Route::Public(_) if plan.memo.is_some() => {
                "Everything is public: your address, the recipient's, the amount and the memo."
            }
            Route::Public(_) => {
                "Everything is public: your address, the recipient's and the amount."
            }
        }
    }

    fn warnings(
        &self,
        solana: &Connection,
        plan: &Plan,
        left: u64,
        rent: u64,
    ) -> Result<Vec<String>> {
        let open = solana.store.read(open_payments)?;
        let is_undecided = open
            .iter()
            .any(|payment| payment.status != Status::Confirmed);
        // Two nullifiers, the account's own minimum, and two tries.
        let one_spend = rent
            .saturating_mul(3)
            .saturating_add(2 * LAMPORTS_PER_SIGNATURE);
        let (sender, bid) = (&self.context.network.sender, plan.costs.bid(true));
        let is_capped = sender.fees.pricing == Pricing::Dynamic
            && bid.total() > 0
            && bid.total() == sender.fees.cap;
        let is_route_barred = plan.relayers.is_empty()
            && self.context.network.socks.is_some()
            && sender.routes.iter().any(RouteConfig::uses_udp);
        let is_swapping = self.context.reserved()?.needs_fees;
        let warnings = [
            (is_swapping && left < one_spend, "A swap is under way, and it needs a little public SOL to claim or to refund. This would leave too little.".into()),
            (is_undecided, "An earlier payment may still land. If this is the same one again, wait for its outcome in the activity, or it could be paid twice.".into()),
            (
                matches!(plan.route, Route::Deposit) && solana.network.relayers.is_empty() && left < one_spend,
                format!("Shielded payments and withdrawals pay their fees from the public balance, which needs about {} for one. After this deposit, add that much before spending.", Asset::sol().show(one_spend)),
            ),
            (is_capped, "The network is busy and the fees are at their cap, so this may be slow to land.".into()),
            (is_route_barred, "Routes that use QUIC are left out, since the SOCKS5 proxy cannot carry it.".into()),
            (
                plan.route.public_recipient().is_some_and(|to| !to.is_on_curve()),
                "A program controls this address. If it does not expect these funds, they are lost.".into(),
            ),
            (
                self.context.network.realm != Realm::Mainnet && self.context.network.is_mainnet(&solana.rpc.genesis()),
                "This network's endpoints are on mainnet. This is real money.".into(),
            ),
        ];
        let promised = self
            .context
            .reserved()?
            .sol_warning(left)
            .filter(|_| plan.public_sol() > 0);
        let warnings = warnings
            .into_iter()
            .filter_map(|(applies, warning)| applies.then_some(warning));
        Ok(promised.into_iter().chain(warnings).collect())
    }
}

impl Plan {
    /// What the recipient gets, in the asset's units.
    pub(crate) fn amount(&self) -> u64 {
        self.amount
    }

    /// The most units that leave each balance, fees included.
    pub(crate) fn totals(&self) -> Vec<(Side, Asset, u64)> {
        let from = if self.route.spends_notes() {
            Side::Shielded
        } else {
            Side::Public
        };
        let amount = self.amount.saturating_add(self.relayer_fees());
        let totals = [
            (!self.moves_public_sol()).then(|| (from, self.asset.clone(), amount)),
            (self.relayers.is_empty()).then(|| (Side::Public, Asset::sol(), self.public_sol())),
        ];
        totals.into_iter().flatten().collect()
    }
}

fn speeds(plan: &Plan) -> Vec<SpeedPrice> {
    let price = |speed| SpeedPrice {
        speed,
        amount: Asset::sol().amount(
            plan.costs
                .bid_at(speed)
                .total()
                .saturating_mul(plan.steps.len() as u64),
        ),
        chosen: speed == plan.costs.speed,
    };
    match [Speed::Slow, Speed::Normal, Speed::Fast].map(price) {
        [slow, normal, fast] if slow.amount == normal.amount && normal.amount == fast.amount => {
            Vec::new()
        }
        speeds => speeds.into(),
    }
}

fn relayer_fees(plan: &Plan) -> impl Iterator<Item = Fee> {
    let (_, account_fee) = plan.relayer_rates();
    let fees = [
        ("Relayer's fee", plan.relayer_fees() - account_fee),
        (
            "Relayer's fee for opening the recipient's token account",
            account_fee,
        ),
    ];
    fees.into_iter()
        .filter(|&(_, units)| units > 0)
        .map(|(label, units)| Fee {
            label: label.into(),
            asset: plan.asset.name.clone(),
            amount: plan.asset.amount(units),
        })
}

fn describe(plan: &Plan, step: &Step) -> String {
    let amount = plan.asset.show(plan.amount);
    match (step, plan.route) {
        (Step::Merge, _) => "Merge two notes into one".into(),
        (Step::Exit(leaves), _) if leaves.len() == 1 => "Withdraw one note whole".into(),
        (Step::Exit(_), _) => "Withdraw two notes whole".into(),
        (Step::Pay, Route::Deposit) => format!("Deposit {amount}"),
        (Step::Pay, Route::Withdraw(_)) => format!("Withdraw {amount}"),
        (Step::Pay, Route::Shielded(_)) => format!("Send {amount} privately"),
        (Step::Pay, Route::Public(_)) => format!("Send {amount} publicly"),
    }
}

//! An assistant's payment: made once, and only within its limits.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use solana_sdk::pubkey::Pubkey;

use super::job::Assistant;
use super::reply::inert;
use crate::context::{Assets, Event, Turn};
use crate::error::{
    AssetError, AssistantError, Error, MAX_IDEMPOTENCY_KEY_BYTES, PayError, Result,
};
use crate::export::timestamp;
use crate::input::{RecipientError, parse_amount};
use crate::limits::{Asked, Charge, Ledger, Standing, refuse_bitcoin};
use crate::money::{Asset, Units, Wanted};
use crate::pay::WAS_TOKEN_ACCOUNT;
use crate::store::Store;
use crate::view::{Action, PaymentRequest, Proposal, Status, Via};

/// A payment must not start long after its caller has given up on it.
const QUEUE_PATIENCE: Duration = Duration::from_secs(60);

const ALREADY_PAID: &str = "Nothing was sent now, because this payment had already been made. Only if the user wants to pay a second time, call again with a new idempotency_key.";
const STILL_UNDECIDED: &str = "Nothing was sent now, because this payment had already been started and may still land. Repeat this same call in a minute to learn its outcome.";

#[derive(Clone, Serialize, Deserialize)]
pub struct Order {
    pub action: Action,
    pub asset: String,
    pub amount: String,
    pub to: Option<String>,
    pub memo: Option<String>,
    pub via: Option<Via>,
    /// Names the payment. Calls that share a key pay once, and a new key pays again.
    pub key: Option<String>,
}

impl Assistant<'_> {
    pub(super) async fn pay_for_assistant(&self, order: Order) -> Result<Value> {
        self.context.secrets()?;
        let is_bad_key = |key: &String| !(1..=MAX_IDEMPOTENCY_KEY_BYTES).contains(&key.len());
        if order.key.as_ref().is_some_and(is_bad_key) {
            return Err(AssistantError::KeyLength.into());
        }
        let store = &self.context.connect().await?.store.clone();
        let (on_arrival, assets) = self.limits.ledger_in(store)?;
        let terms = self.terms(&order, &assets)?;
        // Assistants pay one at a time, whatever their process, so a retry waits for its original
        // and no two are checked against the same remainder.
        let turn = tokio::time::timeout(QUEUE_PATIENCE, self.context.turn(Turn::Assistant)).await;
        // `Busy` invites the same call again, by when a key made up for a retry would look deliberate.
        let is_rival = |charge: &Charge| {
            charge.terms == terms && order.key.is_some() && charge.key != order.key
        };
        let Ok(turn) = turn else {
            let mut open = on_arrival
                .recent(Standing::Undecided)
                .chain(on_arrival.recent(Standing::Reserved));
            if open.any(is_rival) {
                return Err(AssistantError::Overlap.into());
            }
            return Err(AssistantError::Busy.into());
        };
        let _turn = turn?;
        let (ledger, assets) = self.settled_ledger(store).await?;

        if let Some((charge, standing)) = ledger.original(order.key.as_deref(), &terms) {
            if charge.terms != terms {
                return Err(AssistantError::KeyTaken.into());
            }
            return self.repeat(store, charge, standing, &assets);
        }
        // A new key means "pay again" only from a caller that could know how the first one ended.
        // Any other may be a retry with a key that was made up afresh.
        let was_known = |charge: &Charge| {
            on_arrival
                .recent(Standing::Paid)
                .any(|it| it.id == charge.id)
        };
        let mut out = ledger
            .recent(Standing::Paid)
            .chain(ledger.recent(Standing::Undecided));
        if out.any(|charge| charge.terms == terms && !was_known(charge)) {
            return Err(AssistantError::Overlap.into());
        }
        // Before any endpoint or relayer hears of it, though the fees are not known yet.
        let is_scaled = assets.get(&terms.mint).is_scaled();
        let least = terms.amount.filter(|_| !is_scaled).unwrap_or_default();
        self.check_grant(store, &terms.to, &[(terms.mint, least)])?;

        // There is no review, so with no relayer the public address must not step in unasked.
        let is_private = match order.action {
            Action::Deposit => false,
            Action::Withdraw => !self.context.is_own_address(&terms.to),
            Action::Send => terms.to.parse::<Pubkey>().is_err(),
        };
        let request = PaymentRequest {
            action: order.action,
            asset: order.asset,
            amount: order.amount,
            to: order.to,
            memo: order.memo,
            via: order.via.or(is_private.then_some(Via::Relayer)),
            ..PaymentRequest::default()
        };
        let proposal = self.wallet.propose(&request).await?;
        // Proposing may have found a new scale.
        let (_, assets) = self.limits.ledger_in(store)?;
        let charge = self
            .reserve(store, &proposal, order.key, terms)
            .inspect_err(|_| drop(self.wallet.proposals.take(&proposal.id)))?;
        self.carry_out(store, &proposal, charge, &assets).await
    }

    /// The ledger, after clearing up whatever an interrupted call left.
    async fn settled_ledger(&self, store: &Store) -> Result<(Ledger, Assets)> {
        let (ledger, _) = self.limits.ledger_in(store)?;
        store.write(|tables| {
            let mut abandoned = ledger.recent(Standing::Reserved);
            abandoned.try_for_each(|charge| tables.delete(charge))
        })?;
        if ledger.recent(Standing::Undecided).next().is_some() {
            // If this fails they stay undecided, which is the safe side.
            let _ = self.wallet.sync_balances().await;
        }
        self.limits.ledger_in(store)
    }

    fn terms(&self, order: &Order, assets: &Assets) -> Result<Asked> {
        refuse_bitcoin(&order.asset)?;
        let asset = match assets.find(&order.asset, &self.context.network) {
            // A grant makes its tokens known.
            Err(AssetError::NotPooled(mint)) => Err(AssistantError::NoLimit(mint.to_string()))?,
            found => found?,
        };
        let units = |text: &str| parse_amount(text, asset.decimals).map(Units);
        Ok(Asked {
            action: order.action,
            mint: asset.mint,
            // Unscaled, so that a retry has the same terms after interest has accrued.
            amount: Wanted::parse(&order.amount, units)?.exact(),
            to: match (order.action, &order.to) {
                (Action::Deposit, _) => self.context.shielded_address(),
                (_, Some(to)) => self.context.network.spell_recipient(to)?,
                (Action::Withdraw, None) => self.context.public_address().to_string(),
                (Action::Send, None) => Err(RecipientError::Missing)?,
            },
            memo: order.memo.clone().filter(|memo| !memo.is_empty()),
        })
    }

    /// Checks a payment of these totals against the grant and the ledger as they are now.
    fn check_grant(&self, store: &Store, to: &String, totals: &[(Pubkey, Units)]) -> Result<()> {
        let (ledger, assets) = self.limits.ledger_in(store)?;
        let stranger = Some(to).filter(|to| !self.context.is_own_address(to));
        let grant = self.limits.grant_in(store)?;
        grant.allows(stranger, totals, &ledger, &assets)
    }

    /// Checks all that a proposal could cost against the grant as it is now, and counts it as spent.
    fn reserve(
        &self,
        store: &Store,
        proposal: &Proposal,
        key: Option<String>,
        terms: Asked,
    ) -> Result<Charge> {
        // It may have waited for its turn since before the app was locked.
        if self.context.is_closed() {
            return Err(Error::Locked);
        }
        // A person would stop at the warning, and an assistant would read it too late.
        if proposal.warnings.iter().any(|it| it == WAS_TOKEN_ACCOUNT) {
            return Err(AssistantError::WasTokenAccount.into());
        }
        // The plan's own units count, since a scaled token's amounts do not read back exactly.
        let plan = self
            .wallet
            .proposals
            .payment(&proposal.id)
            .ok_or(PayError::UnknownProposal)?;
        let mut totals = vec![(terms.mint, Units::ZERO)];
        for (_, Asset { mint, .. }, units) in plan.totals()? {
            match totals.iter_mut().find(|(other, _)| *other == mint) {
                Some((_, sum)) => *sum = (*sum + units)?,
                None => totals.push((mint, units)),
            }
        }
        self.check_grant(store, &proposal.to, &totals)?;
        // Otherwise the payment would be saved where this charge cannot see it.
        if self.context.store()?.scope != store.scope {
            return Err(PayError::Stale.into());
        }
        let charge = Charge {
            id: proposal.id.clone(),
            key,
            terms,
            time: self.context.now(),
            amount: plan.amount,
            totals,
            is_begun: false,
            activities: Default::default(),
            signature: None,
        };
        store.put(&charge)?;
        Ok(charge)
    }

    async fn carry_out(
        &self,
        store: &Store,
        proposal: &Proposal,
        charge: Charge,
        assets: &Assets,
    ) -> Result<Value> {
        let executed = self.wallet.execute(&proposal.id).await;
        let confirmed = executed
            .iter()
            .find(|result| result.status == Status::Confirmed);
        let signature = confirmed.and_then(|result| result.signatures.last().cloned());
        // The outcome stands whether or not this works: the next payment reads the outbox.
        let _ = store.write(|tables| match tables.get::<Charge>(&charge.id)? {
            Some(saved) if saved.is_begun || executed.is_ok() => tables.put(&Charge {
                is_begun: true,
                signature: signature.clone(),
                ..saved
            }),
            _ => tables.delete(&charge),
        });
        let result = executed?;
        if result.status == Status::Confirmed {
            self.context.emit(Event::Alert {
                title: "An assistant made a payment",
                body: "It is in Gloam's activity.",
            });
        }
        let mut reply = describe(&charge, assets, result.status, result.message.as_deref());
        reply["signature"] = json!(signature);
        reply["repeated"] = json!(false);
        reply["code"] = json!(result.code);
        reply["fees_at_most"] = json!(proposal.fees);
        reply["disclosure"] = json!(proposal.disclosure);
        reply["warnings"] = json!(proposal.warnings);
        Ok(reply)
    }

    /// The answer to a retry.
    fn repeat(
        &self,
        store: &Store,
        charge: &Charge,
        standing: Standing,
        assets: &Assets,
    ) -> Result<Value> {
        let mut reply = match standing {
            Standing::Paid => describe(charge, assets, Status::Confirmed, Some(ALREADY_PAID)),
            _ => describe(charge, assets, Status::Unknown, Some(STILL_UNDECIDED)),
        };
        let landed = store.read(|tables| charge.landed(tables))?;
        if standing == Standing::Paid {
            self.wallet.outbox().tell(store, &charge.id);
        }
        let signature = landed.map(|activity| activity.signature);
        reply["signature"] = json!(signature.or(charge.signature.clone()));
        reply["repeated"] = json!(true);
        Ok(reply)
    }
}

fn describe(charge: &Charge, assets: &Assets, status: Status, message: Option<&str>) -> Value {
    let asset = assets.get(&charge.terms.mint);
    json!({
        "status": status,
        "message": message.map(inert),
        "asset": asset.name,
        "amount": asset.amount(charge.amount),
        "to": charge.terms.to,
        "time": timestamp(Some(charge.time.unix())),
    })
}

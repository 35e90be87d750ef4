//! The instructions for one step of a plan, proof included.

use gloam_circuit::{Input, Spend};
use gloam_interface::pool as wire;
use gloam_notes::envelope::{self, Destination};
use gloam_notes::tree::{Nodes, Path, Position};
use gloam_notes::{Fr, Memo, Note, field};
use gloam_solana::pool::Payout;
use gloam_solana::token::public_memo;
use solana_sdk::instruction::{AccountMeta, Instruction};
use solana_sdk::pubkey::Pubkey;
use solana_system_interface::instruction::transfer;

use super::job::Payer;
use super::plan::{Draft, Effect, Kind, Plan, RelayerShare, Step};
use super::select;
use crate::context::{Connection, Context};
use crate::error::{PayError, Result, SyncError};
use crate::money::Units;
use crate::outbox::Proved;
use crate::store::records::{Activity, OwnNote};
use crate::system::Slot;

/// A proof lives no longer than the blockhash that is fetched after it, since slots pass at least
/// as fast as blocks. So when its transaction has expired, nobody else can land it either.
pub(super) const PROOF_LIFETIME_SLOTS: u64 = 150;

pub(super) fn build_deposit(context: &Context, solana: &Connection, plan: &Plan) -> Result<Draft> {
    let own = context.public_address();
    let pool = solana.pool()?;
    let to = context.viewing_key().address();
    let mint = plan.asset.mint.to_bytes();
    let (note, envelope) = envelope::seal_deposit(to, mint, plan.amount.get(), &mut context.rng());
    let deposit = wire::Deposit {
        amount: plan.amount.get().into(),
        inner: field::to_bytes(note.inner()),
    };

    let mut instructions = open_account(own, plan, &pool.address);
    let token = plan.mint.as_ref().zip(plan.sources.split_first());
    if let Some((mint, (first, others))) = token {
        // A deposit takes from one account.
        for other in others {
            instructions.extend(plan.needs_memos.then(|| public_memo("")));
            instructions.push(mint.transfer(&other.address, &first.address, &own, other.amount));
        }
    }
    instructions.push(pool.deposit(
        &own,
        token.map(|(mint, (first, _))| (mint, first.address)),
        &deposit,
        &envelope,
    ));
    let activity = Activity::pool_id(&field::to_bytes(note.commitment()));
    let effect = Effect::Deposit { activity };
    Ok(Draft {
        instructions,
        effect,
    })
}

pub(super) fn build_transfer(context: &Context, plan: &Plan, to: &Pubkey) -> Draft {
    let own = context.public_address();
    let mut instructions = open_account(own, plan, to);
    let memo = plan.memo.as_deref().map(public_memo);
    instructions.extend(memo.clone());
    match plan.mint {
        None => instructions.push(transfer(&own, to, plan.amount.get())),
        Some(mint) => {
            let to = mint.account_of(to);
            for (at, from) in plan.sources.iter().enumerate() {
                // An account that demands a memo looks for one just before each transfer.
                instructions.extend(memo.clone().filter(|_| plan.needs_memos && at > 0));
                instructions.push(mint.transfer(&from.address, &to, &own, from.amount));
            }
        }
    }
    if let Some(transfer) = instructions.last_mut() {
        let references = plan.references.iter();
        transfer
            .accounts
            .extend(references.map(|&key| AccountMeta::new_readonly(key, false)));
    }
    Draft {
        instructions,
        effect: Effect::Transfer,
    }
}

impl Payer<'_> {
    /// Spends one or two `notes`. The store must be synced up to `slot`.
    pub(super) async fn build_spend(
        &self,
        solana: &Connection,
        plan: &Plan,
        step: &Step,
        notes: &[OwnNote],
        slot: Slot,
        relayer: Option<RelayerShare>,
    ) -> Result<Draft> {
        let context = self.context;
        let keys = context.viewing_key();
        let pool = solana.pool()?;
        let (relayer, fee) = relayer.unzip();
        let fee = fee.unwrap_or_default();
        let total = select::total(notes)?
            .checked_sub(fee)
            .ok_or(PayError::Stale)?;
        let memo = Memo::new(plan.memo.as_deref().unwrap_or_default())?;
        let shielded = |to, Units(amount), memo| Destination::Shielded { to, amount, memo };
        let (kind, amount) = match (step, plan.kind) {
            (Step::Merge, _) => (wire::Kind::Send, Units::ZERO),
            (Step::Pay, Kind::Withdraw(_)) => (wire::Kind::Withdraw, plan.amount),
            (Step::Pay, _) => (wire::Kind::Send, plan.amount),
            (Step::Exit(_), _) => (wire::Kind::Exit, total),
        };
        let destination = match (step, &plan.kind) {
            (Step::Merge, _) => shielded(keys.address(), amount, &Memo::EMPTY),
            (Step::Pay, Kind::ShieldedSend(to)) => shielded(to, amount, &memo),
            (_, Kind::Withdraw(to)) => Destination::Public(to.as_array()),
            _ => unreachable!("only a shielded send or a withdrawal spends notes"),
        };
        let change = total.checked_sub(amount).ok_or(PayError::Stale)?;
        let mint = plan.asset.mint.to_bytes();
        let (outputs, envelope) =
            envelope::seal_spend(keys, mint, destination, change.get(), &mut context.rng());

        let recipient = plan
            .kind
            .public_recipient()
            .filter(|_| *step != Step::Merge);
        let payout = recipient.or(relayer).map(|paid| Payout {
            mint: plan.mint,
            recipient: plan.account_of(paid),
            relayer: plan.account_of(relayer.unwrap_or(paid)),
        });
        let public_out = (recipient.map_or(Units::ZERO, |_| amount) + fee)?.get();
        let deadline = slot
            .after(PROOF_LIFETIME_SLOTS)
            .ok_or(SyncError::Impossible)?;
        let bound = [fee.get(), deadline.get()];
        let ext_hash = pool.ext_hash(kind, payout.as_ref(), bound, &envelope);
        let (root, inputs) = self.inputs(solana, notes).await?;
        let key = context.secrets()?.shielded.clone();
        let proving_key = context.network.key.clone();
        let prove = move || -> Result<_> {
            let spend = Spend {
                key: &key,
                root,
                inputs,
                outputs,
                public_out,
                ext_hash,
            };
            let proof = proving_key
                .prover()?
                .prove(&spend)
                .map_err(PayError::Proof)?;
            Ok(spend.instruction(proof, fee.get(), deadline.get()))
        };
        let proving = tokio::task::spawn_blocking(prove);
        let fields = proving.await.expect("proving does not panic")?;

        let own = context.public_address();
        let mut instructions = recipient.map_or(Vec::new(), |to| open_account(own, plan, &to));
        instructions.push(pool.spend(&own, kind, &fields, payout.as_ref(), &envelope));
        let effect = Effect::Spend(Proved {
            activity: Activity::pool_id(&fields.commitments[0]),
            leaves: select::leaves(notes),
            change,
            slot,
            deadline,
        });
        Ok(Draft {
            instructions,
            effect,
        })
    }

    /// The stored root, and the notes' paths to it. A dummy stands in for a missing second note.
    async fn inputs(&self, solana: &Connection, notes: &[OwnNote]) -> Result<(Fr, [Input; 2])> {
        let owner = self.context.viewing_key().address().owner();
        let (root, inputs) = solana.store.read(|tables| {
            let input = |note: &OwnNote| {
                Path::of(tables, note.leaf).map(|path| Input {
                    note: note.note(owner),
                    path,
                })
            };
            Ok((
                tables.node(Position::ROOT)?,
                notes.iter().map(input).collect::<Result<Vec<_>, _>>()?,
            ))
        })?;
        if inputs
            .iter()
            .any(|input| input.path.root(input.note.commitment()) != root)
        {
            self.pool.distrust(solana).await?;
            return Err(SyncError::DamagedTree.into());
        }
        let mint = notes.first().ok_or(PayError::Stale)?.mint.to_bytes();
        let dummy = || Input {
            note: Note::dummy(mint, owner, &mut self.context.rng()),
            path: Path::default(),
        };
        let mut inputs = inputs.into_iter();
        Ok((root, [(); 2].map(|()| inputs.next().unwrap_or_else(dummy))))
    }
}

/// Opens a token account, paid by `payer`, only if its rent was on the review screen.
fn open_account(payer: Pubkey, plan: &Plan, owner: &Pubkey) -> Vec<Instruction> {
    let mint = plan.mint.filter(|_| plan.account_rent.is_some());
    Vec::from_iter(mint.map(|mint| mint.open_account(&payer, owner)))
}

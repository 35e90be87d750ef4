//! The instructions for one step of a plan, proof included.

use gloam_circuit::{Input, Spend};
use gloam_interface::pool::{self as wire, Kind};
use gloam_notes::envelope::{self, Destination};
use gloam_notes::tree::{Nodes, Path, Position};
use gloam_notes::{Fr, Memo, Note, field};
use gloam_solana::pool::Payout;
use gloam_solana::token::public_memo;
use rand::rngs::OsRng;
use solana_sdk::instruction::{AccountMeta, Instruction};
use solana_sdk::pubkey::Pubkey;
use solana_system_interface::instruction::transfer;

use super::job::Payer;
use super::plan::{Draft, Plan, Route, Step};
use super::select;
use crate::context::Connection;
use crate::error::{Error, PayError, Result, SyncError};
use crate::store::records::{Activity, OwnNote};

/// A proof lives no longer than the blockhash that is fetched after it, since slots pass at least
/// as fast as blocks. So when its transaction has expired, nobody else can land it either.
pub(super) const PROOF_LIFETIME_SLOTS: u64 = 150;

impl Payer<'_> {
    pub(super) fn build_deposit(&self, solana: &Connection, plan: &Plan) -> Result<Draft> {
        let (own, pool) = (self.context.public_address(), solana.pool()?);
        let (note, envelope) = envelope::seal_deposit(
            self.context.viewing_key().address(),
            plan.asset.mint.to_bytes(),
            plan.amount,
            &mut OsRng,
        );
        let deposit = wire::Deposit {
            amount: plan.amount.into(),
            inner: field::to_bytes(note.inner()),
        };

        let mut instructions = self.open_account(plan, &pool.address);
        let token = plan.mint.as_ref().zip(plan.sources.split_first());
        if let Some((mint, (first, others))) = token {
            // A deposit takes from one account.
            for other in others {
                instructions.extend(plan.needs_memos.then(|| public_memo("")));
                instructions.push(mint.transfer(
                    &other.address,
                    &first.address,
                    &own,
                    other.amount,
                ));
            }
        }
        instructions.push(pool.deposit(
            &own,
            token.map(|(mint, (first, _))| (mint, first.address)),
            &deposit,
            &envelope,
        ));
        let activity = Activity::pool_id(&field::to_bytes(note.commitment()));
        Ok(Draft {
            instructions,
            activity: Some(activity),
            incoming: plan.amount,
            lifetime: None,
        })
    }

    pub(super) fn build_transfer(&self, plan: &Plan, to: &Pubkey) -> Draft {
        let own = self.context.public_address();
        let mut instructions = self.open_account(plan, to);
        let memo = plan.memo.as_deref().map(public_memo);
        instructions.extend(memo.clone());
        match plan.mint {
            None => instructions.push(transfer(&own, to, plan.amount)),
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
            activity: None,
            incoming: 0,
            lifetime: None,
        }
    }

    /// Spends one or two `notes`. The store must be synced up to `slot`. `relayer` is its address
    /// and what it is paid.
    pub(super) async fn build_spend(
        &self,
        solana: &Connection,
        plan: &Plan,
        step: &Step,
        notes: &[OwnNote],
        slot: u64,
        relayer: Option<(Pubkey, u64)>,
    ) -> Result<Draft> {
        let (own, pool, fee) = (
            self.context.viewing_key(),
            solana.pool()?,
            relayer.map_or(0, |(_, fee)| fee),
        );
        let total = select::total(notes)
            .checked_sub(fee)
            .ok_or(PayError::Stale)?;
        let memo = Memo::new(plan.memo.as_deref().unwrap_or_default())?;
        let (kind, destination, amount) = match (step, &plan.route) {
            (Step::Merge, _) => (
                Kind::Send,
                Destination::Shielded {
                    to: own.address(),
                    amount: 0,
                    memo: &Memo::EMPTY,
                },
                0,
            ),
            (Step::Pay, Route::Shielded(to)) => (
                Kind::Send,
                Destination::Shielded {
                    to,
                    amount: plan.amount,
                    memo: &memo,
                },
                plan.amount,
            ),
            (Step::Pay, Route::Withdraw(to)) => (
                Kind::Withdraw,
                Destination::Public(to.as_array()),
                plan.amount,
            ),
            (Step::Exit(_), Route::Withdraw(to)) => {
                (Kind::Exit, Destination::Public(to.as_array()), total)
            }
            _ => unreachable!("only a shielded send or a withdrawal spends notes"),
        };
        let change = total.checked_sub(amount).ok_or(PayError::Stale)?;
        let (outputs, envelope) = envelope::seal_spend(
            own,
            plan.asset.mint.to_bytes(),
            destination,
            change,
            &mut OsRng,
        );

        let (recipient, relayer) = (
            plan.route.public_recipient().filter(|_| kind != Kind::Send),
            relayer.map(|(address, _)| address),
        );
        let account = |owner: Pubkey| plan.mint.map_or(owner, |mint| mint.account_of(&owner));
        let payout = recipient.or(relayer).map(|paid| Payout {
            mint: plan.mint,
            recipient: account(paid),
            relayer: account(relayer.unwrap_or(paid)),
        });
        let public_out = recipient.map_or(0, |_| amount) + fee;
        let deadline = slot.saturating_add(PROOF_LIFETIME_SLOTS);
        let ext_hash = pool.ext_hash(kind, payout.as_ref(), [fee, deadline], &envelope);

        let (root, inputs) = self.inputs(solana, notes).await?;
        let key = self.context.secrets()?.shielded.clone();
        let proving_key = self.context.network.key.clone();
        let prove = move || {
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
            Ok::<_, Error>(spend.instruction(proof, fee, deadline))
        };
        let proved = tokio::task::spawn_blocking(prove)
            .await
            .expect("proving does not panic");
        let fields = proved?;

        let mut instructions = recipient
            .map(|to| self.open_account(plan, &to))
            .unwrap_or_default();
        instructions.push(pool.spend(
            &self.context.public_address(),
            kind,
            &fields,
            payout.as_ref(),
            &envelope,
        ));
        let activity = Some(Activity::pool_id(&fields.commitments[0]));
        Ok(Draft {
            instructions,
            activity,
            incoming: change,
            lifetime: Some((slot, deadline)),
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
            note: Note::dummy(mint, owner, &mut OsRng),
            path: Path::default(),
        };
        let mut inputs = inputs.into_iter();
        Ok((root, [(); 2].map(|()| inputs.next().unwrap_or_else(dummy))))
    }

    /// Opens a token account only if its rent was on the review screen.
    fn open_account(&self, plan: &Plan, owner: &Pubkey) -> Vec<Instruction> {
        let mint = plan.mint.filter(|_| plan.costs.account_rent.is_some());
        mint.map(|mint| mint.open_account(&self.context.public_address(), owner))
            .into_iter()
            .collect()
    }
}

//! What a sweep would move, and what it would cost.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use gloam_solana::sender::{Bid, Order, PrepareError};
use gloam_solana::token::{BARE_ACCOUNT_LEN, HoldingState, MintTerms, public_memo};
use solana_sdk::instruction::Instruction;
use solana_sdk::pubkey::Pubkey;
use solana_sdk::signature::Keypair;
use solana_sdk::signer::Signer;
use solana_system_interface::instruction::transfer;

use super::job::{SweepPlan, Sweeper};
use crate::context::Connection;
use crate::error::{LeftBehind, Obstacle, PayError, Result, SweepError};
use crate::input::parse_key;
use crate::money::{Asset, Balances, Lamports, Units, cost, sol_fee_lines};
use crate::network::compute;
use crate::token::{Target, Transfer};
use crate::view::{SweepProposal, SweptAmount};

/// Each takes a transaction. Any more are left for another sweep.
const MAX_TOKEN_ACCOUNTS: usize = 20;
/// About the compute units that each kind of transaction uses, to size its priority fee.
const TOKEN_UNITS: u32 = 40_000;

const REFUSED: &str = "the network would refuse their transfer";

/// One token account's move.
struct Move {
    /// What arrives. Wrapped SOL arrives as SOL.
    asset: Asset,
    amount: Units,
    instructions: Vec<Instruction>,
    /// The rent to open the wallet's account for the token.
    rent: Lamports,
    /// What comes back from closing the emptied account.
    refund: Lamports,
    /// What the key must have on top, and gets back in the same transaction.
    loan: Lamports,
}

/// A sweep while it is worked out, with its key's SOL as each move would leave it.
struct Planner<'a> {
    solana: &'a Connection,
    key: &'a Keypair,
    /// The terms of each token that it holds, and the chain's time when they were read.
    mints: HashMap<Pubkey, MintTerms>,
    time: i64,
    to: Pubkey,
    bid: Bid,
    lamports: Lamports,
    /// What it holds before any move, which is all that a simulation can spend.
    at_first: Lamports,
    /// The least that an account may hold.
    floor: Lamports,
    opened: HashSet<Pubkey>,
}

enum Verdict {
    Move(Move),
    /// The token stays behind, for this reason.
    Stuck(&'static str),
    /// The move can be tried only once earlier ones have returned their rent.
    Later,
}

impl Sweeper<'_> {
    pub async fn propose(&self, key: &str) -> Result<(SweepProposal, SweepPlan)> {
        let to = self.context.signer()?.pubkey();
        let key = parse_key(key)?;
        let from = key.pubkey();
        if from == to {
            return Err(SweepError::OwnKey.into());
        }
        let solana = self.context.connect().await?;
        let was_swept = self.finish_earlier_sweep(&solana, &from).await?;
        let token_bid = solana.plain_bid(&[from, to], TOKEN_UNITS).await?;
        let sol_bid = solana
            .plain_bid(&[from, to], compute::SOL_TRANSFER)
            .await?
            .exact();
        let lamports = solana.rpc.sol_at(&from).await?;
        let mut holdings = HoldingState::all(&solana.rpc, &from).await?;
        holdings.retain(|account| account.holding.amount > 0);
        let mints: BTreeSet<_> = holdings.iter().map(|it| it.holding.mint).collect();
        let (mints, time) = MintTerms::now(&solana.rpc, &Vec::from_iter(mints)).await?;
        let mut planner = Planner {
            solana: &solana,
            key: &key,
            mints: mints.into_iter().map(|it| (it.mint.address, it)).collect(),
            time,
            to,
            bid: token_bid,
            lamports,
            at_first: lamports,
            floor: solana.rpc.rent_for(0).await?,
            opened: HashSet::new(),
        };

        // Known tokens first, so that a stranger's cannot crowd them out.
        holdings.sort_by_key(|account| {
            let mut known = self.context.network.tokens.iter();
            !account.is_wrapped_sol && known.all(|known| known.mint != account.holding.mint)
        });
        let mut holdings = holdings.iter();
        let mut moves = Vec::new();
        let mut stuck = BTreeMap::<_, Vec<_>>::new();
        let mut put_off = 0;
        while moves.len() < MAX_TOKEN_ACCOUNTS
            && let Some(account) = holdings.next()
        {
            match planner.add(account).await? {
                Verdict::Move(step) => moves.push(step),
                Verdict::Later => put_off += 1,
                Verdict::Stuck(reason) => {
                    let name = self.context.network.name_of(&account.holding.mint);
                    stuck.entry(reason).or_default().push(name);
                }
            }
        }
        let stuck = stuck.into_iter();
        let stuck = Vec::from_iter(stuck.map(|(reason, names)| LeftBehind { reason, names }));

        let left_over = holdings.len() + put_off;
        let rest = planner.lamports.excess_over(cost(sol_bid)?);
        let sol_bid = (left_over == 0 && !rest.is_zero()).then_some(sol_bid);
        match (moves.is_empty(), sol_bid) {
            (true, None) if was_swept && stuck.is_empty() => {
                return Err(PayError::RepeatOfLanded.into());
            }
            (true, None) if !stuck.is_empty() => return Err(SweepError::Stuck(stuck).into()),
            (true, None) => return Err(SweepError::Empty(from).into()),
            (true, Some(bid)) => {
                let instructions = [transfer(&from, &to, rest.get())];
                solana
                    .sender
                    .prepare(&key, Order::new(&instructions), bid)
                    .await?;
            }
            (false, _) => {}
        }

        let token = |step: &Move| SweptAmount {
            asset: step.asset.name.clone(),
            amount: step.asset.amount(step.amount),
        };
        let last = sol_bid.map(|_| SweptAmount {
            asset: Asset::sol().name,
            amount: rest.in_sol(),
        });
        let last_fee = sol_bid.map_or(Ok(Lamports::ZERO), cost)?;
        let token_fees = (cost(token_bid)? * moves.len())?;
        let fees = (token_fees + last_fee)?;
        let rent = Lamports::sum(moves.iter().map(|step| step.rent))?;
        let later = (left_over > 0).then(|| format!("{left_over} more token accounts, and the SOL for their fees, are left for another sweep."));
        let proposal = SweepProposal {
            id: String::new(),
            from: from.to_string(),
            to: to.to_string(),
            amounts: moves.iter().map(token).chain(last).collect(),
            fees: sol_fee_lines([("Network and priority fees", fees), ("Rent to open your token accounts", rent)]),
            disclosure: "Everything is public, so anyone can link that address and its history to your public address. Staked SOL and positions in other programs stay with that key.".into(),
            warnings: stuck.iter().map(ToString::to_string).chain(later).collect(),
        };
        let plan = SweepPlan {
            scope: solana.store.scope,
            key,
            arrivals: Vec::from_iter(moves.iter().map(|step| (step.asset.mint, step.amount))),
            tokens: moves.into_iter().map(|step| step.instructions).collect(),
            token_bid,
            sol_bid,
            left_behind: proposal.warnings.clone(),
        };
        Ok((proposal, plan))
    }
}

impl Planner<'_> {
    async fn add(&mut self, account: &HoldingState) -> Result<Verdict> {
        let step = match self.draft(account).await? {
            Verdict::Move(step) => step,
            other => return Ok(other),
        };
        let spent = (cost(self.bid)? + step.rent)?;
        let needed = Lamports::sum([spent, step.loan, self.floor])?;
        if self.lamports < needed {
            let address = account.holding.owner;
            let missing = needed.excess_over(self.lamports);
            return Err(SweepError::FeeFunds { address, missing }.into());
        }
        if self.at_first < needed {
            return Ok(Verdict::Later);
        }
        if !self.would_land(&step).await? {
            return Ok(Verdict::Stuck(REFUSED));
        }
        self.lamports = (self.lamports.excess_over(spent) + step.refund)?;
        self.opened.insert(account.holding.mint);
        Ok(Verdict::Move(step))
    }

    async fn draft(&self, account: &HoldingState) -> Result<Verdict> {
        let rpc = &self.solana.rpc;
        let holding = &account.holding;
        if account.is_wrapped_sol {
            return Ok(Verdict::Move(self.unwrap(account).await?));
        }
        if holding.frozen {
            return Ok(Verdict::Stuck("they are frozen"));
        }
        let Some(terms) = self.mints.get(&holding.mint) else {
            return Ok(Verdict::Stuck(REFUSED));
        };
        let transfer = Transfer::Send { has_memo: true };
        if let Err(obstacle) = transfer.check_mint(terms) {
            return Ok(Verdict::Stuck(reason(&obstacle)));
        }
        let mint = terms.mint;
        let target = mint.account_of(&self.to);
        let existing = rpc.account(&target).await?.value;
        let mut instructions = vec![mint.open_account(&holding.owner, &self.to)];
        let mut rent = Lamports::ZERO;
        match transfer.check_target(terms, &self.to, existing.as_ref()) {
            Err(obstacle) => return Ok(Verdict::Stuck(reason(&obstacle))),
            Ok(Target::Open { needs_memo }) => {
                instructions.extend(needs_memo.then(|| public_memo("")))
            }
            Ok(Target::Unopened { .. }) if self.opened.contains(&mint.address) => {}
            Ok(Target::Unopened { lamports }) => {
                rent = rpc.rent_for(mint.account_len).await?.excess_over(lamports);
            }
        }
        instructions.push(mint.transfer(&holding.address, &target, &holding.owner, holding.amount));
        instructions.extend(account.is_closable.then(|| account.close(&holding.owner)));
        Ok(Verdict::Move(Move {
            asset: self.solana.network.asset_of(terms, self.time),
            amount: Units(holding.amount),
            instructions,
            rent,
            refund: if account.is_closable {
                Lamports(account.lamports)
            } else {
                Lamports::ZERO
            },
            loan: Lamports::ZERO,
        }))
    }

    async fn unwrap(&self, account: &HoldingState) -> Result<Move> {
        let loan = if account.is_closable {
            Lamports::ZERO
        } else {
            self.solana.rpc.rent_for(BARE_ACCOUNT_LEN).await?
        };
        Ok(Move {
            asset: Asset::sol(),
            amount: Units(account.unwrapped()),
            instructions: account.unwrap(&self.to, loan.get()),
            rent: Lamports::ZERO,
            refund: Lamports::ZERO,
            loan,
        })
    }

    async fn would_land(&self, step: &Move) -> Result<bool> {
        let order = Order::new(&step.instructions);
        match self.solana.sender.prepare(self.key, order, self.bid).await {
            Err(PrepareError::Rejected(_)) => Ok(false),
            trial => Ok(trial.map(|_| true)?),
        }
    }
}

/// Why tokens stay behind, to follow "because".
fn reason(obstacle: &Obstacle) -> &'static str {
    match obstacle {
        Obstacle::Paused => "their issuer has paused all transfers",
        Obstacle::NonTransferable => "they are non-transferable",
        Obstacle::Fee => "they have a transfer fee",
        Obstacle::Hook => "they have a transfer hook",
        Obstacle::Unknown => "they have an extension that Gloam does not know",
        Obstacle::RecipientFrozen => "your own account for them is frozen",
        Obstacle::RecipientOpensFrozen => {
            "a new account for them is frozen until their issuer thaws it"
        }
        Obstacle::RecipientReassigned => "your own account for them now belongs to someone else",
        Obstacle::RecipientConfidential => {
            "your own account for them takes only confidential transfers"
        }
        _ => REFUSED,
    }
}

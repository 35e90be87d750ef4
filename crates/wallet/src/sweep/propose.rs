//! What a sweep would move, and what it would cost.

use std::collections::{BTreeSet, HashSet};

use gloam_solana::fees::LAMPORTS_PER_SIGNATURE;
use gloam_solana::sender::{Bid, Order, PrepareError};
use gloam_solana::token::{Holding, Mint, WRAPPED_SOL};
use solana_sdk::instruction::Instruction;
use solana_sdk::pubkey::Pubkey;
use solana_sdk::signature::Keypair;
use solana_sdk::signer::Signer;
use solana_system_interface::instruction::transfer;

use super::{SweepError, SweepPlan};
use crate::asset::Asset;
use crate::input::{format_amount, parse_key};
use crate::pay::Proposed;
use crate::pay::price::units::SOL_TRANSFER;
use crate::view::{Fee, Speed, SweepProposal, SweptAmount};
use crate::wallet::Link;
use crate::{Result, Wallet};

/// Each takes a transaction. Any more are left for another sweep.
const MAX_TOKEN_ACCOUNTS: usize = 20;
/// About the compute units that each kind of transaction uses, to size its priority fee.
const TOKEN_UNITS: u32 = 40_000;

/// One token account's move.
struct Move {
    mint: Mint,
    amount: u64,
    instructions: Vec<Instruction>,
    /// To open the wallet's account for the token.
    rent: u64,
    /// From closing the emptied account.
    refund: u64,
}

/// A sweep while it is worked out, with its key's SOL as each move would leave it.
struct Tally<'a> {
    link: &'a Link,
    key: &'a Keypair,
    to: Pubkey,
    bid: Bid,
    lamports: u64,
    /// What it holds before any move, which is all that a simulation can spend.
    at_first: u64,
    /// The least that an account may hold.
    floor: u64,
    opened: HashSet<Pubkey>,
}

enum Verdict {
    Move(Move),
    Stuck,
    /// It can be tried only once earlier moves have returned their rent.
    Later,
}

impl Wallet {
    /// Works out moving the SOL and tokens of `key` here. Nothing is sent.
    pub async fn propose_sweep(&self, key: &str) -> Result<SweepProposal> {
        let (to, key) = (self.signer()?.pubkey(), parse_key(key)?);
        let from = key.pubkey();
        (from != to).then_some(()).ok_or(SweepError::OwnKey)?;
        let link = self.link().await?;
        let bid = async |units| {
            let quote = link.sender.quote(&[from, to], units).await;
            quote.map(|quote| quote.at(Speed::Normal).untipped())
        };
        let (token_bid, sol_bid) = (bid(TOKEN_UNITS).await?, bid(SOL_TRANSFER).await?.exact());
        let lamports = link.rpc.lamports(&from).await?;
        let mut tally = Tally {
            link: &link,
            key: &key,
            to,
            bid: token_bid,
            lamports,
            at_first: lamports,
            floor: link.rpc.rent(0).await?,
            opened: HashSet::new(),
        };

        let mut holdings = Holding::all(&link.rpc, &from).await?;
        holdings.retain(|holding| holding.amount > 0);
        // Known tokens first, so that a stranger's cannot crowd them out.
        holdings.sort_by_key(|holding| {
            self.network
                .tokens
                .iter()
                .all(|known| known.mint != holding.mint)
        });
        let (mut holdings, mut moves, mut stuck) = (holdings.iter(), Vec::new(), BTreeSet::new());
        let mut put_off = 0;
        while moves.len() < MAX_TOKEN_ACCOUNTS
            && let Some(holding) = holdings.next()
        {
            match tally.add(holding).await? {
                Verdict::Move(step) => moves.push(step),
                Verdict::Later => put_off += 1,
                Verdict::Stuck => drop(stuck.insert(self.network.name_of(&holding.mint))),
            }
        }

        let (sol, left_over) = (Asset::sol(), holdings.len() + put_off);
        let rest = tally.lamports.saturating_sub(cost(sol_bid));
        let sol_bid = (left_over == 0 && rest > 0).then_some(sol_bid);
        match (moves.is_empty(), sol_bid) {
            (true, None) => return Err(SweepError::Empty(from.to_string()).into()),
            (true, Some(bid)) => {
                let instructions = [transfer(&from, &to, rest)];
                link.sender
                    .prepare(&key, Order::new(&instructions), bid)
                    .await?;
            }
            (false, _) => {}
        }

        let token = |step: &Move| SweptAmount {
            asset: self.network.name_of(&step.mint.address),
            amount: format_amount(step.amount, step.mint.decimals),
        };
        let last = sol_bid.map(|_| SweptAmount {
            asset: sol.name.clone(),
            amount: sol.amount(rest),
        });
        let fees = [
            (
                "Network and priority fees",
                cost(token_bid) * moves.len() as u64 + sol_bid.map_or(0, cost),
            ),
            (
                "Rent to open your token accounts",
                moves.iter().map(|step| step.rent).sum(),
            ),
        ];
        let fee = |(label, lamports): (&str, u64)| Fee {
            label: label.into(),
            asset: sol.name.clone(),
            amount: sol.amount(lamports),
        };
        let stuck = Vec::from_iter(stuck).join(", ");
        let warnings = [
            (!stuck.is_empty()).then(|| format!("These tokens stay behind, because they are frozen, take a fee, run a program or cannot be transferred: {stuck}. Keep the key if you want them.")),
            (left_over > 0).then(|| format!("{left_over} more token accounts, and the SOL for their fees, are left for another sweep.")),
        ];
        let proposal = SweepProposal {
            id: String::new(),
            from: from.to_string(),
            to: to.to_string(),
            amounts: moves.iter().map(token).chain(last).collect(),
            fees: fees.into_iter().filter(|fee| fee.1 > 0).map(fee).collect(),
            disclosure: "Everything is public, so anyone can link that address and its history to your public address. Staked SOL and positions in other programs stay with that key.".into(),
            warnings: warnings.into_iter().flatten().collect(),
        };
        let plan = SweepPlan {
            scope: link.scope,
            key,
            tokens: moves.into_iter().map(|step| step.instructions).collect(),
            token_bid,
            sol_bid,
            left_behind: proposal.warnings.clone(),
        };
        Ok(SweepProposal {
            id: self.remember(Proposed::Sweep(Box::new(plan))),
            ..proposal
        })
    }
}

impl Tally<'_> {
    async fn add(&mut self, holding: &Holding) -> Result<Verdict> {
        let Some(mut step) = self.draft(holding).await? else {
            return Ok(Verdict::Stuck);
        };
        let spent = cost(self.bid).saturating_add(step.rent);
        if let missing @ 1.. = spent
            .saturating_add(self.floor)
            .saturating_sub(self.lamports)
        {
            return Err(SweepError::FeeFunds {
                address: holding.owner.to_string(),
                missing: Asset::sol().show(missing),
            }
            .into());
        }
        if self.at_first < spent.saturating_add(self.floor) {
            return Ok(Verdict::Later);
        }
        // Someone else may have the power to close it, or it may hold fees that must be collected.
        if !self.would_land(&step).await? {
            step.instructions.pop();
            step.refund = 0;
            if !self.would_land(&step).await? {
                return Ok(Verdict::Stuck);
            }
        }
        self.lamports = (self.lamports - spent).saturating_add(step.refund);
        self.opened.insert(holding.mint);
        Ok(Verdict::Move(step))
    }

    async fn draft(&self, holding: &Holding) -> Result<Option<Move>> {
        let (rpc, from) = (&self.link.rpc, holding.owner);
        let account = rpc.account(&holding.mint).await?.value;
        let mint = account.and_then(|account| Mint::read(holding.mint, &account));
        let Some(mint) = mint.filter(|mint| mint.plain_transfers && !holding.frozen) else {
            return Ok(None);
        };
        let target = mint.account_of(&self.to);
        let rent = match self.opened.contains(&mint.address) {
            true => 0,
            false => rpc
                .rent(mint.account_len)
                .await?
                .saturating_sub(rpc.lamports(&target).await?),
        };
        // Wrapped SOL is the account's own lamports, and leaves with the transfer.
        let wrapped = if mint.address == WRAPPED_SOL {
            holding.amount
        } else {
            0
        };
        Ok(Some(Move {
            mint,
            amount: holding.amount,
            instructions: vec![
                mint.open_account(&from, &self.to),
                mint.transfer(&holding.address, &target, &from, holding.amount),
                mint.close_account(&holding.address, &from),
            ],
            rent,
            refund: rpc
                .lamports(&holding.address)
                .await?
                .saturating_sub(wrapped),
        }))
    }

    async fn would_land(&self, step: &Move) -> Result<bool> {
        let order = Order::new(&step.instructions);
        match self.link.sender.prepare(self.key, order, self.bid).await {
            Err(PrepareError::Rejected(_)) => Ok(false),
            trial => Ok(trial.map(|_| true)?),
        }
    }
}

/// All that one transaction costs under a bid.
pub(super) fn cost(bid: Bid) -> u64 {
    bid.total().saturating_add(LAMPORTS_PER_SIGNATURE)
}

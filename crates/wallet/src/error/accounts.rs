//! Why a sweep, a deployment or the upkeep of an account cannot be done.

use std::fmt;
use std::path::PathBuf;

use gloam_solana::lookup;
use gloam_solana::sender::Outcome;
use gloam_solana::transaction::Failure;
use solana_sdk::pubkey::Pubkey;

use super::pay::joined;
use crate::money::Lamports;

#[derive(Debug, thiserror::Error)]
pub enum SweepError {
    #[error("This is the key of the wallet's own public address, so nothing would move.")]
    OwnKey,
    #[error("{0} holds nothing on this network that can be moved, once fees are paid.")]
    Empty(Pubkey),
    /// Nothing can be moved, for these reasons.
    #[error("Nothing that this key holds can be moved. {}", joined(.0, " "))]
    Stuck(Vec<LeftBehind>),
    #[error(
        "{address} pays the fees for moving its tokens, and has too little SOL. Send it {missing} more: what is not used comes back."
    )]
    FeeFunds { address: Pubkey, missing: Lamports },
}

#[derive(Debug, thiserror::Error)]
pub enum DeployError {
    #[error("{} already holds something else, or cannot name this network. Choose another file.", .0.display())]
    Occupied(PathBuf),
    #[error(
        "The {0} program that this wallet deployed has since been replaced, or handed to another authority. Deploy from another wallet."
    )]
    Replaced(&'static str),
    #[error(
        "The deployment stopped: {0}. What has landed is kept, so the same command carries on from there."
    )]
    Stopped(String),
}

#[derive(Debug, thiserror::Error)]
pub enum UpkeepError {
    #[error("Entry {0} is not a Solana address.")]
    Address(usize),
    #[error("There is no open lookup table at that address.")]
    NoTable,
    #[error("That lookup table is not this wallet's to extend.")]
    NotOurs,
    #[error("A lookup table holds at most {} addresses.", lookup::MAX_ADDRESSES)]
    Full,
    #[error("There is no address to add that the table does not have.")]
    NothingNew,
    #[error("This wallet has no nonce account.")]
    NoNonce,

    #[error("There is no empty token account to close.{0}")]
    NothingToClose(LeftOpen),
    #[error("The public address holds no wrapped SOL.")]
    NothingWrapped,
    #[error("The work on {0} stopped: {1}. Look at the account before trying again.")]
    Stopped(Pubkey, Setback),
}

#[derive(Debug, thiserror::Error)]
#[error("{0} empty token account{s}", s = if *.0 == 1 { "" } else { "s" })]
pub struct EmptyAccounts(pub usize);

/// How many empty token accounts are not closed, for each reason.
#[derive(Debug)]
pub struct LeftOpen {
    pub foreign: usize,
    pub thawed: usize,
}

impl LeftOpen {
    pub fn reasons(&self) -> Vec<String> {
        let foreign = "Someone else has the right to close such an account, or it holds withheld fees or a confidential balance.";
        let thawed =
            "The token's issuer has thawed such an account, and a new one would be frozen.";
        [(self.foreign, foreign), (self.thawed, thawed)]
            .into_iter()
            .filter(|&(count, _)| count > 0)
            .map(|(count, reason)| format!("{} will stay open. {reason}", EmptyAccounts(count)))
            .collect()
    }
}

/// Why one of several transactions stopped the rest.
#[derive(Debug, thiserror::Error)]
pub enum Setback {
    #[error("{0}")]
    Failed(Failure),
    #[error("a transaction was not confirmed in time")]
    Unconfirmed,
}

impl Setback {
    pub fn check(outcome: Outcome) -> Result<(), Self> {
        match outcome {
            Outcome::Confirmed => Ok(()),
            Outcome::Failed(failure) => Err(Self::Failed(failure)),
            Outcome::Expired | Outcome::Unknown => Err(Self::Unconfirmed),
        }
    }
}

impl fmt::Display for LeftOpen {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.reasons().iter().try_for_each(|it| write!(f, " {it}"))
    }
}

/// The tokens that a sweep leaves behind for one reason.
#[derive(Debug)]
pub struct LeftBehind {
    pub reason: &'static str,
    pub names: Vec<String>,
}

impl fmt::Display for LeftBehind {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        const MAX_NAMED: usize = 5;
        let (named, others) = self.names.split_at(self.names.len().min(MAX_NAMED));
        write!(f, "These tokens stay behind, because {}: ", self.reason)?;
        f.write_str(&named.join(", "))?;
        if !others.is_empty() {
            write!(f, " and {} more", others.len())?;
        }
        f.write_str(". Keep the key if you want them.")
    }
}

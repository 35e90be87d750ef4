//! Paying: propose, review, execute.

mod ahead;
mod bitcoin;
mod build;
mod closed;
mod costs;
mod execute;
mod funding;
mod job;
mod links;
mod plan;
mod price;
mod privacy;
mod propose;
mod relay;
mod review;
mod select;
mod sources;
#[cfg(test)]
mod tests;
mod tokens;

pub(crate) use self::bitcoin::{BitcoinPayer, BitcoinPlan, Intent};
pub(crate) use self::closed::WAS_TOKEN_ACCOUNT;
pub(crate) use self::job::Payer;
pub(crate) use self::links::Links;
pub(crate) use self::plan::Plan;

//! Balances and history, which draw on every job.

mod balances;
mod history;
mod job;
mod labels;

pub(crate) use self::job::Reports;
pub(crate) use self::labels::Label;

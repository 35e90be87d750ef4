//! Errors, as front ends show them.

use serde::{Deserialize, Serialize};
use specta::Type;

/// An error, as front ends show it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, Type)]
pub struct Problem {
    /// A stable name for the error, for programs.
    pub code: String,
    /// What happened, where the money is and what to do.
    pub message: String,
    /// The raw cause, for a bug report.
    pub detail: Option<String>,
}

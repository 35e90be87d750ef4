//! The programs on a network, and deploying them.

use serde::Serialize;
use specta::Type;

#[derive(Clone, Debug, Serialize, Type)]
pub struct ProgramStatus {
    /// Which program this is: `pool` or `escrow`.
    pub name: String,
    pub address: String,
    pub code: ProgramCode,
    /// The key that can replace the program, and so take the funds that it holds.
    pub upgrade_authority: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Type)]
#[serde(rename_all = "snake_case")]
pub enum ProgramCode {
    /// The program is byte for byte the one that this build of Gloam carries.
    Bundled,
    Different,
    Missing,
}

/// What is left of a deployment. Amounts are in SOL.
#[derive(Clone, Debug, Serialize)]
pub struct DeployProposal {
    pub pool_program: String,
    pub escrow_program: String,
    pub pool: String,
    pub practice_key: bool,
    /// Whether the wallet that deploys can still upgrade the programs afterwards.
    pub upgradeable: bool,
    pub transactions: u32,
    pub rent: String,
    pub max_fees: String,
}

//! The options of `gloam-sandbox run`.

use std::path::PathBuf;

use clap::{Args, value_parser};

#[derive(Args)]
#[command(args_override_self = true)]
pub struct RunOptions {
    /// Where the chains are kept between runs.
    #[arg(long)]
    pub dir: PathBuf,
    /// Milliseconds per slot, for a new chain.
    #[arg(long, default_value_t = 400, value_parser = value_parser!(u64).range(10..=10_000))]
    pub slot_ms: u64,
    /// Mine a block every second while there is anything to confirm, and otherwise every ten minutes.
    #[arg(long)]
    pub auto_mine: bool,
    /// Stop once no wallet is using it.
    #[arg(long)]
    pub while_used: bool,
    /// Start no Bitcoin node.
    #[arg(long)]
    pub no_bitcoin: bool,
    /// Start no relayer, index or maker.
    #[arg(long)]
    pub no_server: bool,
    /// Start with no programs and no pool, as a place to try `gloam deploy`.
    #[arg(long, requires = "no_server")]
    pub empty: bool,
    /// An extra option for the Bitcoin node, such as -txindex.
    #[arg(long, value_name = "OPTION", allow_hyphen_values = true)]
    pub node_option: Vec<String>,
}

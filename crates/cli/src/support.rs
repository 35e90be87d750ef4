//! Commands that need no wallet: the log, and shell completions.

use clap::CommandFactory;
use clap_complete::Shell;
use serde_json::json;

use crate::args::Cli;
use crate::context::Context;
use crate::output::{Failure, Reply};

pub fn log(context: &Context) -> Result<Reply, Failure> {
    let log = context.home.export_log()?;
    Ok(Reply::new(json!({ "log": log }), log))
}

pub fn completions(shell: Shell) -> Reply {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "gloam", &mut script);
    let script = String::from_utf8_lossy(&script);
    Reply::new(json!({ "script": script }), script)
}

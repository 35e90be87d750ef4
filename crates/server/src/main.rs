//! `gloam-server`: runs the roles that its settings name, until it is told to stop.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::Parser;
use gloam_server::{Config, Server, interrupted};

/// Runs a relayer, a note index and a swap maker, or any of them.
#[derive(Parser)]
#[command(name = "gloam-server", version)]
struct Args {
    /// The settings, in TOML.
    #[arg(long, value_name = "FILE")]
    config: PathBuf,
}

#[tokio::main]
async fn main() -> ExitCode {
    let args = Args::parse();
    let config = match Config::load(&args.config) {
        Ok(config) => config,
        Err(error) => return fail(&error, 2),
    };
    run(config)
        .await
        .map_or_else(|error| fail(&error, 1), |()| ExitCode::SUCCESS)
}

async fn run(config: Config) -> Result<()> {
    let stop = interrupted()?;
    let server = Server::bind(config.listen).await?;
    let roles = config.open()?;
    eprintln!("Listening on {}", server.url());
    server.serve(roles, stop).await
}

fn fail(error: &anyhow::Error, status: u8) -> ExitCode {
    eprintln!("{error:#}");
    ExitCode::from(status)
}

//! `gloam`: the wallet on the command line.

mod args;
mod assistant;
mod backup;
mod btc;
mod closing;
mod contacts;
mod context;
mod label;
mod launch;
mod link;
mod mcp;
mod options;
mod output;
mod pay;

mod report;
mod sending;
mod setup;
mod sharing;
mod support;
mod swap;
mod sweep;
mod token;
mod trade;

use std::process::ExitCode;

use clap::Parser;
use gloam_wallet::view::Action;

use crate::args::{Cli, Command, Password};
use crate::context::Context;
use crate::output::{Exit, Failure, Reply};

#[tokio::main]
async fn main() -> ExitCode {
    match Cli::try_parse() {
        Ok(Cli {
            options,
            command: Command::Mcp,
        }) => mcp::run(&Context::new(options)).await,
        Ok(Cli { options, command }) => {
            let json = options.json;
            let context = match command {
                Command::Assistant(_) => Context::new(options),
                _ => Context::for_one_reply(options),
            };
            let result = run(&context, command).await;
            output::finish_then(result, json, || context.mark_printed())
        }
        Err(error) if error.use_stderr() && std::env::args_os().any(|arg| arg == "--json") => {
            output::finish(Err(Failure::usage(error.to_string().trim())), true)
        }
        // It quotes the arguments, which may have been pasted from a stranger.
        Err(error) if error.use_stderr() => {
            error.to_string().lines().for_each(output::say);
            ExitCode::from(Exit::BadInput as u8)
        }
        Err(help) => help.exit(),
    }
}

async fn run(context: &Context, command: Command) -> Result<Reply, Failure> {
    match command {
        Command::Init => setup::init(context),
        Command::Restore {
            path,
            passphrase_file,
        } => setup::restore(context, path.as_deref(), passphrase_file.as_deref()).await,
        Command::ViewingKey => sharing::viewing_key(context),
        Command::Receipt(command) => sharing::receipt(context, command).await,
        Command::Socks5 { proxy } => setup::socks5(context, proxy.as_deref()),
        Command::ExportCircuit { dir, key } => launch::export_circuit(&dir, key.as_deref()),
        Command::Deploy(args) => launch::deploy(context, args).await,
        Command::Programs => launch::programs(context).await,
        Command::Pay(args) => link::pay(context, args).await,
        Command::Request(args) => link::request(context, args),
        Command::Sweep(args) => sweep::run(context, args).await,
        Command::Unwrap(args) => closing::unwrap(context, args).await,
        Command::CloseAccounts(args) => closing::close_accounts(context, args).await,
        Command::Contact(command) => contacts::run(context, command),
        Command::Label(args) => label::run(context, args).await,
        Command::Backup(command) => backup::run(context, command).await,
        Command::Log => support::log(context),
        Command::Completions { shell } => Ok(support::completions(shell)),
        Command::Phrase => setup::phrase(context),
        Command::Password(Password::Change { new_password_file }) => {
            setup::change_password(context, new_password_file.as_deref())
        }
        Command::Password(Password::Reset { passphrase_file }) => {
            setup::reset_password(context, passphrase_file.as_deref())
        }
        Command::Rebuild => setup::rebuild(context),
        Command::Address => report::address(context),
        Command::Balance { all } => report::balance(context, all).await,
        Command::History { csv, all } => report::history(context, csv, all).await,
        Command::Notes => report::notes(context).await,
        Command::Sync => report::sync(context).await,
        Command::Faucet { asset } => report::faucet(context, &asset).await,
        Command::Token(args) => token::run(context, args).await,
        Command::Swap(command) => swap::run(context, command).await,
        Command::Trade(args) => trade::run(context, args).await,
        Command::Btc(command) => btc::run(context, command).await,
        Command::Route(command) => sending::route(context, command).await,
        Command::Table(command) => sending::table(context, command).await,
        Command::Nonce(command) => sending::nonce(context, command).await,
        Command::Assistant(command) => assistant::run(context, command).await,
        Command::Mcp => unreachable!("it has no reply to print"),
        Command::Deposit(payment) => {
            pay::pay(context, Action::Deposit, payment, Default::default(), None).await
        }
        Command::Withdraw { payment, delivery } => {
            pay::pay(context, Action::Withdraw, payment, delivery, None).await
        }
        Command::Send {
            payment,
            delivery,
            memo,
        } => pay::pay(context, Action::Send, payment, delivery, memo).await,
    }
}

//! Commands for whoever runs a ceremony, deploys a pool or checks one.

use std::path::Path;

use gloam_wallet::network::ProvingKey;
use gloam_wallet::view::{ProgramCode, ProgramStatus};
use gloam_wallet::{Error, deploy, files};
use serde_json::json;

use crate::args::Deploy;
use crate::context::Context;
use crate::output::{Exit, Failure, Reply, say, table};
use crate::pay::confirm;

pub fn export_circuit(dir: &Path, key: Option<&Path>) -> Result<Reply, Failure> {
    let exported = open(key)?.prover().map_err(Error::from)?.export();
    // A ceremony's key cannot be made again.
    let is_lost = |(name, contents): &(&str, Vec<u8>)| {
        name.ends_with(".zkey") && std::fs::read(dir.join(name)).is_ok_and(|old| old != *contents)
    };
    if exported.iter().any(is_lost) {
        return Err(Failure::new(
            "bad_file",
            "That folder has another spend.zkey, so nothing was written. Choose another folder.",
            Exit::BadInput,
        ));
    }
    if !dir.is_dir() {
        files::create_private_dir(dir).map_err(Error::from)?;
    }
    for (name, contents) in &exported {
        files::replace(&dir.join(name), contents).map_err(Error::from)?;
    }
    let names = exported.map(|(name, _)| name);
    let text = format!("Wrote {} in {}.", names.join(", "), dir.display());
    Ok(Reply::new(json!({ "files": names }), text))
}

pub async fn deploy(context: &Context, args: Deploy) -> Result<Reply, Failure> {
    let key = open(args.key.as_deref())?;
    let wallet = context.unlock()?;
    let deployment = wallet.propose_deploy(key, args.is_final, &args.out).await?;
    let proposal = &deployment.proposal;
    say(format!(
        "Deploy to {}: {} transactions",
        wallet.network().name,
        proposal.transactions
    ));
    say(format!("  Pool program: {}", proposal.pool_program));
    say(format!("  Escrow program: {}", proposal.escrow_program));
    say(format!("  Pool: {}", proposal.pool));
    say(format!("  Rent: {} SOL", proposal.rent));
    say(format!("  Fees, at most: {} SOL", proposal.max_fees));
    say(if proposal.upgradeable {
        "  Until it is run with --final, this wallet can upgrade the programs, and so take their funds."
    } else {
        "  Nobody will be able to upgrade the programs. That cannot be undone."
    });
    if proposal.practice_key {
        say(
            "  Warning: this pool is for a practice key. Whoever made that key could forge proofs.",
        );
    }
    if args.dry_run {
        return Ok(Reply::new(
            json!({ "proposal": proposal }),
            "This was a dry run, so nothing was sent.",
        ));
    }
    confirm(context)?;
    let progress = |landed| say(format!("Landed {landed} of {}", proposal.transactions));
    let programs = deployment.execute(progress).await?;
    let text = format!(
        "{}\nThe network file is {}.",
        describe(&programs),
        args.out.display()
    );
    Ok(Reply::new(
        json!({ "proposal": proposal, "programs": programs }),
        text,
    ))
}

pub async fn programs(context: &Context) -> Result<Reply, Failure> {
    let programs = deploy::programs(&context.network()?).await?;
    Ok(Reply::new(
        json!({ "programs": programs }),
        describe(&programs),
    ))
}

fn open(key: Option<&Path>) -> gloam_wallet::Result<ProvingKey> {
    Ok(key
        .map(|path| ProvingKey::open(path, None))
        .transpose()?
        .unwrap_or_default())
}

fn describe(programs: &[ProgramStatus]) -> String {
    let row = |program: &ProgramStatus| {
        let (code, nobody) = match program.code {
            ProgramCode::Bundled => ("as bundled", "nobody"),
            ProgramCode::Different => ("DIFFERENT", "nobody"),
            ProgramCode::Missing => ("not found", ""),
        };
        let authority = program.upgrade_authority.as_deref().unwrap_or(nobody);
        [&program.name, &program.address, code, authority].map(String::from)
    };
    match programs {
        [] => "This network names no programs.".into(),
        _ => table(
            ["Program", "Address", "Code", "Can upgrade it"],
            programs.iter().map(row),
        ),
    }
}

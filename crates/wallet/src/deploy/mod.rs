//! Putting the programs and a pool on a cluster, and checking those that are there.

use std::path::{Path, PathBuf};

use futures::{StreamExt, stream};
use gloam_interface::pool::Pool;
use gloam_net::Isolation;
use gloam_solana::loader::{ESCROW, POOL, Work};
use gloam_solana::sender::{Bid, Order, Sender, UNTIL_DECIDED};
use solana_sdk::instruction::Instruction;
use solana_sdk::signature::Keypair;
use solana_sdk::signer::Signer;

use crate::context::Context;
use crate::error::{Error, PayError, Result, Setback};
use crate::money::{Balances, Lamports, Money, cost};
use crate::network::{Network, ProvingKey};
use crate::system::files;
use crate::view::{DeployProposal, ProgramCode, ProgramStatus};

pub use crate::error::DeployError;

/// It sizes the priority fee of each transaction. Most are writes, which take a tenth of it.
const UNITS: u32 = 25_000;
/// Few enough for a public endpoint's rate limit.
const AT_ONCE: usize = 8;

/// A deployment that has been worked out, and is yet to be agreed to.
pub struct Deployment<'a> {
    pub proposal: DeployProposal,
    network: Network,
    sender: Sender,
    payer: &'a Keypair,
    work: Work,
    bid: Bid,
    /// Where the network file goes, and its text unless it is there already.
    file: (PathBuf, Option<String>),
}

/// Works out what is left of a deployment.
pub(crate) struct Deployer<'a> {
    pub context: &'a Context,
}

impl<'a> Deployer<'a> {
    pub async fn propose(
        &self,
        key: ProvingKey,
        is_final: bool,
        out: &Path,
    ) -> Result<Deployment<'a>> {
        key.check().await?;
        let verifying_key = key.verifying_key().expect("the key has been checked");
        let solana = self.context.connect().await?;
        let payer = self.context.signer()?;
        let rpc = &solana.rpc;
        let own = payer.pubkey();
        let sites = [POOL.site(rpc, &own).await?, ESCROW.site(rpc, &own).await?];
        let network = Network {
            genesis: Some(rpc.genesis()),
            pool_program: Some(sites[0].address),
            escrow_program: Some(sites[1].address),
            key,
            ..solana.network.clone()
        };
        let pool = network
            .usable_pool(&rpc.genesis())
            .map_err(Error::PoolUnavailable)?;
        let text = file_for(&network, out)?;

        let mut work = Work::default();
        let mut upgradeable = Vec::new();
        for (program, site) in [POOL, ESCROW].iter().zip(&sites) {
            match &site.deployed {
                Some(found)
                    if !found.is_bundled || found.authority.is_some_and(|key| key != own) =>
                {
                    return Err(DeployError::Replaced(program.name).into());
                }
                Some(found) if found.authority.is_none() => continue,
                Some(_) => {}
                None => program.upload(rpc, &own, site, &mut work).await?,
            }
            upgradeable.push(site);
        }
        // A program runs from the slot after its own, so the pool comes after the escrow's upload.
        let mut rent = Lamports(work.rent);
        if pool.state(rpc).await?.value.is_none() {
            work.then(vec![pool.create(&own, &verifying_key)]);
            rent = (rent + rpc.rent_for(Pool::LEN).await?)?;
        }
        if is_final && !upgradeable.is_empty() {
            let sites = upgradeable.iter();
            work.then(sites.map(|site| site.make_final(&own)).collect());
        }

        let bid = solana.plain_bid(&[own], UNITS).await?;
        let transactions = work.stages.iter().map(Vec::len).sum();
        let fees = (cost(bid)? * transactions)?;
        let wanted = Lamports::sum([rent, fees, rpc.rent_for(0).await?])?;
        let available = rpc.sol_at(&own).await?;
        if transactions > 0 && available < wanted {
            let [available, wanted] = [available, wanted].map(Money::Sol);
            return Err(PayError::PublicFunds { available, wanted }.into());
        }
        let proposal = DeployProposal {
            pool_program: sites[0].address.to_string(),
            escrow_program: sites[1].address.to_string(),
            pool: pool.address.to_string(),
            practice_key: network.key.is_practice(),
            upgradeable: !is_final && !upgradeable.is_empty(),
            transactions: transactions as u32,
            rent: rent.in_sol(),
            max_fees: fees.in_sol(),
        };
        Ok(Deployment {
            proposal,
            network,
            sender: solana.sender.clone(),
            payer,
            work,
            bid,
            file: (out.into(), text),
        })
    }
}

impl Deployment<'_> {
    /// Tells `progress` how many transactions have landed, and ends by writing the network file.
    pub async fn execute(&self, progress: impl Fn(u32)) -> Result<Vec<ProgramStatus>> {
        let mut landed = 0;
        for stage in &self.work.stages {
            let sends = stream::iter(stage).map(|instructions| self.send(instructions));
            let mut sends = sends.buffer_unordered(AT_ONCE);
            while let Some(sent) = sends.next().await {
                sent.map_err(DeployError::Stopped)?;
                landed += 1;
                progress(landed);
            }
        }
        if let (path, Some(text)) = &self.file {
            files::create(path, text.as_bytes())?;
        }
        programs(&self.network).await
    }

    /// Lands one of the deployment's transactions. None of them can do harm by landing twice.
    async fn send(&self, instructions: &[Instruction]) -> Result<(), String> {
        let signed = self
            .sender
            .prepare(self.payer, Order::new(instructions), self.bid)
            .await;
        let signed = signed.map_err(|error| error.to_string())?;
        let ending = self.sender.land(&signed, UNTIL_DECIDED).await;
        Setback::check(ending.outcome).map_err(|setback| setback.to_string())
    }
}

/// The text to write at `out`. A file there that names the same pool is left as it has been edited.
fn file_for(network: &Network, out: &Path) -> Result<Option<String>> {
    let names = |it: &Network| {
        (
            it.genesis,
            it.escrow_program,
            it.pool().map(|it| it.address),
        )
    };
    let occupied = || DeployError::Occupied(out.into());
    if !out.exists() {
        return Ok(Some(network.to_toml().ok_or_else(occupied)?));
    }
    match Network::load(out) {
        Ok(old) if names(&old) == names(network) => Ok(None),
        _ => Err(occupied().into()),
    }
}

/// Compares the programs that a network names with the bundled ones. It needs no wallet.
pub async fn programs(network: &Network) -> Result<Vec<ProgramStatus>> {
    let rpc = network.connect(Isolation::Pool, None).await?;
    let mut statuses = Vec::new();
    for (program, address) in [
        (POOL, network.pool_program),
        (ESCROW, network.escrow_program),
    ] {
        let Some(address) = address else { continue };
        let found = program.deployed(&rpc, &address).await?;
        statuses.push(ProgramStatus {
            name: program.name.into(),
            address: address.to_string(),
            code: match &found {
                Some(found) if found.is_bundled => ProgramCode::Bundled,
                Some(_) => ProgramCode::Different,
                None => ProgramCode::Missing,
            },
            upgrade_authority: found
                .and_then(|found| found.authority)
                .map(|key| key.to_string()),
        });
    }
    Ok(statuses)
}

//! The bundled programs, and putting them on a cluster through Solana's ordinary loader.
//!
//! A program's address and its buffer's come from the payer's and from the code, so an upload that
//! was interrupted is found again with nothing saved, and no other key is needed.

use gloam_notes::sha256;
use solana_loader_v3_interface::state::UpgradeableLoaderState as State;
use solana_loader_v3_interface::{get_program_data_address, instruction as loader};
use solana_sdk::instruction::Instruction;
use solana_sdk::pubkey::Pubkey;
use solana_system_interface::instruction::{
    allocate_with_seed, create_account_with_seed, transfer,
};

use crate::rpc::{Rpc, RpcError};

pub const POOL: Program = Program {
    name: "pool",
    code: include_bytes!("../../../programs/pool.so"),
};
pub const ESCROW: Program = Program {
    name: "escrow",
    code: include_bytes!("../../../programs/escrow.so"),
};

const LOADER: Pubkey = Pubkey::from_str_const("BPFLoaderUpgradeab1e11111111111111111111111");
/// What fits a transaction beside a compute budget.
const WRITE_BYTES: usize = 940;
const MAX_SITES: u32 = 1_000;

#[derive(Clone, Copy)]
pub struct Program {
    pub name: &'static str,
    pub code: &'static [u8],
}

/// What is at a program's address.
pub struct Deployed {
    pub is_bundled: bool,
    /// Who can replace the code.
    pub authority: Option<Pubkey>,
}

/// Where a program is, or will be.
pub struct Site {
    pub address: Pubkey,
    pub deployed: Option<Deployed>,
    seed: String,
}

impl Site {
    /// The instruction after which nobody can change the program.
    pub fn make_final(&self, authority: &Pubkey) -> Instruction {
        loader::set_upgrade_authority(&self.address, authority, None)
    }
}

/// What is left to do, as transactions. Those within one stage may land in any order.
#[derive(Default)]
pub struct Work {
    pub stages: Vec<Vec<Vec<Instruction>>>,
    pub rent: u64,
}

impl Work {
    pub fn then(&mut self, transaction: Vec<Instruction>) {
        self.stages.push(vec![transaction]);
    }
}

impl Program {
    /// The first of the payer's addresses for this code that has a program or is free. Lamports
    /// sent to one beforehand would block the loader, so then the next is taken.
    pub async fn site(&self, rpc: &Rpc, payer: &Pubkey) -> Result<Site, RpcError> {
        let mut number = 0_u32;
        loop {
            let (address, seed) = self.account(payer, &format!("program/{number}/"));
            let deployed = self.deployed(rpc, &address).await?;
            let accounts = [address, get_program_data_address(&address)];
            if deployed.is_some()
                || number == MAX_SITES
                || rpc.accounts(&accounts).await?.iter().all(Option::is_none)
            {
                return Ok(Site {
                    address,
                    deployed,
                    seed,
                });
            }
            number += 1;
        }
    }

    /// `None` unless the upgradeable loader has a program there.
    pub async fn deployed(
        &self,
        rpc: &Rpc,
        address: &Pubkey,
    ) -> Result<Option<Deployed>, RpcError> {
        let account = rpc.account(&get_program_data_address(address)).await?.value;
        Ok(account
            .filter(|account| account.owner == LOADER)
            .and_then(|account| {
                let (header, code) = account
                    .data()
                    .split_at_checked(State::size_of_programdata_metadata())?;
                // A tag and a slot come before the optional authority.
                let (&has_authority, authority) = header[12..].split_first()?;
                let padding = code.strip_prefix(self.code);
                Some(Deployed {
                    is_bundled: padding
                        .is_some_and(|padding| padding.iter().all(|&byte| byte == 0)),
                    authority: Pubkey::try_from(authority)
                        .ok()
                        // Nothing can sign for the zero address.
                        .filter(|key| has_authority != 0 && *key != Pubkey::default()),
                })
            }))
    }

    /// Adds whatever the chain still lacks of a deployment.
    pub async fn upload(
        &self,
        rpc: &Rpc,
        payer: &Pubkey,
        site: &Site,
        work: &mut Work,
    ) -> Result<(), RpcError> {
        let program = site.address;
        let (buffer, seed) = self.account(payer, "buffer/");
        let len = self.code.len();
        let found = rpc.account(&buffer).await?.value;
        let found = found.filter(|account| account.owner == LOADER);
        if found.is_none() {
            // The loader moves the buffer's rent to the deployed code, so the buffer holds all of that.
            let rent = rpc.rent(State::size_of_programdata(len)).await?;
            let mut open =
                loader::create_buffer(payer, &buffer, payer, rent, len).expect("it cannot fail");
            // Unlike creating the account, this works whatever has been sent to its address.
            let size = State::size_of_buffer(len) as u64;
            open[0] = allocate_with_seed(&buffer, payer, &seed, size, &LOADER);
            open.insert(0, transfer(payer, &buffer, rent));
            work.then(open);
            work.rent = rpc.sum([work.rent, rent])?;
        }

        let written = found
            .as_ref()
            .and_then(|account| account.data().get(State::size_of_buffer_metadata()..));
        let pieces = (0..)
            .step_by(WRITE_BYTES)
            .zip(self.code.chunks(WRITE_BYTES));
        let missing = pieces.filter(|&(at, piece)| {
            written.and_then(|written| written.get(at..at + piece.len())) != Some(piece)
        });
        let write = |(at, piece): (usize, &[u8])| {
            vec![loader::write(&buffer, payer, at as u32, piece.into())]
        };
        work.stages.push(missing.map(write).collect());

        let rent = rpc.rent(State::size_of_program()).await?;
        let mut deploy =
            loader::deploy_with_max_program_len(payer, &program, &buffer, payer, rent, len, true)
                .expect("it cannot fail");
        let size = State::size_of_program() as u64;
        deploy[0] =
            create_account_with_seed(payer, &program, payer, &site.seed, rent, size, &LOADER);
        work.then(deploy);
        work.rent = rpc.sum([work.rent, rent])?;
        Ok(())
    }

    fn account(&self, payer: &Pubkey, purpose: &str) -> (Pubkey, String) {
        let seed = bs58::encode(&sha256(&[b"gloam/v1/", purpose.as_bytes(), self.code])[..20])
            .into_string();
        let address = Pubkey::create_with_seed(payer, &seed, &LOADER);
        (
            address.expect("twenty bytes make a short enough seed"),
            seed,
        )
    }
}

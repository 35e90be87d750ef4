//! What strangers do to a public address, by real transactions.

use gloam_solana::sender;
use gloam_solana::token::TOKEN_PROGRAM;
use solana_sdk::instruction::Instruction;
use solana_sdk::program_pack::Pack;
use solana_sdk::pubkey::Pubkey;
use solana_sdk::signature::Keypair;
use solana_sdk::signer::Signer;
use solana_system_interface::instruction::{create_account_with_seed, transfer};
use spl_associated_token_account_interface::address::get_associated_token_address;
use spl_associated_token_account_interface::instruction::create_associated_token_account;
use spl_token_2022_interface::{instruction, state};

use crate::Sandbox;

/// How many tokens fit in a transaction.
const TOKENS_AT_ONCE: usize = 3;

impl Sandbox {
    /// Sends an address that has an account 1 lamport, then 2, and so on.
    pub async fn dust(&self, stranger: &Keypair, to: &Pubkey, count: u64) {
        let transfers =
            (1..=count).map(|lamports| vec![transfer(&stranger.pubkey(), to, lamports)]);
        self.send_all(stranger, transfers.collect()).await;
    }

    /// Gives an address 1 each of so many new tokens.
    pub async fn airdrop(&self, stranger: &Keypair, to: &Pubkey, count: usize) {
        let from = stranger.pubkey();
        let len = state::Mint::LEN;
        let rent = self.rpc.rent(len).await.unwrap();
        let give = |number: usize| {
            let seed = number.to_string();
            let mint = Pubkey::create_with_seed(&from, &seed, &TOKEN_PROGRAM).unwrap();
            let account = get_associated_token_address(to, &mint);
            let program = &TOKEN_PROGRAM;
            vec![
                create_account_with_seed(&from, &mint, &from, &seed, rent, len as u64, program),
                instruction::initialize_mint2(program, &mint, &from, None, 6).unwrap(),
                create_associated_token_account(&from, to, &mint, program),
                instruction::mint_to(program, &mint, &account, &from, &[], 1_000_000).unwrap(),
            ]
        };
        let gifts: Vec<_> = (0..count).map(give).collect();
        let batches = gifts.chunks(TOKENS_AT_ONCE).map(<[_]>::concat);
        self.send_all(stranger, batches.collect()).await;
    }

    /// Sends them in order, and waits only for the last.
    async fn send_all(&self, payer: &Keypair, mut transactions: Vec<Vec<Instruction>>) {
        let last = transactions.pop().unwrap();
        for batch in transactions.chunks(20) {
            let recent = self.rpc.latest_blockhash().await.unwrap().value;
            for instructions in batch {
                let mut transaction = sender::budgeted(&payer.pubkey(), instructions, 400_000, 0);
                transaction.sign(&[payer], recent.blockhash);
                let bytes = sender::serialize(&transaction).unwrap();
                self.rpc.broadcast(&bytes).await.unwrap();
            }
        }
        self.succeed(&[payer], &last).await;
    }
}

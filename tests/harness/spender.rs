//! Uses the pool without the wallet, so that tests can send what a wallet never would.

use std::collections::HashMap;

use gloam_circuit::{Input, Prover, Spend};
use gloam_interface::pool::{self as wire, Kind};
use gloam_notes::envelope::{self, Destination};
use gloam_notes::tree::{self, Path, Position};
use gloam_notes::{Fr, Memo, Note, SpendingKey, field};
use gloam_solana::pool::Payout;
use gloam_solana::token::Mint;
use gloam_solana::transaction::Landed;
use rand::rngs::OsRng;
use solana_sdk::instruction::Instruction;
use solana_sdk::pubkey::Pubkey;
use solana_sdk::signature::Keypair;
use solana_sdk::signer::Signer;

use crate::Sandbox;

/// The only user of a sandbox's pool, so that its own tree is the pool's.
pub struct Spender<'a> {
    pub sandbox: &'a Sandbox,
    pub payer: Keypair,
    key: SpendingKey,
    nodes: HashMap<Position, Fr>,
    leaves: u32,
}

/// A proved spend, with every part open to change.
#[derive(Clone)]
pub struct Proved {
    pub kind: Kind,
    pub fields: wire::Spend,
    pub payout: Option<Payout>,
    pub envelope: Vec<u8>,
}

impl<'a> Spender<'a> {
    pub async fn new(sandbox: &'a Sandbox) -> Self {
        let payer = sandbox.payer().await;
        let key = SpendingKey::from_seed(b"spender");
        Self {
            sandbox,
            payer,
            key,
            nodes: HashMap::new(),
            leaves: 0,
        }
    }

    pub fn root(&self) -> Fr {
        self.nodes[&Position::ROOT]
    }

    pub fn deposit_instruction(&self, mint: Option<&Mint>, amount: u64) -> (Note, Instruction) {
        let own = self.payer.pubkey();
        let address = mint.map_or(wire::SOL, |mint| mint.address.to_bytes());
        let (note, envelope) = envelope::seal_deposit(
            self.key.viewing_key().address(),
            address,
            amount,
            &mut OsRng,
        );
        let deposit = wire::Deposit {
            amount: amount.into(),
            inner: field::to_bytes(note.inner()),
        };
        (
            note,
            self.sandbox.pool.deposit(
                &own,
                mint.map(|mint| (mint, mint.account_of(&own))),
                &deposit,
                &envelope,
            ),
        )
    }

    /// Deposits, and returns the note with its leaf.
    pub async fn deposit(&mut self, mint: Option<&Mint>, amount: u64) -> (Note, u32) {
        let (note, instruction) = self.deposit_instruction(mint, amount);
        self.land(instruction).await;
        (note, self.leaves - 2)
    }

    /// Lands an instruction that must succeed, and adds its leaves to the tree.
    pub async fn land(&mut self, instruction: Instruction) -> Landed {
        let landed = self.sandbox.succeed(&[&self.payer], &[instruction]).await;
        for leaves in self
            .sandbox
            .pool
            .entries(&landed)
            .iter()
            .filter_map(|entry| entry.leaves())
        {
            let Ok(changed) = tree::append(
                &self.nodes,
                self.leaves,
                leaves.map(|leaf| field::reduce(&leaf)).to_vec(),
            );
            self.nodes.extend(changed);
            self.leaves += 2;
        }
        landed
    }

    /// Proves a spend of one note that pays `amount` and `fee`, and keeps the rest.
    pub fn prove(
        &self,
        kind: Kind,
        (note, leaf): &(Note, u32),
        amount: u64,
        fee: u64,
        payout: Option<Payout>,
    ) -> Proved {
        self.prove_until(u64::MAX, kind, (note, *leaf), [amount, fee], payout)
    }

    pub fn prove_until(
        &self,
        deadline: u64,
        kind: Kind,
        (note, leaf): (&Note, u32),
        [amount, fee]: [u64; 2],
        payout: Option<Payout>,
    ) -> Proved {
        let own = self.key.viewing_key().address();
        let recipient = payout.map_or(Pubkey::default(), |payout| payout.recipient);
        let (destination, public_out) = match kind {
            Kind::Send => (
                Destination::Shielded {
                    to: own,
                    amount,
                    memo: &Memo::EMPTY,
                },
                fee,
            ),
            _ => (Destination::Public(recipient.as_array()), amount + fee),
        };
        let (outputs, envelope) = envelope::seal_spend(
            self.key.viewing_key(),
            note.mint,
            destination,
            note.amount - amount - fee,
            &mut OsRng,
        );
        let Ok(path) = Path::of(&self.nodes, leaf);
        let dummy = Input {
            note: Note::dummy(note.mint, own.owner(), &mut OsRng),
            path: Path::default(),
        };
        let spend = Spend {
            key: &self.key,
            root: self.root(),
            inputs: [
                Input {
                    note: note.clone(),
                    path,
                },
                dummy,
            ],
            outputs,
            public_out,
            ext_hash: self
                .sandbox
                .pool
                .ext_hash(kind, payout.as_ref(), [fee, deadline], &envelope),
        };
        let fields = spend.instruction(Prover::practice().prove(&spend).unwrap(), fee, deadline);
        Proved {
            kind,
            fields,
            payout,
            envelope,
        }
    }

    pub fn instruction(&self, spend: &Proved) -> Instruction {
        self.sandbox.pool.spend(
            &self.payer.pubkey(),
            spend.kind,
            &spend.fields,
            spend.payout.as_ref(),
            &spend.envelope,
        )
    }
}

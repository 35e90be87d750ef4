//! Reading both chains into the form that the rules take.

use gloam_bitcoin::Ledger;
use gloam_interface::escrow::{self, Status};
use gloam_notes::sha256;
use gloam_solana::escrow::{EscrowClient, StepKind, chain_time};
use gloam_solana::rpc::Fault;
use gloam_solana::{Rpc, RpcError};
use gloam_swap::decide::{BitcoinView, Coin, Escrow, SolanaView, Spend};
use gloam_swap::timing::SETTLED_DEPTH;
use gloam_swap::{Side, Terms};

use super::records::{LandedStep, SolanaStep, SwapRecord};
use crate::{Result, Wallet};

pub fn bitcoin(terms: &Terms, record: &SwapRecord, ledger: &Ledger) -> BitcoinView {
    let lock = terms.lock();
    let coin = |coin: &gloam_bitcoin::Coin| {
        let spend = coin.spend.map(|(transaction, depth)| Spend {
            is_claim: lock.secret_in(transaction, coin.outpoint).is_some(),
            depth,
        });
        // Spent in a block that a pruned node no longer has: only the escrow can say by whom.
        let unread = Spend {
            is_claim: matches!(record.memory.escrow, Escrow::Claimed(_)),
            depth: SETTLED_DEPTH,
        };
        let spend = spend.or(coin.is_gone.then_some(unread));
        Coin {
            outpoint: coin.outpoint,
            sats: coin.output.value.to_sat(),
            depth: coin.confirmations,
            spend,
        }
    };
    let coins = ledger.coins(&lock.script_pubkey());
    BitcoinView {
        height: ledger.height,
        coins: coins.iter().map(coin).collect(),
    }
}

impl Wallet {
    /// Also notes in the record the transactions that changed the escrow.
    pub(super) async fn observe_solana(
        &self,
        rpc: &Rpc,
        client: &EscrowClient,
        record: &mut SwapRecord,
    ) -> Result<SolanaView> {
        // The time first, so that the escrow is at least as recent as the time that it is judged by.
        let time = chain_time(rpc).await?;
        let (mut account, known) = (client.state(rpc).await?, record.memory.escrow);
        if matches!(known, Escrow::Funded { .. })
            && account.is_none_or(|account| account.status() != Some(Status::Funded))
        {
            // An ending is remembered for good, so every endpoint is asked, and the answer that
            // leaves this side the most to do is the one that counts.
            let urgency = |account: &escrow::Escrow| match (account.status(), record.side) {
                (Some(Status::Claimed), Side::SellSol)
                    if sha256(&[&account.secret]) == client.terms.hash =>
                {
                    2
                }
                (Some(Status::Funded), _) => 1,
                _ => 0,
            };
            account = client
                .states(rpc)
                .await
                .into_iter()
                .chain(account)
                .max_by_key(urgency);
        }
        let is_secret = |secret: &[u8; 32]| sha256(&[secret]) == client.terms.hash;
        let mut escrow = match account.map(|account| (account.status(), account.secret)) {
            Some((Some(Status::Funded), _)) => Escrow::Funded {
                is_final: known == Escrow::Funded { is_final: true }
                    || client.is_finalized(rpc).await?,
            },
            Some((Some(Status::Claimed), secret)) if is_secret(&secret) => Escrow::Claimed(secret),
            // The secret is what claims the BTC, so no endpoint's word makes the buyer forget it.
            Some((Some(Status::Refunded), _))
                if record.side == Side::SellSol && matches!(known, Escrow::Claimed(_)) =>
            {
                known
            }
            Some((Some(Status::Refunded), _)) => Escrow::Refunded,
            Some(_) => return Err(fault(rpc, Fault::Garbled).into()),
            None if matches!(known, Escrow::Funded { .. }) => Escrow::Unfunded,
            None => known,
        };

        let may_be_closed = escrow == Escrow::Unfunded
            && (known != Escrow::Unfunded
                || record.memory.is_rescued
                || record.memory.has_revealed);
        // The history is only for show, unless it is all that is left.
        let history = match may_be_closed || record.lacks_steps(escrow, account.is_some()) {
            true => client.history(rpc).await.or_else(|error| {
                if may_be_closed {
                    Err(error)
                } else {
                    Ok(Vec::new())
                }
            })?,
            false => Vec::new(),
        };
        for landed in history {
            let (step, outcome) = match landed.kind {
                StepKind::Fund => (SolanaStep::Fund, None),
                StepKind::Claim(secret) => (
                    SolanaStep::Claim,
                    is_secret(&secret).then_some(Escrow::Claimed(secret)),
                ),
                StepKind::Refund => (SolanaStep::Refund, Some(Escrow::Refunded)),
                StepKind::Close => (SolanaStep::Close, None),
            };
            escrow = outcome
                .filter(|_| escrow == Escrow::Unfunded)
                .unwrap_or(escrow);
            if record.landed.iter().all(|other| other.step != step) {
                let fee = (landed.payer == Some(self.public_address())).then_some(landed.fee);
                record.landed.push(LandedStep {
                    step,
                    signature: landed.signature.to_string(),
                    fee,
                });
            }
        }
        if escrow == Escrow::Unfunded && known != Escrow::Unfunded {
            return Err(fault(rpc, Fault::Behind).into());
        }
        Ok(SolanaView {
            time,
            escrow,
            is_open: account.is_some(),
        })
    }
}

fn fault(rpc: &Rpc, fault: Fault) -> RpcError {
    RpcError {
        faults: vec![(rpc.host(), fault)],
    }
}

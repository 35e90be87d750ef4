//! Reading many transactions, and the pool's history out of them.

use std::time::Duration;

use futures::{Stream, StreamExt, TryStreamExt, stream};
use gloam_interface::pool::{self, Kind};
use gloam_notes::record::Record;
use solana_sdk::signature::Signature;

use crate::pool::PoolClient;
use crate::rpc::{Cursor, Fault, Mention, Rpc, RpcError};
use crate::transaction::Landed;

const IN_FLIGHT: usize = 6;
/// The pauses before a transaction is asked for again. Behind one URL, the next node may have it.
const PAUSES: [Duration; 3] = [
    Duration::from_millis(50),
    Duration::from_millis(200),
    Duration::from_millis(400),
];

impl Rpc {
    /// The transactions that succeeded, in order. One that the endpoints cannot give is `None`;
    /// an error means that they have stopped answering.
    pub fn transactions(
        &self,
        mut mentions: Vec<Mention>,
    ) -> impl Stream<Item = Result<(Mention, Option<Landed>), RpcError>> + Unpin {
        mentions.retain(|mention| mention.err.is_none());
        let read = move |mention: Mention| async move {
            let mut landed = self.transaction_if_given(&mention.signature).await?;
            for pause in PAUSES {
                if landed.is_none() {
                    tokio::time::sleep(pause).await;
                    landed = self.transaction_if_given(&mention.signature).await?;
                }
            }
            Ok((mention, landed))
        };
        stream::iter(mentions).map(read).buffered(IN_FLIGHT)
    }

    /// A transaction, or `None` if the endpoints answer and cannot give it just now. That never
    /// means that there is no such transaction.
    pub async fn transaction_if_given(
        &self,
        signature: &Signature,
    ) -> Result<Option<Landed>, RpcError> {
        let is_about_it = |(_, fault): &(String, Fault)| {
            matches!(
                fault,
                Fault::Missing
                    | Fault::Garbled
                    | Fault::TooLarge
                    | Fault::Refused { .. }
                    | Fault::Http(500)
            )
        };
        match self.transaction(signature).await {
            Err(error) if error.faults.iter().any(is_about_it) => Ok(None),
            read => read.map(Some),
        }
    }
}

impl Cursor {
    pub fn at(record: &Record) -> Self {
        Self {
            signature: record.signature.into(),
            slot: record.slot,
        }
    }
}

impl PoolClient {
    /// Hands over the records after `cursor`, a transaction's at a time, until `take` says that it
    /// has enough. Returns the first transaction that could not be read: most likely it only mentions
    /// the pool, and if it added to it the running hash will tell.
    pub async fn read_after<E: From<RpcError>>(
        &self,
        rpc: &Rpc,
        cursor: Option<Cursor>,
        mut take: impl FnMut(Vec<Record>) -> Result<bool, E>,
    ) -> Result<Option<Signature>, E> {
        let mut transactions =
            rpc.transactions(rpc.mentions(&self.address, cursor, usize::MAX).await?);
        let mut unreadable = None;
        while let Some((mention, landed)) = transactions.try_next().await? {
            match landed {
                Some(landed) if take(self.records(&mention, &landed))? => break,
                Some(_) => {}
                None => unreadable = unreadable.or(Some(mention.signature)),
            }
        }
        Ok(unreadable)
    }

    fn records(&self, mention: &Mention, landed: &Landed) -> Vec<Record> {
        let entries = self.entries(landed);
        let payer = landed.payer().unwrap_or_default().to_bytes();
        // What the payer lost, apart from the SOL that it moved in or out.
        let own_sol = entries
            .iter()
            .filter(|entry| entry.mint == pool::SOL && entry.account == payer);
        let moved = own_sol.map(|entry| {
            if entry.kind == Kind::Deposit {
                -i128::from(entry.amount)
            } else {
                i128::from(entry.amount) - i128::from(entry.fee)
            }
        });
        let lost = moved.sum::<i128>() - landed.lamports.first().map_or(0, |payer| payer.amount);
        let mut cost = lost.try_into().ok();
        let record = |entry| Record {
            entry,
            signature: mention.signature.into(),
            slot: mention.slot,
            time: mention.block_time.unwrap_or(0),
            payer,
            cost: cost.take().unwrap_or(0),
        };
        entries.into_iter().map(record).collect()
    }
}

//! Reading a list of transactions.

use futures::{Stream, StreamExt, stream};
use gloam_solana::rpc::{Fault, Mention};
use gloam_solana::transaction::Landed;
use gloam_solana::{Rpc, RpcError};

use crate::Wallet;
use crate::view::SyncStatus;

const IN_FLIGHT: usize = 6;
/// Fewer than this are read before a progress bar could be.
const WORTH_SHOWING: usize = 12;

impl Wallet {
    /// The transactions that succeeded, in order. One that the endpoints cannot give is `None`;
    /// an error means that they have stopped answering.
    pub(super) fn fetch<'a>(
        &'a self,
        rpc: &'a Rpc,
        mut mentions: Vec<Mention>,
    ) -> impl Stream<Item = Result<(Mention, Option<Landed>), RpcError>> + Unpin + 'a {
        mentions.retain(|mention| mention.err.is_none());
        let total = mentions.len();
        let read = move |mention: Mention| async move {
            match rpc.transaction(&mention.signature).await {
                Ok(landed) => Ok((mention, Some(landed))),
                Err(error)
                    if error
                        .faults
                        .iter()
                        .any(|(_, fault)| is_about_the_transaction(fault)) =>
                {
                    Ok((mention, None))
                }
                Err(error) => Err(error),
            }
        };
        stream::iter(mentions)
            .map(read)
            .buffered(IN_FLIGHT)
            .enumerate()
            .map(move |(done, item)| {
                if total >= WORTH_SHOWING && done % total.div_ceil(100) == 0 {
                    self.report(SyncStatus::Syncing {
                        done: done as u32,
                        total: total as u32,
                    });
                }
                item
            })
    }
}

fn is_about_the_transaction(fault: &Fault) -> bool {
    matches!(
        fault,
        Fault::Missing | Fault::Garbled | Fault::Refused { .. } | Fault::Http(500)
    )
}

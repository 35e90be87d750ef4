//! solana-client, given what our sender has: its fee, its resends, its retries and its deadline.

use std::collections::HashSet;
use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use futures::future::join_all;
use gloam_solana::fees::FeePolicy;
use gloam_solana::sender::{UNTIL_DECIDED, budgeted};
use gloam_tests::Proxy;
use solana_client::client_error::Result as ClientResult;
use solana_client::nonblocking::rpc_client::RpcClient;
use solana_client::rpc_client::SerializableTransaction;
use solana_client::rpc_config::{RpcSendTransactionConfig, RpcSimulateTransactionConfig};
use solana_client::send_and_confirm_transactions_in_parallel::{
    SendAndConfirmConfigV2, send_and_confirm_transactions_in_parallel_v2,
};
use solana_commitment_config::CommitmentConfig;
use solana_sdk::pubkey::Pubkey;
use solana_sdk::signature::Keypair;
use solana_sdk::signer::Signer;
use solana_sdk::transaction::{Transaction, TransactionError};
use solana_system_interface::instruction::transfer;
use tokio::time::{sleep, timeout};

use super::{AMOUNT, Report, SIGNINGS};

// These four are our sender's own intervals.
const ASK_AGAIN: Duration = Duration::from_millis(200);
const POLL: Duration = Duration::from_millis(250);
const RESEND: Duration = Duration::from_secs(1);
const RESEND_AFTER_ERROR: Duration = Duration::from_millis(600);

pub struct Rival<'a> {
    client: Arc<RpcClient>,
    proxy: &'a Proxy,
    payer: &'a Keypair,
}

impl<'a> Rival<'a> {
    pub fn new(proxy: &'a Proxy, payer: &'a Keypair) -> Self {
        let confirmed = CommitmentConfig::confirmed();
        Self {
            client: Arc::new(RpcClient::new_with_commitment(proxy.url.clone(), confirmed)),
            proxy,
            payer,
        }
    }

    /// The loop that careful programs write around its single calls.
    pub async fn pay(&self, to: Pubkey) -> Report {
        for _ in 0..SIGNINGS {
            let mut transaction = self.transfer(&to, self.budget(&to).await);
            let latest = async || {
                let commitment = self.client.commitment();
                (self.client.get_latest_blockhash_with_commitment(commitment)).await
            };
            let (blockhash, last_height) = until_answered(latest).await;
            transaction.sign(&[self.payer], blockhash);
            let report = tokio::select! {
                report = self.watch(&transaction, last_height) => report,
                never = self.keep_sending(&transaction) => match never {},
                () = sleep(UNTIL_DECIDED) => Some(Report::Unknown),
            };
            if let Some(report) = report {
                return report;
            }
        }
        Report::NotPaid
    }

    /// Pays with the rival's parallel sender, which answers for a whole batch at once. The proxy must be this
    /// batch's alone.
    pub async fn pay_in_parallel(&self, recipients: &[Pubkey]) -> Vec<Report> {
        let budget = self.budget(&recipients[0]).await;
        let messages: Vec<_> = recipients
            .iter()
            .map(|to| self.transfer(to, budget).message)
            .collect();
        let config = SendAndConfirmConfigV2 {
            with_spinner: false,
            resign_txs_count: Some(SIGNINGS as usize),
            rpc_send_transaction_config: send_config(),
        };
        let sending = async {
            loop {
                let client = self.client.clone();
                let signers = [self.payer];
                let ended = send_and_confirm_transactions_in_parallel_v2(
                    client, None, &messages, &signers, config,
                );
                match ended.await {
                    // To call it again once it has sent anything could pay twice.
                    Err(_) if self.proxy.sent().is_empty() => sleep(ASK_AGAIN).await,
                    ended => return ended.ok(),
                }
            }
        };
        let errors = tokio::select! {
            errors = timeout(UNTIL_DECIDED * SIGNINGS, sending) => errors.ok().flatten(),
            never = self.resend_batch() => match never {},
        };
        let report = |error| match error {
            None | Some(TransactionError::AlreadyProcessed) => Report::Paid,
            Some(_) => Report::NotPaid,
        };
        match errors {
            Some(errors) => errors.into_iter().map(report).collect(),
            None => vec![Report::Unknown; recipients.len()],
        }
    }

    fn transfer(&self, to: &Pubkey, (limit, price): (u32, u64)) -> Transaction {
        let payer = self.payer.pubkey();
        budgeted(&payer, &[transfer(&payer, to, AMOUNT)], limit, price)
    }

    /// The compute limit and price, from the same two calls that our sender makes.
    async fn budget(&self, to: &Pubkey) -> (u32, u64) {
        let prices = async || self.client.get_recent_prioritization_fees(&[*to]).await;
        let price = until_answered(prices).await[0].prioritization_fee;
        let trial = self.transfer(to, (200_000, price));
        let simulation = async || {
            let config = RpcSimulateTransactionConfig {
                replace_recent_blockhash: true,
                ..Default::default()
            };
            (self.client.simulate_transaction_with_config(&trial, config)).await
        };
        let used = until_answered(simulation).await.value.units_consumed;
        (FeePolicy::default().limit(used.unwrap()), price)
    }

    /// `None` once the transaction has expired. A poll that fails decides nothing.
    async fn watch(&self, transaction: &Transaction, last_height: u64) -> Option<Report> {
        let client = &self.client;
        let status = async |search_history| {
            let signature = transaction.get_signature();
            let status = client.get_signature_status_with_commitment_and_history(
                signature,
                client.commitment(),
                search_history,
            );
            let report = |result: Result<(), _>| result.map_or(Report::NotPaid, |()| Report::Paid);
            status.await.map(|status| status.map(report))
        };
        let polling = async {
            loop {
                sleep(POLL).await;
                if let Ok(Some(report)) = status(false).await {
                    return report;
                }
            }
        };
        let height = async || {
            let finalized = CommitmentConfig::finalized();
            client.get_block_height_with_commitment(finalized).await
        };
        let expiry = async {
            while until_answered(&height).await <= last_height {
                sleep(RESEND * 2).await;
            }
            until_answered(async || status(true).await).await
        };
        tokio::select! {
            report = polling => Some(report),
            report = expiry => report,
        }
    }

    async fn keep_sending(&self, transaction: &Transaction) -> Infallible {
        loop {
            let is_taken = self.send(transaction).await;
            sleep(if is_taken { RESEND } else { RESEND_AFTER_ERROR }).await;
        }
    }

    /// The parallel sender sends once over RPC, and counts on the node to send again. This does so for it.
    async fn resend_batch(&self) -> Infallible {
        loop {
            sleep(RESEND).await;
            let mut seen = HashSet::new();
            let mut sent = self.proxy.sent();
            sent.retain(|transaction| seen.insert(transaction.signatures[0]));
            let client = self.client.clone();
            // On its own, so that one stalled send does not hold up the next round.
            tokio::spawn(async move {
                let send = |it| client.send_transaction_with_config(it, send_config());
                join_all(sent.iter().map(send)).await
            });
        }
    }

    async fn send(&self, transaction: &Transaction) -> bool {
        let sent = self
            .client
            .send_transaction_with_config(transaction, send_config());
        sent.await.is_ok()
    }
}

fn send_config() -> RpcSendTransactionConfig {
    RpcSendTransactionConfig {
        skip_preflight: true,
        ..Default::default()
    }
}

async fn until_answered<T>(call: impl AsyncFn() -> ClientResult<T>) -> T {
    loop {
        if let Ok(answer) = call().await {
            return answer;
        }
        sleep(ASK_AGAIN).await;
    }
}

//! Yellowstone's gRPC stream. It finds the sandbox's changes by polling it, and has the limits of
//! the example in Yellowstone's own documents.

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use futures::channel::mpsc::{UnboundedReceiver, UnboundedSender, unbounded};
use gloam_solana::Rpc;
use solana_sdk::pubkey::Pubkey;
use solana_sdk::signature::Signature;
use tokio::task::JoinHandle;
use tonic::transport::Server;
use tonic::transport::server::TcpIncoming;
use tonic::{Request, Response, Status, Streaming};
use yellowstone_grpc_proto::geyser::geyser_server::{Geyser, GeyserServer};
use yellowstone_grpc_proto::geyser::subscribe_request_filter_accounts_filter::Filter;
use yellowstone_grpc_proto::geyser::subscribe_request_filter_accounts_filter_memcmp::Data;
use yellowstone_grpc_proto::geyser::subscribe_update::UpdateOneof;
use yellowstone_grpc_proto::geyser::*;

use super::KEY;
use crate::Sandbox;

type Stream<T> = UnboundedReceiver<Result<T, Status>>;
type Answer<T> = Result<Response<T>, Status>;

pub struct Yellowstone {
    pub url: String,
    service: Service,
    server: JoinHandle<()>,
}

#[derive(Clone)]
struct Service {
    rpc: Rpc,
    is_down: Arc<AtomicBool>,
    /// Every set of filters so far.
    filters: Arc<Mutex<Vec<SubscribeRequest>>>,
}

impl Yellowstone {
    pub async fn start(sandbox: &Sandbox) -> Self {
        let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let service = Service {
            rpc: sandbox.rpc.clone(),
            is_down: Arc::default(),
            filters: Arc::default(),
        };
        let serving = Server::builder().serve_with_incoming(
            GeyserServer::new(service.clone()),
            TcpIncoming::from(listener),
        );
        Self {
            url,
            service,
            server: tokio::spawn(async { serving.await.unwrap() }),
        }
    }

    /// Takes the feed down, or brings it back. While it is down, it ends every stream and refuses new ones.
    pub fn set_down(&self, is_down: bool) {
        self.service.is_down.store(is_down, Ordering::Relaxed);
    }

    /// Each set of filters so far, as text in which an address can be looked for.
    pub fn filters(&self) -> Vec<String> {
        self.service
            .filters
            .lock()
            .unwrap()
            .iter()
            .map(|request| format!("{request:?}"))
            .collect()
    }
}

impl Drop for Yellowstone {
    fn drop(&mut self) {
        self.set_down(true);
        self.server.abort();
    }
}

impl Service {
    async fn stream(
        self,
        mut requests: Streaming<SubscribeRequest>,
        out: UnboundedSender<Result<SubscribeUpdate, Status>>,
    ) -> Option<()> {
        let send = |filters, update| {
            out.unbounded_send(Ok(SubscribeUpdate {
                filters,
                update_oneof: Some(update),
                created_at: None,
            }))
            .ok()
        };
        let mut wanted = SubscribeRequest::default();
        let mut known = HashMap::new();
        while !self.is_down.load(Ordering::Relaxed) {
            let request =
                match tokio::time::timeout(Duration::from_millis(100), requests.message()).await {
                    Ok(request) => Some(request.ok()??),
                    Err(_) => None,
                };
            for (filter, id, state, update) in self.read(&wanted).await? {
                if known.insert(id, state.clone()) != Some(state) {
                    send(vec![filter], update)?;
                }
            }
            match request {
                Some(SubscribeRequest {
                    ping: Some(ping), ..
                }) => send(
                    Vec::new(),
                    UpdateOneof::Pong(SubscribeUpdatePong { id: ping.id }),
                )?,
                // It tells of changes from now on, and not of what is there already.
                Some(filters) => {
                    assert_eq!(filters.commitment, Some(CommitmentLevel::Confirmed.into()));
                    if let Some(limit) = limit_broken_by(&filters) {
                        let refusal = format!("failed to create filter: {limit}");
                        let _ = out.unbounded_send(Err(Status::invalid_argument(refusal)));
                        return None;
                    }
                    self.filters.lock().unwrap().push(filters.clone());
                    known = self
                        .read(&filters)
                        .await?
                        .into_iter()
                        .map(|(_, id, state, _)| (id, state))
                        .collect();
                    wanted = filters;
                }
                None => {}
            }
        }
        None
    }

    /// For all that the filters match: the filter's name, its own id and state, and an update about it.
    async fn read(
        &self,
        wanted: &SubscribeRequest,
    ) -> Option<Vec<(String, Vec<u8>, Vec<u8>, UpdateOneof)>> {
        let mut found = Vec::new();
        for (name, filter) in &wanted.accounts {
            let mut addresses: Vec<Pubkey> = filter
                .account
                .iter()
                .map(|address| address.parse().unwrap())
                .collect();
            for program in &filter.owner {
                let Some(Filter::Memcmp(SubscribeRequestFilterAccountsFilterMemcmp {
                    offset: 32,
                    data: Some(Data::Bytes(owner)),
                })) = &filter.filters[0].filter
                else {
                    panic!("all of a program's accounts were asked for");
                };
                let owned = self
                    .rpc
                    .token_accounts(&owner[..].try_into().unwrap(), &program.parse().unwrap())
                    .await
                    .ok()?;
                addresses.extend(owned.iter().map(|account| account.pubkey));
            }
            for (address, account) in addresses
                .iter()
                .zip(self.rpc.accounts(&addresses).await.ok()?)
            {
                let Some(account) = account else { continue };
                let info = SubscribeUpdateAccountInfo {
                    pubkey: address.to_bytes().into(),
                    lamports: account.lamports,
                    ..Default::default()
                };
                let update = UpdateOneof::Account(SubscribeUpdateAccount {
                    account: Some(info),
                    ..Default::default()
                });
                found.push((
                    name.clone(),
                    address.to_bytes().into(),
                    [&account.lamports.to_le_bytes(), account.data()].concat(),
                    update,
                ));
            }
        }
        for (name, filter) in &wanted.transactions_status {
            let signature: Signature = filter.signature.as_ref().unwrap().parse().unwrap();
            if self
                .rpc
                .status(&signature, false)
                .await
                .ok()?
                .value
                .is_some_and(|status| status.is_confirmed())
            {
                let status = SubscribeUpdateTransactionStatus {
                    signature: signature.as_ref().into(),
                    ..Default::default()
                };
                found.push((
                    name.clone(),
                    signature.as_ref().into(),
                    Vec::new(),
                    UpdateOneof::TransactionStatus(status),
                ));
            }
        }
        Some(found)
    }
}

fn limit_broken_by(request: &SubscribeRequest) -> Option<&'static str> {
    if request.accounts.len() > 1 || request.transactions_status.len() > 1 {
        return Some("Max amount of filters/data_slices reached, only 1 allowed");
    }
    let filter = request.accounts.values().next()?;
    assert!(
        filter.account.is_empty() || filter.owner.is_empty(),
        "an account must match every part of a filter"
    );
    (filter.account.len() > 10).then_some("Max amount of Pubkeys reached, only 10 allowed")
}

macro_rules! geyser {
    ($($unused:ident($request:ty) -> $reply:ty;)*) => {
        #[tonic::async_trait]
        impl Geyser for Service {
            type SubscribeStream = Stream<SubscribeUpdate>;
            type SubscribeDeshredStream = Stream<SubscribeUpdateDeshred>;
            type SubscribeGossipStream = Stream<SubscribeUpdateGossip>;

            async fn subscribe(&self, request: Request<Streaming<SubscribeRequest>>) -> Answer<Self::SubscribeStream> {
                let token = request.metadata().get("x-token");
                if token.is_none_or(|token| token != KEY) {
                    return Err(Status::unauthenticated(format!("no such token: {token:?}")));
                }
                let (out, updates) = unbounded();
                tokio::spawn(self.clone().stream(request.into_inner(), out));
                Ok(Response::new(updates))
            }

            $(async fn $unused(&self, _: Request<$request>) -> Answer<$reply> {
                Err(Status::unimplemented("the wallet does not call this"))
            })*
        }
    };
}

geyser! {
    subscribe_deshred(Streaming<SubscribeDeshredRequest>) -> Stream<SubscribeUpdateDeshred>;
    subscribe_gossip(SubscribeGossipRequest) -> Stream<SubscribeUpdateGossip>;
    subscribe_replay_info(SubscribeReplayInfoRequest) -> SubscribeReplayInfoResponse;
    ping(PingRequest) -> PongResponse;
    get_latest_blockhash(GetLatestBlockhashRequest) -> GetLatestBlockhashResponse;
    get_block_height(GetBlockHeightRequest) -> GetBlockHeightResponse;
    get_slot(GetSlotRequest) -> GetSlotResponse;
    is_blockhash_valid(IsBlockhashValidRequest) -> IsBlockhashValidResponse;
    get_version(GetVersionRequest) -> GetVersionResponse;
}

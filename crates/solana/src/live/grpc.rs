//! Yellowstone's Geyser stream. Each request on it replaces all the filters before it.

use std::collections::BTreeSet;

use futures::channel::mpsc::{UnboundedReceiver, unbounded};
use gloam_net::Http;
use hyper_util::rt::TokioIo;
use solana_sdk::pubkey::Pubkey;
use solana_sdk::signature::Signature;
use tokio::time::{Instant, interval_at, timeout};
use tonic::transport::{ClientTlsConfig, Endpoint};
use tonic::{Code, Request, Status, Streaming};
use yellowstone_grpc_proto::geyser::geyser_client::GeyserClient;
use yellowstone_grpc_proto::geyser::subscribe_request_filter_accounts_filter::Filter;
use yellowstone_grpc_proto::geyser::subscribe_request_filter_accounts_filter_memcmp::Data;
use yellowstone_grpc_proto::geyser::subscribe_update::UpdateOneof;
use yellowstone_grpc_proto::geyser::{
    CommitmentLevel, SubscribeRequest, SubscribeRequestFilterAccountsFilter,
    SubscribeRequestFilterAccountsFilterMemcmp, SubscribeRequestFilterTransactions,
    SubscribeRequestPing, SubscribeUpdate,
};

use super::feeds::Grpc;
use super::session::{
    CONNECT_TIMEOUT, End, MAX_MESSAGE_BYTES, PING, SILENCE, Session, TOKEN_OWNER_OFFSET,
};
use super::topic::Topic;

/// The name of the one filter of each kind.
const FILTER: &str = "gloam";

pub(super) async fn listen(feed: &Grpc, http: &Http, mut session: Session<'_>) -> End {
    let (requests, outgoing) = unbounded();
    // Filters are not acknowledged, so each set is followed by a ping, whose answer shows that it holds.
    let ask = |topics: Option<&BTreeSet<Topic>>, id| {
        let ping = SubscribeRequest {
            ping: Some(SubscribeRequestPing { id }),
            ..Default::default()
        };
        topics
            .map(filters)
            .into_iter()
            .chain([ping])
            .for_each(|request| drop(requests.unbounded_send(request)));
    };
    let mut topics = session.next_wanted().await;
    let mut round = 1;
    ask(Some(&topics), round);
    let mut updates = match timeout(CONNECT_TIMEOUT, subscribe(feed, http, outgoing)).await {
        Ok(Some(Ok(updates))) => updates,
        Ok(Some(Err(status))) => return ended_by(&status, feed, &session),
        _ => return End::Broken,
    };
    let mut heard = Instant::now();
    let mut pings = interval_at(heard + PING, PING);
    while !topics.is_empty() {
        tokio::select! {
                    wanted = session.next_wanted() => {
        topics = wanted;
        round = round.wrapping_add(1);
                        ask(Some(&topics), round);
                    }
                    update = updates.message() => {
                        let update = match update {
                            Ok(Some(update)) => update,
                            Ok(None) => return End::Broken,
                            Err(status) => return ended_by(&status, feed, &session),
                        };
                        heard = Instant::now();
                        if matches!(&update.update_oneof, Some(UpdateOneof::Pong(pong)) if pong.id == round) {
                            topics.iter().for_each(|&topic| session.subscribed(topic));
                            session.accepted();
                        }
                        concerned(&update, &topics).for_each(|topic| session.saw(topic));
                    }
                    _ = pings.tick() => {
                        if heard.elapsed() >= SILENCE {
                            return End::Broken;
                        }
                        ask(None, round)
                    }
                }
    }
    End::Unwanted
}

/// Keeps the server's reason if it refused the stream, and did not merely lose it.
fn ended_by(status: &Status, feed: &Grpc, session: &Session) -> End {
    let is_refusal = matches!(
        status.code(),
        Code::InvalidArgument
            | Code::Unauthenticated
            | Code::PermissionDenied
            | Code::ResourceExhausted
            | Code::FailedPrecondition
            | Code::Unimplemented
    );
    if is_refusal {
        let words = Some(status.message()).filter(|message| !message.is_empty());
        let words = words.unwrap_or(status.code().description());
        session.refused(&feed.url, feed.token.as_deref(), words);
    }
    End::Broken
}

/// `None` if the server could not be reached.
async fn subscribe(
    feed: &Grpc,
    http: &Http,
    requests: UnboundedReceiver<SubscribeRequest>,
) -> Option<Result<Streaming<SubscribeUpdate>, Status>> {
    let mut endpoint = Endpoint::from_shared(feed.url.to_string()).ok()?;
    if feed.url.scheme() == "https" {
        endpoint = endpoint
            .tls_config(ClientTlsConfig::new().with_webpki_roots())
            .ok()?;
    }
    let http = http.clone();
    let url = feed.url.clone();
    let connector = tower::service_fn(move |_| {
        let http = http.clone();
        let url = url.clone();
        async move { http.connect(&url).await.map(TokioIo::new) }
    });
    let channel = endpoint.connect_with_connector(connector).await.ok()?;
    let mut request = Request::new(requests);
    if let Some(token) = &feed.token {
        request
            .metadata_mut()
            .insert("x-token", token.parse().ok()?);
    }
    let mut client = GeyserClient::new(channel).max_decoding_message_size(MAX_MESSAGE_BYTES);
    Some(
        client
            .subscribe(request)
            .await
            .map(tonic::Response::into_inner),
    )
}

/// `topics` are one lane's, so they make at most one filter of each kind.
fn filters(topics: &BTreeSet<Topic>) -> SubscribeRequest {
    let mut request = SubscribeRequest {
        commitment: Some(CommitmentLevel::Confirmed.into()),
        ..Default::default()
    };
    for topic in topics {
        match topic {
            Topic::Account(address) => request
                .accounts
                .entry(FILTER.into())
                .or_default()
                .account
                .push(address.to_string()),
            Topic::Tokens { program, owner } => {
                let owned = SubscribeRequestFilterAccountsFilterMemcmp {
                    offset: TOKEN_OWNER_OFFSET,
                    data: Some(Data::Bytes(owner.to_bytes().into())),
                };
                let filter = request.accounts.entry(FILTER.into()).or_default();
                filter.owner.push(program.to_string());
                filter.filters = vec![SubscribeRequestFilterAccountsFilter {
                    filter: Some(Filter::Memcmp(owned)),
                }];
            }
            Topic::Signature(signature) => {
                let filter = SubscribeRequestFilterTransactions {
                    signature: Some(signature.to_string()),
                    ..Default::default()
                };
                request.transactions_status.insert(FILTER.into(), filter);
            }
        }
    }
    request
}

fn concerned(update: &SubscribeUpdate, topics: &BTreeSet<Topic>) -> impl Iterator<Item = Topic> {
    let is = |bytes: &[u8], key: &Pubkey| bytes == key.as_ref();
    topics
        .iter()
        .copied()
        .filter(move |topic| match (topic, &update.update_oneof) {
            (Topic::Account(address), Some(UpdateOneof::Account(changed))) => changed
                .account
                .as_ref()
                .is_some_and(|account| is(&account.pubkey, address)),
            (Topic::Tokens { .. }, Some(UpdateOneof::Account(_))) => true,
            (Topic::Signature(signature), Some(UpdateOneof::TransactionStatus(status))) => {
                Signature::try_from(&status.signature[..]).is_ok_and(|landed| landed == *signature)
            }
            _ => false,
        })
}

//! The note index: an honest one, lying ones, and a large pool.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use gloam_notes::record::{CHUNK_RECORDS, Record, page_header, read_page};
use gloam_tests::generated::{OWN_EVERY, OWN_LAMPORTS, fill_pool};
use gloam_tests::server::{Front, Server, call};
use gloam_tests::spender::Spender;
use gloam_tests::user::units;
use gloam_tests::{Proxy, Sandbox, User, eventually};
use gloam_wallet::service::index_path;
use tokio::io::{AsyncBufReadExt, BufReader};

/// The same wallet in an empty folder, with these indexes, and the proxy that its RPC goes through.
async fn restored(sandbox: &Sandbox, user: &User, indexes: &[&str]) -> (User, Proxy) {
    let mut restored = User::restore(sandbox, &user.phrase).await;
    let proxy = Proxy::start(&sandbox.url).await;
    restored.connect_through(&[&proxy.url]);
    restored.use_servers("index", indexes);
    (restored, proxy)
}

fn listed_the_pool(sandbox: &Sandbox, proxy: &Proxy) -> bool {
    proxy
        .calls("getSignaturesForAddress")
        .iter()
        .any(|params| params[0] == sandbox.pool.address.to_string())
}

#[tokio::test]
async fn an_index_that_omits_reorders_or_invents_changes_no_balance() {
    let sandbox = Sandbox::start().await;
    let user = User::with_notes(&sandbox, &["1", "2"]).await;
    let operator = User::blank(sandbox.network_file());
    user.ok("withdraw 2.5 SOL").await;
    let honest = Server::start(&operator, "[index]\npoll_ms = 100").await;
    eventually("the index has caught up", async || {
        honest.metric("index_entries").await == 3
    })
    .await;

    let lies: [fn(&mut Vec<Record>); 6] = [
        |records| drop(records.pop()),
        |records| drop(records.remove(0)),
        |records| records.swap(0, 1),
        |records| records[2] = records[1].clone(),
        |records| records[2].entry.nullifiers[0][31] ^= 1,
        |records| records.insert(0, records[0].clone()),
    ];
    for lie in lies {
        let upstream = honest.url.clone();
        let liar = Front::start(move |method, path, body| {
            let url = format!("{upstream}{path}");
            async move {
                let (first, mut records) = read_page(&call(method, &url, body).await.1).unwrap();
                lie(&mut records);
                let mut page = page_header(first);
                records.iter().for_each(|record| record.write(&mut page));
                (200, page)
            }
        })
        .await;
        for indexes in [&[liar.url.as_str()][..], &[&liar.url, &honest.url]] {
            let (wallet, _proxy) = restored(&sandbox, &user, indexes).await;
            assert_eq!(wallet.ok("notes").await, user.ok("notes").await);
        }
    }

    let (wallet, proxy) = restored(&sandbox, &user, &[&honest.url]).await;
    assert_eq!(wallet.ok("history").await, user.ok("history").await);
    assert!(!listed_the_pool(&sandbox, &proxy));
}

#[tokio::test]
async fn chunks_are_sealed_cached_and_served_by_any_static_host() {
    let sandbox = Sandbox::start().await;
    let user = User::with_notes(&sandbox, &["1"]).await;
    let operator = User::blank(sandbox.network_file());
    let stranger = Spender::new(&sandbox).await;
    let roles = "[index]\npoll_ms = 500\npublish_dir = \"public\"";
    let batch = || async {
        drop(
            sandbox
                .succeed(
                    &[&stranger.payer],
                    &[(); 3].map(|()| stranger.deposit_instruction(None, 1).1),
                )
                .await,
        )
    };
    for _ in 0..(CHUNK_RECORDS + 6).div_ceil(3 * 43) {
        futures::future::join_all((0..43).map(|_| batch())).await;
    }
    user.ok("withdraw 0.25 SOL").await;

    let base = format!(
        "/{}",
        index_path(&sandbox.rpc.genesis(), &sandbox.pool.address)
    );
    let first = Server::start(&operator, roles).await;
    eventually("a chunk is sealed", async || {
        first.get(&format!("{base}/chunks/0")).await.0 == 200
    })
    .await;
    let chunk = gloam_net::Http::direct()
        .client()
        .get(format!("{}{base}/chunks/0", first.url))
        .send()
        .await
        .unwrap();
    assert!(
        chunk.headers()["cache-control"]
            .to_str()
            .unwrap()
            .contains("immutable")
    );
    let chunk = chunk.bytes().await.unwrap();
    drop(first);
    let second = Server::start(&operator, roles).await;
    assert_eq!(second.get(&format!("{base}/chunks/0")).await.1, chunk);
    assert_eq!(second.get(&format!("{base}/chunks/1")).await.0, 404);

    let host = Front::files(operator.dir.path().join("public")).await;
    for url in [&second.url, &host.url] {
        let (wallet, proxy) = restored(&sandbox, &user, &[url]).await;
        assert_eq!(wallet.shielded_sol().await, "0.75");
        assert!(!listed_the_pool(&sandbox, &proxy));
    }
}

#[tokio::test]
async fn a_large_restore_shows_progress_and_resumes_when_killed() {
    const ENTRIES: u64 = 40_000;
    let sandbox = Sandbox::start().await;
    let mut user = User::new(&sandbox).await;
    let public = user.dir.path().join("public");
    fill_pool(&sandbox, &public, ENTRIES, &user.shielded).await;
    let host = Front::files(public.clone()).await;
    user.use_servers("index", &[&host.url]);

    // Once while it fetches, and once while it scans.
    for at_least in [20, 60] {
        let mut child = user.spawn("sync");
        let mut lines = BufReader::new(child.stderr.take().unwrap()).lines();
        let percent = |line: String| {
            line.rsplit(' ')
                .next()
                .unwrap()
                .trim_end_matches('%')
                .parse::<u32>()
                .unwrap()
        };
        while percent(lines.next_line().await.unwrap().unwrap()) < at_least {}
        child.kill().await.unwrap();
        std::fs::remove_file(
            public
                .join(index_path(&sandbox.rpc.genesis(), &sandbox.pool.address))
                .join(format!("chunks/{}", at_least / 20)),
        )
        .unwrap();
    }
    assert_eq!(
        units(&user.balance("SOL").await["shielded"], 9),
        ENTRIES / OWN_EVERY * OWN_LAMPORTS
    );
}

#[tokio::test]
async fn an_index_that_drips_false_records_does_not_spoil_an_honest_one() {
    let sandbox = Sandbox::start().await;
    let mut user = User::new(&sandbox).await;
    let public = user.dir.path().join("public");
    // Its history is in the index alone, so falling back to RPC would fail.
    fill_pool(&sandbox, &public, 3 * CHUNK_RECORDS, &user.shielded).await;
    let base = public.join(index_path(&sandbox.rpc.genesis(), &sandbox.pool.address));
    let (_, records) = read_page(&std::fs::read(base.join("chunks/0")).unwrap()).unwrap();
    let asked = Arc::new(AtomicU64::new(0));
    let count = asked.clone();
    let misplaced = records[7].clone();
    let dripping = Front::start(move |_, _, _| {
        let mut page = page_header(count.fetch_add(1, Ordering::Relaxed));
        misplaced.write(&mut page);
        std::future::ready((200, page))
    })
    .await;
    let honest = Front::files(public).await;

    user.use_servers("index", &[&dripping.url, &honest.url]);
    assert_eq!(
        units(&user.balance("SOL").await["shielded"], 9),
        OWN_LAMPORTS
    );
    assert_eq!(asked.load(Ordering::Relaxed), 1);
}

#[tokio::test]
async fn a_long_history_in_pages_is_the_whole_history() {
    let sandbox = Sandbox::start().await;
    let mut user = User::new(&sandbox).await;
    let pages = user.dir.path().join("public");
    gloam_tests::generated::fill_pool_paying(&sandbox, &pages, 110, &user.shielded, 1).await;
    let host = Front::files(pages).await;
    user.use_servers("index", &[&host.url]);
    let wallet = user.open();
    wallet.sync().await.unwrap();

    let pages = [0, 1, 2, 3, 4, 5].map(|page| wallet.history_page(page).unwrap());
    assert_eq!(
        pages.each_ref().map(|page| page.has_older),
        [true, true, true, true, false, false]
    );
    let paged = pages
        .into_iter()
        .flat_map(|page| page.entries)
        .map(|entry| entry.id);
    assert!(paged.eq(wallet.history().unwrap().into_iter().map(|entry| entry.id)));
}

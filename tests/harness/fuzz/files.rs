//! Files that people save, edit and pass on, and whatever else needs a wallet to read it. An encrypted
//! file has two targets: itself, and what it seals, which the target encrypts with the wallet's key.

use std::fs;
use std::net::TcpListener;
use std::sync::Arc;

use aes_gcm::Aes256Gcm;
use aes_gcm::aead::{Aead, KeyInit, Payload};
use base64::prelude::*;
use futures::FutureExt;
use gloam_circuit::{Verifier, verifying_key};
use gloam_notes::keys::derive;
use gloam_wallet::network::Network;
use gloam_wallet::view::KeyStore;
use gloam_wallet::{Home, Root, SolanaPath, Wallet};
use serde_json::json;
use tempfile::TempDir;
use tokio::runtime::{Builder, Runtime};

use super::{Target, golden, shown, text, texts};
use crate::user::PASSWORD;

pub const TARGETS: &[Target] = &[
    Target {
        name: "network-file",
        seeds: || {
            texts(&[
                include_str!("network.toml"),
                "[solana]\nrpc_urls = ['http://a']",
            ])
        },
        run: network_file,
    },
    Target {
        name: "proving-key",
        // The header and the public inputs. The rest is points, which are read in the same way.
        seeds: || vec![include_bytes!("../../../circuits/keys/practice.key")[..1_024].into()],
        run: |bytes| Verifier::new(&shown(verifying_key(bytes))?).map(drop),
    },
    Target {
        name: "seed-file",
        seeds: || texts(&[include_str!("../../golden/swap-v1/seed.json")]),
        run: |bytes| shown(home_with("seed.json", bytes).key_store()).map(drop),
    },
    Target {
        name: "settings-file",
        seeds: || texts(&[r#"{"version": 1, "network": "devnet", "socks5": "tor.example:9050"}"#]),
        run: |bytes| {
            let home = home_with("settings.json", bytes);
            shown(home.network(None, &Default::default())).map(drop)
        },
    },
    Target {
        name: "rescue-file",
        seeds: || texts(&[include_str!("../../golden/swap-v1/rescue.json")]),
        run: rescue_file,
    },
    Target {
        name: "rescue-contents",
        seeds: || {
            let file: serde_json::Value =
                serde_json::from_str(include_str!("../../golden/swap-v1/rescue.json")).unwrap();
            let bytes = |field: &str| hex::decode(file[field].as_str().unwrap()).unwrap();
            let nonce: [u8; 12] = bytes("nonce").try_into().unwrap();
            let contents = cipher("swap/rescue").decrypt(&nonce.into(), &*bytes("sealed"));
            vec![contents.unwrap()]
        },
        run: |bytes| {
            let nonce = hex::encode([0; 12]);
            let sealed = hex::encode(seal("swap/rescue", "", bytes));
            let file =
                json!({"format": "gloam-rescue", "version": 1, "nonce": nonce, "sealed": sealed});
            rescue_file(file.to_string().as_bytes())
        },
    },
    Target {
        name: "backup-file",
        seeds: || vec![sealed_backup(b"{}")],
        run: backup_file,
    },
    Target {
        name: "backup-contents",
        seeds: || {
            let contents = json!({
                "contacts": [{"name": "Ada", "address": "HAgk14JpMQLgt6rVgv7cBQFJWFto5Dqxi472uT3DKpqk"}],
                "labels": [{"entry": "a", "text": "rent"}],
                "swaps": ["{}"],
            });
            vec![contents.to_string().into()]
        },
        run: |bytes| backup_file(&sealed_backup(bytes)),
    },
    Target {
        name: "assistant-call",
        seeds: || {
            texts(&[
                r#"{"swaps": {"active_only": true, "skip": 0}}"#,
                r#"{"history": {"asset": "sol", "kind": "send", "assistant_only": true, "skip": 1}}"#,
                r#"{"chain": {"token_accounts": {"address": null, "skip": 20}}}"#,
            ])
        },
        run: |bytes| {
            let call = serde_json::from_slice(bytes).ok()?;
            OWNER.with(|owner| owner.accepts(owner.wallet.answer_assistant(call)))
        },
    },
];

/// The golden swap's wallet, on a network whose node never answers.
struct Owner {
    wallet: Wallet,
    runtime: Runtime,
    _node: TcpListener,
    _dir: TempDir,
}

thread_local! {
    static SEED: [u8; 64] = bip39::Mnemonic::parse(golden("phrase")).unwrap().to_seed("");
    static FOLDER: TempDir = TempDir::new().unwrap();
    static OWNER: Owner = Owner::new();
}

impl Owner {
    fn new() -> Self {
        let dir = TempDir::new().unwrap();
        let node = TcpListener::bind("127.0.0.1:0").unwrap();
        let home = Home::new(Some(dir.path().into()), Some(KeyStore::File));
        let root = Root::parse(&golden("phrase")).unwrap();
        let unlocked = home.create(&root, SolanaPath::default(), PASSWORD, false);
        let network = format!(
            "[solana]\nrpc_urls = ['http://{}']",
            node.local_addr().unwrap()
        );
        let network = Network::parse(&network, "silent").unwrap();
        Self {
            wallet: Wallet::new(Arc::new(unlocked.unwrap()), network, Arc::new(drop)),
            runtime: Builder::new_current_thread().enable_all().build().unwrap(),
            _node: node,
            _dir: dir,
        }
    }

    /// Runs a call until it ends, or has read its file and turns to the network.
    fn accepts<T>(&self, call: impl Future<Output = gloam_wallet::Result<T>>) -> Option<()> {
        let _context = self.runtime.enter();
        call.now_or_never()
            .map_or(Some(()), |ended| shown(ended).map(drop))
    }
}

fn network_file(bytes: &[u8]) -> Option<()> {
    // That table names a file to read, and a fuzzer must not choose which.
    let text = Some(text(bytes)).filter(|text| !text.contains("sha256"))?;
    shown(Network::parse(&text, "fuzzed")).map(drop)
}

fn home_with(file: &str, bytes: &[u8]) -> Home {
    let dir = FOLDER.with(|dir| dir.path().to_owned());
    fs::write(dir.join(file), bytes).unwrap();
    Home::new(Some(dir), None)
}

fn rescue_file(bytes: &[u8]) -> Option<()> {
    OWNER.with(|owner| owner.accepts(owner.wallet.import_rescue(bytes)))
}

fn backup_file(bytes: &[u8]) -> Option<()> {
    OWNER.with(|owner| owner.accepts(owner.wallet.restore_backup(bytes)))
}

fn sealed_backup(contents: &[u8]) -> Vec<u8> {
    let sealed = BASE64_STANDARD.encode(seal("backup", "gloam-backup/1", contents));
    let nonce = hex::encode([0; 12]);
    let file = json!({"format": "gloam-backup", "version": 1, "nonce": nonce, "sealed": sealed});
    file.to_string().into()
}

fn seal(label: &str, header: &str, msg: &[u8]) -> Vec<u8> {
    let aad = header.as_bytes();
    let sealed = cipher(label).encrypt(&[0; 12].into(), Payload { msg, aad });
    sealed.unwrap()
}

fn cipher(label: &str) -> Aes256Gcm {
    Aes256Gcm::new((&*SEED.with(|seed| derive::<32>(seed, &[label.as_bytes()]))).into())
}

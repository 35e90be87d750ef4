//! Searching files and output for what must not be readable in them.

use std::fs;
use std::path::Path;

use base64::prelude::*;
use gloam_notes::keys::derive;
use gloam_notes::{SpendingKey, field};
use gloam_wallet::input::format_amount;
use solana_derivation_path::DerivationPath;
use solana_sdk::signature::keypair_from_seed_and_derivation_path;
use solana_sdk::signer::Signer;

use crate::User;
use crate::user::PASSWORD;

/// Anything shorter could be there by chance.
const MIN_BYTES: usize = 8;

/// Who may know something.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Audience {
    /// Keys and the password.
    Nobody,
    /// Private amounts and memos, which a review shows.
    Owner,
    /// Public amounts and addresses. What is private is that they are this wallet's.
    Chain,
}

struct Secret {
    name: &'static str,
    audience: Audience,
    bytes: Vec<u8>,
}

#[derive(Default)]
pub struct Secrets {
    secrets: Vec<Secret>,
    /// How many files, and how many commands' standard error, have been searched.
    pub files: usize,
    pub outputs: usize,
}

impl Secrets {
    /// The password, the phrase, the keys that come from it, and the addresses.
    pub fn add_wallet(&mut self, user: &User) {
        let phrase = bip39::Mnemonic::parse(&user.phrase).unwrap();
        let seed = phrase.to_seed("");
        let path = "m/44'/501'/0'/0'";
        let solana = DerivationPath::from_absolute_path_str(path).ok();
        let solana = keypair_from_seed_and_derivation_path(&seed, solana).unwrap();
        assert_eq!(solana.pubkey(), user.solana);
        let shielded = SpendingKey::from_seed(&seed);
        let bitcoin = bitcoin::bip32::Xpriv::new_master(bitcoin::Network::Regtest, &seed).unwrap();
        let store = derive::<32>(&seed, &[b"store/", path.as_bytes()]);
        for (name, key) in [
            ("the entropy", &phrase.to_entropy()[..]),
            ("the seed", &seed),
            ("the Solana key", solana.secret_bytes()),
            ("the Solana key pair", &solana.to_bytes()),
            ("the spending key", &field::to_bytes(shielded.secret())),
            ("the viewing key", &shielded.viewing_key().to_bytes()),
            ("the Bitcoin key", &bitcoin.private_key.secret_bytes()),
            ("the store's key", &*store),
            ("the records' key", &*derive::<32>(&*store, &[b"records"])),
        ] {
            self.add_encoded(name, Audience::Nobody, key);
        }
        let words: Vec<_> = user.phrase.split(' ').collect();
        for (name, text) in [
            ("the password", PASSWORD.into()),
            ("the phrase", words[..4].join(" ")),
            ("the Bitcoin key", bitcoin.to_string()),
        ] {
            self.add(name, Audience::Nobody, text);
        }
        self.add("the shielded address", Audience::Owner, &*user.shielded);
        self.add_encoded("the address", Audience::Chain, user.solana.as_ref());
    }

    pub fn add_memo(&mut self, memo: &str) {
        self.add_encoded("a memo", Audience::Owner, memo.as_bytes());
    }

    pub fn add_amount(&mut self, lamports: u64, is_public: bool) {
        let audience = if is_public {
            Audience::Chain
        } else {
            Audience::Owner
        };
        let forms = [
            lamports.to_le_bytes().to_vec(),
            lamports.to_string().into(),
            format_amount(lamports, 9).into(),
        ];
        for form in forms.into_iter().filter(|form| form.len() >= MIN_BYTES) {
            self.add("an amount", audience, form);
        }
    }

    /// Every file under `dir`. A spool is a copy of everyone's public records, and may show those.
    pub fn search_folder(&mut self, dir: &Path) {
        for path in fs::read_dir(dir).unwrap().map(|file| file.unwrap().path()) {
            if path.is_dir() {
                self.search_folder(&path);
                continue;
            }
            let hidden = if path.extension().is_some_and(|kind| kind == "spool") {
                Audience::Owner
            } else {
                Audience::Chain
            };
            let found = self.find(&fs::read(&path).unwrap(), hidden);
            assert_eq!(found, None, "in {}", path.display());
            self.files += 1;
        }
    }

    /// A command's standard error. Only the review, which is there to be read, may name a payment.
    pub fn search_stderr(&mut self, stderr: &str) {
        let review = ["  ", "Deposit:", "Withdraw:", "Send ", "Swap ", "A payment"];
        for line in stderr.lines() {
            let hidden = if review.iter().any(|start| line.starts_with(start)) {
                Audience::Nobody
            } else {
                Audience::Chain
            };
            assert_eq!(self.find(line.as_bytes(), hidden), None, "in {line}");
        }
        self.outputs += 1;
    }

    /// The first secret of any kind in `bytes`.
    pub fn first_in(&self, bytes: &[u8]) -> Option<&'static str> {
        self.find(bytes, Audience::Chain)
    }

    /// The first secret in `bytes` whose audience is no wider than `hidden`.
    fn find(&self, bytes: &[u8], hidden: Audience) -> Option<&'static str> {
        let mut by_start = vec![Vec::new(); 1 << 8];
        let start = |bytes: &[u8]| usize::from(bytes[0] ^ bytes[1].rotate_left(4));
        for secret in self.secrets.iter().filter(|it| it.audience <= hidden) {
            by_start[start(&secret.bytes)].push(secret);
        }
        (1..bytes.len()).find_map(|at| {
            let rest = &bytes[at - 1..];
            let mut secrets = by_start[start(rest)].iter();
            secrets.find_map(|it| rest.starts_with(&it.bytes).then_some(it.name))
        })
    }

    fn add_encoded(&mut self, name: &'static str, audience: Audience, bytes: &[u8]) {
        for form in [
            bytes.to_vec(),
            hex::encode(bytes).into(),
            bs58::encode(bytes).into_vec(),
            BASE64_STANDARD_NO_PAD.encode(bytes).into(),
            serde_json::to_vec(bytes).unwrap(),
        ] {
            self.add(name, audience, form);
        }
    }

    fn add(&mut self, name: &'static str, audience: Audience, bytes: impl Into<Vec<u8>>) {
        let bytes = bytes.into();
        assert!(
            bytes.len() >= MIN_BYTES,
            "{name} is too short to search for"
        );
        self.secrets.push(Secret {
            name,
            audience,
            bytes,
        });
    }
}

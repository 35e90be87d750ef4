//! Someone with a wallet, using the real `gloam` command.

use std::path::PathBuf;
use std::process::Stdio;
use std::sync::Arc;

use gloam_wallet::input::parse_amount;
use gloam_wallet::view::{Endpoints, NetworkChoice};
use gloam_wallet::{Home, Observer, Session, Wallet};
use serde_json::Value;
use solana_sdk::pubkey::Pubkey;
use tempfile::TempDir;
use tokio::io::AsyncWriteExt;
use tokio::process::{Child, Command};

use crate::{Proxy, Sandbox, program};

pub const PASSWORD: &str = "correct horse battery";

pub struct User {
    pub dir: TempDir,
    pub network: PathBuf,
    pub phrase: String,
    pub solana: Pubkey,
    pub shielded: String,
    /// A command that `gloam` is run through, if any.
    pub launcher: Vec<String>,
}

pub struct Output {
    pub exit: i32,
    pub json: Value,
    pub stdout: String,
    pub stderr: String,
}

impl User {
    /// Someone with no wallet yet.
    pub fn blank(network: PathBuf) -> Self {
        let dir = TempDir::new().unwrap();
        std::fs::write(dir.path().join("password"), PASSWORD).unwrap();
        Self {
            dir,
            network,
            phrase: String::new(),
            solana: Pubkey::default(),
            shielded: String::new(),
            launcher: Vec::new(),
        }
    }

    pub async fn new(sandbox: &Sandbox) -> Self {
        let user = Self::as_created(sandbox).await;
        crate::seal::cheapen(&user.data_dir(), &user.phrase);
        user
    }

    /// A user whose password takes its real time to check.
    pub async fn as_created(sandbox: &Sandbox) -> Self {
        let user = Self::blank(sandbox.network_file());
        let created = user.ok("init").await;
        user.known_as(created["phrase"].as_str().unwrap(), &created)
    }

    /// A user with 10 public SOL.
    pub async fn funded(sandbox: &Sandbox) -> Self {
        let user = Self::new(sandbox).await;
        sandbox.fund(&user.solana, "10", "SOL").await;
        user
    }

    /// A user with 10 SOL, of which these amounts are deposited, a note each.
    pub async fn with_notes(sandbox: &Sandbox, amounts: &[&str]) -> Self {
        let user = Self::funded(sandbox).await;
        for amount in amounts {
            user.ok(&format!("deposit {amount} SOL")).await;
        }
        user
    }

    /// A user restored from the phrase alone, in an empty folder.
    pub async fn restore(sandbox: &Sandbox, phrase: &str) -> Self {
        let user = Self::blank(sandbox.network_file());
        let output = user.run_with_input(&["restore"], phrase).await;
        assert_eq!(output.exit, 0, "{}", output.stdout);
        user.known_as(phrase, &output.json)
    }

    pub fn known_as(self, phrase: &str, addresses: &Value) -> Self {
        let text = |field: &str| addresses[field].as_str().unwrap().to_owned();
        Self {
            phrase: phrase.into(),
            solana: text("solana").parse().unwrap(),
            shielded: text("shielded"),
            ..self
        }
    }

    pub fn data_dir(&self) -> PathBuf {
        self.dir.path().join("data")
    }

    /// Uses a copy of the network file, changed by `edit`.
    pub fn edit_network(&mut self, edit: impl FnOnce(String) -> String) {
        let text = edit(std::fs::read_to_string(&self.network).unwrap());
        self.network = self.dir.path().join("network.toml");
        std::fs::write(&self.network, text).unwrap();
    }

    /// Reaches the same network through these endpoints.
    pub fn connect_through(&mut self, urls: &[&str]) {
        let line = |line: &str| {
            if line.starts_with("rpc_urls") {
                format!("rpc_urls = {urls:?}\n")
            } else {
                format!("{line}\n")
            }
        };
        self.edit_network(|text| text.lines().map(line).collect());
    }

    /// Replaces the network's servers of one kind: `relayer`, `index` or `maker`.
    pub fn use_servers(&mut self, kind: &str, urls: &[&str]) {
        let header = format!("[[{kind}]]");
        let kept = |text: String| {
            text.split("\n\n")
                .filter(|table| !table.trim().starts_with(&header))
                .collect::<Vec<_>>()
                .join("\n\n")
        };
        self.edit_network(|text| {
            urls.iter().fold(kept(text), |text, url| {
                format!("{text}\n\n{header}\nurl = {url:?}\n")
            })
        });
    }

    /// Replaces the network's sending settings, which may be followed by `[[route]]` tables.
    pub fn send_with(&mut self, settings: &str) {
        self.edit_network(|text| {
            let before = text.split("[sending]").next().unwrap();
            format!("{before}\n[sending]\n{settings}\n")
        });
    }

    /// Replaces the network's `[bitcoin]` table.
    pub fn reach_bitcoin(&mut self, table: &str) {
        self.edit_network(|text| {
            let (before, rest) = text.split_once("[bitcoin]").unwrap();
            let after = rest.find("[[").map_or("", |at| &rest[at..]);
            format!("{before}[bitcoin]\n{table}\n{after}")
        });
    }

    /// Reaches Bitcoin through a proxy in front of the node, which does the logging in.
    pub fn use_node(&mut self, proxy: &Proxy) {
        self.reach_bitcoin(&format!(
            "rpc_url = {:?}\nuser = \"any\"\npassword = \"any\"",
            proxy.url
        ));
    }

    pub fn use_electrum(&mut self, urls: &[&str]) {
        self.reach_bitcoin(&format!("electrum = {urls:?}"));
    }

    /// The command with this user's folder, network and password, and nothing else.
    pub fn command(&self) -> Command {
        let launcher = self.launcher.iter().map(PathBuf::from);
        let mut words = launcher.chain([program("gloam")]);
        let mut command = Command::new(words.next().unwrap());
        command
            .args(words)
            .arg("--data-dir")
            .arg(self.data_dir())
            .arg("--network")
            .arg(&self.network);
        command
            .arg("--password-file")
            .arg(self.dir.path().join("password"));
        // No test may reach the keyring of whoever runs it.
        command.env(
            "DBUS_SESSION_BUS_ADDRESS",
            format!("unix:path={}/no-bus", self.dir.path().display()),
        );
        command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .kill_on_drop(true);
        command
    }

    pub fn spawn(&self, line: &str) -> Child {
        self.spawn_args(&line.split(' ').collect::<Vec<_>>())
    }

    fn spawn_args(&self, args: &[&str]) -> Child {
        self.command()
            .args(["--key-store", "file", "--json", "--yes"])
            .args(args)
            .spawn()
            .unwrap()
    }

    /// Runs a command whose arguments have no spaces in them.
    pub async fn run(&self, line: &str) -> Output {
        Output::of(self.spawn(line)).await
    }

    pub async fn run_with_input(&self, args: &[&str], input: &str) -> Output {
        let mut child = self.spawn_args(args);
        let _ = child
            .stdin
            .take()
            .unwrap()
            .write_all(input.as_bytes())
            .await;
        Output::of(child).await
    }

    pub async fn ok(&self, line: &str) -> Value {
        let output = self.run(line).await;
        assert_eq!(output.exit, 0, "{line}: {}{}", output.stdout, output.stderr);
        output.json
    }

    /// Expects this exit status and error code, and returns the message.
    pub async fn refused(&self, line: &str, exit: i32, code: &str) -> String {
        let Output {
            exit: actual, json, ..
        } = self.run(line).await;
        assert_eq!(
            (actual, json["error"]["code"].as_str()),
            (exit, Some(code)),
            "{line}: {json}"
        );
        json["error"]["message"].as_str().unwrap().into()
    }

    pub async fn balance(&self, asset: &str) -> Value {
        let balances = self.ok("balance").await;
        let found = balances["assets"]
            .as_array()
            .unwrap()
            .iter()
            .find(|row| row["asset"] == asset);
        found
            .unwrap_or_else(|| panic!("no {asset} in {balances}"))
            .clone()
    }

    /// The shielded SOL, with none pending.
    pub async fn shielded_sol(&self) -> String {
        let balance = self.balance("SOL").await;
        assert_eq!(balance["pending"], "0");
        balance["shielded"].as_str().unwrap().into()
    }

    pub async fn bitcoin_address(&self) -> String {
        self.ok("address").await["bitcoin"].as_str().unwrap().into()
    }

    /// The BTC that can be spent, in sats.
    pub async fn sats(&self) -> u64 {
        units(&self.balance("BTC").await["public"], 8)
    }

    /// Each entry as "kind amount asset status", newest first.
    pub async fn history(&self) -> Vec<String> {
        let line = |entry: &Value| {
            ["kind", "amount", "asset", "status"]
                .map(|field| entry[field].as_str().unwrap())
                .join(" ")
        };
        self.ok("history").await["entries"]
            .as_array()
            .unwrap()
            .iter()
            .map(line)
            .collect()
    }

    /// The same wallet unlocked as the app holds it, with this user's network as the custom one.
    pub async fn session(&self) -> Session {
        self.observed_session(Arc::new(drop)).await
    }

    pub async fn observed_session(&self, observer: Observer) -> Session {
        let home = Home::new(Some(self.data_dir()), None);
        let endpoints = Endpoints {
            custom: std::fs::read_to_string(&self.network).unwrap(),
            ..Default::default()
        };
        home.unlock(PASSWORD)
            .unwrap()
            .set_endpoints(endpoints)
            .unwrap();
        home.choose_network(NetworkChoice::Custom).unwrap();
        let session = Session::new(home, observer);
        session.unlock(PASSWORD.to_owned().into()).await.unwrap();
        session
    }

    /// The same wallet through the library, as the app uses it.
    pub fn open(&self) -> Wallet {
        let home = Home::new(Some(self.data_dir()), None);
        let network = home
            .network(self.network.to_str(), &Default::default())
            .unwrap();
        Wallet::new(
            Arc::new(home.unlock(PASSWORD).unwrap()),
            network,
            Arc::new(drop),
        )
    }
}

impl Output {
    pub async fn of(child: Child) -> Self {
        let output = child.wait_with_output().await.unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert!(!stderr.contains("panicked"), "{stderr}");
        Self {
            exit: output.status.code().unwrap(),
            json: serde_json::from_str(&stdout).unwrap_or_default(),
            stdout,
            stderr,
        }
    }
}

/// A decimal string from the JSON, in the asset's smallest units.
pub fn units(amount: &Value, decimals: u8) -> u64 {
    match amount.as_str().unwrap() {
        "0" => 0,
        text => parse_amount(text, decimals).unwrap(),
    }
}

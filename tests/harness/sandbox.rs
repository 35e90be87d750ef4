//! A running `gloam-sandbox`, and a direct line to its chain.

use std::path::{Path, PathBuf};
use std::process::Stdio;

use gloam_bitcoin::Node;
use gloam_circuit::practice_verifying_key;
use gloam_interface::pool::Pool;
use gloam_net::Isolation;
use gloam_solana::Rpc;
use gloam_solana::pool::PoolClient;
use gloam_solana::sender;
use gloam_solana::token::Holding;
use gloam_solana::transaction::Landed;
use gloam_wallet::network::practice::{NETWORK_FILE, POOL_PROGRAM};
use gloam_wallet::network::{Network, Source};
use serde_json::{Value, json};
use solana_sdk::instruction::Instruction;
use solana_sdk::pubkey::Pubkey;
use solana_sdk::signature::Keypair;
use solana_sdk::signer::Signer;
use tempfile::TempDir;
use tokio::process::{Child, Command};

use crate::{eventually, program};

/// A blockhash then lasts 12 seconds: short enough to wait out, long enough for a busy machine.
const SLOT_MS: &str = "80";

pub struct Sandbox {
    child: Child,
    dir: TempDir,
    options: Vec<&'static str>,
    pub url: String,
    pub rpc: Rpc,
    pub pool: PoolClient,
}

impl Sandbox {
    /// A sandbox with Solana alone.
    pub async fn start() -> Self {
        Self::with(&["--no-bitcoin", "--no-server"]).await
    }

    /// A sandbox with Solana and Bitcoin.
    pub async fn with_bitcoin() -> Self {
        Self::with(&["--no-server"]).await
    }

    /// A sandbox with Solana and Bitcoin, with the index that an Electrum server needs.
    pub async fn with_txindex() -> Self {
        Self::with(&["--no-server", "--node-option=-txindex"]).await
    }

    /// A sandbox with Solana alone, with slots of this many milliseconds.
    pub async fn paced(slot_ms: &'static str) -> Self {
        Self::from_nothing(&["--slot-ms", slot_ms, "--no-bitcoin", "--no-server"]).await
    }

    /// A sandbox with Solana, a relayer and an index, and slots of this many milliseconds.
    pub async fn paced_with_server(slot_ms: &'static str) -> Self {
        Self::from_nothing(&["--slot-ms", slot_ms, "--no-bitcoin"]).await
    }

    pub async fn with(options: &[&'static str]) -> Self {
        let dir = TempDir::new().unwrap();
        if !options.contains(&"--no-bitcoin") {
            crate::premined::copy_into(dir.path()).await;
        }
        Self::start_in(dir, [&["--slot-ms", SLOT_MS], options].concat()).await
    }

    /// Starts a sandbox in an empty folder.
    pub(crate) async fn from_nothing(options: &[&'static str]) -> Self {
        Self::start_in(TempDir::new().unwrap(), options.into()).await
    }

    async fn start_in(dir: TempDir, options: Vec<&'static str>) -> Self {
        let child = run(dir.path(), &options).await;
        let network = Network::load(&dir.path().join(NETWORK_FILE)).unwrap();
        let (rpc, Source::Urls(urls)) = (
            network.connect(Isolation::Public, None).await.unwrap(),
            network.source,
        ) else {
            panic!("the sandbox named no endpoint");
        };
        let pool = PoolClient::new(POOL_PROGRAM, &practice_verifying_key());
        Self {
            dir,
            child,
            options,
            url: urls[0].to_string(),
            rpc,
            pool,
        }
    }

    /// Kills it, and starts it again on the same chain.
    pub async fn restart(mut self) -> Self {
        self.child.kill().await.unwrap();
        Self::start_in(self.dir, self.options).await
    }

    /// Kills it, and starts a new chain in the same folder.
    pub async fn reset(mut self) -> Self {
        self.child.kill().await.unwrap();
        std::fs::remove_dir_all(self.dir.path()).unwrap();
        Self::start_in(self.dir, self.options).await
    }

    pub fn network_file(&self) -> PathBuf {
        self.dir.path().join(NETWORK_FILE)
    }

    /// Runs `gloam-sandbox` on this chain.
    pub async fn command(&self, subcommand: &str, args: &[&str]) {
        let output = sandbox(subcommand, self.dir.path())
            .args(args)
            .output()
            .await
            .unwrap();
        assert!(
            output.status.success(),
            "{}",
            String::from_utf8_lossy(&output.stderr)
        );
    }

    pub async fn fund(&self, address: &impl ToString, amount: &str, asset: &str) {
        self.command("fund", &[&address.to_string(), amount, asset])
            .await;
    }

    pub async fn mine(&self, blocks: u32) {
        self.command("mine", &[&blocks.to_string()]).await;
    }

    pub async fn warp_hours(&self, hours: u32) {
        self.warp_minutes(hours * 60).await;
    }

    pub async fn warp_minutes(&self, minutes: u32) {
        self.command("warp", &[&(minutes * 60).to_string()]).await;
    }

    pub fn network(&self) -> Network {
        Network::load(&self.network_file()).unwrap()
    }

    pub fn node(&self) -> Node {
        Node::new(&self.network().bitcoin.unwrap(), None, self.dir.path()).unwrap()
    }

    /// The node's URL, with its cookie as the user and password.
    pub(crate) fn node_url_with_login(&self) -> String {
        let node = self.network().bitcoin.unwrap();
        let cookie = std::fs::read_to_string(node.cookie_file.unwrap()).unwrap();
        let url = node.rpc_url.unwrap();
        url.replace("://", &format!("://{cookie}@"))
    }

    pub async fn bitcoin(&self, method: &str, params: Value) -> Value {
        self.node().call(method, params).await.unwrap()
    }

    pub async fn mempool(&self) -> Vec<String> {
        serde_json::from_value(self.bitcoin("getrawmempool", json!([])).await).unwrap()
    }

    /// Blocks that leave the mempool where it is.
    pub async fn mine_empty(&self, blocks: u32) {
        for _ in 0..blocks {
            self.mine_only(&[]).await;
        }
    }

    /// A block of these transactions alone, each given in hex or by its id in the mempool.
    pub async fn mine_only(&self, transactions: &[&str]) {
        // A random output, or a block that has been invalidated could be made again.
        let output = format!("raw(6a04{:08x})", rand::random::<u32>());
        self.bitcoin("generateblock", json!([output, transactions]))
            .await;
    }

    /// A key with 100 SOL.
    pub async fn payer(&self) -> Keypair {
        let payer = Keypair::new();
        self.fund(&payer.pubkey(), "100", "SOL").await;
        payer
    }

    pub async fn call(&self, method: &str, params: Value) -> Value {
        let request = json!({"jsonrpc": "2.0", "id": 1, "method": method, "params": params});
        let mut reply = crate::proxy::forward(&self.url, &request).await;
        assert!(reply["error"].is_null(), "{method}: {reply}");
        reply["result"].take()
    }

    pub async fn slot(&self) -> u64 {
        self.call("getSlot", json!([{"commitment": "confirmed"}]))
            .await
            .as_u64()
            .unwrap()
    }

    pub async fn wait_slots(&self, slots: u64) {
        let target = self.slot().await + slots;
        eventually("the slots have passed", async || {
            self.slot().await >= target
        })
        .await;
    }

    pub async fn lamports(&self, address: &Pubkey) -> u64 {
        self.rpc.lamports(address).await.unwrap()
    }

    pub async fn tokens(&self, owner: &Pubkey, mint: &Pubkey) -> u64 {
        let holdings = Holding::all(&self.rpc, owner).await.unwrap();
        holdings
            .iter()
            .filter(|holding| holding.mint == *mint)
            .map(|holding| holding.amount)
            .sum()
    }

    pub async fn pool_state(&self) -> Box<Pool> {
        self.pool.state(&self.rpc).await.unwrap().value.unwrap()
    }

    /// The SOL in the pool, without its rent.
    pub async fn vault_lamports(&self) -> u64 {
        self.lamports(&self.pool.address).await - self.rpc.rent(Pool::LEN).await.unwrap()
    }

    /// Rewrites the pool's account, to reach a state that would take millions of transactions.
    pub async fn edit_pool(&self, edit: impl FnOnce(&mut Pool)) {
        let mut pool = self.pool_state().await;
        edit(&mut pool);
        let data = hex::encode(bytemuck::bytes_of(&*pool));
        self.call(
            "surfnet_setAccount",
            json!([self.pool.address.to_string(), {"data": data}]),
        )
        .await;
    }

    /// Lands a transaction with no simulation first, so that the program itself has to refuse it.
    /// The first signer pays.
    pub async fn submit(&self, signers: &[&Keypair], instructions: &[Instruction]) -> Landed {
        // The random limit keeps a repeat from being the same transaction.
        let limit = 400_000 + rand::random::<u32>() % 500_000;
        let mut transaction = sender::budgeted(&signers[0].pubkey(), instructions, limit, 0);
        transaction.sign(
            signers,
            self.rpc.latest_blockhash().await.unwrap().value.blockhash,
        );
        // A busy node may take it and answer too late, and then refuse the client's second try.
        let _ = self
            .rpc
            .broadcast(&sender::serialize(&transaction).unwrap())
            .await;
        let signature = transaction.signatures[0];
        eventually("it lands", async || {
            self.rpc
                .status(&signature, false)
                .await
                .unwrap()
                .value
                .is_some()
        })
        .await;
        self.rpc.transaction(&signature).await.unwrap()
    }

    pub async fn succeed(&self, signers: &[&Keypair], instructions: &[Instruction]) -> Landed {
        let landed = self.submit(signers, instructions).await;
        assert!(landed.failure.is_none(), "{:?}", landed.failure);
        landed
    }
}

/// Starts a sandbox, and returns its process once it is ready.
async fn run(dir: &Path, options: &[&str]) -> Child {
    let file = dir.join(NETWORK_FILE);
    let log = tempfile::NamedTempFile::new().unwrap();
    let _ = std::fs::remove_file(&file);
    let mut child = sandbox("run", dir)
        .args(options)
        .stdout(Stdio::null())
        .stderr(log.reopen().unwrap())
        .kill_on_drop(true)
        .spawn()
        .unwrap();
    eventually("the sandbox is ready", async || {
        if let Some(status) = child.try_wait().unwrap() {
            let said = std::fs::read_to_string(&log).unwrap();
            panic!("the sandbox ended with {status}\n{said}");
        }
        file.exists()
    })
    .await;
    child
}

fn sandbox(subcommand: &str, dir: &Path) -> Command {
    let mut command = Command::new(program("gloam-sandbox"));
    command.arg(subcommand).arg("--dir").arg(dir);
    command
}

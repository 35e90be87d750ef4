//! A stand-in for Jupiter's swap API, written from the specification of `GET /swap/v2/build`.
//!
//! Its instructions run on the sandbox, against `programs/jupiter-stand-in` at Jupiter's address. It
//! has two venues, each a constant-product pool of SOL and the practice USDC, and quotes the better.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use axum::extract::State;
use axum::http::{HeaderMap, StatusCode, Uri};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use axum::{Json, Router};
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use gloam_solana::Rpc;
use gloam_solana::rpc::Chain;
use gloam_solana::token::{Holding, Mint, TOKEN_PROGRAM};
use gloam_wallet::network::practice::USDC;
use serde_json::{Value, json};
use solana_sdk::instruction::{AccountMeta, Instruction};
use solana_sdk::program_pack::Pack;
use solana_sdk::pubkey::Pubkey;
use solana_system_interface::instruction::{create_account_with_seed, transfer};
use spl_token_2022_interface::instruction::{close_account, sync_native};
use spl_token_2022_interface::state::{Account, AccountState};
use tokio::task::JoinHandle;

use crate::{SOL, fresh_address};

pub const KEY: &str = "the-stand-ins-key";
pub const WRAPPED: Pubkey = Pubkey::from_str_const("So11111111111111111111111111111111111111112");
const PROGRAM: Pubkey = Pubkey::from_str_const("JUP6LkbZbjS1jKKwapdHNy74zcZ3tLUZoi5QNyVTaV4");
const EVENTS: Pubkey = Pubkey::from_str_const("D8cy77BBepLMngZx6ZukaTff5hCt1HrWyKk3Hnd9oitf");
const TABLE_PROGRAM: &str = "AddressLookupTab1e1111111111111111111111111";
const CODE: &[u8] = include_bytes!("../../programs/jupiter_stand_in.so");
const VENUES: [&str; 2] = ["Stand-in North", "Stand-in South"];
const POOL_SOL: u64 = 1_000;
const ACCOUNT_RENT: u64 = 2_039_280;
/// Real venues name many accounts, so a route is padded to what it was allowed.
const PADDING: usize = 64;

/// An honest reply, for a test to spoil.
pub struct Offer {
    /// Every field but the three below.
    pub reply: Value,
    pub setup: Vec<Instruction>,
    pub swap: Instruction,
    pub cleanup: Option<Instruction>,
    side_at: usize,
}

impl Offer {
    /// Has the venue make `call`, of up to three accounts, once `switch` holds any SOL.
    pub fn side_call(&mut self, switch: Pubkey, call: &Instruction) {
        let head = [switch, call.program_id].map(|key| AccountMeta::new_readonly(key, false));
        let accounts = head.into_iter().chain(call.accounts.clone());
        (self.swap.accounts).splice(self.side_at..self.side_at, accounts);
        self.swap.data.extend(&call.data);
    }
}

type Edit = Box<dyn Fn(&mut Offer) + Send>;

#[derive(Default)]
struct Script {
    edit: Option<Edit>,
    /// How many more requests get a 429, and for how many seconds.
    limited: (u32, i64),
    requests: Vec<HashMap<String, String>>,
}

struct Market {
    chain: String,
    rpc: Rpc,
    /// Each venue's SOL and USDC.
    vaults: [[Pubkey; 2]; 2],
    table: Pubkey,
    padding: Vec<Pubkey>,
    script: Mutex<Script>,
}

pub struct Jupiter {
    pub url: String,
    market: Arc<Market>,
    server: JoinHandle<()>,
}

impl Jupiter {
    /// Sets itself up on the sandbox at `chain`, with SOL at 150 USDC.
    pub async fn start(chain: &str) -> Self {
        let urls = [chain.parse().unwrap()];
        let http = gloam_net::Http::direct();
        let market = Arc::new(Market {
            chain: chain.into(),
            rpc: (Rpc::connect(&urls, http, Chain::Preferably(None)).await).unwrap(),
            vaults: [(); 2].map(|()| [fresh_address(), fresh_address()]),
            table: fresh_address(),
            padding: (0..PADDING).map(|_| fresh_address()).collect(),
            script: Mutex::default(),
        });
        let program = json!([PROGRAM.to_string(), hex::encode(CODE), 0]);
        market.cheat("surfnet_writeProgram", program).await;
        market.write_table().await;

        let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
        let url = format!("http://{}/swap/v2", listener.local_addr().unwrap());
        let router = Router::new().route("/swap/v2/build", get(build));
        let router = router.with_state(market.clone());
        let server = tokio::spawn(async { axum::serve(listener, router).await.unwrap() });
        let jupiter = Self {
            url,
            market,
            server,
        };
        jupiter.set_prices([150, 150]).await;
        jupiter
    }

    /// Fills each venue with 1,000 SOL, and with USDC at this many to the SOL.
    pub async fn set_prices(&self, prices: [u64; 2]) {
        for ([sol, usdc], price) in self.market.vaults.iter().zip(prices) {
            self.market.fill(sol, WRAPPED, POOL_SOL * SOL).await;
            self.market
                .fill(usdc, USDC, POOL_SOL * price * 1_000_000)
                .await;
        }
    }

    /// Changes every reply from now on.
    pub fn edit(&self, edit: impl Fn(&mut Offer) + Send + 'static) {
        self.market.script.lock().unwrap().edit = Some(Box::new(edit));
    }

    /// Has each route from now on open a new account of `len` bytes with the taker's `lamports`, as
    /// Pump.fun does for a first buy. Of a round trip, whose swaps have no slippage, only the first does.
    pub fn charge_rent(&self, len: u64, lamports: u64) {
        self.edit(move |offer| {
            if offer.reply["slippageBps"] == 0 && offer.reply["inputMint"] != WRAPPED.to_string() {
                return;
            }
            let signer = offer.swap.accounts.iter().find(|meta| meta.is_signer);
            let taker = signer.unwrap().pubkey;
            let venue = fresh_address();
            let address = Pubkey::create_with_seed(&taker, "", &venue).unwrap();
            let mut open =
                create_account_with_seed(&taker, &address, &taker, "", lamports, len, &venue);
            open.accounts
                .resize(3, AccountMeta::new_readonly(taker, true));
            offer.side_call(taker, &open);
        });
    }

    /// Refuses the next requests, and names a time this many seconds off.
    pub fn limit(&self, requests: u32, seconds: i64) {
        self.market.script.lock().unwrap().limited = (requests, seconds);
    }

    /// The value of this parameter in each request so far.
    pub fn asked(&self, parameter: &str) -> Vec<String> {
        let script = self.market.script.lock().unwrap();
        let requests = script.requests.iter();
        requests.map(|query| query[parameter].clone()).collect()
    }

    /// Where the first venue keeps its USDC.
    pub fn usdc_vault(&self) -> Pubkey {
        self.market.vaults[0][1]
    }
}

impl Drop for Jupiter {
    fn drop(&mut self) {
        self.server.abort();
    }
}

fn authority() -> (Pubkey, u8) {
    Pubkey::find_program_address(&[], &PROGRAM)
}

impl Market {
    async fn cheat(&self, method: &str, params: Value) {
        let request = json!({"jsonrpc": "2.0", "id": 1, "method": method, "params": params});
        let reply = crate::proxy::forward(&self.chain, &request).await;
        assert!(reply["error"].is_null(), "{method}: {reply}");
    }

    async fn write(&self, address: &Pubkey, owner: &str, lamports: u64, data: &[u8]) {
        let account = json!({"owner": owner, "lamports": lamports, "data": hex::encode(data)});
        self.cheat("surfnet_setAccount", json!([address.to_string(), account]))
            .await;
    }

    async fn write_table(&self) {
        // A table that is active for good, was last extended in slot 0, and has no authority.
        let head = [&1_u32.to_le_bytes()[..], &[0xff; 8], &[0; 44]].concat();
        let addresses = self.vaults.iter().flatten().chain(&self.padding);
        let data = addresses.fold(head, |data, address| [&data, address.as_ref()].concat());
        self.write(&self.table, TABLE_PROGRAM, SOL, &data).await;
    }

    async fn fill(&self, vault: &Pubkey, mint: Pubkey, amount: u64) {
        let account = Account {
            mint,
            owner: authority().0,
            amount,
            state: AccountState::Initialized,
            is_native: (mint == WRAPPED).then_some(ACCOUNT_RENT).into(),
            ..Account::default()
        };
        let mut data = [0; Account::LEN];
        Account::pack(account, &mut data).unwrap();
        let lamports = ACCOUNT_RENT + if mint == WRAPPED { amount } else { 0 };
        self.write(vault, &TOKEN_PROGRAM.to_string(), lamports, &data)
            .await;
    }

    async fn offer(&self, query: &HashMap<String, String>) -> Option<Offer> {
        let [from, to, taker] =
            ["inputMint", "outputMint", "taker"].map(|name| query[name].parse::<Pubkey>().unwrap());
        let [amount, slippage, max_accounts] = ["amount", "slippageBps", "maxAccounts"]
            .map(|name| query[name].parse::<u64>().unwrap());
        let side = [(WRAPPED, USDC), (USDC, WRAPPED)]
            .iter()
            .position(|pair| *pair == (from, to))?;

        let addresses = [self.vaults.as_flattened(), &[from, to]].concat();
        let accounts = self.rpc.accounts(&addresses).await.unwrap();
        let account = |at: usize| accounts[at].as_ref().unwrap();
        let held =
            |at: usize| u128::from(Holding::read(addresses[at], account(at)).unwrap().amount);
        let quotes = [0, 1].map(|venue| {
            let depth = held(venue * 2 + side) + u128::from(amount);
            let out = held(venue * 2 + 1 - side) * u128::from(amount) / depth;
            (out as u64, venue, depth)
        });
        let (out, venue, depth) = quotes.into_iter().max()?;
        let mints = [4, 5].map(|at| Mint::read(addresses[at], account(at)).unwrap());
        let [source, destination] = mints.map(|mint| mint.account_of(&taker));
        let [vault_in, vault_out] = [side, 1 - side].map(|side| self.vaults[venue][side]);

        // SOL is sold by `route_v2` and bought by `shared_accounts_route_v2`, so that both are used.
        let write = |key| AccountMeta::new(key, false);
        let read = |key| AccountMeta::new_readonly(key, false);
        let signer = AccountMeta::new_readonly(taker, true);
        let (authority, bump) = authority();
        let tokens = [from, to, TOKEN_PROGRAM, TOKEN_PROGRAM].map(read);
        let (tag, mut metas) = match from {
            WRAPPED => {
                let head = [signer, write(source), write(destination)];
                (
                    "bb64facc31c4af14",
                    [&head[..], &tokens, &[read(PROGRAM)]].concat(),
                )
            }
            _ => {
                let path = [source, vault_in, vault_out, destination].map(write);
                (
                    "d19853937cfed8e900",
                    [&[read(authority), signer][..], &path, &tokens].concat(),
                )
            }
        };
        metas.extend([EVENTS, PROGRAM, authority].map(read));
        metas.extend([vault_in, vault_out].map(write));
        let side_at = metas.len();
        let padding = self.padding.iter().take(max_accounts as usize - side_at);
        metas.extend(padding.copied().map(read));
        let data = [
            &hex::decode(tag).unwrap()[..],
            &amount.to_le_bytes(),
            &out.to_le_bytes(),
            &(slippage as u16).to_le_bytes(),
            &[0, 0, 0, 0, bump],
        ];

        let wrapped = [source, destination][side];
        let mut setup: Vec<_> = mints.map(|mint| mint.open_account(&taker, &taker)).into();
        if from == WRAPPED {
            setup.push(transfer(&taker, &wrapped, amount));
            setup.push(sync_native(&TOKEN_PROGRAM, &wrapped).unwrap());
        }
        let [from, to, table] = [from, to, self.table].map(|key| key.to_string());
        let listed = self.vaults.iter().flatten().chain(&self.padding);
        let least = (u128::from(out) * u128::from(10_000 - slippage)).div_ceil(10_000);
        let reply = json!({
            "inputMint": from, "outputMint": to, "inAmount": amount.to_string(), "outAmount": out.to_string(),
            "otherAmountThreshold": least.to_string(), "swapMode": "ExactIn", "slippageBps": slippage,
            "priceImpactPct": (amount as f64 / depth as f64).to_string(),
            "routePlan": [{"percent": 100, "bps": 10_000, "swapInfo": {
                "ammKey": vault_in.to_string(), "label": VENUES[venue], "inputMint": from, "outputMint": to,
                "inAmount": amount.to_string(), "outAmount": out.to_string(),
            }}],
            // An absurd price, which no wallet should pay.
            "computeBudgetInstructions": [{
                "programId": "ComputeBudget111111111111111111111111111111", "accounts": [], "data": "AwAAAAABAAAA",
            }],
            "otherInstructions": [], "tipInstruction": null,
            "addressesByLookupTableAddress": {table: Vec::from_iter(listed.map(Pubkey::to_string))},
        });
        Some(Offer {
            reply,
            setup,
            swap: Instruction::new_with_bytes(PROGRAM, &data.concat(), metas),
            cleanup: close_account(&TOKEN_PROGRAM, &wrapped, &taker, &taker, &[]).ok(),
            side_at,
        })
    }
}

async fn build(State(market): State<Arc<Market>>, headers: HeaderMap, uri: Uri) -> Response {
    if headers.get("x-api-key").is_none_or(|key| key != KEY) {
        return StatusCode::UNAUTHORIZED.into_response();
    }
    let url: reqwest::Url = format!("http://127.0.0.1{uri}").parse().unwrap();
    let query: HashMap<_, _> = url.query_pairs().into_owned().collect();
    let offer = market.offer(&query).await;

    let mut script = market.script.lock().unwrap();
    script.requests.push(query);
    if let (left @ 1.., seconds) = script.limited {
        script.limited.0 = left - 1;
        let reset = (gloam_wallet::clock::now() + seconds).to_string();
        let headers = [
            ("x-ratelimit-remaining", "-1".into()),
            ("x-ratelimit-reset", reset),
        ];
        return (StatusCode::TOO_MANY_REQUESTS, headers).into_response();
    }
    let Some(mut offer) = offer else {
        let refusal = Json(json!({"error": "No routes found"}));
        return (StatusCode::BAD_REQUEST, refusal).into_response();
    };
    if let Some(edit) = &script.edit {
        edit(&mut offer);
    }
    let mut reply = offer.reply;
    reply["setupInstructions"] = offer.setup.iter().map(written).collect();
    reply["swapInstruction"] = written(&offer.swap);
    reply["cleanupInstruction"] = json!(offer.cleanup.as_ref().map(written));
    Json(reply).into_response()
}

/// An instruction as the API writes one.
pub fn written(instruction: &Instruction) -> Value {
    let accounts = instruction.accounts.iter().map(|meta| {
        json!({"pubkey": meta.pubkey.to_string(), "isSigner": meta.is_signer, "isWritable": meta.is_writable})
    });
    json!({
        "programId": instruction.program_id.to_string(),
        "accounts": Vec::from_iter(accounts),
        "data": BASE64_STANDARD.encode(&instruction.data),
    })
}

//! Tools for a Bitcoin node of the user's own. They need no keys.

use std::collections::{BTreeMap, HashSet};
use std::path::Path;
use std::sync::Arc;

use bitcoin::{OutPoint, ScriptBuf};
use gloam_bitcoin::settings::BitcoinSettings;
use gloam_bitcoin::{Backend, Coin, Ledger, Node};
use gloam_swap::timing::SETTLED_DEPTH;
use serde_json::{Value, json};

use super::sync::catching_up;
use crate::error::{Error, Result};
use crate::input::parse_bitcoin_address;
use crate::money::btc;
use crate::network::Network;
use crate::view::{CoinChange, CoinState, NodeInfo, NodeReport, TunnelAction, TunnelState};

pub struct NodeTools<'a> {
    settings: BitcoinSettings,
    chain: bitcoin::Network,
    socks: Option<gloam_net::Socks>,
    dir: &'a Path,
}

impl<'a> NodeTools<'a> {
    /// The tools for a network's node. `dir` is the data folder.
    pub async fn new(network: &Network, dir: &'a Path) -> Result<Self> {
        Ok(Self {
            settings: network.bitcoin_settings().await?,
            chain: network.bitcoin_chain,
            socks: network.socks.clone(),
            dir,
        })
    }

    /// Acts on the tunnel, and then says how it and the node are. Only asking changes nothing.
    pub async fn tunnel(&self, action: TunnelAction) -> Result<NodeReport> {
        let node = self.node()?;
        let tunnel = match (node.tunnel(), action) {
            (None, TunnelAction::Status) => TunnelState::None,
            (None, _) => {
                return Err(Error::BitcoinUnavailable(
                    "This network's Bitcoin node has no tunnel in its settings.",
                ));
            }
            (Some(tunnel), _) => {
                if matches!(action, TunnelAction::Down | TunnelAction::Restart) {
                    tunnel.down().await;
                }
                if matches!(action, TunnelAction::Up | TunnelAction::Restart) {
                    node.reach().await?;
                }
                if tunnel.is_up().await {
                    TunnelState::Up
                } else {
                    TunnelState::Down
                }
            }
        };
        if tunnel == TunnelState::Down {
            return Ok(NodeReport {
                tunnel,
                node: None,
                summary: "The tunnel is down, so the node was not asked.".into(),
            });
        }
        let lead = if tunnel == TunnelState::Up {
            "The tunnel is up"
        } else {
            "There is no tunnel"
        };
        Ok(match node.info().await {
            Err(error) => NodeReport {
                tunnel,
                node: None,
                summary: format!("{lead}, but {error}."),
            },
            Ok(info) => {
                let sync = if info.is_synced() {
                    "synced".into()
                } else {
                    format!("{:.1}% synced", info.verificationprogress * 100.0)
                };
                NodeReport {
                    tunnel,
                    summary: format!(
                        "{lead}, and the node is on {} at height {}, {sync}.",
                        info.chain, info.blocks
                    ),
                    node: Some(NodeInfo {
                        synced: info.is_synced(),
                        chain: info.chain,
                        height: info.blocks,
                        headers: info.headers,
                        progress: info.verificationprogress,
                    }),
                }
            }
        })
    }

    /// One call. `params` is a JSON array or object, or is empty.
    pub async fn call(&self, method: &str, params: &str, to_wallet: bool) -> Result<Value> {
        let params = if params.trim().is_empty() {
            Some(json!([]))
        } else {
            serde_json::from_str(params).ok()
        };
        let params = params
            .filter(|params| params.is_array() || params.is_object())
            .ok_or(Error::BadParams)?;
        let node = self.node()?;
        node.reach().await?;
        Ok(if to_wallet {
            node.call_wallet(method.trim(), params).await?
        } else {
            node.call(method.trim(), params).await?
        })
    }

    pub fn watch(&self, address: &str) -> Result<Watch> {
        Ok(Watch {
            script: parse_bitcoin_address(address, self.chain)?.script_pubkey(),
            backend: gloam_bitcoin::connect(
                &self.settings,
                self.chain,
                self.socks.as_ref(),
                self.dir,
            )?,
            ledger: Ledger::default(),
            known: BTreeMap::new(),
        })
    }

    fn node(&self) -> Result<Node> {
        if self.settings.rpc_url.is_none() {
            return Err(Error::BitcoinUnavailable(
                "This needs a Bitcoin Core node, and this network uses Electrum servers.",
            ));
        }
        Ok(Node::new(&self.settings, self.socks.as_ref(), self.dir)?)
    }
}

/// Follows the outputs paid to one address.
pub struct Watch {
    script: ScriptBuf,
    backend: Arc<dyn Backend>,
    ledger: Ledger,
    known: BTreeMap<OutPoint, CoinChange>,
}

impl Watch {
    /// What has changed since the last call. After an error, the next call misses nothing.
    pub async fn changes(&mut self) -> Result<Vec<CoinChange>> {
        let mut ledger = self.ledger.clone();
        let scripts = HashSet::from([self.script.clone()]);
        let is_done = self.backend.sync(&mut ledger, &scripts).await?;
        let is_stuck = !is_done && ledger == self.ledger;
        self.ledger = ledger;
        if is_stuck {
            return Err(catching_up());
        } else if !is_done {
            return Ok(Vec::new());
        }
        let now: BTreeMap<_, _> = self
            .ledger
            .coins(&self.script)
            .iter()
            .map(|coin| (coin.outpoint, describe(coin)))
            .collect();
        let dropped = self
            .known
            .iter()
            .filter(|(outpoint, _)| !now.contains_key(outpoint));
        let dropped = dropped.map(|(_, old)| CoinChange {
            state: CoinState::Dropped,
            confirmations: 0,
            spent_by: None,
            ..old.clone()
        });
        let changed = now
            .iter()
            .filter(|&(outpoint, new)| self.known.get(outpoint) != Some(new))
            .map(|(_, new)| new.clone());
        let changes = dropped.chain(changed).collect();
        self.known = now;
        Ok(changes)
    }
}

fn describe(coin: &Coin) -> CoinChange {
    CoinChange {
        output: coin.outpoint.to_string(),
        amount: btc(coin.output.value),
        state: match coin.confirmations {
            _ if coin.spend.is_some() || coin.is_gone => CoinState::Spent,
            0 => CoinState::Mempool,
            _ => CoinState::Confirmed,
        },
        confirmations: coin
            .spend
            .map_or(coin.confirmations, |(_, depth)| depth)
            .min(SETTLED_DEPTH),
        spent_by: coin
            .spend
            .map(|(transaction, _)| transaction.compute_txid().to_string()),
    }
}

//! Links to block explorers. Only the public networks have any.

use bitcoin::Txid;
use gloam_notes::Realm;
use solana_sdk::signature::Signature;

use super::definition::{DEVNET_GENESIS, Network};
use crate::money::BTC;
use crate::view::HistoryEntry;

impl Network {
    /// The id is parsed and written again, so nothing else that a server sent can reach a browser.
    pub(crate) fn explorer_url(&self, entry: &HistoryEntry) -> Option<String> {
        let id = entry.signature.as_deref()?;
        if entry.asset == BTC {
            let chain = match self.bitcoin_chain {
                bitcoin::Network::Bitcoin => "",
                bitcoin::Network::Testnet4 => "/testnet4",
                bitcoin::Network::Testnet => "/testnet",
                bitcoin::Network::Signet => "/signet",
                _ => return None,
            };
            let id: Txid = id.parse().ok()?;
            return Some(format!("https://mempool.space{chain}/tx/{id}"));
        }
        let cluster = match (self.realm, self.genesis) {
            (Realm::Mainnet, _) => "",
            (_, Some(genesis)) if genesis.as_ref() == DEVNET_GENESIS.as_ref() => "?cluster=devnet",
            _ => return None,
        };
        let id: Signature = id.parse().ok()?;
        Some(format!("https://explorer.solana.com/tx/{id}{cluster}"))
    }
}

#[cfg(test)]
mod tests {
    use crate::home::Home;
    use crate::view::{EntryKind, HistoryEntry};

    #[test]
    fn a_link_is_to_the_networks_own_explorer_and_holds_only_an_id() {
        let dir = tempfile::tempdir().unwrap();
        let home = Home::new(Some(dir.path().into()), None);
        let url = |network, asset: &str, id: &str| {
            let entry = HistoryEntry {
                signature: Some(id.into()),
                ..HistoryEntry::new(String::new(), EntryKind::Send, asset.into(), "1".into())
            };
            let network = home.network(Some(network), &Default::default()).unwrap();
            network.explorer_url(&entry).unwrap_or_default()
        };
        let signature = &"1".repeat(64);
        let txid = &"a".repeat(64);
        let page = format!("https://explorer.solana.com/tx/{signature}");
        assert_eq!(url("mainnet", "SOL", signature), page);
        assert_eq!(url("devnet", "SOL", signature), page + "?cluster=devnet");
        assert_eq!(
            url("devnet", "BTC", txid),
            format!("https://mempool.space/testnet4/tx/{txid}")
        );
        for (network, asset, id) in [
            ("practice", "SOL", &**signature),
            ("practice", "BTC", txid),
            ("mainnet", "SOL", "../address/x"),
            ("mainnet", "BTC", "a?b"),
        ] {
            assert_eq!(url(network, asset, id), "");
        }
    }
}

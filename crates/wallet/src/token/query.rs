//! One token that the user asks about, with no wallet.

use gloam_net::Isolation;
use gloam_solana::Rpc;
use gloam_solana::live::{Live, Topic, Watch};
use solana_sdk::pubkey::Pubkey;

use super::read::{self, worth_reading};
use crate::error::{AssetError, Result};
use crate::network::{Network, explain_refusal};
use crate::view::Token;

/// A question about one token. It has a connection of its own, since the token may be one that the
/// user holds shielded.
pub struct TokenQuery {
    network: Network,
    rpc: Rpc,
    mint: Pubkey,
    curve: Option<Pubkey>,
    is_unsure: bool,
    live: Live,
    watch: Option<Watch>,
}

impl TokenQuery {
    /// Finds a token. `text` is a mint or a known symbol.
    pub async fn new(network: Network, text: &str) -> Result<Self> {
        let (mint, _) = network.lookup(text)?;
        let feeds = network.feeds_of(&network.resolved().await?);
        let rpc = network.connect(Isolation::OneOff, None).await?;
        let curve = match read::usual_curves(&rpc, &[mint]).await?.pop().flatten() {
            Some(address) => Ok(Some(address)),
            None => read::search_curve(&rpc, &mint).await,
        };
        Ok(Self {
            live: Live::new(&feeds, rpc.http()),
            network,
            rpc,
            mint,
            is_unsure: curve.is_err(),
            curve: curve.unwrap_or_default(),
            watch: None,
        })
    }

    /// Whether it may have a curve that no endpoint would search for.
    pub fn is_unsure(&self) -> bool {
        self.is_unsure
    }

    pub async fn read(&self) -> Result<Token> {
        let Self {
            network, rpc, mint, ..
        } = self;
        let seen = read::mints(rpc, &[*mint]).await?.pop();
        let seen = seen.ok_or(AssetError::NotAMint(*mint))?;
        let launch = read::launches(rpc, network, self.curve.as_slice())
            .await?
            .pop();
        Ok(Token {
            asset: network.name_of(mint),
            mint: mint.to_string(),
            decimals: seen.decimals,
            metadata: seen
                .metadata
                .and_then(|claim| network.show_metadata(mint, &claim)),
            launch: launch.map(|(_, launch)| launch),
        })
    }

    /// Why feeds refuse to announce the token's changes, in sentences.
    pub fn feed_refusals(&self) -> Vec<String> {
        self.live.refusals().iter().map(explain_refusal).collect()
    }

    /// Returns when it is worth reading again.
    pub async fn changed(&mut self) {
        let topics = [Topic::Account(self.curve.unwrap_or(self.mint))];
        worth_reading(self.watch.get_or_insert_with(|| self.live.watch(topics))).await;
    }
}

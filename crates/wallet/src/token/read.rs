//! Asking the chain about tokens. The caller chooses the connection, and so who is seen to ask.

use std::time::Duration;

use gloam_solana::launchlab::{self, Curve, Phase, Shape};
use gloam_solana::live::Watch;
use gloam_solana::token::{MintTerms, Scale, WRAPPED_SOL};
use gloam_solana::{Rpc, RpcError};
use solana_sdk::pubkey::Pubkey;
use spl_token_2022_interface::extension::ExtensionType;
use tokio::time::{sleep, timeout};

use crate::input::format_amount;
use crate::money::Asset;
use crate::network::{DEVNET_GENESIS, Network};
use crate::store::records::SeenToken;
use crate::view::{Launch, LaunchStatus};

/// The decimals and the scale of each of these that is a mint, without its name. A stranger's
/// account, however large, costs a bounded read.
pub async fn terms(rpc: &Rpc, mints: &[Pubkey]) -> Result<Vec<SeenToken>, RpcError> {
    let all = MintTerms::all(rpc, mints).await?;
    Ok(all.iter().map(SeenToken::unnamed).collect())
}

/// Like [`terms`], with each token's metadata.
pub async fn mints(rpc: &Rpc, mints: &[Pubkey]) -> Result<Vec<SeenToken>, RpcError> {
    let named = |terms: MintTerms| SeenToken {
        metadata: terms.metadata.clone(),
        ..SeenToken::unnamed(&terms)
    };
    let all = MintTerms::named(rpc, mints).await?;
    Ok(all.into_iter().map(named).collect())
}

impl SeenToken {
    pub fn unnamed(terms: &MintTerms) -> Self {
        Self {
            mint: terms.mint.address,
            decimals: terms.mint.decimals,
            metadata: None,
            scale: Some(terms.scale),
            closable: terms
                .extensions
                .contains(&ExtensionType::MintCloseAuthority),
        }
    }

    /// Whether its amounts may come to mean something else, so that its mint must be read again.
    pub fn can_change(&self) -> bool {
        self.closable || self.scale != Some(Scale::Plain)
    }

    /// Whether its mint has been read, and cannot be closed.
    pub fn must_exist(&self) -> bool {
        !self.closable && self.scale.is_some_and(|scale| scale != Scale::Unknown)
    }
}

/// The address of each mint's curve, if it is quoted in SOL. Most are, and those need no search.
pub async fn usual_curves(rpc: &Rpc, mints: &[Pubkey]) -> Result<Vec<Option<Pubkey>>, RpcError> {
    let program = program(rpc);
    let address = |mint| Curve::address(&program, mint, &WRAPPED_SOL);
    let addresses: Vec<_> = mints.iter().map(address).collect();
    let accounts = addresses.iter().zip(rpc.accounts(&addresses).await?);
    Ok(accounts
        .map(|(&address, account)| Some(Curve::read(&program, address, &account?)?.address))
        .collect())
}

pub async fn search_curve(rpc: &Rpc, mint: &Pubkey) -> Result<Option<Pubkey>, RpcError> {
    let curve = Curve::search(&rpc.hasty(), &program(rpc), mint).await?;
    Ok(curve.map(|curve| curve.address))
}

/// How each of these curves stands now, with the mint that it sells.
pub async fn launches(
    rpc: &Rpc,
    network: &Network,
    addresses: &[Pubkey],
) -> Result<Vec<(Pubkey, Launch)>, RpcError> {
    let program = program(rpc);
    let accounts = addresses.iter().zip(rpc.accounts(addresses).await?);
    let curves: Vec<_> = accounts
        .filter_map(|(&address, account)| Curve::read(&program, address, &account?))
        .collect();
    let configs: Vec<_> = curves.iter().map(|curve| curve.config).collect();
    let configs = rpc.accounts(&configs).await?.into_iter();
    let shapes = configs.map(|config| Shape::read(&program, &config?));
    let launches = curves.iter().zip(shapes);
    Ok(launches
        .map(|(curve, shape)| (curve.mint, show(network, curve, shape)))
        .collect())
}

fn program(rpc: &Rpc) -> Pubkey {
    if rpc.genesis().as_ref() == DEVNET_GENESIS.as_ref() {
        launchlab::DEVNET_PROGRAM
    } else {
        launchlab::MAINNET_PROGRAM
    }
}

fn show(network: &Network, curve: &Curve, shape: Option<Shape>) -> Launch {
    Launch {
        address: curve.address.to_string(),
        status: match curve.phase {
            Phase::Funding => LaunchStatus::Funding,
            Phase::AwaitingMigration => LaunchStatus::AwaitingMigration,
            Phase::Migrated => LaunchStatus::Migrated,
        },
        quote_asset: match curve.quote_mint {
            WRAPPED_SOL => Asset::sol().name,
            mint => network.name_of(&mint),
        },
        // The curve keeps its last price for good, while the token trades on elsewhere.
        price: shape
            .filter(|_| curve.phase != Phase::Migrated)
            .and_then(|shape| curve.price(shape)),
        raised: format_amount(curve.raised, curve.quote_decimals),
        target: format_amount(curve.target, curve.quote_decimals),
        raised_percent: format_amount(curve.progress(), 2),
    }
}

/// A curve is read this often even if no change is announced.
pub const POLL: Duration = Duration::from_secs(10);
/// A busy curve changes in every slot, and is read no more often than this.
pub const PAUSE: Duration = Duration::from_secs(2);

pub async fn worth_reading(watch: &mut Watch) {
    sleep(PAUSE).await;
    let _ = timeout(POLL, watch.changed()).await;
}

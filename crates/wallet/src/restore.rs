//! Finding where another wallet kept a phrase's public funds.

use futures::{StreamExt, TryStreamExt, stream};
use gloam_net::Circuit;
use gloam_solana::token::Holding;
use solana_sdk::pubkey::Pubkey;
use solana_sdk::signer::Signer;

use crate::Result;
use crate::asset::SOL_DECIMALS;
use crate::input::{Phrase, format_amount};
use crate::keys::SolanaPath;
use crate::network::Network;
use crate::view::{AccountSearch, FoundAccount};

/// Looks for funds on the paths that wallets commonly use. The endpoint learns that those
/// addresses belong together. Shielded funds do not depend on the path.
pub async fn find_accounts(phrase: &Phrase, network: &Network) -> AccountSearch {
    let seed = phrase.seed();
    let address = |path: SolanaPath| (path.keypair(&seed).pubkey(), path);
    let (mut accounts, warning) = match funded(
        network,
        SolanaPath::common().into_iter().map(address).collect(),
    )
    .await
    {
        Ok(accounts) => (accounts, None),
        Err(error) => (
            Vec::new(),
            Some(format!(
                "Gloam could not look for funds on other wallets' derivation paths, so it uses the standard one. {error}"
            )),
        ),
    };
    if accounts.is_empty() {
        accounts.push(found(&address(SolanaPath::default()), 0, 0));
    }
    AccountSearch { accounts, warning }
}

async fn funded(
    network: &Network,
    candidates: Vec<(Pubkey, SolanaPath)>,
) -> Result<Vec<FoundAccount>> {
    let rpc = &network.connect(Circuit::OneOff, None).await?;
    let addresses: Vec<Pubkey> = candidates.iter().map(|(address, _)| *address).collect();
    let accounts = rpc.accounts(&addresses).await?;
    let holdings =
        stream::iter(addresses).map(|address| async move { Holding::all(rpc, &address).await });
    let holdings: Vec<_> = holdings.buffered(2).try_collect().await?;

    let balances = accounts.iter().zip(holdings).map(|(account, holdings)| {
        let lamports = account.as_ref().map_or(0, |account| account.lamports);
        (
            lamports,
            holdings.iter().filter(|holding| holding.amount > 0).count(),
        )
    });
    let funded = candidates
        .iter()
        .zip(balances)
        .filter(|(_, balance)| *balance != (0, 0));
    Ok(funded
        .map(|(candidate, (lamports, tokens))| found(candidate, lamports, tokens))
        .collect())
}

fn found((address, path): &(Pubkey, SolanaPath), lamports: u64, tokens: usize) -> FoundAccount {
    FoundAccount {
        path: path.to_string(),
        address: address.to_string(),
        sol: format_amount(lamports, SOL_DECIMALS),
        tokens: tokens as u32,
    }
}

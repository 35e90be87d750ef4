//! What strangers send unasked: tokens that the wallet has never used, and dust.
//!
//! Both are only folded away. They stay in the store, in the JSON and in exports.

use std::collections::BTreeSet;

use solana_sdk::pubkey::Pubkey;

use crate::context::Assets;
use crate::error::Result;
use crate::money::{Lamports, SOL, Units};
use crate::network::Network;
use crate::store::Tables;
use crate::store::records::Activity;
use crate::view::EntryKind;

/// Two signatures' fees. Address poisoners send this much, or less.
const DUST_LAMPORTS: Lamports = Lamports(10_000);
/// A hundredth of a cent of a stablecoin, and 100 satoshis of wrapped BTC.
const DUST_UNITS: Units = Units(100);
/// Where a token has few decimals, even one unit may be worth something.
const DUST_PARTS: u64 = 10_000;

/// SOL, the network's tokens, and those that the wallet has paid with, deposited, bought or swept.
pub struct OwnAssets(BTreeSet<Pubkey>);

impl OwnAssets {
    pub fn load(network: &Network, tables: &Tables) -> Result<Self> {
        Ok(Self::with(network, tables.used_mints()?.anywhere))
    }

    /// The assets that the public address is seen to use. Its requests must go by these, or an
    /// endpoint could tell from them which tokens the wallet has spent in the pool.
    pub fn public(network: &Network, tables: &Tables) -> Result<Self> {
        Ok(Self::with(network, tables.used_mints()?.in_public))
    }

    fn with(network: &Network, mut used: BTreeSet<Pubkey>) -> Self {
        used.extend(network.assets().iter().map(|asset| asset.mint));
        Self(used)
    }

    pub fn contains(&self, mint: &Pubkey) -> bool {
        self.0.contains(mint)
    }

    pub fn tokens(&self) -> impl Iterator<Item = &Pubkey> {
        self.0.iter().filter(|mint| **mint != SOL)
    }

    /// Whether a line of history is spam.
    pub fn folds(&self, activity: &Activity, assets: &Assets) -> bool {
        let movement = &activity.movement;
        let dust = if movement.mint == SOL {
            DUST_LAMPORTS.as_units()
        } else {
            let whole = 10_u64.saturating_pow(assets.get(&movement.mint).decimals.into());
            DUST_UNITS.min(Units(whole / DUST_PARTS))
        };
        let is_dust = movement.kind == EntryKind::Receive && movement.amount <= dust;
        !activity.is_own_doing() && (is_dust || !self.contains(&movement.mint))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::store::Store;
    use crate::store::records::{Movement, SeenToken};
    use crate::system::{Slot, Time};

    const BOUGHT: Pubkey = Pubkey::new_from_array([1; 32]);
    const UNASKED: Pubkey = Pubkey::new_from_array([2; 32]);
    const INDIVISIBLE: Pubkey = Pubkey::new_from_array([3; 32]);
    const SHIELDED: Pubkey = Pubkey::new_from_array([4; 32]);

    fn line(signature: &str, kind: EntryKind, mint: Pubkey, amount: u64) -> Activity {
        Activity {
            id: Activity::public_id(&signature, &mint),
            movement: Movement::public(kind, mint, Units(amount)),
            signature: signature.into(),
            slot: Slot(0),
            sequence: 0,
            time: None,
            fee: None,
            relayer_fee: Units::ZERO,
            receipt: None,
        }
    }

    #[test]
    fn only_the_wallets_own_doing_makes_a_token_its_own() {
        use EntryKind::{Receive, Send};
        let paid = Activity {
            fee: Some(Lamports(5_000)),
            ..line("buy", Send, SOL, 1)
        };
        // A permanent delegate can take a token out of anyone's account.
        let taken = line("taken", Send, UNASKED, 500);
        let mut spent = line("spend", Send, SHIELDED, 500);
        spent.movement.in_pool = true;
        let lines = [
            paid.clone(),
            line("buy", Receive, BOUGHT, 500),
            line("buy", Receive, INDIVISIBLE, 1),
            spent,
            taken.clone(),
        ];
        let network = Network::parse("[solana]\nrpc_urls = ['http://rpc.invalid']", "bare");
        let store = Store::in_memory();
        let network = network.unwrap();
        let read = store.write(|tables| {
            tables.put_activity(&lines)?;
            for (mint, decimals) in [(BOUGHT, 6), (INDIVISIBLE, 0)] {
                tables.put(&SeenToken {
                    mint,
                    decimals,
                    metadata: None,
                    scale: None,
                    closable: false,
                })?;
            }
            Ok((
                OwnAssets::load(&network, tables)?,
                OwnAssets::public(&network, tables)?,
                Assets::load(&network, tables, Time(0))?,
            ))
        });
        let (own, public, assets) = read.unwrap();
        assert!(own.contains(&SHIELDED) && !public.contains(&SHIELDED));
        assert!(public.contains(&BOUGHT));
        for (line, is_folded) in [
            (paid, false),
            (taken, true),
            (line("a", Receive, SOL, DUST_LAMPORTS.get()), true),
            (line("b", Receive, SOL, DUST_LAMPORTS.get() + 1), false),
            (line("c", Receive, BOUGHT, DUST_UNITS.get()), true),
            (line("d", Receive, BOUGHT, DUST_UNITS.get() + 1), false),
            (line("e", Receive, UNASKED, u64::MAX), true),
            (line("f", Receive, INDIVISIBLE, 1), false),
        ] {
            assert_eq!(own.folds(&line, &assets), is_folded, "{}", line.signature);
        }
    }
}

//! What strangers send unasked: tokens that the wallet has never used, and dust.
//!
//! Both are only folded away. They stay in the store, in the JSON and in exports.

use std::collections::BTreeSet;

use solana_sdk::pubkey::Pubkey;

use crate::asset::SOL;
use crate::network::Network;
use crate::store::records::Activity;
use crate::store::{StoreError, Tables};
use crate::view::EntryKind;

/// Two signatures' fees. Address poisoners send this much, or less.
const DUST_LAMPORTS: u64 = 10_000;
/// A hundredth of a cent of a stablecoin, and 100 satoshis of wrapped BTC.
const DUST_UNITS: u64 = 100;

/// SOL, the network's tokens, and those that the wallet has paid with, deposited, bought or swept.
pub struct OwnAssets(BTreeSet<Pubkey>);

impl OwnAssets {
    pub fn load(network: &Network, tables: &Tables) -> Result<Self, StoreError> {
        let mut mints = tables.used_mints()?;
        mints.extend(network.assets().iter().map(|asset| asset.mint));
        Ok(Self(mints))
    }

    pub fn contains(&self, mint: &Pubkey) -> bool {
        self.0.contains(mint)
    }

    pub fn tokens(&self) -> impl Iterator<Item = &Pubkey> {
        self.0.iter().filter(|mint| **mint != SOL)
    }

    /// Whether a line of history is spam.
    pub fn folds(&self, activity: &Activity) -> bool {
        let movement = &activity.movement;
        let dust = if movement.mint == SOL {
            DUST_LAMPORTS
        } else {
            DUST_UNITS
        };
        let is_dust = movement.kind == EntryKind::Receive && movement.amount <= dust;
        !activity.is_own_doing() && (is_dust || !self.contains(&movement.mint))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::store::records::Movement;
    use crate::store::{Scope, Store};

    const BOUGHT: Pubkey = Pubkey::new_from_array([1; 32]);
    const UNASKED: Pubkey = Pubkey::new_from_array([2; 32]);

    fn line(signature: &str, kind: EntryKind, mint: Pubkey, amount: u64) -> Activity {
        Activity {
            id: Activity::public_id(&signature, &mint),
            movement: Movement {
                kind,
                in_pool: false,
                mint,
                amount,
                address: None,
                memo: None,
                got: None,
            },
            signature: signature.into(),
            slot: 0,
            sequence: 0,
            time: None,
            fee: None,
            relayer_fee: 0,
            receipt: None,
        }
    }

    #[test]
    fn only_the_wallets_own_doing_makes_a_token_its_own() {
        use EntryKind::{Receive, Send};
        let paid = Activity {
            fee: Some(5_000),
            ..line("buy", Send, SOL, 1)
        };
        // A permanent delegate can take a token out of anyone's account.
        let taken = line("taken", Send, UNASKED, 500);
        let lines = [
            paid.clone(),
            line("buy", Receive, BOUGHT, 500),
            taken.clone(),
        ];
        let network = Network::parse("[solana]\nrpc_urls = ['http://rpc.invalid']", "bare");
        let dir = tempfile::tempdir().unwrap();
        let store = Store::open(dir.path(), &[1; 32]).unwrap();
        let own = store.write(Scope::WALLET, |tables| {
            tables.put_activity(&lines)?;
            OwnAssets::load(&network.unwrap(), tables)
        });
        let own = own.unwrap();
        for (line, is_folded) in [
            (paid, false),
            (taken, true),
            (line("a", Receive, SOL, DUST_LAMPORTS), true),
            (line("b", Receive, SOL, DUST_LAMPORTS + 1), false),
            (line("c", Receive, BOUGHT, DUST_UNITS), true),
            (line("d", Receive, BOUGHT, DUST_UNITS + 1), false),
            (line("e", Receive, UNASKED, u64::MAX), true),
        ] {
            assert_eq!(own.folds(&line), is_folded, "{}", line.signature);
        }
    }
}

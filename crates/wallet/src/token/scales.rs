//! Paying by the scale that a token has now, which its issuer can change at any time.

use gloam_solana::Rpc;
use gloam_solana::token::{MintTerms, Scale};
use solana_sdk::pubkey::Pubkey;

use super::mints::Mints;
use crate::context::Connection;
use crate::error::{AssetError, Obstacle, Result};
use crate::money::Asset;
use crate::store::records::SeenToken;
use crate::store::{Record, Store};

/// Stores the scale that a payment has found, so that balances and limits agree with its review.
pub fn keep_scale(store: &Store, terms: &MintTerms) -> Result<()> {
    let read = SeenToken::unnamed(terms);
    let stored: Option<SeenToken> = store.get(&read.key())?;
    let is_news = match &stored {
        Some(stored) => (stored.decimals, stored.scale) != (read.decimals, read.scale),
        None => terms.scale != Scale::Plain,
    };
    if is_news {
        let token = SeenToken {
            metadata: terms.metadata.clone().or(stored.and_then(|it| it.metadata)),
            ..read
        };
        store.put(&token)?;
    }
    Ok(())
}

impl Mints<'_> {
    /// A stored asset as the chain has it now, for a payment that must not tell an endpoint what it
    /// is in. Every such payment, even one in SOL, asks about the same mints and needs the answer.
    pub async fn refresh_privately(&self, solana: &Connection, asset: Asset) -> Result<Asset> {
        let mints = self.changeable_pooled(solana).await?;
        let (pooled, time) = if mints.is_empty() {
            Default::default()
        } else {
            MintTerms::now(&solana.pool_rpc, &mints).await?
        };
        // Whatever is stored or refused here shows in the next request, so it is done for them all.
        for terms in &pooled {
            keep_scale(&solana.store, terms)?;
        }
        let answer = |mint: &Pubkey| pooled.iter().find(|terms| terms.mint.address == *mint);
        let stored = |mint: &Pubkey| {
            let key = mint.to_string();
            solana.store.get::<SeenToken>(&key)
        };
        for mint in mints.iter().filter(|mint| answer(mint).is_none()) {
            if stored(mint)?.is_some_and(|token| token.must_exist()) {
                return Err(Obstacle::MintWithheld.into());
            }
        }
        if let Some(terms) = answer(&asset.mint) {
            return Ok(self.context.network.asset_of(terms, time));
        }
        let can_change = stored(&asset.mint)?.is_some_and(|token| token.can_change());
        if can_change || mints.contains(&asset.mint) {
            return Err(Obstacle::ScaleUnread.into());
        }
        Ok(asset)
    }

    /// Refuses to sign for a token whose amounts no longer mean what its review said.
    pub async fn confirm_scale(&self, rpc: &Rpc, reviewed: &Asset) -> Result<()> {
        if !reviewed.is_scaled() {
            return Ok(());
        }
        let (found, time) = MintTerms::now(rpc, &[reviewed.mint]).await?;
        let terms = found.first().ok_or(AssetError::NotAMint(reviewed.mint))?;
        Ok(reviewed.check_unchanged(&self.context.network.asset_of(terms, time))?)
    }
}

impl Asset {
    /// Refuses a payment that was reviewed in this asset, if it could land at another scale. `now`
    /// is the asset as the chain has it.
    pub(crate) fn check_unchanged(&self, now: &Self) -> Result<(), Obstacle> {
        if !self.agrees_with(now) {
            return Err(Obstacle::ScaleChanged);
        }
        now.check_steady()
    }

    /// Refuses a payment that could land after a change of scale that is scheduled.
    pub(crate) fn check_steady(&self) -> Result<(), Obstacle> {
        /// A blockhash lasts no longer.
        const LANDING_SECONDS: i64 = 60;
        if !self.agrees_with(&self.later(LANDING_SECONDS)) {
            return Err(Obstacle::ScaleChanging);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::input::AmountError;
    use crate::money::Units;
    use crate::network::Network;
    use crate::token::testing::{MINT, account, mint_with};

    const CHANGE: i64 = 1_000_000;

    fn multiplier(before: f64, after: f64) -> (u16, Vec<u8>) {
        let fields = [
            before.to_le_bytes(),
            CHANGE.to_le_bytes(),
            after.to_le_bytes(),
        ];
        (25, [&[0; 32], fields.as_flattened()].concat())
    }

    /// Five per cent a year, since 1970.
    fn interest() -> (u16, Vec<u8>) {
        (10, [&[0; 50][..], &500_i16.to_le_bytes()].concat())
    }

    /// The asset at this time, from the first `limit` bytes of its mint.
    fn read(extensions: &[(u16, Vec<u8>)], limit: usize, time: i64) -> Asset {
        let network = Network::parse("[solana]\nrpc_urls = ['http://rpc.invalid']", "bare");
        let whole = mint_with(extensions);
        let head = account(whole.owner, &whole.data()[..limit.min(whole.data().len())]);
        let terms = MintTerms::read(MINT, &head, limit, 0).unwrap();
        network.unwrap().asset_of(&terms, time)
    }

    fn asset(extension: (u16, Vec<u8>), time: i64) -> Asset {
        read(&[extension], usize::MAX, time)
    }

    #[test]
    fn amounts_are_shown_and_typed_at_the_scale_of_the_moment() {
        let year = 31_556_736;
        for (asset, text) in [
            (asset(multiplier(1.0, 10.0), CHANGE - 1), "2"),
            (asset(multiplier(1.0, 10.0), CHANGE), "20"),
            (asset(multiplier(0.25, 1.0), 0), "0.5"),
            (asset(interest(), year), "2.102542"),
        ] {
            assert_eq!(asset.amount(Units(2_000_000)), text);
            assert_eq!(asset.parse(text), Ok(Units(2_000_000)));
        }
        assert_eq!(
            asset(multiplier(10.0, 10.0), 0).parse("0.000009"),
            Err(AmountError::TooSmall("0.00001".into()))
        );
    }

    #[test]
    fn a_scale_that_is_unread_or_absurd_is_never_taken_for_plain() {
        let hidden = [(19, vec![1; 830]), multiplier(10.0, 10.0)];
        assert_eq!(read(&hidden, usize::MAX, 0).amount(Units(1_000_000)), "10");
        for asset in [
            read(&hidden, 500, 0),
            // The metadata ends exactly where the reading does.
            read(&hidden, 1_000, 0),
            asset(multiplier(f64::NAN, 1.0), 0),
            asset(multiplier(1e300, 1.0), 0),
        ] {
            assert_eq!(
                asset.money(Units(5)).to_string(),
                format!("5 raw units of {MINT}")
            );
            assert_eq!(asset.parse("1"), Err(AmountError::UnknownScale));
        }
    }

    #[test]
    fn a_payment_is_signed_only_at_the_scale_that_was_reviewed() {
        use Obstacle::{ScaleChanged, ScaleChanging};
        let split = |time| asset(multiplier(1.0, 10.0), time);
        for (reviewed, now, expected) in [
            (split(0), split(CHANGE - 61), Ok(())),
            (split(0), split(CHANGE - 60), Err(ScaleChanging)),
            (split(0), split(CHANGE), Err(ScaleChanged)),
            (split(CHANGE), split(CHANGE + 9), Ok(())),
            (split(0), asset(multiplier(0.5, 0.5), 9), Err(ScaleChanged)),
            (asset(interest(), 0), asset(interest(), 3_600), Ok(())),
            (
                asset(interest(), 0),
                asset(interest(), CHANGE),
                Err(ScaleChanged),
            ),
        ] {
            assert_eq!(reviewed.check_unchanged(&now), expected, "{now:?}");
        }
    }
}

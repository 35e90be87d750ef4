//! A mint's terms: what its amounts mean, and what its issuer lets a holder do.

use solana_sdk::pubkey::Pubkey;
use solana_sdk::sysvar;
use spl_token_2022_interface::extension::default_account_state::DefaultAccountState;
use spl_token_2022_interface::extension::interest_bearing_mint::InterestBearingConfig;
use spl_token_2022_interface::extension::pausable::PausableConfig;
use spl_token_2022_interface::extension::scaled_ui_amount::ScaledUiAmountConfig;
use spl_token_2022_interface::extension::{
    BaseStateWithExtensions, ExtensionType, StateWithExtensions, permanent_delegate, transfer_hook,
};
use spl_token_2022_interface::state::{self, AccountState};

use super::extensions::{End, Extensions};
use super::mint::{Mint, takes_fee};
use super::scale::Scale;
use crate::metadata::Metadata;
use crate::rpc::{Account, Rpc, RpcError};

/// How much of a mint is read at first. Every extension but metadata fits in 1,400 bytes.
const HEAD_LEN: usize = 2 << 10;
/// The longest mint that the token program makes: metadata takes at most 64 KiB.
const LONG_LEN: usize = HEAD_LEN + (64 << 10);
/// Anyone can make long mints, so one reading takes only so many of them in full.
const MAX_LONG_MINTS: usize = 16;

type State<'a> = StateWithExtensions<'a, state::Mint>;

/// Why a token cannot be moved by a plain transfer that delivers its whole amount.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Barrier {
    Paused,
    NonTransferable,
    /// A fee is taken now, or is scheduled.
    Fee,
    Hook,
    /// The mint has an extension that is unknown here, or could not be read.
    Unknown,
}

#[derive(Clone, Debug)]
pub struct MintTerms {
    pub mint: Mint,
    pub scale: Scale,
    pub barrier: Option<Barrier>,
    pub extensions: Vec<ExtensionType>,
    /// Whether a new account is frozen until the issuer thaws it.
    pub opens_frozen: bool,
    /// Whether a permanent delegate can take the token out of any account.
    pub can_be_seized: bool,
    /// The token's metadata: from the mint's own account, unless it was read by [`MintTerms::named`].
    pub metadata: Option<Metadata>,
    /// Whether every extension was read.
    is_whole: bool,
}

impl MintTerms {
    /// The terms of each of these that is a mint. However large its account, a few KiB are read.
    /// Without the epoch, a fee that has been lifted is still a barrier.
    pub async fn all(rpc: &Rpc, mints: &[Pubkey]) -> Result<Vec<Self>, RpcError> {
        let heads = rpc.account_slices(mints, HEAD_LEN).await?;
        Self::complete(rpc, mints, heads, 0).await
    }

    /// Like [`MintTerms::all`], with Metaplex's metadata for a mint that has none of its own.
    pub async fn named(rpc: &Rpc, mints: &[Pubkey]) -> Result<Vec<Self>, RpcError> {
        let mut all = Self::all(rpc, mints).await?;
        let unnamed = all.iter_mut().filter(|terms| terms.metadata.is_none());
        let unnamed: Vec<_> = unnamed.collect();
        let addresses: Vec<_> = unnamed
            .iter()
            .map(|terms| Metadata::metaplex_address(&terms.mint.address))
            .collect();
        let accounts = rpc.account_slices(&addresses, HEAD_LEN).await?;
        for (terms, account) in unnamed.into_iter().zip(accounts) {
            terms.metadata =
                account.and_then(|account| Metadata::of_metaplex(&terms.mint.address, &account));
        }
        Ok(all)
    }

    /// Like [`MintTerms::all`], as a transfer would meet them now, and the chain's Unix time.
    pub async fn now(rpc: &Rpc, mints: &[Pubkey]) -> Result<(Vec<Self>, i64), RpcError> {
        let addresses = [mints, &[sysvar::clock::ID]].concat();
        let mut heads = rpc.account_slices(&addresses, HEAD_LEN).await?;
        let clock = rpc.clock_in(heads.pop().flatten())?;
        let all = Self::complete(rpc, mints, heads, clock.epoch).await?;
        Ok((all, clock.unix_timestamp))
    }

    /// Reads the mints from their `heads`, and asks again for those that run on.
    async fn complete(
        rpc: &Rpc,
        mints: &[Pubkey],
        heads: Vec<Option<Account>>,
        epoch: u64,
    ) -> Result<Vec<Self>, RpcError> {
        let mut all: Vec<_> = mints
            .iter()
            .zip(heads)
            .filter_map(|(&mint, head)| Self::read(mint, &head?, HEAD_LEN, epoch))
            .collect();
        let long = all.iter_mut().filter(|terms| !terms.is_whole);
        let long: Vec<_> = long.take(MAX_LONG_MINTS).collect();
        let addresses: Vec<_> = long.iter().map(|terms| terms.mint.address).collect();
        let accounts = rpc.account_slices(&addresses, LONG_LEN).await?;
        for (terms, account) in long.into_iter().zip(accounts) {
            let address = terms.mint.address;
            if let Some(whole) = account.and_then(|it| Self::read(address, &it, LONG_LEN, epoch)) {
                *terms = whole;
            }
        }
        Ok(all)
    }

    /// The terms in this epoch, from an account of which at most `limit` bytes were asked for.
    pub fn read(address: Pubkey, account: &Account, limit: usize, epoch: u64) -> Option<Self> {
        let mint = Mint::read(address, account)?;
        let state = State::unpack(account.data()).ok()?;
        let extensions = Extensions::list(account.data());
        let is_whole = match extensions.end {
            End::Padding => true,
            End::Data => account.data().len() != limit,
            End::Cut => false,
        };
        let pausing = state.get_extension::<PausableConfig>();
        let barriers = [
            (
                extensions.known.contains(&ExtensionType::NonTransferable),
                Barrier::NonTransferable,
            ),
            (
                pausing.is_ok_and(|pausing| pausing.paused.into()),
                Barrier::Paused,
            ),
            (takes_fee(&state, epoch), Barrier::Fee),
            (
                transfer_hook::get_program_id(&state).is_some(),
                Barrier::Hook,
            ),
            (extensions.has_unknown || !is_whole, Barrier::Unknown),
        ];
        let default_state = state.get_extension::<DefaultAccountState>();
        Some(Self {
            mint,
            scale: scale(&state).unwrap_or(if is_whole {
                Scale::Plain
            } else {
                Scale::Unknown
            }),
            barrier: barriers
                .into_iter()
                .find_map(|(applies, barrier)| applies.then_some(barrier)),
            extensions: extensions.known,
            opens_frozen: default_state.is_ok_and(|it| it.state == AccountState::Frozen as u8),
            can_be_seized: permanent_delegate::get_permanent_delegate(&state).is_some(),
            metadata: Metadata::read(&address, account, None),
            is_whole,
        })
    }
}

fn scale(state: &State) -> Option<Scale> {
    if let Ok(config) = state.get_extension::<InterestBearingConfig>() {
        return Some(Scale::Interest {
            start_time: config.initialization_timestamp.into(),
            past_rate: config.pre_update_average_rate.into(),
            change_time: config.last_update_timestamp.into(),
            rate: config.current_rate.into(),
        });
    }
    let config = state.get_extension::<ScaledUiAmountConfig>().ok()?;
    Some(Scale::Multiplier {
        before: config.multiplier.into(),
        after: config.new_multiplier.into(),
        change_time: config.new_multiplier_effective_timestamp.into(),
    })
}

//! From a request to a saved swap. Nothing is locked here.

use bitcoin::hashes::Hash;
use bitcoin::{Amount, ScriptBuf, WScriptHash};
use gloam_bitcoin::Payee;
use gloam_interface::pool::{self, Deposit};
use gloam_notes::{envelope, field, sha256};
use gloam_solana::fees::LAMPORTS_PER_SIGNATURE;
use gloam_swap::keys::Nonce;
use gloam_swap::message::Message;
use gloam_swap::terms::{Claim, MAX_ADVANCE, MIN_LAMPORTS, TermsError};
use gloam_swap::timing::TAKER_LOCK_WINDOW;
use gloam_swap::{Offer, Party, Side, Terms};
use rand::rngs::OsRng;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha20Rng;
use solana_sdk::pubkey::Pubkey;
use url::Url;

use super::job::Swaps;
use super::market::Market;
use super::records::{Agreement, SwapRecord};
use super::reserve::reserved_by;
use super::review::Costs;
use crate::context::Turn;
use crate::error::{Result, SwapError};
use crate::input::parse_amount;
use crate::money::{Asset, BTC, BTC_DECIMALS, SOL_DECIMALS};
use crate::service::MAX_MAKER_EXTRAS;
use crate::system::clock;
use crate::view::{Quantity, Swap, SwapProposal, SwapRequest, SwapState};

/// What a buyer should have for a claim's fees, beyond what its account must hold.
const CLAIM_FEES: u64 = 200_000;

pub struct SwapPlan {
    record: SwapRecord,
}

impl Quantity {
    /// The side of whoever gives this, and the amount in sats or lamports.
    pub(super) fn parse(&self) -> Result<(Side, u64)> {
        let (side, decimals) = match self.asset.trim().to_uppercase().as_str() {
            BTC => (Side::SellBtc, BTC_DECIMALS),
            "SOL" => (Side::SellSol, SOL_DECIMALS),
            _ => return Err(SwapError::Assets.into()),
        };
        Ok((side, parse_amount(&self.amount, decimals)?))
    }
}

impl Swaps<'_> {
    pub async fn propose(&self, request: &SwapRequest) -> Result<(SwapProposal, SwapPlan)> {
        let (market, plan) = match request {
            SwapRequest::Offer {
                give,
                get,
                shielded,
            } => {
                let (side, sats, lamports) = match (give.parse()?, get.parse()?) {
                    ((Side::SellBtc, sats), (Side::SellSol, lamports)) => {
                        (Side::SellBtc, sats, lamports)
                    }
                    ((Side::SellSol, lamports), (Side::SellBtc, sats)) => {
                        (Side::SellSol, sats, lamports)
                    }
                    _ => return Err(SwapError::Assets.into()),
                };
                self.plan_offer(side, [sats, lamports], *shielded, None)
                    .await?
            }
            SwapRequest::Take {
                maker,
                give,
                shielded,
            } => {
                let (side, amount) = give.parse()?;
                let (url, amounts) = self.price_at_maker(*maker, side, amount).await?;
                self.plan_offer(side, amounts, *shielded, Some(url)).await?
            }
            SwapRequest::Accept { message, shielded } => {
                let message = Message::parse(message).map_err(SwapError::from)?;
                let market = self.market().await?;
                let record = self.answer(&market, message, *shielded).await?;
                (market, SwapPlan { record })
            }
        };
        let costs = self.check(&market, &plan.record)?;
        let proposal = self
            .review(&market, &plan.record, &costs)
            .ok_or(SwapError::UnknownSwap)?;
        Ok((proposal, plan))
    }

    pub async fn open(&self, plan: SwapPlan) -> Result<Swap> {
        let mut record = plan.record;
        // The review may have been open for a long time.
        let market = self.market().await?;
        if record.maker_url.is_some() {
            record.lock_by = Some(market.now.chain_time + TAKER_LOCK_WINDOW);
        }
        // A maker may lock its BTC on the strength of a reply that is lost, so the offer is saved first.
        self.save_agreed(&market, &mut record).await?;
        if record.maker_url.is_some() {
            self.fetch_reply(&record).await?;
        }
        self.find(&record.id)
    }

    /// Checks a swap once more, and saves it unless its messages have been used.
    pub(super) async fn save_agreed(&self, market: &Market, record: &mut SwapRecord) -> Result<()> {
        let _turn = self.context.turn(Turn::Swaps).await?;
        self.check(market, record)?;
        let known = self
            .records()?
            .into_iter()
            .find(|known| known.id == record.id);
        if known
            .is_some_and(|known| known.state != SwapState::Offered || known.nonce != record.nonce)
        {
            return Err(SwapError::Replayed(record.id.clone()).into());
        }
        record.fee_rate = Some(market.now.fee_rate);
        self.save(record)
    }

    async fn plan_offer(
        &self,
        side: Side,
        [sats, lamports]: [u64; 2],
        shielded: bool,
        maker: Option<Url>,
    ) -> Result<(Market, SwapPlan)> {
        let (market, nonce) = (self.market().await?, OsRng.r#gen());
        let offer = Offer::new(
            &market.now,
            sats,
            lamports,
            self.party(&market, side, &nonce, lamports, shielded)
                .await?,
        );
        let agreement = Agreement {
            side,
            nonce,
            offer: Message::Offer(offer).encode(),
            reply: None,
            created: clock::now(),
        };
        let mut record = SwapRecord::new(&offer, agreement, maker.is_none());
        record.maker_url = maker.map(Into::into);
        Ok((market, SwapPlan { record }))
    }

    /// The swap that someone's offer, or their reply to ours, would make.
    pub(super) async fn answer(
        &self,
        market: &Market,
        message: Message,
        shielded: bool,
    ) -> Result<SwapRecord> {
        let id = hex::encode(match message {
            Message::Offer(offer) => offer.id(),
            Message::Reply(id, _) => id,
        });
        match (
            message,
            self.records()?.into_iter().find(|record| record.id == id),
        ) {
            (Message::Offer(offer), None) => {
                let (side, nonce) = (offer.party.side().other(), OsRng.r#gen());
                let party = self
                    .party(market, side, &nonce, offer.lamports, shielded)
                    .await?;
                let reply = Some(Message::Reply(offer.id(), party).encode());
                Ok(SwapRecord::new(
                    &offer,
                    Agreement {
                        side,
                        nonce,
                        offer: message.encode(),
                        reply,
                        created: clock::now(),
                    },
                    true,
                ))
            }
            (Message::Reply(..), Some(mut record)) if record.state == SwapState::Offered => {
                record.take_reply(message.encode());
                Ok(record)
            }
            (Message::Reply(..), Some(record)) if record.reply.is_none() => {
                Err(SwapError::from(TermsError::Expired).into())
            }
            (Message::Reply(..), None) => Err(SwapError::UnknownOffer.into()),
            (_, Some(_)) => Err(SwapError::Replayed(id).into()),
        }
    }

    async fn party(
        &self,
        market: &Market,
        side: Side,
        nonce: &Nonce,
        lamports: u64,
        shielded: bool,
    ) -> Result<Party> {
        let keys = self.keys(nonce)?;
        let mut party = Party {
            key: keys.public(),
            solana: self.context.public_address().to_bytes(),
            claim: None,
        };
        if side == Side::SellSol {
            return if shielded {
                Err(SwapError::NothingToShield.into())
            } else {
                Ok(party)
            };
        }
        (lamports >= MIN_LAMPORTS)
            .then_some(())
            .ok_or(SwapError::from(TermsError::FewLamports))?;
        let is_short = market.lamports < market.rent.saturating_add(CLAIM_FEES / 4);
        let advance = if is_short {
            market.rent.saturating_add(CLAIM_FEES).min(MAX_ADVANCE)
        } else {
            0
        };
        // A relayer then claims it, which keeps the advance for the user's next fee, and for a second
        // try if the relayer fails.
        let quotes = if is_short {
            market.solana.relayer_quotes().await
        } else {
            Vec::new()
        };
        let fee = quotes
            .into_iter()
            .filter_map(|(_, quote)| quote.ok())
            .map(|quote| quote.claim)
            .filter(|&fee| fee <= MAX_MAKER_EXTRAS.saturating_sub(advance))
            .min()
            .unwrap_or(0);
        let claim = party.claim.insert(Claim {
            hash: keys.hash(),
            advance,
            fee,
            deposit: None,
        });
        if shielded {
            self.context.network.key.check().await?;
            self.pool.sync(&market.solana).await?;
            let data = self.payout_deposit(nonce, lamports - claim.advance - claim.fee)?;
            claim.deposit = Some((market.solana.pool()?.address.to_bytes(), sha256(&[&data])));
        }
        Ok(party)
    }

    /// The deposit that a shielded claim makes. It comes from the swap's keys, so a rescue has it too.
    pub(super) fn payout_deposit(&self, nonce: &Nonce, lamports: u64) -> Result<Vec<u8>> {
        let mut rng = ChaCha20Rng::from_seed(self.keys(nonce)?.note_seed);
        let (note, envelope) = envelope::seal_deposit(
            self.context.viewing_key().address(),
            pool::SOL,
            lamports,
            &mut rng,
        );
        let deposit = Deposit {
            amount: lamports.into(),
            inner: field::to_bytes(note.inner()),
        };
        let (kind, [fixed, envelope]) = pool::Instruction::Deposit(&deposit, &envelope).parts();
        Ok([&[kind], fixed, envelope].concat())
    }

    /// Refuses terms that are unsafe, or that the wallet could not pay for.
    fn check(&self, market: &Market, record: &SwapRecord) -> Result<Costs> {
        let offer = record.offer().ok_or(SwapError::UnknownSwap)?;
        offer.check(&market.now).map_err(SwapError::from)?;
        if let Some(Ok(Message::Reply(_, party))) = record.reply.as_deref().map(Message::parse) {
            let pool = Terms::new(offer, party)
                .map_err(SwapError::from)?
                .claim
                .deposit
                .map(|(pool, _)| Pubkey::from(pool));
            if pool.is_some() && pool != market.solana.pool().ok().map(|pool| pool.address) {
                return Err(SwapError::OtherPool.into());
            }
        }

        let mut others = self.records()?;
        others.retain(|other| other.id != record.id);
        let hash = |record: &SwapRecord| record.terms().map(|terms| terms.claim.hash);
        let own_hash = hash(record);
        if own_hash.is_some() && others.iter().any(|other| hash(other) == own_hash) {
            return Err(SwapError::UsedHash.into());
        }
        let reserved = reserved_by(&others)?;
        let mut costs = Costs {
            lock: Amount::ZERO,
            transaction: LAMPORTS_PER_SIGNATURE.saturating_add(market.priority),
            escrow_rent: 0,
        };
        match record.side {
            Side::SellBtc => {
                let amount = Amount::from_sat(
                    offer
                        .sats
                        .saturating_add(reserved.bitcoin.to_sat())
                        .min(Amount::MAX_MONEY.to_sat()),
                );
                let payee = Payee {
                    script: ScriptBuf::new_p2wsh(&WScriptHash::all_zeros()),
                    amount: Some(amount),
                };
                costs.lock = market
                    .bitcoin
                    .book(self.bitcoin.account()?)
                    .pay(&payee, market.now.fee_rate)?
                    .fee;
            }
            Side::SellSol => {
                costs.escrow_rent = market.escrow_rent;
                // Enough must stay behind to refund it and to close it.
                let needed = [
                    costs.transaction.saturating_mul(3),
                    costs.escrow_rent,
                    market.rent,
                ]
                .into_iter()
                .fold(offer.lamports, u64::saturating_add);
                let available = market.lamports.saturating_sub(reserved.lamports);
                if available < needed {
                    let [available, needed] =
                        [available, needed].map(|lamports| Asset::sol().show(lamports));
                    return Err(SwapError::Funds { available, needed }.into());
                }
            }
        }
        Ok(costs)
    }
}

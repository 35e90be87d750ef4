//! From a request to a saved swap. Nothing is locked here.

use bitcoin::hashes::Hash;
use bitcoin::{Amount, ScriptBuf, WScriptHash};
use gloam_bitcoin::Payee;
use gloam_interface::pool::{self, Deposit};
use gloam_notes::{envelope, field, sha256};
use gloam_swap::keys::Nonce;
use gloam_swap::message::Message;
use gloam_swap::terms::{Claim, MAX_ADVANCE, MIN_LAMPORTS, TermsError};
use gloam_swap::timing::TAKER_LOCK_WINDOW;
use gloam_swap::{Offer, Party, Side, Terms};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha20Rng;
use solana_sdk::pubkey::Pubkey;
use url::Url;

use super::job::Swaps;
use super::market::{Given, Market};
use super::records::{Agreement, SwapRecord};
use super::reserve::reserved_by;
use super::review::{Costs, review};
use crate::context::Turn;
use crate::error::{Result, SwapError};
use crate::money::{Lamports, Overflow, SIGNATURE_FEE};
use crate::service::MAX_MAKER_EXTRAS;
use crate::system::Time;
use crate::view::{Swap, SwapProposal, SwapRequest, SwapState};

/// What a buyer should have for a claim's fees, beyond what its account must hold.
const CLAIM_FEES: Lamports = Lamports(200_000);
/// A buyer with less than this asks for an advance.
const LEAST_CLAIM_FEES: Lamports = Lamports(50_000);

pub struct SwapPlan {
    record: SwapRecord,
}

impl Swaps<'_> {
    pub async fn propose(&self, request: &SwapRequest) -> Result<(SwapProposal, SwapPlan)> {
        let (market, plan) = match request {
            SwapRequest::Offer {
                give,
                get,
                shielded,
            } => {
                let give = Given::parse(give)?;
                let amounts = match (give, Given::parse(get)?) {
                    (Given::Btc(btc), Given::Sol(sol)) | (Given::Sol(sol), Given::Btc(btc)) => {
                        (btc, sol)
                    }
                    _ => return Err(SwapError::Assets.into()),
                };
                self.plan_offer(give.side(), amounts, *shielded, None)
                    .await?
            }
            SwapRequest::Take {
                maker,
                give,
                shielded,
            } => {
                let give = Given::parse(give)?;
                let (url, amounts) = self.price_at_maker(*maker, give).await?;
                self.plan_offer(give.side(), amounts, *shielded, Some(url))
                    .await?
            }
            SwapRequest::Accept { message, shielded } => {
                let message = Message::parse(message).map_err(SwapError::from)?;
                let market = self.market().await?;
                let record = self.answer(&market, message, *shielded).await?;
                (market, SwapPlan { record })
            }
        };
        let costs = self.check(&market, &plan.record)?;
        let proposal = review(&market, &plan.record, &costs)?;
        Ok((proposal, plan))
    }

    pub async fn open(&self, plan: SwapPlan) -> Result<Swap> {
        let mut record = plan.record;
        // The review may have been open for a long time.
        let market = self.market().await?;
        if record.maker_url.is_some() {
            record.lock_by = Some(Time(market.now.chain_time + TAKER_LOCK_WINDOW));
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
        let known: Option<SwapRecord> = self.context.chain_store()?.get(&record.id)?;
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
        (btc, sol): (Amount, Lamports),
        shielded: bool,
        maker: Option<Url>,
    ) -> Result<(Market, SwapPlan)> {
        let market = self.market().await?;
        let nonce = self.context.rng().r#gen();
        let party = self.party(&market, side, &nonce, sol, shielded).await?;
        let offer = Offer::new(&market.now, btc.to_sat(), sol.get(), party);
        let agreement = Agreement {
            side,
            nonce,
            offer: Message::Offer(offer).encode(),
            reply: None,
            created: self.context.now(),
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
        let known: Option<SwapRecord> = self.context.chain_store()?.get(&id)?;
        match (message, known) {
            (Message::Offer(offer), None) => {
                let side = offer.party.side().other();
                let nonce = self.context.rng().r#gen();
                let sol = Lamports(offer.lamports);
                let party = self.party(market, side, &nonce, sol, shielded).await?;
                let agreement = Agreement {
                    side,
                    nonce,
                    offer: message.encode(),
                    reply: Some(Message::Reply(offer.id(), party).encode()),
                    created: self.context.now(),
                };
                Ok(SwapRecord::new(&offer, agreement, true))
            }
            (Message::Reply(..), Some(mut record)) if record.state == SwapState::Offered => {
                record.take_reply(message.encode(), self.context.now());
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
        sol: Lamports,
        shielded: bool,
    ) -> Result<Party> {
        let keys = self.keys(nonce)?;
        let mut party = Party {
            key: keys.public(),
            solana: self.context.public_address().to_bytes(),
            claim: None,
        };
        if side == Side::SellSol {
            if shielded {
                return Err(SwapError::NothingToShield.into());
            }
            return Ok(party);
        }
        if sol < Lamports(MIN_LAMPORTS) {
            return Err(SwapError::from(TermsError::FewLamports).into());
        }
        let mut advance = Lamports::ZERO;
        let mut fee = Lamports::ZERO;
        if market.lamports < (market.rent + LEAST_CLAIM_FEES)? {
            advance = (market.rent + CLAIM_FEES)?.min(Lamports(MAX_ADVANCE));
            // A relayer then claims it, which keeps the advance for the user's next fee, and for a
            // second try if the relayer fails.
            let most = Lamports(MAX_MAKER_EXTRAS).excess_over(advance);
            let quotes = market.solana.relayer_quotes().await.into_iter();
            let fees = quotes.filter_map(|(_, quote)| Some(Lamports(quote.ok()?.claim)));
            fee = fees.filter(|&fee| fee <= most).min().unwrap_or_default();
        }
        let claim = party.claim.insert(Claim {
            hash: keys.hash(),
            advance: advance.get(),
            fee: fee.get(),
            deposit: None,
        });
        if shielded {
            self.context.network.key.check().await?;
            self.pool.sync(&market.solana).await?;
            let data = self.payout_deposit(nonce, sol.excess_over((advance + fee)?))?;
            claim.deposit = Some((market.solana.pool()?.address.to_bytes(), sha256(&[&data])));
        }
        Ok(party)
    }

    /// The deposit that a shielded claim makes. It comes from the swap's keys, so a rescue has it too.
    pub(super) fn payout_deposit(
        &self,
        nonce: &Nonce,
        Lamports(lamports): Lamports,
    ) -> Result<Vec<u8>> {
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
            let terms = Terms::new(offer, party).map_err(SwapError::from)?;
            let pool = terms.claim.deposit.map(|(pool, _)| Pubkey::from(pool));
            if pool.is_some() && pool != market.solana.pool().ok().map(|pool| pool.address) {
                return Err(SwapError::OtherPool.into());
            }
        }
        let mut others = self.records()?;
        others.retain(|other| other.id != record.id);
        let hash = |record: &SwapRecord| record.terms().map(|terms| terms.claim.hash);
        if hash(record).is_some_and(|own| others.iter().any(|other| hash(other) == Some(own))) {
            return Err(SwapError::UsedHash.into());
        }
        let reserved = reserved_by(&others)?;
        let mut costs = Costs {
            lock: Amount::ZERO,
            transaction: (SIGNATURE_FEE + market.priority)?,
            escrow_rent: Lamports::ZERO,
        };
        if record.side == Side::SellBtc {
            let amount = Amount::from_sat(offer.sats).checked_add(reserved.bitcoin);
            let payee = Payee {
                script: ScriptBuf::new_p2wsh(&WScriptHash::all_zeros()),
                amount: Some(amount.ok_or(Overflow)?.min(Amount::MAX_MONEY)),
            };
            let book = market.bitcoin.book(self.bitcoin.account()?);
            costs.lock = book.pay(&payee, market.now.fee_rate)?.fee;
            return Ok(costs);
        }
        costs.escrow_rent = market.escrow_rent;
        // Enough must stay behind to refund it and to close it.
        let fees = (costs.transaction * 3)?;
        let needed = Lamports::sum([
            Lamports(offer.lamports),
            fees,
            costs.escrow_rent,
            market.rent,
        ])?;
        let available = market.lamports.excess_over(reserved.lamports);
        if available < needed {
            return Err(SwapError::Funds { available, needed }.into());
        }
        Ok(costs)
    }
}

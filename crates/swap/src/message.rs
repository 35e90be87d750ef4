//! The two messages of a swap, as bech32m text.

use bech32::primitives::decode::CheckedHrpstring;
use bech32::{Bech32m, Hrp};
use bitcoin::absolute::Height;
use bitcoin::secp256k1::PublicKey;
use gloam_notes::sha256;

use crate::terms::{Claim, Offer, Party};

const OFFER_PREFIX: &str = "gloamoffer";
const REPLY_PREFIX: &str = "gloamreply";
const VERSION: u8 = 1;
const MAX_TEXT_BYTES: usize = 4_096;

/// The start of the offer's hash. Both sides know the swap by it.
pub type SwapId = [u8; 16];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Message {
    Offer(Offer),
    Reply(SwapId, Party),
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum MessageError {
    #[error("This is not a swap message. One starts with {OFFER_PREFIX}1 or {REPLY_PREFIX}1.")]
    NotAMessage,
    #[error("This swap message has a typo or is cut short: its checksum does not match.")]
    Checksum,
    #[error("This swap message is from a newer Gloam.")]
    Version,
    #[error("This swap message is malformed.")]
    Malformed,
}

impl Offer {
    pub fn id(&self) -> SwapId {
        let hash = sha256(&[b"gloam/offer/v1", &Message::Offer(*self).to_bytes()]);
        std::array::from_fn(|at| hash[at])
    }
}

impl Message {
    pub fn encode(&self) -> String {
        let prefix = if matches!(self, Self::Offer(_)) {
            OFFER_PREFIX
        } else {
            REPLY_PREFIX
        };
        bech32::encode::<Bech32m>(Hrp::parse_unchecked(prefix), &self.to_bytes())
            .expect("a message is within bech32m's limit")
    }

    /// Takes spaces, wrapped and quoted lines, either letter case, and a URI prefix.
    pub fn parse(text: &str) -> Result<Self, MessageError> {
        if text.len() > MAX_TEXT_BYTES {
            return Err(MessageError::NotAMessage);
        }
        let text: String = text
            .chars()
            .filter(char::is_ascii_alphanumeric)
            .map(|c| c.to_ascii_lowercase())
            .collect();
        let start = [OFFER_PREFIX, REPLY_PREFIX]
            .iter()
            .find_map(|prefix| text.find(prefix))
            .ok_or(MessageError::NotAMessage)?;
        let checked =
            CheckedHrpstring::new::<Bech32m>(&text[start..]).map_err(|_| MessageError::Checksum)?;
        match checked.byte_iter().collect::<Vec<_>>().split_first() {
            Some((&VERSION, body)) => {
                Self::from_bytes(checked.hrp().as_str(), body).ok_or(MessageError::Malformed)
            }
            _ => Err(MessageError::Version),
        }
    }

    fn to_bytes(self) -> Vec<u8> {
        let mut bytes = vec![VERSION];
        let party = match self {
            Self::Offer(offer) => {
                bytes.extend(offer.venue);
                bytes.extend(
                    [offer.sats, offer.lamports]
                        .map(u64::to_le_bytes)
                        .as_flattened(),
                );
                bytes.extend(
                    [offer.expires, offer.deadline]
                        .map(i64::to_le_bytes)
                        .as_flattened(),
                );
                bytes.extend(offer.refund_height.to_le_bytes());
                offer.party
            }
            Self::Reply(id, party) => {
                bytes.extend(id);
                party
            }
        };
        bytes.extend(party.key.serialize().iter().chain(&party.solana));
        if let Some(claim) = party.claim {
            bytes.extend(claim.hash);
            bytes.extend(
                [claim.advance, claim.fee]
                    .map(u64::to_le_bytes)
                    .as_flattened(),
            );
            bytes.extend(
                claim
                    .deposit
                    .iter()
                    .flat_map(|(pool, hash)| pool.iter().chain(hash)),
            );
        }
        bytes
    }

    fn from_bytes(prefix: &str, body: &[u8]) -> Option<Self> {
        let mut reader = Reader(body);
        let message = match prefix {
            OFFER_PREFIX => Self::Offer(Offer {
                venue: reader.take()?,
                sats: reader.number()?,
                lamports: reader.number()?,
                expires: reader.time()?,
                deadline: reader.time()?,
                // From 500 million on, a lock time means a date.
                refund_height: Height::from_consensus(u32::from_le_bytes(reader.take()?))
                    .ok()?
                    .to_consensus_u32(),
                party: reader.party()?,
            }),
            REPLY_PREFIX => Self::Reply(reader.take()?, reader.party()?),
            _ => return None,
        };
        reader.0.is_empty().then_some(message)
    }
}

struct Reader<'a>(&'a [u8]);

impl Reader<'_> {
    fn take<const N: usize>(&mut self) -> Option<[u8; N]> {
        let (bytes, rest) = self.0.split_first_chunk()?;
        self.0 = rest;
        Some(*bytes)
    }

    fn number(&mut self) -> Option<u64> {
        self.take().map(u64::from_le_bytes)
    }

    /// Bounded, so that no sum of times can overflow.
    fn time(&mut self) -> Option<i64> {
        self.number()
            .filter(|&time| time < 1 << 40)
            .map(|time| time as i64)
    }

    /// A party comes last, so its length says which parts it has.
    fn party(&mut self) -> Option<Party> {
        let mut party = Party {
            key: PublicKey::from_slice(&self.take::<33>()?).ok()?,
            solana: self.take()?,
            claim: None,
        };
        if !self.0.is_empty() {
            let claim = party.claim.insert(Claim {
                hash: self.take()?,
                advance: self.number()?,
                fee: self.number()?,
                deposit: None,
            });
            if !self.0.is_empty() {
                claim.deposit = Some((self.take().filter(|pool| *pool != [0; 32])?, self.take()?));
            }
        }
        Some(party)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Side;
    use crate::terms::tests::{offer, party};

    #[test]
    fn messages_survive_being_passed_around() {
        let mut shielded = offer();
        shielded.party.claim.as_mut().unwrap().deposit = Some(([7; 32], [8; 32]));
        for message in [
            Message::Offer(offer()),
            Message::Offer(shielded),
            Message::Reply(offer().id(), party(Side::SellSol)),
        ] {
            let text = message.encode();
            let wrapped: Vec<_> = text
                .as_bytes()
                .chunks(70)
                .map(|line| format!("> {}\r\n", String::from_utf8_lossy(line)))
                .collect();
            for passed in [
                text.to_uppercase(),
                format!(" gloam:{text}\n"),
                wrapped.concat(),
            ] {
                assert_eq!(Message::parse(&passed), Ok(message));
            }
            assert_eq!(
                Message::parse(&text[..text.len() - 1]),
                Err(MessageError::Checksum)
            );
        }
        assert_eq!(Message::parse("hello"), Err(MessageError::NotAMessage));
    }

    #[test]
    fn a_height_that_would_be_read_as_a_date_is_refused() {
        let text = Message::Offer(Offer {
            refund_height: 500_000_000,
            ..offer()
        })
        .encode();
        assert_eq!(Message::parse(&text), Err(MessageError::Malformed));
    }
}

//! What other people and servers send. Where there is a checksum, the target adds it, so that
//! mutations reach what is behind it.

use std::sync::LazyLock;

use bitcoin::FeeRate;
use bitcoin::bech32::{self, Bech32m, Hrp};
use gloam_interface::pool::{self, Entry, Kind};
use gloam_notes::envelope::{self, Destination, SentTo};
use gloam_notes::record::{page_header, read_page};
use gloam_notes::sharing::Receipt;
use gloam_notes::{Memo, Realm, ShieldedAddress, SpendingKey, ViewingKey, field};
use gloam_swap::message::Message;
use gloam_swap::terms::Now;
use gloam_swap::{Offer, Party, Terms};
use rand::SeedableRng;
use rand_chacha::ChaCha20Rng;

use super::{Target, golden, shown, text, texts};

static KEY: LazyLock<SpendingKey> = LazyLock::new(|| SpendingKey::from_seed(&[1; 32]));
static AGREED: LazyLock<(Offer, Party)> =
    LazyLock::new(
        || match ["offer", "reply"].map(|it| Message::parse(&golden(it))) {
            [Ok(Message::Offer(offer)), Ok(Message::Reply(_, party))] => (offer, party),
            _ => panic!("the golden messages do not read"),
        },
    );

pub const TARGETS: &[Target] = &[
    Target {
        name: "pasted-code",
        seeds: || {
            let [offer, key, receipt] = ["offer", "viewing_key", "receipt"].map(golden);
            texts(&[&format!("gloam:\n {offer}"), &key, &receipt])
        },
        run: |bytes| {
            let text = text(bytes);
            (shown(Message::parse(&text)).map(drop))
                .or(shown(ViewingKey::parse(&text)).map(drop))
                .or(shown(Receipt::parse(&text)).map(drop))
        },
    },
    Target {
        name: "swap-offer",
        seeds: || vec![body(&golden("offer"))],
        run: |bytes| swap_message("gloamoffer", bytes),
    },
    Target {
        name: "swap-reply",
        seeds: || vec![body(&golden("reply"))],
        run: |bytes| swap_message("gloamreply", bytes),
    },
    Target {
        name: "shielded-address",
        seeds: || vec![body(&KEY.viewing_key().address().encode(Realm::Mainnet))],
        run: |bytes| {
            let text = with_checksum("gloam", bytes)?;
            let address = shown(ShieldedAddress::parse(&text, Realm::Mainnet))?;
            assert_eq!(address.encode(Realm::Mainnet), text);
            Some(())
        },
    },
    Target {
        name: "viewing-key",
        seeds: || vec![body(&golden("viewing_key"))],
        run: |bytes| {
            let text = with_checksum("gloamview", bytes)?;
            assert_eq!(shown(ViewingKey::parse(&text))?.encode(), text);
            Some(())
        },
    },
    Target {
        name: "receipt",
        seeds: || vec![body(&golden("receipt"))],
        run: |bytes| {
            let text = with_checksum("gloamreceipt", bytes)?;
            assert_eq!(shown(Receipt::parse(&text))?.encode(), text);
            Some(())
        },
    },
    Target {
        name: "index-page",
        seeds: || vec![hex::decode(golden("page")).unwrap()],
        run: |bytes| {
            let (first, records) = read_page(bytes)?;
            let mut written = page_header(first);
            records.iter().for_each(|it| it.write(&mut written));
            assert_eq!(written, bytes);
            Some(())
        },
    },
    Target {
        name: "envelope",
        seeds: || vec![SENT.envelope.clone()],
        run: envelope,
    },
];

fn body(text: &str) -> Vec<u8> {
    bech32::decode(text).unwrap().1
}

fn with_checksum(prefix: &str, body: &[u8]) -> Option<String> {
    bech32::encode::<Bech32m>(Hrp::parse_unchecked(prefix), body).ok()
}

/// Parses a swap message, and goes on to the rules, the script and the escrow's terms, which do sums on what
/// it holds.
fn swap_message(prefix: &str, body: &[u8]) -> Option<()> {
    let text = with_checksum(prefix, body)?;
    let message = shown(Message::parse(&text))?;
    assert_eq!(message.encode(), text);
    let (offer, reply) = match message {
        Message::Offer(offer) => (offer, AGREED.1),
        Message::Reply(_, party) => (AGREED.0, party),
    };
    shown(offer.check(&Now {
        venue: offer.venue,
        chain_time: AGREED.0.expires - 1,
        wall_time: AGREED.0.expires - 1,
        height: AGREED.0.refund_height - 360,
        fee_rate: FeeRate::BROADCAST_MIN,
    }));
    let terms = shown(Terms::new(offer, reply))?;
    assert!(terms.lock().script_pubkey().is_p2wsh());
    assert!(terms.escrow().amount.get() <= offer.lamports);
    assert!(terms.first_height() <= offer.refund_height);
    Some(())
}

/// A payment of 5 to the wallet itself, with 7 in change.
static SENT: LazyLock<Entry<Vec<u8>>> = LazyLock::new(|| {
    let key = KEY.viewing_key();
    let rng = &mut ChaCha20Rng::seed_from_u64(1);
    let to = Destination::Shielded {
        to: key.address(),
        amount: 5,
        memo: &Memo::EMPTY,
    };
    let (notes, envelope) = envelope::seal_spend(key, pool::SOL, to, 7, rng);
    Entry {
        kind: Kind::Send,
        commitments: notes.map(|note| field::to_bytes(note.commitment())),
        ..Entry::deposit(field::to_bytes(0.into()), &pool::SOL, &[0; 32], 0, envelope)
    }
});

/// No envelope may open as any note but the one that was committed to.
fn envelope(bytes: &[u8]) -> Option<()> {
    let entry = Entry {
        envelope: bytes.into(),
        ..SENT.clone()
    };
    let sent = KEY.viewing_key().open_spend(&entry, pool::SOL);
    assert!(sent.change.is_none_or(|change| change.amount == 7));
    assert!(!matches!(sent.to, SentTo::Shielded { note, .. } if note.amount != 5));
    assert_eq!(KEY.viewing_key().open_note(&entry)?.amount, 5);
    Some(())
}

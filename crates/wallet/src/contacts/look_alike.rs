//! Address poisoning: an address is made to begin and end like one that the user knows, and is
//! planted in the history to be copied from there.

use super::book::AddressBook;
use crate::error::Result;
use crate::view::{EntryKind, HistoryEntry};

/// How many characters at the two ends must agree. Two addresses do so by chance about once in
/// 200,000 pairs.
const ALIKE_CHARS: usize = 4;

/// What all addresses of a kind begin with, and how many characters of version follow it.
const PREFIXES: [(&str, usize); 6] = [
    ("gloam1", 2),
    ("gloamtest1", 2),
    ("gloampractice1", 2),
    ("bc1", 1),
    ("tb1", 1),
    ("bcrt1", 1),
];

impl AddressBook<'_> {
    /// A warning, if `to` looks like a contact's address, the wallet's own or a past recipient's.
    pub fn look_alike(
        &self,
        to: &str,
        history: impl FnOnce() -> Result<Vec<HistoryEntry>>,
    ) -> Result<Option<String>> {
        let contacts = self.all()?.into_iter();
        let own = [
            self.context.public_address().to_string(),
            self.context.shielded_address(),
        ];
        let trusted: Vec<_> = contacts
            .map(|contact| {
                (
                    contact.address,
                    format!("that of your contact “{}”", contact.name),
                )
            })
            .chain(own.map(|address| (address, "your own".into())))
            .collect();
        if trusted.iter().any(|(address, _)| address == to) {
            return Ok(None);
        }
        // Having been paid does not clear an address: that may have been the trap working.
        let paid = history()?.into_iter().filter_map(|entry| {
            let is_payment = matches!(entry.kind, EntryKind::Send | EntryKind::Withdraw);
            Some((
                entry.address.filter(|_| is_payment)?,
                "one that you have paid".into(),
            ))
        });
        let mut known = trusted.into_iter().chain(paid);
        Ok(known.find(|(address, _)| looks_like(to, address)).map(|(address, whose)| {
            format!("This address looks like {whose}, but it is a different one. Thieves make such addresses, so check every character. The one that you know is {address}.")
        }))
    }
}

fn looks_like(one: &str, other: &str) -> bool {
    let one_body = body(one).bytes();
    let other_body = body(other).bytes();
    let agree = |(a, b): &(u8, u8)| a.eq_ignore_ascii_case(b);
    let start = one_body
        .clone()
        .zip(other_body.clone())
        .take_while(agree)
        .count();
    let end = one_body
        .rev()
        .zip(other_body.rev())
        .take_while(agree)
        .count();
    one != other && start + end >= ALIKE_CHARS
}

fn body(address: &str) -> &str {
    PREFIXES
        .iter()
        .find_map(|(prefix, version)| address.strip_prefix(prefix)?.get(*version..))
        .unwrap_or(address)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_ends_that_differ_between_addresses_count() {
        for (one, other, alike) in [
            ("HAgk11111Kpqk", "HAgk11111Kpqk", false),
            ("HAgk11111Kpqk", "HAgk22222Kpqk", true),
            ("HAgk11111Kpqk", "HAGK222222222", true),
            ("HAgk11111Kpqk", "22222222Kpqk", true),
            ("HAgk11111Kpqk", "HA222222222qk", true),
            ("HAgk11111Kpqk", "HA2222222222k", false),
            ("bc1qaaaaaaaaz", "bc1qacccccccz", false),
            ("bc1qaaaaaaazz", "bc1qaaccccczz", true),
            ("gloam1qyaaaaaz", "gloam1qyaccccz", false),
        ] {
            assert_eq!(looks_like(one, other), alike, "{other}");
        }
    }
}

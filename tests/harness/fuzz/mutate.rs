//! Blind mutations, for a run that is short and the same every time.

use rand::Rng;
use rand::seq::SliceRandom;

/// What tends to sit on a boundary, in binary or in text.
const PIECES: &[&[u8]] = &[
    &[0; 8],
    &[0xff; 4],
    &[0xff; 32],
    &[0, 0, 0, 0, 0, 0, 0, 0x80],
    b"0",
    b"-1",
    b"255",
    b"65536",
    b"1e308",
    b"4294967296",
    b"18446744073709551615",
    b"null",
    b"\r\n",
    b"%",
    b"\"",
    b",",
    b".",
    "\u{feff}".as_bytes(),
    "İ\u{202e}💸".as_bytes(),
];

pub fn mutate(seed: &[u8], rng: &mut impl Rng) -> Vec<u8> {
    let mut bytes = seed.to_vec();
    for _ in 0..rng.gen_range(1..=3) {
        let at = rng.gen_range(0..=bytes.len());
        let rest = &bytes[at..];
        let piece = *PIECES.choose(rng).unwrap();
        let digits = rest.iter().take_while(|byte| byte.is_ascii_digit()).count();
        let (removed, added) = match rng.gen_range(0..16) {
            0..4 => (
                1,
                vec![rest.first().unwrap_or(&0) ^ 1 << rng.gen_range(0..8)],
            ),
            4..6 => (1, vec![rng.r#gen()]),
            6..9 => (piece.len(), piece.to_vec()),
            9..12 => (digits, piece.to_vec()),
            12..14 => (rng.gen_range(1..=32), Vec::new()),
            14 => (0, rest[..rest.len().min(rng.gen_range(1..=64))].to_vec()),
            _ => (rest.len(), Vec::new()),
        };
        bytes.splice(at..bytes.len().min(at + removed), added);
    }
    bytes
}

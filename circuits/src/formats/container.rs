//! What `.r1cs`, `.wtns` and `.zkey` share: a magic word, a version, and numbered sections.

use ark_ff::{BigInteger, PrimeField};

pub fn write(magic: &[u8; 4], version: u32, sections: &[(u32, Writer)]) -> Vec<u8> {
    let mut file = Writer(magic.to_vec());
    file.count(version as usize).count(sections.len());
    for (number, Writer(body)) in sections {
        file.count(*number as usize).long(body.len()).bytes(body);
    }
    file.0
}

/// The section with this number, if the file is whole up to there.
pub fn section<'a>(
    file: &'a [u8],
    magic: &[u8; 4],
    version: u32,
    number: u32,
) -> Option<Reader<'a>> {
    let mut file = Reader(
        file.strip_prefix(magic)?
            .strip_prefix(&version.to_le_bytes())?,
    );
    for _ in 0..file.count()? {
        let found = file.count()?;
        let length = u64::from_le_bytes(file.array()?).try_into().ok()?;
        let body = file.0.split_off(..length)?;
        if found == number as usize {
            return Some(Reader(body));
        }
    }
    None
}

#[derive(Default)]
pub struct Writer(Vec<u8>);

impl Writer {
    pub fn with(write: impl FnOnce(&mut Self)) -> Self {
        let mut writer = Self::default();
        write(&mut writer);
        writer
    }

    pub fn bytes(&mut self, bytes: &[u8]) -> &mut Self {
        self.0.extend(bytes);
        self
    }

    pub fn count(&mut self, count: usize) -> &mut Self {
        self.bytes(&(count as u32).to_le_bytes())
    }

    pub fn long(&mut self, count: usize) -> &mut Self {
        self.bytes(&(count as u64).to_le_bytes())
    }

    pub fn number(&mut self, number: impl BigInteger) -> &mut Self {
        self.bytes(&number.to_bytes_le())
    }

    /// A field is named by the size of an element, and its modulus.
    pub fn field<F: PrimeField>(&mut self) -> &mut Self {
        self.count(32).number(F::MODULUS)
    }
}

pub struct Reader<'a>(pub &'a [u8]);

impl Reader<'_> {
    pub fn array<const N: usize>(&mut self) -> Option<[u8; N]> {
        self.0.split_off(..N)?.try_into().ok()
    }

    pub fn count(&mut self) -> Option<usize> {
        Some(u32::from_le_bytes(self.array()?) as usize)
    }

    /// `None` unless the file names this field.
    pub fn field<F: PrimeField>(&mut self) -> Option<()> {
        (self.count()? == 32 && self.array::<32>()?[..] == F::MODULUS.to_bytes_le()).then_some(())
    }
}

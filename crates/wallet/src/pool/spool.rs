//! Records that have been fetched but not yet scanned. They are public, so the file is plain.
//!
//! The running hash can be checked only at the end, so nothing is scanned until all of it is here.
//! On disk, that takes no memory, and a sync that is stopped carries on where it was.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::PathBuf;

use gloam_interface::Digest;
use gloam_notes::record::Record;
use gloam_solana::rpc::Cursor;

use crate::store::records::PoolProgress;
use crate::system::files::{self, FileError};

pub struct Spool {
    path: PathBuf,
    file: File,
    /// Where the records that the store lacks begin.
    start: u64,
    /// The pool as of the last record.
    pub entries: u64,
    pub running_hash: Digest,
    pub cursor: Option<Cursor>,
}

/// The file is a header, then batches: each a length and that many bytes of records.
const HEADER_LEN: u64 = 40;

impl Spool {
    /// Continues from `from`, with whatever an earlier sync left that follows it.
    pub fn open(path: PathBuf, from: &PoolProgress) -> Result<Self, FileError> {
        let file = files::open_private(&path)?;
        let mut spool = Self {
            path,
            file,
            start: HEADER_LEN,
            entries: 0,
            running_hash: [0; 32],
            cursor: None,
        };
        if !spool.resume(from).map_err(files::at(&spool.path))? {
            spool.restart(from)?;
        }
        Ok(spool)
    }

    pub fn restart(&mut self, from: &PoolProgress) -> Result<(), FileError> {
        self.start = HEADER_LEN;
        self.entries = from.entries;
        self.running_hash = from.running_hash;
        self.cursor = from.cursor;
        let header = [&from.entries.to_le_bytes()[..], &from.running_hash].concat();
        self.file
            .set_len(0)
            .and_then(|()| self.file.rewind())
            .and_then(|()| self.file.write_all(&header))
            .map_err(files::at(&self.path))
    }

    pub fn append(&mut self, records: &[Record]) -> Result<(), FileError> {
        let mut batch = vec![0; 4];
        records.iter().for_each(|record| record.write(&mut batch));
        let len = (batch.len() - 4) as u32;
        batch[..4].copy_from_slice(&len.to_le_bytes());
        self.file.write_all(&batch).map_err(files::at(&self.path))?;
        self.advance(records);
        Ok(())
    }

    /// The records that the store lacks, in groups of at least `size` but for the last.
    pub fn groups(
        &mut self,
        size: usize,
    ) -> Result<impl Iterator<Item = Vec<Record>> + use<>, FileError> {
        let mut reader = BufReader::new(File::open(&self.path).map_err(files::at(&self.path))?);
        reader
            .seek(SeekFrom::Start(self.start))
            .map_err(files::at(&self.path))?;
        Ok(std::iter::from_fn(move || {
            let mut group = Vec::new();
            while let Some((records, _)) = (group.len() < size)
                .then(|| next_batch(&mut reader))
                .flatten()
            {
                group.extend(records);
            }
            Some(group).filter(|group| !group.is_empty())
        }))
    }

    pub fn remove(self) {
        drop(self.file);
        // One that stays is found not to follow the store, and is emptied.
        let _ = fs::remove_file(self.path);
    }

    /// Whether the file passes through `from`. A batch that was cut short is dropped.
    fn resume(&mut self, from: &PoolProgress) -> io::Result<bool> {
        let mut reader = BufReader::new(self.file.try_clone()?);
        let mut count = [0; 8];
        if reader
            .read_exact(&mut count)
            .and_then(|()| reader.read_exact(&mut self.running_hash))
            .is_err()
        {
            return Ok(false);
        }
        self.entries = u64::from_le_bytes(count);
        let mut end = HEADER_LEN;
        let mut start = None;
        loop {
            if (self.entries, self.running_hash) == (from.entries, from.running_hash) {
                start = Some(end);
                self.cursor = from.cursor;
            }
            let Some((records, len)) = next_batch(&mut reader) else {
                break;
            };
            self.advance(&records);
            end += len;
        }
        self.file.set_len(end)?;
        self.file.seek(SeekFrom::End(0))?;
        self.start = start.unwrap_or(self.start);
        Ok(start.is_some())
    }

    fn advance(&mut self, records: &[Record]) {
        self.entries = self.entries.saturating_add(records.len() as u64);
        self.running_hash = records
            .iter()
            .fold(self.running_hash, |hash, record| record.chain(&hash));
        self.cursor = records.last().map(Cursor::at).or(self.cursor);
    }
}

/// A batch and its length in the file.
fn next_batch(reader: &mut impl BufRead) -> Option<(Vec<Record>, u64)> {
    const MAX_BATCH_BYTES: u32 = 16 << 20;
    let mut len = [0; 4];
    reader.read_exact(&mut len).ok()?;
    let mut bytes =
        vec![0; Some(u32::from_le_bytes(len)).filter(|&len| len <= MAX_BATCH_BYTES)? as usize];
    reader.read_exact(&mut bytes).ok()?;
    let mut rest = bytes.as_slice();
    let mut records = Vec::new();
    while !rest.is_empty() {
        records.push(Record::read(&mut rest)?);
    }
    Some((records, 4 + bytes.len() as u64))
}

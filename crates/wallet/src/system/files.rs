//! Private files that are never half written, and locks between processes.

use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use tempfile::NamedTempFile;

#[derive(Debug, thiserror::Error)]
pub enum FileError {
    #[error("{} cannot be used: {}.", .path.display(), cause(.source))]
    Io { path: PathBuf, source: io::Error },
    /// A file that the user named.
    #[error("{name} cannot be read: {source}.")]
    Input { name: String, source: io::Error },
}

/// The system's own words for a full disk name a temporary file, and not what to do.
fn cause(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::StorageFull => "the disk is full. Make room, and try again".into(),
        _ => error.to_string(),
    }
}

pub(crate) fn at(path: &Path) -> impl FnOnce(io::Error) -> FileError {
    move |source| FileError::Io {
        path: path.into(),
        source,
    }
}

pub fn create_private_dir(path: &Path) -> Result<(), FileError> {
    let mut builder = fs::DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(path).map_err(at(path))
}

/// Opens a file that only its owner can read, creating it if need be.
pub(crate) fn open_private(path: &Path) -> Result<File, FileError> {
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options
        .read(true)
        .write(true)
        .create(true)
        .open(path)
        .map_err(at(path))
}

/// A file's bytes, or `None` only if the file does not exist.
pub fn read(path: &Path) -> Result<Option<Vec<u8>>, FileError> {
    match fs::read(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        read => read.map(Some).map_err(at(path)),
    }
}

/// Replaces a file. After a crash it has the old contents or the new.
pub fn replace(path: &Path, contents: &[u8]) -> Result<(), FileError> {
    write(path, contents, |staged| staged.persist(path))
}

/// Like [`replace`], but fails if the file exists.
pub fn create(path: &Path, contents: &[u8]) -> Result<(), FileError> {
    write(path, contents, |staged| staged.persist_noclobber(path))
}

fn write(
    path: &Path,
    contents: &[u8],
    persist: impl FnOnce(NamedTempFile) -> Result<File, tempfile::PersistError>,
) -> Result<(), FileError> {
    let dir = path
        .parent()
        .filter(|dir| !dir.as_os_str().is_empty())
        .unwrap_or(Path::new("."));
    let attempt = || {
        let mut staged = NamedTempFile::new_in(dir)?;
        staged.write_all(contents)?;
        staged.as_file().sync_all()?;
        persist(staged)?;
        #[cfg(unix)]
        File::open(dir)?.sync_all()?;
        Ok(())
    };
    attempt().map_err(at(path))
}

/// A lock on a file, held until it is dropped or its process ends, however it ends.
pub struct Lock {
    _file: File,
}

#[derive(Clone, Copy)]
pub enum Access {
    Exclusive,
    Shared,
}

impl Lock {
    /// Takes a lock, or gives `None` if someone else is in the way.
    pub fn try_take(path: &Path, access: Access) -> Result<Option<Self>, FileError> {
        let file = open_private(path)?;
        let taken = match access {
            Access::Exclusive => file.try_lock(),
            Access::Shared => file.try_lock_shared(),
        };
        match taken {
            Ok(()) => Ok(Some(Self { _file: file })),
            Err(TryLockError::WouldBlock) => Ok(None),
            Err(TryLockError::Error(error)) => Err(at(path)(error)),
        }
    }

    pub async fn take(path: &Path, access: Access) -> Result<Self, FileError> {
        loop {
            if let Some(lock) = Self::try_take(path, access)? {
                return Ok(lock);
            }
            tokio::time::sleep(Duration::from_millis(50)).await;
        }
    }
}

//! Disk images.

use std::collections::HashMap;
use std::fs::{File, TryLockError};
use std::io;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

pub(crate) const SECTOR_BYTES: usize = 512;
pub(crate) type Sector = [u8; SECTOR_BYTES];

/// A disk image that cannot be used.
#[derive(Debug, thiserror::Error)]
#[error("disk image {}: {problem}", path.display())]
pub struct DiskError {
    path: PathBuf,
    problem: String,
}

/// An image of 512-byte sectors. What lies past the end of the file reads as zeros.
#[derive(Debug)]
pub struct Disk {
    path: PathBuf,
    file: File,
    /// Written sectors, when the file is to stay untouched. The drive's size bounds it.
    overlay: Option<HashMap<u32, Sector>>,
}

impl Disk {
    /// Opens and locks an image. With `untouched`, writes last only as long as this value.
    pub fn open(path: &Path, untouched: bool) -> Result<Self, DiskError> {
        let error = |problem: String| DiskError { path: path.into(), problem };
        if !path.metadata().map_err(|cause| error(cause.to_string()))?.is_file() {
            return Err(error("it is not a plain file".into()));
        }
        let file = File::options().read(true).write(!untouched).open(path).map_err(|cause| {
            let hint = if untouched { "" } else { "; `keep_disks = true` only reads it" };
            error(format!("{cause}{hint}"))
        })?;
        match if untouched { file.try_lock_shared() } else { file.try_lock() } {
            Ok(()) => {}
            Err(TryLockError::WouldBlock) => {
                return Err(error("it is already in use, by another drive or machine".into()));
            }
            Err(TryLockError::Error(cause)) => {
                return Err(error(format!("cannot lock it: {cause}")));
            }
        }
        let disk = Self { path: path.into(), file, overlay: untouched.then(HashMap::new) };
        if disk.read(0)?.starts_with(b"\x1f\x8b\x08") {
            return Err(error("it is compressed; unpack it with gunzip first".into()));
        }
        Ok(disk)
    }

    fn error(&self, cause: io::Error) -> DiskError {
        DiskError { path: self.path.clone(), problem: cause.to_string() }
    }

    pub(crate) fn read(&self, number: u32) -> Result<Sector, DiskError> {
        if let Some(sector) = self.overlay.as_ref().and_then(|overlay| overlay.get(&number)) {
            return Ok(*sector);
        }
        let (mut sector, mut filled) = ([0; SECTOR_BYTES], 0);
        while filled < SECTOR_BYTES {
            match self.file.read_at(&mut sector[filled..], offset(number) + filled as u64) {
                Ok(0) => break,
                Ok(count) => filled += count,
                Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
                Err(cause) => return Err(self.error(cause)),
            }
        }
        Ok(sector)
    }

    pub(crate) fn write(&mut self, number: u32, sector: &Sector) -> Result<(), DiskError> {
        if let Some(overlay) = &mut self.overlay {
            overlay.insert(number, *sector);
            return Ok(());
        }
        self.file.write_all_at(sector, offset(number)).map_err(|cause| self.error(cause))
    }
}

fn offset(sector: u32) -> u64 {
    u64::from(sector) * SECTOR_BYTES as u64
}

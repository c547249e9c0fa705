//! A file of all that a line prints, as text that is safe to show.

use std::fs::File;
use std::io::Write;
use std::path::PathBuf;

use retromux_ports::Observer;

pub struct Transcript {
    path: PathBuf,
    /// `None` once it is full, or cannot be written.
    file: Option<File>,
    room: u64,
    text: Vec<u8>,
}

impl Transcript {
    pub fn open(path: PathBuf, limit: u64) -> Result<Self, String> {
        let failure =
            |problem: &dyn std::fmt::Display| format!("cannot open {}: {problem}", path.display());
        // The machine's own thread writes it, so it must be something that cannot block.
        if path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
            return Err(failure(&"a transcript must be a plain file"));
        }
        let file = File::options()
            .append(true)
            .create(true)
            .open(&path)
            .map_err(|error| failure(&error))?;
        let room = limit.saturating_sub(file.metadata().map_err(|error| failure(&error))?.len());
        Ok(Self { path, file: Some(file), room, text: Vec::new() })
    }
}

impl Observer for Transcript {
    fn output(&mut self, bytes: &[u8]) {
        let Some(file) = &mut self.file else { return };
        self.text.clear();
        for &byte in bytes {
            match byte {
                b'\r' | b'\n' | b'\t' | b' '..=b'~' => self.text.push(byte),
                _ => self.text.extend(byte.escape_ascii()),
            }
        }
        let fitting = (self.text.len() as u64).min(self.room);
        self.room -= fitting;
        let problem = match file.write_all(&self.text[..fitting as usize]) {
            Ok(()) if fitting == self.text.len() as u64 => return,
            Ok(()) => "it has reached file_limit".into(),
            Err(error) => error.to_string(),
        };
        tracing::warn!("the transcript {} stops here: {problem}", self.path.display());
        self.file = None;
    }
}

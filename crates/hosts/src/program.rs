//! Programs to load: absolute tapes and assembler source.

use std::collections::BTreeMap;

use crate::{SourceError, assembler, decode_text, tape};

/// An instruction set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Architecture {
    /// The PDP-11. Addresses count bytes.
    Pdp11,
    /// The Nova and the RC3600. Addresses count words.
    Nova,
}

/// A program that cannot be loaded.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum LoadError {
    /// A damaged tape.
    #[error("damaged tape at byte {offset}: {problem}")]
    Tape {
        /// Where the block begins, in decimal from 0.
        offset: usize,
        /// What is wrong with it.
        problem: &'static str,
    },
    /// Source with errors, in the order of their lines.
    #[error("{}", .0.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n"))]
    Source(Vec<SourceError>),
}

/// The contents of memory that a tape or a source file gives, and where to start.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Program {
    /// By address: a byte on the PDP-11, a word on the Nova.
    cells: BTreeMap<u16, u16>,
    /// The start address, if it names one.
    pub start: Option<u16>,
}

impl Program {
    pub(crate) fn empty() -> Self {
        Self { cells: BTreeMap::new(), start: None }
    }

    pub(crate) fn put(&mut self, address: u16, value: u16) {
        self.cells.insert(address, value);
    }

    /// Reads a file: an absolute tape, or assembler source.
    pub fn read(architecture: Architecture, bytes: &[u8]) -> Result<Self, LoadError> {
        let tape = match architecture {
            Architecture::Pdp11 => tape::read_pdp11(bytes),
            Architecture::Nova => tape::read_nova(bytes),
        };
        // A tape goes first, since a Nova's can begin with what looks like a byte-order mark.
        tape.or_else(|damage| {
            let source = decode_text(bytes).ok_or(damage)?;
            assembler::assemble(architecture, &source).map_err(LoadError::Source)
        })
    }

    /// Each address that it fills, in rising order, with its byte or word.
    pub fn contents(&self) -> impl Iterator<Item = (u16, u16)> {
        self.cells.iter().map(|(&address, &cell)| (address, cell))
    }
}

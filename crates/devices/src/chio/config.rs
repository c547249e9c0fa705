//! What a CHIO multiplexer is fitted with, and its addresses.

use serde::{Deserialize, Serialize};

use super::words::address;
use crate::Error;
use crate::error::require;

/// The number of the first synchronous line, which is also its device address.
pub const FIRST_SYNC_LINE: u16 = 0o100;
/// Teletypes share a word in groups of this many.
pub const GROUP: u16 = 16;

/// How a CHIO multiplexer is built. The default is the manual's first one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Config {
    /// How many teletypes: a multiple of 16, up to 256.
    pub teletypes: u16,
    /// How many synchronous lines, up to 64.
    pub sync_lines: u16,
    /// The modems' speed: 2400, 4800 or 9600.
    pub sync_baud: u32,
    /// The character that fills and synchronises. It must not be zero.
    pub sync_character: u8,
    /// Use the 1979 microcode's addresses: scanner 20, teletypes from 40, and no sign bit.
    pub microcode_addresses: bool,
}

impl Default for Config {
    fn default() -> Self {
        Self {
            teletypes: 16,
            sync_lines: 2,
            sync_baud: 2400,
            sync_character: 0o26,
            microcode_addresses: false,
        }
    }
}

impl Config {
    /// The line number of a teletype. From the 65th on, they follow the synchronous lines.
    pub fn teletype_line(teletype: u16) -> u16 {
        if teletype < FIRST_SYNC_LINE { teletype } else { teletype.saturating_add(64) }
    }

    /// The ALERT word for output to a group of teletypes.
    pub fn group_address(&self, group: u16) -> u32 {
        let group = u32::from(group);
        if self.microcode_addresses {
            0o40 + group
        } else {
            // Device 10 is the scanner.
            address::IO | (1 + group + u32::from(group >= 7))
        }
    }

    /// The ALERT word for the scanner's status, without the input bit.
    pub fn scanner_address(&self) -> u32 {
        if self.microcode_addresses { 0o20 } else { address::IO | 0o10 }
    }

    pub(super) fn groups(&self) -> u16 {
        self.teletypes / GROUP
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        let Self { teletypes, sync_lines, sync_baud, .. } = *self;
        require!(
            teletypes.is_multiple_of(GROUP) && teletypes <= 256,
            "teletypes",
            "{teletypes} is not a multiple of 16 from 0 to 256"
        );
        require!(sync_lines <= 64, "sync_lines", "{sync_lines} is not from 0 to 64");
        require!([2400, 4800, 9600].contains(&sync_baud), "sync_baud", "write 2400, 4800 or 9600");
        require!(self.sync_character != 0, "sync_character", "it needs a one-bit to be found by");
        Ok(())
    }
}

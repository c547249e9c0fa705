//! The jumpers and switches of the EDS-8 and the MIGHTY MUX.

use serde::{Deserialize, Serialize};

use super::SpecialCharacters;
use super::words::{self, BAUD_RATES};
use crate::error::require;
use crate::{Error, Format, Model};

/// How a multiplexer is wired.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Config {
    /// How many ports: a multiple of 8 up to 128, or 4 on a MIGHTY MUX.
    pub ports: u16,
    /// The address of the control block area. A MIGHTY MUX's program can move it.
    pub base: u16,
    /// Words in each control block: 8, 16 or 32.
    pub block_words: u16,
    /// The device code.
    pub device: u8,
    /// The bit of MSKO's word that masks it; 0 is the most significant.
    pub mask_bit: u8,
    /// A MIGHTY MUX's further options. `None` makes it an EDS-8.
    pub mighty: Option<MightyOptions>,
}

/// The options that only the MIGHTY MUX has (section 3.7). The default is as it was shipped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct MightyOptions {
    /// Port 0 is the console until the multiplexer is started (3.7.1).
    pub master_terminal: bool,
    /// The console is at device codes 50 and 51, not 10 and 11 (3.7.4).
    pub master_terminal_50: bool,
    /// Port 0's speed after IORST, from the rotary switch (3.3.1.1).
    pub master_baud: u32,
    /// The code for 600 baud gives 19,200 (3.7.2).
    pub baud_19200: bool,
    /// Which set of eight control blocks the first board's ports use (3.7.8).
    pub port_set: u8,
    /// The special characters (3.7.9).
    pub special_characters: SpecialCharacters,
    /// ASCII mode sets the top bit of each character (3.7.10).
    pub ascii_msb: bool,
    /// Where the top bit of a buffer's address comes from (3.7.11, 3.7.12).
    pub buffer_msb: BufferMsb,
    /// For each pair of the first eight ports, its modem's clock in baud, or 0 (3.7.13).
    pub isochronous: [u32; 4],
}

/// Where the top bit of a buffer's word address comes from; a byte pointer has no room for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum BufferMsb {
    /// From the base address, as standard.
    Base,
    /// It is zero: the X option.
    Zero,
    /// It is one: the X option.
    One,
    /// From bit 6 of ICW and OCW: the 128 KB option.
    ControlWord,
}

impl Default for MightyOptions {
    fn default() -> Self {
        Self {
            master_terminal: true,
            master_terminal_50: false,
            master_baud: 9600,
            baud_19200: false,
            port_set: 0,
            special_characters: SpecialCharacters::STANDARD,
            ascii_msb: true,
            buffer_msb: BufferMsb::Base,
            isochronous: [0; 4],
        }
    }
}

impl Config {
    /// An eight-port EDS-8 at device 25, with 32-word blocks from 36000.
    pub fn eds8() -> Self {
        Self { ports: 8, base: 0o36000, block_words: 32, device: 0o25, mask_bit: 5, mighty: None }
    }

    /// An eight-port MIGHTY MUX as it was shipped.
    pub fn mighty_mux() -> Self {
        Self { mighty: Some(MightyOptions::default()), ..Self::eds8() }
    }

    /// Which of the two it is.
    pub fn model(&self) -> Model {
        if self.mighty.is_some() { Model::MightyMux } else { Model::Eds8 }
    }

    /// The device code of the master terminal's keyboard, if it has one. The printer's is next.
    pub fn master_terminal(&self) -> Option<u8> {
        let options = self.mighty.as_ref().filter(|options| options.master_terminal)?;
        Some(if options.master_terminal_50 { 0o50 } else { 0o10 })
    }

    /// How far a port's control block is from the base.
    ///
    /// When the first board is jumpered to another set, the other boards take the sets that
    /// remain, from the lowest up.
    #[inline]
    pub fn block_offset(&self, port: u16) -> u16 {
        let moved = self.mighty.as_ref().map_or(0, |options| 8 * u16::from(options.port_set));
        let block = match port {
            0..8 => port + moved,
            _ if port - 8 < moved => port - 8,
            _ => port,
        };
        block.wrapping_mul(self.block_words)
    }

    /// OCW bits 8-15 for a port control that selects `format`, if this port can run in it.
    pub fn port_parameters(&self, port: u16, format: Format) -> Option<u8> {
        (0..=u8::MAX).find(|&parameters| self.format(port.into(), parameters) == format)
    }

    /// The clock that a modem gives this port, if it is isochronous.
    pub(super) fn modem_clock(&self, port: usize) -> Option<u32> {
        self.mighty?.isochronous.get(port / 2).copied().filter(|&baud| baud != 0)
    }

    fn baud(&self, code: u8) -> u32 {
        match BAUD_RATES[usize::from(code & words::SPEED)] {
            600 if self.mighty.is_some_and(|options| options.baud_19200) => 19_200,
            baud => baud,
        }
    }

    pub(super) fn speed_code(&self, baud: u32) -> Option<u8> {
        (0..=words::SPEED).find(|&code| self.baud(code) == baud)
    }

    pub(super) fn format(&self, port: usize, parameters: u8) -> Format {
        match self.modem_clock(port) {
            Some(baud) => words::format(parameters & !words::TWO_STOP_BITS, baud),
            None => words::format(parameters, self.baud(parameters)),
        }
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        let Self { ports, block_words, mask_bit, .. } = *self;
        let small = ports == 4 && self.mighty.is_some();
        require!(
            small || (ports.is_multiple_of(8) && (8..=128).contains(&ports)),
            "ports",
            "{ports} is not a multiple of 8 from 8 to 128 (or 4, on a MIGHTY MUX)"
        );
        require!([8, 16, 32].contains(&block_words), "block_words", "write 8, 16 or 32");
        require!(mask_bit < 16, "mask_bit", "{mask_bit} is not from 0 to 15");
        match &self.mighty {
            Some(options) => self.check_mighty(options),
            None => self.check_eds8(),
        }
    }

    /// EDS-8 section 2 and appendix A.
    fn check_eds8(&self) -> Result<(), Error> {
        let (base, device) = (u32::from(self.base), self.device);
        let (step, span) = (8 * u32::from(self.block_words), 128 * u32::from(self.block_words));
        require!([0o24, 0o25].contains(&device), "device", "{device:o} is not 24 or 25 (octal)");
        require!(base < 0o100000, "base", "{base:o} is beyond the 32K words that it can reach");
        require!(
            base.is_multiple_of(step),
            "base",
            "{base:o} is not a multiple of {step:o}, eight control blocks; try 0o{:o}",
            base - base % step
        );
        require!(
            base % span + u32::from(self.ports * self.block_words) <= span,
            "base",
            "the control area at {base:o} crosses a {span:o}-word boundary; try 0o{:o}",
            base - base % span
        );
        Ok(())
    }

    fn check_mighty(&self, options: &MightyOptions) -> Result<(), Error> {
        let Self { base, device, .. } = *self;
        require!(
            base.is_multiple_of(0o400),
            "base",
            "{base:o} is not a multiple of 400 (octal); try 0o{:o}",
            base & !0o377
        );
        // Jumpers set bits 1, 2, 3 and 5 of the code. Bit 0 goes with the 50/51 option.
        let top = if options.master_terminal_50 { 0o40 } else { 0 };
        require!(
            device & !0o35 == top && device != 0,
            "device",
            "the jumpers cannot make {device:o}; write 1, 4, 5, 14, 15, 20, 21, 24, 25, 30, 31, \
             34 or 35 (octal), or 40 more with the master terminal at 50/51"
        );
        require!(
            self.master_terminal() != Some(device & !1),
            "device",
            "{device:o} belongs to the master terminal"
        );
        require!(
            self.speed_code(options.master_baud).is_some(),
            "master_baud",
            "write 110, 150, 300, {}, 1200, 2400, 4800 or 9600",
            self.baud(3)
        );
        require!(options.port_set < 16, "port_set", "write a number from 0 to 15");
        let clocks_fit = options.isochronous.iter().all(|&baud| baud <= 1_000_000);
        require!(clocks_fit, "isochronous", "a clock is above the limit of 1000000 baud");
        Ok(())
    }
}

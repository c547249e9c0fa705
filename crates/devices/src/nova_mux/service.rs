//! What the multiplexer does at a port with an input or an output request.

use super::special::is_in;
use super::words::{IBP, LIB, LOB, OBP, icw, ocw, status};
use super::{BufferMsb, NovaMux, SpecialCharacters};
use crate::line::Received;
use crate::{Memory, Signals, TraceEvent};

/// One port's service: the data channel, and the port's control block in it.
pub(super) struct Service<'a> {
    mux: &'a mut NovaMux,
    memory: &'a mut dyn Memory,
    port: usize,
    block: u16,
}

impl<'a> Service<'a> {
    #[inline(always)]
    pub fn new(mux: &'a mut NovaMux, memory: &'a mut dyn Memory, port: usize) -> Self {
        Self { block: mux.block_address(port), mux, memory, port }
    }

    /// Where no memory answers, the bus reads zero.
    #[inline(always)]
    fn fetch(&mut self, address: u16) -> u16 {
        self.mux.lines.dma_read(self.port, self.memory, address.into()).unwrap_or(0)
    }

    #[inline(always)]
    fn store(&mut self, address: u16, word: u16) {
        self.mux.lines.dma_write(self.port, self.memory, address.into(), word);
    }

    #[inline(always)]
    fn read(&mut self, offset: u16) -> u16 {
        self.fetch(self.block.wrapping_add(offset))
    }

    #[inline(always)]
    fn write(&mut self, offset: u16, word: u16) {
        self.store(self.block.wrapping_add(offset), word);
    }

    #[inline(always)]
    fn buffer_msb(&self) -> BufferMsb {
        self.mux.config.mighty.as_ref().map_or(BufferMsb::Base, |options| options.buffer_msb)
    }

    #[inline(always)]
    fn special(&self) -> &SpecialCharacters {
        let options = self.mux.config.mighty.as_ref();
        options.map_or(&SpecialCharacters::STANDARD, |options| &options.special_characters)
    }

    /// Steps a byte pointer. Returns the word's address, whether the byte is its left half, and
    /// whether the buffer ends there.
    #[inline(always)]
    fn next_byte(&mut self, pointer: u16, last: u16, control: u16) -> (u16, bool, bool) {
        let byte = self.read(pointer).wrapping_add(1);
        self.write(pointer, byte);
        // In the order of `BufferMsb`.
        let choices =
            [self.mux.state.base & 0o100000 != 0, false, true, control & ocw::UPPER_MEMORY != 0];
        let upper = choices[self.buffer_msb() as usize];
        (u16::from(upper) << 15 | byte >> 1, byte & 1 == 0, byte >= self.read(last))
    }

    fn interrupt(&mut self, kind: u16) {
        let identity = (self.block / self.mux.config.block_words) << 5 & status::PORT;
        self.mux.state.status.post(kind | identity);
        let device = self.mux.config.device;
        self.mux.lines.trace(Some(self.port), || TraceEvent::Interrupt(device.into()));
    }

    #[inline(always)]
    pub fn input(mut self, received: Received) {
        let word = self.read(icw::OFFSET);
        let ascii = word & icw::ASCII != 0;
        let mark = ascii && self.mux.config.mighty.as_ref().is_none_or(|options| options.ascii_msb);
        let character = u16::from(received.value) | u16::from(mark) << 7;
        // Of several flags, only the highest is recorded.
        let flags = match received {
            Received { framing_error: true, .. } => icw::BREAK,
            Received { overrun: true, .. } => icw::DATA_CHANNEL_OVERLOAD,
            Received { parity_error: true, .. } => icw::PARITY_ERROR,
            _ => 0,
        };
        let posted = word & !(icw::FLAGS | icw::CHARACTER) | flags | icw::DONE;
        if word & icw::DONE != 0 {
            return self.write(icw::OFFSET, posted | icw::SERVICE_OVERLOAD | character);
        }
        let special = ascii && is_in(self.special().input, character);
        let echo = word & icw::ECHO != 0;
        let report = if word & icw::AUTOMATIC == 0 || flags != 0 || special {
            character
        } else if echo && !self.mux.lines.can_load(self.port) {
            let shared = self.buffer_msb() == BufferMsb::ControlWord;
            character | if shared { icw::SERVICE_OVERLOAD } else { icw::NOT_ECHOED }
        } else {
            if echo {
                self.mux.lines.load(self.port, character as u8);
            }
            let (address, left, full) = self.next_byte(IBP, LIB, word);
            let old = self.fetch(address);
            let new = if left { old & 0o377 | character << 8 } else { old & !0o377 | character };
            self.store(address, new);
            if !full {
                if word & icw::FLAGS != 0 {
                    self.write(icw::OFFSET, word & !icw::FLAGS);
                }
                return;
            }
            // The MIGHTY MUX reports the word's right half, whichever half it filled.
            if self.mux.config.mighty.is_some() { new & icw::CHARACTER } else { character }
        };
        self.write(icw::OFFSET, posted | report);
        self.interrupt(status::INPUT_DONE);
    }

    /// Inspects OCW. Returns whether that was a port control, which leaves the request standing.
    #[inline(always)]
    pub fn output(mut self) -> bool {
        let word = self.read(ocw::OFFSET);
        let on = self.mux.lines.signals(self.port).contains(Signals::CARRIER);
        let was_on = word & ocw::DEVICE_STATUS != 0;
        let mut new = word & !(ocw::DEVICE_STATUS | ocw::PREVIOUS_STATUS)
            | (u16::from(on) * ocw::DEVICE_STATUS)
            | (u16::from(was_on) * ocw::PREVIOUS_STATUS)
            | (u16::from(on != was_on) * (ocw::STATUS_CHANGED | ocw::DONE));
        if self.buffer_msb() != BufferMsb::ControlWord {
            new &= !ocw::UPPER_MEMORY;
        }
        let mode = if word & ocw::DONE == 0 { word & ocw::MODE } else { 0 };
        if on == was_on && mode == ocw::AUTOMATIC {
            new = self.automatic_output(new);
        } else if mode == ocw::SINGLE {
            self.mux.lines.load(self.port, word as u8);
            new |= ocw::DONE;
        } else if mode == ocw::PORT_CONTROL {
            self.mux.set_parameters(self.port, word as u8);
            self.mux.lines.drive(self.port, Signals::DTR, word & ocw::DEVICE_CONTROL != 0);
            new |= ocw::DONE;
        }
        if new != word {
            self.write(ocw::OFFSET, new);
        }
        if new & !word & ocw::DONE != 0 {
            self.interrupt(status::OUTPUT_DONE);
        }
        mode == ocw::PORT_CONTROL
    }

    #[inline(always)]
    fn automatic_output(&mut self, word: u16) -> u16 {
        let watched = word & ocw::SPECIAL_INTERRUPT != 0;
        if watched && is_in(self.special().output, word) {
            return word;
        }
        let (address, left, empty) = self.next_byte(OBP, LOB, word);
        let character = self.fetch(address).to_be_bytes()[usize::from(!left)];
        self.mux.lines.load(self.port, character);
        let special = watched && is_in(self.special().output, character.into());
        if special || (empty && self.mux.config.mighty.is_some()) {
            word & !ocw::CHARACTER | ocw::DONE | u16::from(character)
        } else {
            word | (u16::from(empty) * ocw::DONE)
        }
    }
}

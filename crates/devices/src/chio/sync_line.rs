//! The receiver and transmitter of one synchronous line (section III). Bits go lowest first.

use serde::{Deserialize, Serialize};

use super::words::{input, output, status};
use crate::Signals;

/// So many zeros in a row stop the receiver's bit counter.
const ZEROS_TO_HUNT: u8 = 16;
/// With so many bits of the next character in, a full buffer is urgent.
const URGENT_BITS: u8 = 5;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Receiver {
    pub on: bool,
    pub buffer: u8,
    pub full: bool,
    pub rate_error: bool,
    shift: u8,
    count: u8,
    zeros: u8,
}

impl Receiver {
    pub fn is_hunting(&self) -> bool {
        self.zeros == ZEROS_TO_HUNT
    }

    /// Shifts one bit in. Returns whether that loaded the buffer.
    pub fn shift_in(&mut self, one: bool, sync: u8) -> bool {
        if self.is_hunting() {
            if !one {
                return false;
            }
            // This is the sync character's first one-bit; zeros came before it.
            (self.shift, self.count) = (0, sync.trailing_zeros() as u8);
        }
        self.zeros = if one { 0 } else { self.zeros + 1 };
        self.shift |= u8::from(one) << self.count;
        self.count += 1;
        if self.count < 8 {
            return false;
        }
        self.rate_error |= self.full;
        (self.buffer, self.full) = (self.shift, true);
        (self.shift, self.count) = (0, 0);
        true
    }

    /// How many bits of `coming` can pass before the program could see a difference.
    pub fn bits_to_next_change(&self, coming: u8) -> u8 {
        match self.count {
            _ if self.is_hunting() => coming.trailing_zeros() as u8 + 1,
            0..URGENT_BITS => (URGENT_BITS - self.count).min(ZEROS_TO_HUNT - self.zeros),
            _ => (8 - self.count).min(ZEROS_TO_HUNT - self.zeros),
        }
    }

    pub fn is_possible(&self) -> bool {
        self.count < 8 && self.zeros <= ZEROS_TO_HUNT
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Transmitter {
    pub on: bool,
    buffer: Option<u8>,
    rate_error: bool,
    /// The character on its way to the modem.
    pub shift: u8,
}

impl Transmitter {
    /// The bit counter has reached 7.
    pub fn reload(&mut self, sync: u8) {
        self.rate_error |= self.on && self.buffer.is_none();
        self.shift = if self.on { self.buffer.take().unwrap_or(sync) } else { 0 };
    }

    /// Whether reloading would change nothing.
    pub fn is_steady(&self, sync: u8) -> bool {
        match self.on {
            true => self.buffer.is_none() && self.rate_error && self.shift == sync,
            false => self.shift == 0,
        }
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct SyncLine {
    pub receiver: Receiver,
    pub transmitter: Transmitter,
    /// Eight bits that are arriving, when they began, and how many have been shifted in.
    pub arriving: Option<(u8, u64, u8)>,
}

fn word(bits: &[(bool, u32)]) -> u32 {
    bits.iter().map(|&(on, bit)| u32::from(on) * bit).sum()
}

impl SyncLine {
    fn receiver_requests(&self) -> bool {
        self.receiver.on && self.receiver.full
    }

    fn transmitter_requests(&self) -> bool {
        self.transmitter.on && self.transmitter.buffer.is_none()
    }

    pub fn requests(&self) -> bool {
        self.receiver_requests() || self.transmitter_requests()
    }

    pub fn is_urgent(&self) -> bool {
        self.receiver_requests() && self.receiver.count >= URGENT_BITS
    }

    pub fn input_word(&self, signals: Signals) -> u32 {
        u32::from(self.receiver.buffer)
            | word(&[
                (signals.contains(Signals::CARRIER), input::CARRIER),
                (signals.contains(Signals::CTS), input::CTS),
                (signals.contains(Signals::DSR), input::DSR),
                (self.transmitter.buffer.is_none(), input::TRANSMITTER_READY),
                (self.transmitter.rate_error, input::TRANSMITTER_RATE_ERROR),
                (self.receiver.full, input::RECEIVER_REQUEST),
                (self.receiver.rate_error, input::RECEIVER_RATE_ERROR),
            ])
    }

    /// The latches, in the bits of the output word that set them.
    pub fn latches(&self, signals: Signals) -> u32 {
        word(&[
            (signals.contains(Signals::RTS), output::RTS),
            (self.transmitter.on, output::TRANSMITTER_ON),
            (self.receiver.on, output::RECEIVER_ON),
        ])
    }

    /// The scanner's status word, without the line number.
    pub fn status_word(&self, signals: Signals) -> u32 {
        let (receiver, transmitter) = (self.receiver_requests(), self.transmitter_requests());
        let cannot_send = !signals.contains(Signals::DSR | Signals::CTS);
        let cannot_hear = !signals.contains(Signals::CARRIER);
        let error = (transmitter && (cannot_send || self.transmitter.rate_error))
            || (receiver && (cannot_hear || self.receiver.rate_error));
        word(&[
            (error, status::ERROR),
            (receiver, status::RECEIVER_REQUEST),
            (transmitter, status::TRANSMITTER_REQUEST),
        ])
    }

    /// POT, but for RTS.
    pub fn write(&mut self, word: u32) {
        if word & output::COPY != 0 {
            self.transmitter.on = word & output::TRANSMITTER_ON != 0;
            self.receiver.on = word & output::RECEIVER_ON != 0;
        }
        if word & output::TRANSMIT != 0 {
            (self.transmitter.buffer, self.transmitter.rate_error) = (Some(word as u8), false);
        }
    }
}

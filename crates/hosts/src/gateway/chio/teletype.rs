//! A UART in software, for a teletype whose bits the program must scan.

use retromux_devices::{Format, Heard, Nanos, Parity};

use crate::gateway::session::heard;

pub(super) struct Teletype {
    pub line: u16,
    pub via: Option<u16>,
    format: Format,
    pub bit_time: Nanos,
    character_time: Nanos,
    /// The character coming in: when it began, how many bits are in, and those bits.
    receiving: Option<(Nanos, u8, u16)>,
    was_mark: bool,
    /// The character going out: when it began, and the level of each bit time.
    sending: Option<(Nanos, u32)>,
}

impl Teletype {
    pub fn new(line: u16, via: Option<u16>, format: Format, speedup: f64) -> Self {
        let bit_time = (1e9 / format.baud() / speedup) as Nanos;
        let character_time = (format.character_time() as f64 / speedup) as Nanos;
        Self {
            line,
            via,
            format,
            bit_time,
            character_time,
            receiving: None,
            was_mark: true,
            sending: None,
        }
    }

    pub fn is_sending(&self) -> bool {
        self.sending.is_some()
    }

    pub fn is_busy(&self) -> bool {
        self.is_sending() || self.receiving.is_some() || !self.was_mark
    }

    fn stop_position(&self) -> u8 {
        1 + self.format.data_bits() + u8::from(self.format.parity() != Parity::None)
    }

    fn data(&self, bits: u16) -> u8 {
        (bits & ((1 << self.format.data_bits()) - 1)) as u8
    }

    /// Takes one sample of the keyboard's line.
    pub fn listen(&mut self, now: Nanos, mark: bool) -> Option<Heard> {
        let fell = std::mem::replace(&mut self.was_mark, mark) && !mark;
        let Some((start, count, bits)) = self.receiving else {
            self.receiving = fell.then_some((now, 0, 0));
            return None;
        };
        // The edge was seen up to a sample late, so each bit is taken a little before its middle.
        if now - start < self.bit_time * u64::from(count) + self.bit_time * 3 / 8 {
            return None;
        }
        let (done, false_start) = (count == self.stop_position(), count == 0 && mark);
        self.receiving =
            (!done && !false_start).then_some((start, count + 1, bits | u16::from(mark) << count));
        done.then(|| heard(self.data(bits >> 1), !mark))
    }

    /// The level that the printer's line should have now. `next` gives a character when one can start.
    pub fn level(&mut self, now: Nanos, next: impl FnOnce() -> Option<u8>) -> bool {
        let free_at = self.sending.map_or(now, |(start, _)| start + self.character_time);
        if free_at <= now {
            self.sending = next().map(|byte| (free_at, self.frame(byte)));
        }
        self.sending
            .is_none_or(|(start, levels)| levels >> ((now - start) / self.bit_time) & 1 == 1)
    }

    fn frame(&self, byte: u8) -> u32 {
        let data = self.data(byte.into());
        let parity = (data.count_ones() % 2 == 1) == (self.format.parity() == Parity::Even);
        u32::from(data) << 1
            | u32::from(parity) << (1 + self.format.data_bits())
            | u32::MAX << self.stop_position()
    }
}

//! Bytes over a synchronous line.
//!
//! Each burst begins NUL NUL SYNC, and the transmitter is off between bursts. In the data, NUL,
//! SYNC and DLE are sent as DLE and then the byte plus 100 (octal), so none is ever mistaken.

use std::collections::VecDeque;

const DLE: u8 = 0o20;
const FLIP: u8 = 0o100;
/// Bytes that a relayed teletype may have waiting; a faster one than its line loses the rest.
const QUEUE: usize = 4096;

pub(super) struct Link {
    pub line: u16,
    /// The teletype whose typing this line carries, if it has no session of its own.
    pub relays: Option<u16>,
    sync: u8,
    queue: VecDeque<u8>,
    pub transmitting: bool,
    escaped: bool,
}

impl Link {
    pub fn new(line: u16, relays: Option<u16>, sync: u8) -> Self {
        Self { line, relays, sync, queue: VecDeque::new(), transmitting: false, escaped: false }
    }

    pub fn is_empty(&self) -> bool {
        self.queue.is_empty()
    }

    pub fn queue(&mut self, byte: u8) {
        if self.queue.len() >= QUEUE {
            return;
        }
        if self.queue.is_empty() && !self.transmitting {
            self.queue.extend([0, 0, self.sync]);
        }
        if [0, self.sync, DLE].contains(&byte) {
            self.queue.extend([DLE, byte ^ FLIP]);
        } else {
            self.queue.push_back(byte);
        }
    }

    pub fn next_to_send(&mut self) -> Option<u8> {
        self.queue.pop_front()
    }

    /// The data byte that a received character completes, if any.
    pub fn decode(&mut self, character: u8) -> Option<u8> {
        if std::mem::take(&mut self.escaped) {
            return Some(character ^ FLIP);
        }
        self.escaped = character == DLE;
        (![0, self.sync, DLE].contains(&character)).then_some(character)
    }
}

//! The scanner that looks for requests among the 64 synchronous lines.

use serde::{Deserialize, Serialize};

use super::Attention;
use crate::time::{NEVER, Nanos};

/// It runs at 5 MHz.
const STEP_TIME: Nanos = 200;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Scanner {
    /// Where it was at `moved_at`.
    position: u8,
    moved_at: Nanos,
    pub stopped: bool,
    pub attention: Option<Attention>,
    requests: u64,
    urgent: u64,
}

impl Scanner {
    fn steps(&self, now: Nanos) -> u64 {
        if self.stopped { 0 } else { (now - self.moved_at) / STEP_TIME }
    }

    pub fn position(&self, now: Nanos) -> usize {
        (u64::from(self.position) + self.steps(now)) as usize % 64
    }

    fn catch_up(&mut self, now: Nanos) {
        let steps = self.steps(now);
        self.position = self.position(now) as u8;
        self.moved_at += steps * STEP_TIME;
    }

    /// Returns whether anything changed.
    pub fn note(&mut self, now: Nanos, line: usize, requests: bool, urgent: bool) -> bool {
        let place = |set: u64, on: bool| set & !(1 << line) | u64::from(on) << line;
        let sets = (place(self.requests, requests), place(self.urgent, urgent));
        if sets == (self.requests, self.urgent) {
            return false;
        }
        self.catch_up(now);
        (self.requests, self.urgent) = sets;
        true
    }

    /// When it will reach a line that stops it.
    pub fn due(&self) -> Nanos {
        let wanted = if self.urgent != 0 { self.urgent } else { self.requests };
        if self.stopped || wanted == 0 {
            return NEVER;
        }
        let ahead = wanted.rotate_right(u32::from(self.position) + 1).trailing_zeros() + 1;
        self.moved_at + u64::from(ahead) * STEP_TIME
    }

    pub fn stop(&mut self, now: Nanos) -> Attention {
        self.catch_up(now);
        self.stopped = true;
        let urgent = self.urgent >> self.position & 1 == 1;
        let attention = if urgent { Attention::TwoAndThree } else { Attention::Two };
        self.attention = self.attention.max(Some(attention));
        attention
    }

    pub fn restart(&mut self, now: Nanos) {
        self.catch_up(now);
        if core::mem::take(&mut self.stopped) {
            self.moved_at = now;
        }
    }

    pub fn is_possible(&self, now: Nanos) -> bool {
        self.position < 64 && self.moved_at <= now && self.due() >= now
    }
}

//! The two ways of telling the program which ports are done.

use alloc::collections::VecDeque;
use serde::{Deserialize, Serialize};

use super::words::status::{INPUT_DONE, OUTPUT_DONE, OVERFLOW, PORT, REAL_TIME};

const STACK_DEPTH: usize = 40;

/// The EDS-8's merged status word, or the MIGHTY MUX's stack of them; and the Done flag.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Reports {
    pub done: bool,
    /// With a stack, only the real-time and overflow bits.
    word: u16,
    stack: Option<VecDeque<u16>>,
}

impl Reports {
    pub fn new(stacked: bool) -> Self {
        Self { done: false, word: 0, stack: stacked.then(VecDeque::new) }
    }

    pub fn post(&mut self, report: u16) {
        self.done = true;
        match &mut self.stack {
            Some(stack) if stack.len() < STACK_DEPTH => stack.push_back(report),
            Some(_) => self.word |= OVERFLOW,
            None => {
                let more = self.word & (INPUT_DONE | OUTPUT_DONE) != 0;
                self.word = self.word & !PORT | report | (u16::from(more) * OVERFLOW);
            }
        }
    }

    pub fn tick(&mut self) {
        self.done = true;
        self.word |= REAL_TIME;
    }

    pub fn peek(&self) -> u16 {
        self.word | self.stack.as_ref().and_then(VecDeque::front).unwrap_or(&0)
    }

    /// DIA.
    pub fn read(&mut self) -> u16 {
        let word = self.peek();
        if self.stack.is_some() {
            self.word &= !REAL_TIME;
        }
        word
    }

    /// The S pulse.
    pub fn start(&mut self) {
        let Some(stack) = &mut self.stack else { return *self = Self::new(false) };
        if self.word & OVERFLOW != 0 {
            stack.clear();
        }
        stack.pop_front();
        self.word &= !OVERFLOW;
        self.done = !stack.is_empty();
    }

    pub fn is_possible(&self, stacked: bool) -> bool {
        self.stack.as_ref().map_or(!stacked, |stack| stacked && stack.len() <= STACK_DEPTH)
    }
}

//! A host with an operator at its console and callers on its lines, all in emulated time.
#![allow(dead_code)] // Each test program uses its own part.

use std::collections::BTreeMap;

use retromux_devices::{FarEnd, Heard, MILLISECOND, Plug, SECOND, Signals, Symbol};
use retromux_hosts::nova::{Nova, Variant};
use retromux_hosts::pdp11::Pdp11;
use retromux_hosts::{Architecture, Host, Program, Stop};

pub struct Room<H> {
    pub host: H,
    pub console: String,
    /// What each caller on the first multiplexer has been sent.
    pub lines: BTreeMap<u16, Vec<u8>>,
    pub halt: Option<String>,
}

pub fn seven_bit(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| char::from(byte & 0o177)).collect()
}

impl<H: Host> Room<H> {
    pub fn new(host: H) -> Self {
        Self { host, console: String::new(), lines: BTreeMap::new(), halt: None }
    }

    pub fn far(&mut self, line: u16) -> FarEnd<'_> {
        self.host.multiplexer(0).unwrap().line(line).unwrap()
    }

    pub fn call(&mut self, line: u16) {
        self.far(line).plug(Plug::Terminal);
        self.far(line).set_signals(Signals::CALL);
        self.lines.insert(line, Vec::new());
    }

    pub fn hang_up(&mut self, line: u16) {
        self.far(line).set_signals(Signals::empty());
    }

    pub fn send(&mut self, line: u16, text: impl AsRef<[u8]>) {
        assert!(text.as_ref().iter().all(|&byte| self.far(line).send(Symbol::Byte(byte))));
    }

    pub fn text(&self, line: u16) -> String {
        seven_bit(&self.lines[&line])
    }

    pub fn type_in(&mut self, text: &str) {
        assert_eq!(self.host.console().unwrap().type_in(text.as_bytes()), text.len());
    }

    pub fn run(&mut self, milliseconds: u64) {
        match self.host.run(self.host.now() + milliseconds * MILLISECOND) {
            Err(Stop::Halt(registers)) => self.halt = Some(registers),
            other => other.unwrap(),
        }
        while let Some(byte) = self.host.console().and_then(|console| console.take_printed()) {
            self.console.push(char::from(byte & 0o177));
        }
        for (&line, bytes) in &mut self.lines {
            let mut far = self.host.multiplexer(0).unwrap().line(line).unwrap();
            while let Some(heard) = far.receive() {
                bytes.extend(if let Heard::Byte(byte) = heard { Some(byte) } else { None });
            }
        }
    }

    /// Returns whether the condition came true before a halt or the time limit.
    pub fn until(&mut self, seconds: u64, done: impl Fn(&Self) -> bool) -> bool {
        let limit = self.host.now() + seconds * SECOND;
        while !done(self) && self.halt.is_none() && self.host.now() < limit {
            self.run(20);
        }
        done(self)
    }

    /// Waits for text on the console, and returns and forgets all up to its end.
    #[track_caller]
    pub fn expect(&mut self, text: &str, seconds: u64) -> String {
        let seen = self.until(seconds, |room| room.console.contains(text));
        assert!(seen, "no {text:?} in {:?}; halt: {:?}", self.console, self.halt);
        let end = self.console.find(text).unwrap() + text.len();
        self.console.drain(..end).collect()
    }

    #[track_caller]
    pub fn expect_on(&mut self, line: u16, text: &str, seconds: u64) -> String {
        let seen = self.until(seconds, |room| room.text(line).contains(text));
        assert!(seen, "no {text:?} on line {line} in {:?}; halt: {:?}", self.text(line), self.halt);
        let end = self.text(line).find(text).unwrap() + text.len();
        seven_bit(self.lines.get_mut(&line).unwrap().drain(..end).as_slice())
    }

    /// Runs to a halt, and returns the registers that it shows.
    #[track_caller]
    pub fn finish(&mut self) -> String {
        assert!(self.until(60, |room| room.halt.is_some()), "it did not halt");
        self.halt.take().unwrap()
    }
}

#[track_caller]
pub fn assemble(architecture: Architecture, source: &str) -> Program {
    Program::read(architecture, source.replace('|', "\n").as_bytes())
        .unwrap_or_else(|e| panic!("{e}"))
}

pub fn pdp11(program: &Program, switches: u16) -> Pdp11 {
    let mut cpu = Pdp11::new(1.0, switches, Vec::new()).unwrap();
    cpu.load(program).unwrap();
    cpu.start_at(program.start.unwrap_or(0o200));
    cpu
}

pub fn nova(variant: Variant, program: &Program) -> Nova {
    let mut cpu = Nova::new(variant, 1.0, 0).unwrap();
    cpu.load(program).unwrap();
    cpu.start_at(program.start.unwrap_or(0));
    cpu
}

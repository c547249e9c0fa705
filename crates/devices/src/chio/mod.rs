//! The Berkeley Computer Corporation's CHIO multiplexer (specification NCHIO/S-17.1).
//!
//! The program selects a device with [`Chio::alert`], and then reads it with [`Chio::pin`] or
//! writes it with [`Chio::pot`]. Teletypes have no UARTs: the program scans their bits.
//!
//! ```
//! use retromux_devices::chio::{Chio, Config, address};
//! use retromux_devices::{MILLISECOND, Multiplexer, NoMemory, Plug, Symbol};
//!
//! let mut chio = Chio::new(Config::default())?;
//! let mut teletype = chio.line(0).unwrap();
//! teletype.plug(Plug::Terminal);
//! teletype.send(Symbol::Byte(b'A'));
//!
//! chio.advance(4 * MILLISECOND, &mut NoMemory);
//! chio.alert(address::IO | address::INPUT | 1)?;
//! assert_eq!(chio.pin()?, 0o077777); // Line 0 is in its start bit.
//! # Ok::<(), retromux_devices::Error>(())
//! ```

mod config;
mod modems;
mod scanner;
mod sync_line;
mod words;

use alloc::{vec, vec::Vec};
use serde::{Deserialize, Serialize};

pub use config::{Config, FIRST_SYNC_LINE, GROUP};
pub use words::{address, input, output, status};

use crate::line::{Event, Interface, Lines, SavedLines};
use crate::multiplexer::Device;
use crate::state::{self, Kind, possible};
use crate::time::NEVER;
use crate::{Error, Format, Memory, Model, Multiplexer, Nanos, Register, Signals, TraceEvent};
use crate::{Parity, StopBits};
use scanner::Scanner;
use sync_line::SyncLine;

const SCANNER_ALARM: usize = 0;
const TELETYPE: Format = Format::known(11_000, 8, Parity::None, StopBits::Two);
const WORD_MASK: u32 = 0o77777777;

/// The attention latches that the scanner sets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Attention {
    /// A request of low priority.
    Two,
    /// A receiver that will soon lose a character.
    TwoAndThree,
}

/// A CHIO multiplexer.
#[derive(Clone, Debug)]
pub struct Chio {
    config: Config,
    lines: Lines,
    state: State,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct State {
    /// The ALERT that waits for its PIN or POT.
    alerted: Option<u32>,
    printers: Vec<u16>,
    sync: Vec<SyncLine>,
    scanner: Scanner,
}

impl State {
    fn new(config: &Config) -> Self {
        Self {
            alerted: None,
            printers: vec![u16::MAX; config.groups().into()],
            sync: vec![SyncLine::default(); config.sync_lines.into()],
            scanner: Scanner::default(),
        }
    }
}

#[derive(Clone, Copy)]
enum Unit {
    Teletypes(u16),
    Scanner,
    Sync(usize),
}

/// A modem in its local-loop test.
fn test_connector(outgoing: Signals) -> Signals {
    Signals::DSR | (Signals::CTS | Signals::CARRIER).when(outgoing.contains(Signals::RTS))
}

impl Chio {
    /// A multiplexer as it is after power-on, at time zero.
    pub fn new(config: Config) -> Result<Self, Error> {
        config.check()?;
        let sync = FIRST_SYNC_LINE..FIRST_SYNC_LINE + config.sync_lines;
        let mut numbers: Vec<u16> =
            (0..config.teletypes).map(Config::teletype_line).chain(sync.clone()).collect();
        numbers.sort_unstable();
        let mut lines = Lines::new(numbers, 1 + 2 * sync.len(), test_connector);
        for index in 0..lines.numbers().len() {
            if sync.contains(&lines.numbers()[index]) {
                lines.set_interface(index, Interface::Synchronous);
            } else {
                lines.set_interface(index, Interface::Scanned);
                lines.set_fallback(index, TELETYPE);
            }
        }
        Ok(Self { state: State::new(&config), config, lines })
    }

    /// The multiplexer that [`Multiplexer::save`] was called on.
    pub fn restore(bytes: &[u8]) -> Result<Self, Error> {
        let (config, lines, state): (Config, SavedLines, State) = state::decode(Kind::Chio, bytes)?;
        let mut chio = Self::new(config)?;
        chio.lines.restore(lines)?;
        let now = chio.now();
        possible(state.printers.len() == chio.state.printers.len())?;
        possible(state.sync.len() == chio.state.sync.len() && state.scanner.is_possible(now))?;
        possible(state.sync.iter().all(|line| {
            line.receiver.is_possible()
                && line.arriving.is_none_or(|(_, start, done)| start <= now && done < 8)
        }))?;
        Ok(Self { state, ..chio })
    }

    /// How it is built.
    pub fn config(&self) -> &Config {
        &self.config
    }

    /// ALERT: selects a device for the PIN or POT that must follow.
    ///
    /// If the last ALERT still waits for its own, that is an error, though this one takes effect.
    pub fn alert(&mut self, word: u32) -> Result<(), Error> {
        self.lines.trace(None, || TraceEvent::Write(words::ALERT.of(word)));
        let unanswered = self.state.alerted.take();
        self.unit(word)?;
        self.state.alerted = Some(word);
        unanswered.map_or(Ok(()), |_| Err(Error::Illegal("the last ALERT had no PIN or POT")))
    }

    /// PIN: reads the device that an input ALERT selected.
    pub fn pin(&mut self) -> Result<u32, Error> {
        let alert = self.state.alerted.take().ok_or(Error::Illegal("PIN without an ALERT"))?;
        if alert & address::INPUT == 0 {
            return Err(Error::Illegal("PIN after an ALERT for output"));
        }
        let unit = self.unit(alert)?;
        let register = self.peek(unit);
        let index = register.line().and_then(|line| self.lines.index_of(line));
        self.lines.trace(index, || TraceEvent::Read(register));
        match unit {
            Unit::Scanner => {
                self.state.scanner.restart(self.lines.now());
                self.lines.set_alarm(SCANNER_ALARM, self.state.scanner.due());
            }
            Unit::Sync(line) if alert & address::CLEAR_FLAGS != 0 => {
                let receiver = &mut self.state.sync[line].receiver;
                (receiver.full, receiver.rate_error) = (false, false);
                self.review(line);
            }
            _ => {}
        }
        Ok(register.value())
    }

    /// POT: writes the device that an output ALERT selected.
    pub fn pot(&mut self, word: u32) -> Result<(), Error> {
        let alert = self.state.alerted.take().ok_or(Error::Illegal("POT without an ALERT"))?;
        if alert & address::INPUT != 0 {
            return Err(Error::Illegal("POT after an ALERT for input"));
        }
        if word > WORD_MASK {
            return Err(Error::Illegal("a word has only 24 bits"));
        }
        match self.unit(alert)? {
            Unit::Scanner => return Err(Error::Illegal("POT to the scanner's status word")),
            Unit::Teletypes(group) => {
                self.lines.trace(None, || TraceEvent::Write(words::PRINTERS.of(word)));
                self.set_printers(group, word as u16);
            }
            Unit::Sync(line) => {
                let index = self.sync_index(line);
                self.lines.trace(Some(index), || TraceEvent::Write(words::OUTPUT.of(word)));
                self.state.sync[line].write(word);
                if word & output::COPY != 0 {
                    self.lines.drive(index, Signals::RTS, word & output::RTS != 0);
                }
                self.review(line);
            }
        }
        Ok(())
    }

    /// The attention latches that are set.
    pub fn attention(&self) -> Option<Attention> {
        self.state.scanner.attention
    }

    /// Clears the attention latches, and returns what they were.
    pub fn acknowledge(&mut self) -> Option<Attention> {
        self.state.scanner.attention.take()
    }

    /// Whether no teletype is sending or about to. Until a far end is next touched, scanning
    /// would then find no start bit, so a host may sleep instead.
    pub fn keyboards_at_rest(&self) -> bool {
        (0..self.config.teletypes).all(|n| self.lines.is_drained(self.teletype_index(n)))
    }

    fn unit(&self, alert: u32) -> Result<Unit, Error> {
        if alert > WORD_MASK {
            return Err(Error::Illegal("a word has only 24 bits"));
        }
        if alert & address::IO == 0 && !self.config.microcode_addresses {
            return Err(Error::Illegal("an address without the sign bit is not the multiplexer's"));
        }
        let is = |address: u32| (address ^ alert) & address::DEVICE == 0;
        let line = ((alert & address::DEVICE) as usize).wrapping_sub(FIRST_SYNC_LINE.into());
        if line < self.state.sync.len() {
            return Ok(Unit::Sync(line));
        }
        if is(self.config.scanner_address()) {
            return Ok(Unit::Scanner);
        }
        let group = (0..self.config.groups()).find(|&group| is(self.config.group_address(group)));
        group.map(Unit::Teletypes).ok_or(Error::Illegal("no device is fitted at that address"))
    }

    fn sync_index(&self, line: usize) -> usize {
        usize::from(self.config.teletypes.min(FIRST_SYNC_LINE)) + line
    }

    fn teletype_index(&self, teletype: u16) -> usize {
        let skipped = if teletype < FIRST_SYNC_LINE { 0 } else { self.config.sync_lines };
        usize::from(teletype + skipped)
    }

    fn set_printers(&mut self, group: u16, word: u16) {
        self.state.printers[usize::from(group)] = word;
        for place in 0..GROUP {
            let index = self.teletype_index(group * GROUP + place);
            self.lines.set_spacing(index, word << place & 0o100000 == 0);
        }
    }

    fn peek(&self, unit: Unit) -> Register {
        let signals = |line| self.lines.signals(self.sync_index(line));
        match unit {
            Unit::Teletypes(group) => {
                let teletypes = (0..GROUP).map(|place| self.teletype_index(group * GROUP + place));
                let marks = teletypes.map(|index| u32::from(self.lines.input_is_mark(index)));
                words::KEYBOARDS.of(marks.fold(0, |word, mark| word << 1 | mark))
            }
            Unit::Sync(line) => {
                let word = self.state.sync[line].input_word(signals(line));
                words::INPUT.of_line(FIRST_SYNC_LINE + line as u16, word)
            }
            Unit::Scanner => {
                let line = self.state.scanner.position(self.lines.now());
                let flags = self.state.sync.get(line).map(|sync| sync.status_word(signals(line)));
                words::STATUS.of(flags.unwrap_or(0) | u32::from(FIRST_SYNC_LINE + line as u16))
            }
        }
    }
}

impl Multiplexer for Chio {}

impl Device for Chio {
    fn which_model(&self) -> Model {
        Model::Chio
    }

    fn bank(&self) -> &Lines {
        &self.lines
    }

    fn bank_mut(&mut self) -> &mut Lines {
        &mut self.lines
    }

    fn run(&mut self, until: Nanos, _: &mut dyn Memory) {
        while let Some(event) = self.lines.step(until) {
            match event {
                Event::Alarm(SCANNER_ALARM) => {
                    let highest = 2 + self.state.scanner.stop(self.lines.now()) as u16;
                    self.lines.trace(None, || TraceEvent::Interrupt(highest));
                }
                Event::Alarm(alarm) if alarm % 2 == 1 => self.clock_receiver(alarm / 2),
                Event::Alarm(alarm) => self.clock_transmitter(alarm / 2 - 1),
                Event::Changed(index) => {
                    let line = index.wrapping_sub(self.sync_index(0));
                    if line < self.state.sync.len() {
                        self.review(line);
                    }
                }
                _ => {}
            }
        }
    }

    fn initialize(&mut self) {
        self.state = State::new(&self.config);
        self.lines.set_alarm(SCANNER_ALARM, NEVER);
        (0..self.config.groups()).for_each(|group| self.set_printers(group, u16::MAX));
        for line in 0..self.state.sync.len() {
            self.lines.drive(self.sync_index(line), Signals::RTS, false);
            self.lines.set_alarm(modems::receiver_alarm(line), NEVER);
            self.review(line);
        }
    }

    fn inspect(&self, _: &mut dyn Memory) -> Vec<Register> {
        let attention = self.attention();
        let urgent = attention == Some(Attention::TwoAndThree);
        let scanner = [self.state.scanner.stopped, attention.is_some(), urgent];
        let mut all = vec![words::SCANNER.of_flags(&scanner), self.peek(Unit::Scanner)];
        for (group, &printers) in (0..).zip(&self.state.printers) {
            let first = Config::teletype_line(group * GROUP);
            all.push(words::KEYBOARDS.of_line(first, self.peek(Unit::Teletypes(group)).value()));
            all.push(words::PRINTERS.of_line(first, printers));
        }
        for (line, sync) in self.state.sync.iter().enumerate() {
            let latches = sync.latches(self.lines.signals(self.sync_index(line)));
            all.push(self.peek(Unit::Sync(line)));
            all.push(words::OUTPUT.of_line(FIRST_SYNC_LINE + line as u16, latches));
        }
        all
    }

    fn encode(&self) -> Vec<u8> {
        state::encode(Kind::Chio, &(&self.config, self.lines.save(), &self.state))
    }
}

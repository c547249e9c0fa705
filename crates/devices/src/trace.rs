//! What a device reports while tracing is on.

use core::fmt;

use crate::{Nanos, Pulse, Register, SECOND, Signals, Transfer};

/// One entry of a trace.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Trace {
    /// When it happened.
    pub time: Nanos,
    /// The line concerned, if it is just one.
    pub line: Option<u16>,
    /// What happened.
    pub event: TraceEvent,
}

/// Something that happened in a device.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TraceEvent {
    /// The bus was reset.
    Reset,
    /// The host read a register.
    Read(Register),
    /// The host wrote a register.
    Write(Register),
    /// A Nova I/O instruction for this device code.
    Io(u8, Transfer, Pulse),
    /// DMA from this address; `None` if no memory answered.
    DmaRead(u32, Option<u16>),
    /// DMA to this address.
    DmaWrite(u32, u16),
    /// An interrupt was requested: its vector, device code or attention number.
    Interrupt(u16),
    /// A character began to leave.
    Sent(u8),
    /// A character arrived, perhaps with something wrong.
    Received(u8, Option<Fault>),
    /// The device began or ceased to hold the line at space.
    Spacing(bool),
    /// The modem signals changed to these.
    Signals(Signals),
    /// This many entries were not kept.
    Dropped(u64),
}

/// The worst that is wrong with a received character.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// It is all space, with no stop bit.
    Break,
    /// It has no stop bit.
    Framing,
    /// Its parity is wrong.
    Parity,
    /// The one before it was never collected.
    Overrun,
}

impl fmt::Display for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{:09} ", self.time / SECOND, self.time % SECOND)?;
        if let Some(line) = self.line {
            write!(f, "line {line} ")?;
        }
        match self.event {
            TraceEvent::Reset => write!(f, "reset"),
            TraceEvent::Read(register) => write!(f, "read {register}"),
            TraceEvent::Write(register) => write!(f, "write {register}"),
            TraceEvent::Io(device, transfer, pulse) => {
                write!(f, "io {}{} {device:o}", transfer.mnemonic(), pulse.suffix())
            }
            TraceEvent::DmaRead(at, Some(word)) => write!(f, "dma read {at:06o}: {word:06o}"),
            TraceEvent::DmaRead(at, None) => write!(f, "dma read {at:06o}: no such memory"),
            TraceEvent::DmaWrite(at, word) => write!(f, "dma write {at:06o}: {word:06o}"),
            TraceEvent::Interrupt(code) => write!(f, "interrupt {code:o}"),
            TraceEvent::Sent(byte) => write!(f, "sent {byte:03o} '{}'", byte.escape_ascii()),
            TraceEvent::Received(byte, fault) => {
                let names = [" break", " framing-error", " parity-error", " overrun"];
                let fault = fault.map_or("", |fault| names[fault as usize]);
                write!(f, "received {byte:03o} '{}'{fault}", byte.escape_ascii())
            }
            TraceEvent::Spacing(on) => write!(f, "{}", if on { "space" } else { "mark" }),
            TraceEvent::Signals(signals) => write!(f, "signals {signals}"),
            TraceEvent::Dropped(count) => write!(f, "{count} entries dropped"),
        }
    }
}

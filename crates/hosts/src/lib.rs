//! What sits on the bus side of a multiplexer: three CPUs and a gateway, with their loaders.
//!
//! This crate serves the `retromux` command. Each [`Host`] runs in emulated time, and does no I/O
//! but to its disk images.

mod assembler;
mod backplane;
mod clock;
mod console;
mod disk;
pub mod gateway;
pub mod nova;
pub mod pdp11;
mod program;
mod table;
mod tape;
mod text;

pub use assembler::SourceError;
pub use console::Console;
pub use disk::{Disk, DiskError};
pub use program::{Architecture, LoadError, Program};
pub use text::decode_text;

use retromux_devices::{Multiplexer, Nanos, Register};

/// Stops the compiler from turning a guest's branch into a computed value, for which the next
/// fetch would have to wait.
#[inline(always)]
fn keep_as_branch() {
    std::hint::black_box(());
}

/// Why a host cannot go on.
#[derive(Debug)]
pub enum Stop {
    /// The CPU halted. This is its registers in octal, as `pc=002056 r0=002004 ...`.
    Halt(String),
    /// A disk image could not be read or written.
    Disk(DiskError),
}

/// Something that cannot be built into a machine.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct BuildError(String);

/// A computer with multiplexers on its bus.
pub trait Host: Send {
    /// Runs until `until`, or one instruction past it.
    fn run(&mut self, until: Nanos) -> Result<(), Stop>;
    /// The time that it has reached.
    fn now(&self) -> Nanos;
    /// If it is waiting, the time before which only the outside can disturb it.
    fn idle_until(&self) -> Option<Nanos>;
    /// The earliest that a multiplexer or the console has something to do.
    fn next_line_event(&self) -> Nanos;
    /// The console terminal, if it has one.
    fn console(&mut self) -> Option<&mut Console>;
    /// A multiplexer, counted in the order in which they were added.
    fn multiplexer(&mut self, unit: usize) -> Option<&mut dyn Multiplexer>;
    /// That multiplexer's registers, with those that it keeps in this host's memory.
    fn registers(&mut self, unit: usize) -> Vec<Register>;
}

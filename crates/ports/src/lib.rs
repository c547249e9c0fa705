//! What sits on the line side of a multiplexer.
//!
//! The thread that owns a machine holds a [`Cable`] for each line. The network lives on the
//! thread of a [`Ports`], and reaches a line through its [`Jack`]. Each [`Call`] has a bounded
//! pair of queues of its own between the two, so nothing of one call can reach the next.
//!
//! This crate serves the `retromux` command and the C library.

mod attachment;
mod cable;
mod call;
mod dial;
mod doorbell;
mod jack;
mod listen;
mod printer;
mod program;
mod pty;
mod pump;
mod runtime;
mod serial;
mod ssh;
mod telnet;

pub use attachment::{Attachment, Destination, Endpoint, Protocol, path_for_line};
pub use cable::{Activity, Cable, CableOptions, Observer, ROUND, Wiring};
pub use call::{Call, Cord, Incoming, Outgoing, pair};
pub use doorbell::Doorbell;
pub use jack::Jack;
pub use listen::{accept, bind, turn_away};
pub use runtime::{PortError, PortOptions, Ports};
pub use telnet::TelnetCodec;

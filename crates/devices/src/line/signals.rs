//! Modem signals, and the test connectors that turn them round.

use core::fmt;
use serde::{Deserialize, Serialize};

bitflags::bitflags! {
    /// A set of modem signals, named from the multiplexer's side.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
    pub struct Signals: u8 {
        /// Data Terminal Ready, outgoing. Device Control on the Nova multiplexers.
        const DTR = 1;
        /// Request To Send, outgoing.
        const RTS = 2;
        /// Secondary transmitted data, outgoing.
        const SECONDARY_TRANSMIT = 4;
        /// Carrier, incoming. Device Status on the Nova multiplexers.
        const CARRIER = 8;
        /// Clear To Send, incoming.
        const CTS = 16;
        /// Data Set Ready, incoming.
        const DSR = 32;
        /// Ring, incoming. Calling Indicator on the RC3682.
        const RING = 64;
        /// Secondary received data, incoming.
        const SECONDARY_RECEIVE = 128;
    }
}

impl Signals {
    /// The signals that the multiplexer drives.
    pub const OUTGOING: Self = Self::DTR.union(Self::RTS).union(Self::SECONDARY_TRANSMIT);
    /// The signals that are on while a call is up.
    pub const CALL: Self = Self::CARRIER.union(Self::CTS).union(Self::DSR);

    /// These signals if `on`, and otherwise none.
    pub fn when(self, on: bool) -> Self {
        if on { self } else { Self::empty() }
    }
}

/// Lists the names in lower case, or says `none`.
impl fmt::Display for Signals {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const NAMES: [&str; 8] =
            ["dtr", "rts", "secondary-tx", "carrier", "cts", "dsr", "ring", "secondary-rx"];
        let mut names = self.iter().map(|signal| NAMES[signal.bits().trailing_zeros() as usize]);
        f.write_str(names.next().unwrap_or("none"))?;
        names.try_for_each(|name| write!(f, " {name}"))
    }
}

/// A device's test connector: the incoming signals that it makes of the outgoing ones.
pub(crate) type Connector = fn(Signals) -> Signals;

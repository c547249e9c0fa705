//! A device whose model is known only at run time.

use crate::state::{self, Kind};
use crate::{Error, Multiplexer, chio, dh11, nova_mux, rc3682};

/// Any of the devices.
///
/// ```
/// use retromux_devices::chio::{Chio, Config};
/// use retromux_devices::{AnyDevice, Model, Multiplexer};
///
/// let bytes = Chio::new(Config::default())?.save();
/// assert_eq!(AnyDevice::restore(&bytes)?.multiplexer().model(), Model::Chio);
/// # Ok::<(), retromux_devices::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum AnyDevice {
    /// A DH11.
    Dh11(dh11::Dh11),
    /// An EDS-8 or a MIGHTY MUX.
    NovaMux(nova_mux::NovaMux),
    /// RC3682 boards alone.
    Rc3682(rc3682::Rc3682),
    /// RC3682 boards under their message driver.
    Rc3682Driver(rc3682::Driver),
    /// A CHIO multiplexer.
    Chio(chio::Chio),
}

impl AnyDevice {
    /// Whichever device [`Multiplexer::save`] was called on.
    pub fn restore(bytes: &[u8]) -> Result<Self, Error> {
        match state::kind_of(bytes)? {
            Kind::Dh11 => dh11::Dh11::restore(bytes).map(Self::Dh11),
            Kind::MightyMux | Kind::Eds8 => nova_mux::NovaMux::restore(bytes).map(Self::NovaMux),
            Kind::Rc3682 => rc3682::Rc3682::restore(bytes).map(Self::Rc3682),
            Kind::Rc3682Driver => rc3682::Driver::restore(bytes).map(Self::Rc3682Driver),
            Kind::Chio => chio::Chio::restore(bytes).map(Self::Chio),
        }
    }

    /// What it has in common with the others.
    pub fn multiplexer(&mut self) -> &mut dyn Multiplexer {
        match self {
            Self::Dh11(device) => device,
            Self::NovaMux(device) => device,
            Self::Rc3682(device) => device,
            Self::Rc3682Driver(device) => device,
            Self::Chio(device) => device,
        }
    }
}

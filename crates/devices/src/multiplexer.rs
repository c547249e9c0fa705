//! What all five devices have in common.

use alloc::vec::Vec;
use core::{fmt, str::FromStr};

use crate::line::Lines;
use crate::time::{END_OF_TIME, NEVER};
use crate::{Error, FarEnd, Memory, Nanos, Register, Trace};

/// One of the five multiplexers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Model {
    /// DEC's DH11.
    Dh11,
    /// POINT 4's MIGHTY MUX.
    MightyMux,
    /// Educational Data Systems' EDS-8.
    Eds8,
    /// Regnecentralen's RC3682.
    Rc3682,
    /// BCC's CHIO multiplexer.
    Chio,
}

impl Model {
    /// Every model.
    pub const ALL: &[Self] = &[Self::Dh11, Self::MightyMux, Self::Eds8, Self::Rc3682, Self::Chio];

    /// The name that commands and machine files use.
    pub fn name(self) -> &'static str {
        ["dh11", "mighty-mux", "eds8", "rc3682", "chio"][self as usize]
    }
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Ignores letter case and separators, so `EDS-8` and `Mighty Mux` are understood.
impl FromStr for Model {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        fn letters(name: &str) -> impl Iterator<Item = char> {
            name.chars().filter(|c| !"-_ ".contains(*c)).map(|c| c.to_ascii_lowercase())
        }
        let found = Self::ALL.iter().find(|model| letters(model.name()).eq(letters(text)));
        found.copied().ok_or_else(|| Error::Setting {
            key: "model",
            problem: alloc::format!(
                "there is no {text:?}; write dh11, mighty-mux, eds8, rc3682 or chio"
            ),
        })
    }
}

/// Time, lines, inspection and saving: the same for every device. Only this crate implements it.
pub trait Multiplexer: Device {
    /// Which device this is.
    fn model(&self) -> Model {
        self.which_model()
    }

    /// Runs the device up to and including `now`. A time in the past counts as the present.
    ///
    /// The result does not depend on how a span is cut into calls.
    fn advance(&mut self, now: Nanos, memory: &mut dyn Memory) {
        self.run(now.clamp(self.now(), END_OF_TIME), memory);
    }

    /// The time that the device has reached.
    fn now(&self) -> Nanos {
        self.bank().now()
    }

    /// When the device next needs [`advance`](Self::advance); `None` while it is idle.
    ///
    /// Any call that takes `&mut self` may change the answer.
    fn next_event(&self) -> Option<Nanos> {
        Some(self.bank().next_event()).filter(|&time| time != NEVER)
    }

    /// The bus's reset: INIT or IORST. What is plugged into the lines stays as it is.
    fn reset(&mut self) {
        self.bank_mut().trace(None, || crate::TraceEvent::Reset);
        self.initialize();
    }

    /// The manual's numbers for the lines, in rising order.
    fn line_numbers(&self) -> &[u16] {
        self.bank().numbers()
    }

    /// The far end of the line with this number.
    fn line(&mut self, number: u16) -> Option<FarEnd<'_>> {
        self.bank_mut().far_end(number)
    }

    /// Every register, read without side effects. Some devices keep theirs in `memory`.
    fn registers(&self, memory: &mut dyn Memory) -> Vec<Register> {
        self.inspect(memory)
    }

    /// Turns tracing on or off. It is off at first, and after a restore.
    fn set_tracing(&mut self, on: bool) {
        self.bank_mut().set_tracing(on);
    }

    /// What was traced since the last call. Of more than 65,536 entries, the rest are only counted.
    fn take_trace(&mut self) -> Vec<Trace> {
        self.bank_mut().take_trace()
    }

    /// The whole state, with characters in flight, for the device type's `restore`.
    fn save(&self) -> Vec<u8> {
        self.encode()
    }
}

/// What a device supplies to be a [`Multiplexer`]. It cannot be named outside the crate.
pub trait Device: Send + core::any::Any {
    #[doc(hidden)]
    fn which_model(&self) -> Model;
    #[doc(hidden)]
    fn bank(&self) -> &Lines;
    #[doc(hidden)]
    fn bank_mut(&mut self) -> &mut Lines;
    #[doc(hidden)]
    fn run(&mut self, until: Nanos, memory: &mut dyn Memory);
    #[doc(hidden)]
    fn initialize(&mut self);
    #[doc(hidden)]
    fn inspect(&self, memory: &mut dyn Memory) -> Vec<Register>;
    #[doc(hidden)]
    fn encode(&self) -> Vec<u8>;
}

//! The DH11's registers under the manual's names (section 3.2). Bit 0 is the least significant.

use crate::register::{Layout, layout};
use crate::{Format, Parity, StopBits};

/// System Control Register (3.2.1).
pub mod scr {
    /// Offset from the base address.
    pub const OFFSET: u16 = 0;
    /// The line that LPR, CAR and BC refer to.
    pub const LINE: u16 = 0o17;
    /// Bits 16 and 17 of the next address written to CAR.
    pub const MEMORY_EXTENSION: u16 = 0o60;
    /// Lets [`RECEIVER_INTERRUPT`] interrupt.
    pub const RECEIVER_ENABLE: u16 = 0o100;
    /// The silo is above its alarm level.
    pub const RECEIVER_INTERRUPT: u16 = 0o200;
    /// Clears [`NON_EXISTENT_MEMORY`]. Reads as zero.
    pub const CLEAR_NON_EXISTENT_MEMORY: u16 = 0o400;
    /// Loops every line, and makes bits 7, 10 and 14 writable.
    pub const MAINTENANCE: u16 = 0o1000;
    /// A transfer found no memory.
    pub const NON_EXISTENT_MEMORY: u16 = 0o2000;
    /// Initializes the DH11. Reads as zero.
    pub const MASTER_CLEAR: u16 = 0o4000;
    /// Lets [`STORAGE_INTERRUPT`] interrupt.
    pub const STORAGE_ENABLE: u16 = 0o10000;
    /// Lets [`TRANSMITTER_INTERRUPT`] and [`NON_EXISTENT_MEMORY`] interrupt.
    pub const TRANSMITTER_ENABLE: u16 = 0o20000;
    /// A character waits because the silo is full.
    pub const STORAGE_INTERRUPT: u16 = 0o40000;
    /// A byte count has reached zero.
    pub const TRANSMITTER_INTERRUPT: u16 = 0o100000;
}

/// Next Received Character Register (3.2.2).
pub mod nrc {
    /// Offset from the base address.
    pub const OFFSET: u16 = 2;
    /// The character.
    pub const CHARACTER: u16 = 0o377;
    /// The line that it came on.
    pub const LINE: u16 = 0o7400;
    /// Its parity was wrong.
    pub const PARITY_ERROR: u16 = 0o10000;
    /// It had no stop bit.
    pub const FRAMING_ERROR: u16 = 0o20000;
    /// The character before it was lost.
    pub const DATA_OVERRUN: u16 = 0o40000;
    /// The other bits mean something.
    pub const VALID: u16 = 0o100000;
}

/// Line Parameter Register (3.2.3).
pub mod lpr {
    /// Offset from the base address.
    pub const OFFSET: u16 = 4;
    /// Data bits, less five.
    pub const LENGTH: u16 = 0o3;
    /// Two stop bits, or one and a half with five data bits.
    pub const TWO_STOP_BITS: u16 = 0o4;
    /// Parity is sent and checked.
    pub const PARITY_ENABLED: u16 = 0o20;
    /// Parity is odd.
    pub const ODD_PARITY: u16 = 0o40;
    /// The receiver's speed code.
    pub const RECEIVER_SPEED: u16 = 0o1700;
    /// The transmitter's speed code.
    pub const TRANSMITTER_SPEED: u16 = 0o36000;
    /// The receiver is blind while the transmitter sends.
    pub const HALF_DUPLEX: u16 = 0o40000;
    /// The hardware echoes what it receives.
    pub const AUTO_ECHO: u16 = 0o100000;
}

/// Silo Status Register (3.2.8).
pub mod ssr {
    /// Offset from the base address.
    pub const OFFSET: u16 = 0o16;
    /// The fill level above which the receiver interrupts.
    pub const ALARM_LEVEL: u16 = 0o77;
    /// Bits 16 and 17 of the selected line's current address.
    pub const EXTENDED_MEMORY: u16 = 0o300;
    /// Words in the silo, modulo 64.
    pub const FILL_LEVEL: u16 = 0o37400;
    /// Setting it puts a test pattern in the silo.
    pub const SILO_MAINTENANCE: u16 = 0o100000;
}

/// Offset of the Current Address Register (3.2.4).
pub const CAR: u16 = 6;
/// Offset of the Byte Count Register (3.2.5).
pub const BC: u16 = 0o10;
/// Offset of the Buffer Active Register (3.2.6).
pub const BAR: u16 = 0o12;
/// Offset of the Break Control Register (3.2.7).
pub const BREAK: u16 = 0o14;

/// The eight registers, in address order.
pub(super) static LAYOUTS: [Layout; 8] = [
    layout!(
        "SCR",
        "line" = scr::LINE,
        "memory-extension" = scr::MEMORY_EXTENSION,
        "receiver-enable" = scr::RECEIVER_ENABLE,
        "receiver-interrupt" = scr::RECEIVER_INTERRUPT,
        "clear-nxm" = scr::CLEAR_NON_EXISTENT_MEMORY,
        "maintenance" = scr::MAINTENANCE,
        "nxm" = scr::NON_EXISTENT_MEMORY,
        "master-clear" = scr::MASTER_CLEAR,
        "storage-enable" = scr::STORAGE_ENABLE,
        "transmitter-enable" = scr::TRANSMITTER_ENABLE,
        "storage-interrupt" = scr::STORAGE_INTERRUPT,
        "transmitter-interrupt" = scr::TRANSMITTER_INTERRUPT,
    ),
    layout!(
        "NRC",
        "character" = nrc::CHARACTER,
        "line" = nrc::LINE,
        "parity-error" = nrc::PARITY_ERROR,
        "framing-error" = nrc::FRAMING_ERROR,
        "overrun" = nrc::DATA_OVERRUN,
        "valid" = nrc::VALID,
    ),
    layout!(
        "LPR",
        "length" = lpr::LENGTH,
        "two-stop-bits" = lpr::TWO_STOP_BITS,
        "parity" = lpr::PARITY_ENABLED,
        "odd" = lpr::ODD_PARITY,
        "receiver-speed" = lpr::RECEIVER_SPEED,
        "transmitter-speed" = lpr::TRANSMITTER_SPEED,
        "half-duplex" = lpr::HALF_DUPLEX,
        "auto-echo" = lpr::AUTO_ECHO,
    ),
    layout!("CAR"),
    layout!("BC"),
    layout!("BAR"),
    layout!("BREAK"),
    layout!(
        "SSR",
        "alarm-level" = ssr::ALARM_LEVEL,
        "extended-memory" = ssr::EXTENDED_MEMORY,
        "fill-level" = ssr::FILL_LEVEL,
        "silo-maintenance" = ssr::SILO_MAINTENANCE,
    ),
];

/// Speed codes 0 to 15 (octal), in hundredths of a baud.
const SPEEDS: [u32; 14] = [
    0, 5_000, 7_500, 11_000, 13_450, 15_000, 20_000, 30_000, 60_000, 120_000, 180_000, 240_000,
    480_000, 960_000,
];

/// The format that one of an LPR word's speed fields selects; `None` at zero baud.
pub(super) fn format(word: u16, speed_field: u16, external: [u32; 2]) -> Option<Format> {
    let code = usize::from((word & speed_field) >> speed_field.trailing_zeros());
    let centibaud = SPEEDS.get(code).copied().unwrap_or_else(|| 100 * external[code & 1]);
    let bits = 5 + (word & lpr::LENGTH) as u8;
    let parity = match (word & lpr::PARITY_ENABLED, word & lpr::ODD_PARITY) {
        (0, _) => Parity::None,
        (_, 0) => Parity::Even,
        _ => Parity::Odd,
    };
    let stop = match (word & lpr::TWO_STOP_BITS, bits) {
        (0, _) => StopBits::One,
        (_, 5) => StopBits::OneAndHalf,
        _ => StopBits::Two,
    };
    (centibaud != 0).then(|| Format::known(centibaud, bits, parity, stop))
}

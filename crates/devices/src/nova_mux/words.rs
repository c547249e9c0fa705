//! The control words and the status word. In the manuals, bit 0 is the most significant.

use crate::register::{Layout, layout};
use crate::{Format, Parity, StopBits};

/// Input Control Word (MIGHTY MUX table 2-1, EDS-8 section 4.1).
pub mod icw {
    /// Its place in a port's control block.
    pub const OFFSET: u16 = 0;
    /// Bit 0: Input Done.
    pub const DONE: u16 = 0o100000;
    /// Bit 1: characters go to the buffer.
    pub const AUTOMATIC: u16 = 0o40000;
    /// Bit 2, with [`AUTOMATIC`]: and are echoed.
    pub const ECHO: u16 = 0o20000;
    /// Bit 3: 7-bit ASCII mode, in which special characters interrupt.
    pub const ASCII: u16 = 0o10000;
    /// Bits 4-5: the receiver flags.
    pub const FLAGS: u16 = 0o6000;
    /// Receiver flags 01.
    pub const PARITY_ERROR: u16 = 0o2000;
    /// Receiver flags 10.
    pub const DATA_CHANNEL_OVERLOAD: u16 = 0o4000;
    /// Receiver flags 11.
    pub const BREAK: u16 = 0o6000;
    /// Bit 6: Not Echoed; with the 128 KB option, the top bit of the buffer's address.
    pub const NOT_ECHOED: u16 = 0o1000;
    /// Bit 7: a character came while Input Done was still set.
    pub const SERVICE_OVERLOAD: u16 = 0o400;
    /// Bits 8-15: the character.
    pub const CHARACTER: u16 = 0o377;
}

/// Output Control Word (MIGHTY MUX table 2-2, EDS-8 section 4.2).
pub mod ocw {
    /// Its place in a port's control block.
    pub const OFFSET: u16 = 1;
    /// Bit 0: Output Done.
    pub const DONE: u16 = 0o100000;
    /// Bits 1-2: the output mode.
    pub const MODE: u16 = 0o60000;
    /// Mode 01: output from the buffer.
    pub const AUTOMATIC: u16 = 0o20000;
    /// Mode 10: bits 3 and 8-15 set the port up.
    pub const PORT_CONTROL: u16 = 0o40000;
    /// Mode 11: bits 8-15 are sent.
    pub const SINGLE: u16 = 0o60000;
    /// Bit 3 in automatic output: stop after a special character.
    pub const SPECIAL_INTERRUPT: u16 = 0o10000;
    /// Bit 3 in port control: the Device Control line.
    pub const DEVICE_CONTROL: u16 = 0o10000;
    /// Bit 4: the Device Status line.
    pub const DEVICE_STATUS: u16 = 0o4000;
    /// Bit 5: what bit 4 was.
    pub const PREVIOUS_STATUS: u16 = 0o2000;
    /// Bit 6: with the 128 KB option, the top bit of the buffer's address; otherwise zero.
    pub const UPPER_MEMORY: u16 = 0o1000;
    /// Bit 7: Device Status differed from bit 4.
    pub const STATUS_CHANGED: u16 = 0o400;
    /// Bits 8-15: the character, or the port's parameters.
    pub const CHARACTER: u16 = 0o377;
}

/// The word that DIA reads (MIGHTY MUX table 2-3, EDS-8 section 4.7).
pub mod status {
    /// Bit 0: the 100 Hz clock has ticked.
    pub const REAL_TIME: u16 = 0o100000;
    /// Bit 1: the stack overflowed (MIGHTY MUX), or more than one port is done (EDS-8).
    pub const OVERFLOW: u16 = 0o40000;
    /// Bit 2: Input Done.
    pub const INPUT_DONE: u16 = 0o20000;
    /// Bit 3: Output Done.
    pub const OUTPUT_DONE: u16 = 0o10000;
    /// Bits 4-10: seven bits of the address of the port's control block.
    pub const PORT: u16 = 0o7740;
}

/// The place of the Input Byte Pointer in a control block.
pub const IBP: u16 = 4;
/// The place of the Output Byte Pointer.
pub const OBP: u16 = 5;
/// The place of the Last Input Byte pointer.
pub const LIB: u16 = 6;
/// The place of the Last Output Byte pointer.
pub const LOB: u16 = 7;

pub(super) static STATUS: Layout = layout!(
    "STATUS",
    "real-time" = status::REAL_TIME,
    "overflow" = status::OVERFLOW,
    "input-done" = status::INPUT_DONE,
    "output-done" = status::OUTPUT_DONE,
    "port" = status::PORT,
);
pub(super) static FLAGS: Layout =
    layout!("FLAGS", "busy" = 1, "done" = 2, "clock" = 4, "masked" = 8, "master-terminal" = 16);
pub(super) static BASE: Layout = layout!("BASE");
pub(super) static TTI: Layout = layout!("TTI", "character" = 0o377);
pub(super) static TTO: Layout = layout!("TTO", "character" = 0o377);
pub(super) static PARAMETERS: Layout = layout!(
    "PCON",
    "no-parity" = NO_PARITY,
    "two-stop-bits" = TWO_STOP_BITS,
    "length" = LENGTH,
    "even" = EVEN_PARITY,
    "speed" = SPEED,
);
pub(super) static BLOCK: [(u16, Layout); 6] = [
    (
        icw::OFFSET,
        layout!(
            "ICW",
            "done" = icw::DONE,
            "automatic" = icw::AUTOMATIC,
            "echo" = icw::ECHO,
            "ascii" = icw::ASCII,
            "flags" = icw::FLAGS,
            "not-echoed" = icw::NOT_ECHOED,
            "service-overload" = icw::SERVICE_OVERLOAD,
            "character" = icw::CHARACTER,
        ),
    ),
    (
        ocw::OFFSET,
        layout!(
            "OCW",
            "done" = ocw::DONE,
            "mode" = ocw::MODE,
            "special-or-control" = ocw::DEVICE_CONTROL,
            "device-status" = ocw::DEVICE_STATUS,
            "previous-status" = ocw::PREVIOUS_STATUS,
            "upper-memory" = ocw::UPPER_MEMORY,
            "status-changed" = ocw::STATUS_CHANGED,
            "character" = ocw::CHARACTER,
        ),
    ),
    (IBP, layout!("IBP")),
    (OBP, layout!("OBP")),
    (LIB, layout!("LIB")),
    (LOB, layout!("LOB")),
];

// A port's parameters: OCW bits 8-15 in port control.
const NO_PARITY: u8 = 0o200;
pub(super) const TWO_STOP_BITS: u8 = 0o100;
const LENGTH: u8 = 0o60;
const EVEN_PARITY: u8 = 0o10;
pub(super) const SPEED: u8 = 0o7;
/// Eight bits, no parity, two stop bits, 110 baud.
pub(super) const RESET_PARAMETERS: u8 = NO_PARITY | TWO_STOP_BITS | LENGTH;
pub(super) const BAUD_RATES: [u32; 8] = [110, 150, 300, 600, 1200, 2400, 4800, 9600];

pub(super) fn format(parameters: u8, baud: u32) -> Format {
    let parity = match (parameters & NO_PARITY, parameters & EVEN_PARITY) {
        (0, 0) => Parity::Odd,
        (0, _) => Parity::Even,
        _ => Parity::None,
    };
    let stop = if parameters & TWO_STOP_BITS == 0 { StopBits::One } else { StopBits::Two };
    Format::known(100 * baud, 5 + ((parameters & LENGTH) >> 4), parity, stop)
}

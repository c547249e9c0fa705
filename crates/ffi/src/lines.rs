//! The far ends of the lines. A line is given by its number in the manual.

use std::ffi::{c_char, c_int};
use std::mem::MaybeUninit;

use retromux_devices::{FarEnd, Heard, Plug, Signals, Symbol};

use crate::device::{RetromuxDevice, with};
use crate::status::*;

/// Nothing is plugged in.
pub const RETROMUX_UNPLUGGED: u32 = 0;
/// A terminal, worked through the retromux_line functions.
pub const RETROMUX_TERMINAL: u32 = 1;
/// The device's own test connector.
pub const RETROMUX_LOOPBACK: u32 = 2;

/// In place of a byte: a break.
pub const RETROMUX_BREAK: u32 = 0x100;
/// Added to a byte that is sent: with the wrong parity.
pub const RETROMUX_BAD_PARITY: u32 = 0x200;

/// Data Terminal Ready, outgoing. Device Control on the Nova multiplexers.
pub const RETROMUX_DTR: u8 = 1;
/// Request To Send, outgoing.
pub const RETROMUX_RTS: u8 = 2;
/// Secondary transmitted data, outgoing.
pub const RETROMUX_SECONDARY_TRANSMIT: u8 = 4;
/// Carrier, incoming. Device Status on the Nova multiplexers.
pub const RETROMUX_CARRIER: u8 = 8;
/// Clear To Send, incoming.
pub const RETROMUX_CTS: u8 = 16;
/// Data Set Ready, incoming.
pub const RETROMUX_DSR: u8 = 32;
/// Ring, incoming.
pub const RETROMUX_RING: u8 = 64;
/// Secondary received data, incoming.
pub const RETROMUX_SECONDARY_RECEIVE: u8 = 128;

const _: () = assert!(
    Signals::DTR.bits() == RETROMUX_DTR
        && Signals::RTS.bits() == RETROMUX_RTS
        && Signals::SECONDARY_TRANSMIT.bits() == RETROMUX_SECONDARY_TRANSMIT
        && Signals::CARRIER.bits() == RETROMUX_CARRIER
        && Signals::CTS.bits() == RETROMUX_CTS
        && Signals::DSR.bits() == RETROMUX_DSR
        && Signals::RING.bits() == RETROMUX_RING
        && Signals::SECONDARY_RECEIVE.bits() == RETROMUX_SECONDARY_RECEIVE
);

const BREAK_MICROSECONDS: u32 = 250_000;

fn with_line(
    device: Option<&RetromuxDevice>,
    line: u16,
    call: impl FnOnce(&mut FarEnd) -> Outcome,
) -> c_int {
    with(device, |inner| {
        call(
            &mut inner
                .device
                .multiplexer()
                .line(line)
                .ok_or_else(|| bad(format!("there is no line {line}")))?,
        )
    })
}

/// Plugs in RETROMUX_TERMINAL, RETROMUX_LOOPBACK or RETROMUX_UNPLUGGED.
#[unsafe(no_mangle)]
pub extern "C" fn retromux_line_plug(
    device: Option<&RetromuxDevice>,
    line: u16,
    plug: u32,
) -> c_int {
    with_line(device, line, |far| {
        far.plug(match plug {
            RETROMUX_UNPLUGGED => Plug::Unplugged,
            RETROMUX_TERMINAL => Plug::Terminal,
            RETROMUX_LOOPBACK => Plug::Loopback,
            _ => return Err(bad("there is no such plug")),
        });
        Ok(RETROMUX_OK)
    })
}

/// Has the terminal send a byte, or RETROMUX_BREAK for a quarter of a second, after all that it
/// has already been given. RETROMUX_NONE if 1024 are waiting, and then it is not sent.
#[unsafe(no_mangle)]
pub extern "C" fn retromux_line_send(
    device: Option<&RetromuxDevice>,
    line: u16,
    symbol: u32,
) -> c_int {
    with_line(device, line, |far| {
        let symbol = match symbol & !0xff {
            _ if far.plugged() != Plug::Terminal => {
                return Err(bad("no terminal is plugged into the line"));
            }
            0 => Symbol::Byte(symbol as u8),
            RETROMUX_BAD_PARITY => Symbol::BadParity(symbol as u8),
            RETROMUX_BREAK => Symbol::Break { microseconds: BREAK_MICROSECONDS },
            _ => return Err(bad("that is neither a byte nor a break")),
        };
        Ok(if far.send(symbol) { RETROMUX_OK } else { RETROMUX_NONE })
    })
}

/// Has the terminal hold a break from now, for this long.
#[unsafe(no_mangle)]
pub extern "C" fn retromux_line_hold_break(
    device: Option<&RetromuxDevice>,
    line: u16,
    duration: u64,
) -> c_int {
    with_line(device, line, |far| {
        far.hold_break(duration);
        Ok(RETROMUX_OK)
    })
}

/// Takes the oldest byte or RETROMUX_BREAK that the terminal has received, or RETROMUX_NONE. While
/// 1024 lie unread, the device's transmitter on this line waits.
#[unsafe(no_mangle)]
pub extern "C" fn retromux_line_receive(
    device: Option<&RetromuxDevice>,
    line: u16,
    symbol: Option<&mut MaybeUninit<u32>>,
) -> c_int {
    with_line(device, line, |far| {
        give(
            required(symbol)?,
            far.receive().map(|heard| {
                if let Heard::Byte(byte) = heard { byte.into() } else { RETROMUX_BREAK }
            }),
        )
    })
}

/// Sets all the incoming modem signals at once.
#[unsafe(no_mangle)]
pub extern "C" fn retromux_line_set_signals(
    device: Option<&RetromuxDevice>,
    line: u16,
    signals: u8,
) -> c_int {
    with_line(device, line, |far| {
        far.set_signals(Signals::from_bits_retain(signals));
        Ok(RETROMUX_OK)
    })
}

/// The modem signals that are on, in both directions.
#[unsafe(no_mangle)]
pub extern "C" fn retromux_line_signals(
    device: Option<&RetromuxDevice>,
    line: u16,
    signals: Option<&mut MaybeUninit<u8>>,
) -> c_int {
    with_line(device, line, |far| give(required(signals)?, Some(far.signals().bits())))
}

/// Gives the terminal a format of its own, such as "300 7E1". With null it follows the device.
///
/// # Safety
/// `format` is null or a string.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn retromux_line_set_format(
    device: Option<&RetromuxDevice>,
    line: u16,
    format: *const c_char,
) -> c_int {
    with_line(device, line, |far| {
        // SAFETY: the caller vouches for the string.
        far.set_format(if format.is_null() {
            None
        } else {
            Some(unsafe { text(format) }?.parse()?)
        });
        Ok(RETROMUX_OK)
    })
}

/// Makes the line run at a multiple of its set speed, from 0.01 to 1000.
#[unsafe(no_mangle)]
pub extern "C" fn retromux_line_set_speedup(
    device: Option<&RetromuxDevice>,
    line: u16,
    factor: f64,
) -> c_int {
    with_line(device, line, |far| Ok(far.set_speedup(factor).map(|()| RETROMUX_OK)?))
}

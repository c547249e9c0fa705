//! The host's side of each device.

use std::ffi::c_int;
use std::mem::MaybeUninit;

use retromux_devices::chio::{Attention, Chio};
use retromux_devices::rc3682::Driver;
use retromux_devices::{
    AnyDevice, Interrupt, NovaDevice, Pulse, Transfer, UnibusDevice, io_page_address,
};

use crate::device::{Inner, RetromuxDevice, with};
use crate::memory::{RetromuxMemory, lend};
use crate::status::*;

/// A Unibus interrupt request.
#[repr(C)]
pub struct RetromuxInterrupt {
    /// The address of the vector.
    pub vector: u16,
    /// The bus request level, 4 to 7.
    pub level: u8,
}

/// The four words of a message to the RC3682's driver.
#[repr(C)]
pub struct RetromuxMessage {
    /// Mess0 to Mess3.
    pub mess: [u16; 4],
}

/// An answer from the RC3682's driver.
#[repr(C)]
pub struct RetromuxAnswer {
    /// The number of the message.
    pub number: u32,
    /// Mess0.
    pub status: u16,
    /// Mess1.
    pub bytes: u16,
    /// Mess2.
    pub line: u16,
}

impl From<Interrupt> for RetromuxInterrupt {
    fn from(Interrupt { level, vector }: Interrupt) -> Self {
        Self { vector, level }
    }
}

impl Inner {
    fn unibus(&mut self) -> Outcome<&mut dyn UnibusDevice> {
        if let AnyDevice::Dh11(device) = &mut self.device {
            Ok(device)
        } else {
            Err(bad("this is not a Unibus device"))
        }
    }

    fn nova(&mut self) -> Outcome<&mut dyn NovaDevice> {
        match &mut self.device {
            AnyDevice::NovaMux(device) => Ok(device),
            AnyDevice::Rc3682(device) => Ok(device),
            _ => Err(bad("this is not a device for the Nova's bus")),
        }
    }

    fn driver(&mut self) -> Outcome<&mut Driver> {
        if let AnyDevice::Rc3682Driver(driver) = &mut self.device {
            Ok(driver)
        } else {
            Err(bad("this is not an rc3682-driver"))
        }
    }

    fn chio(&mut self) -> Outcome<&mut Chio> {
        if let AnyDevice::Chio(device) = &mut self.device {
            Ok(device)
        } else {
            Err(bad("this is not a CHIO"))
        }
    }
}

fn answered(access: Option<()>) -> Outcome {
    Ok(access.map_or(RETROMUX_NONE, |()| RETROMUX_OK))
}

/// DATI. The address may have 16, 18 or 22 bits. RETROMUX_NONE if it is not this device's.
#[unsafe(no_mangle)]
pub extern "C" fn retromux_unibus_read(
    device: Option<&RetromuxDevice>,
    address: u32,
    word: Option<&mut MaybeUninit<u16>>,
) -> c_int {
    with(device, |inner| {
        let unibus = inner.unibus()?;
        give(required(word)?, io_page_address(address).and_then(|address| unibus.read(address)))
    })
}

/// DATO. RETROMUX_NONE if the address is not this device's.
#[unsafe(no_mangle)]
pub extern "C" fn retromux_unibus_write(
    device: Option<&RetromuxDevice>,
    address: u32,
    word: u16,
) -> c_int {
    with(device, |inner| {
        inner.unibus().and_then(|unibus| {
            answered(io_page_address(address).and_then(|address| unibus.write(address, word)))
        })
    })
}

/// DATOB. RETROMUX_NONE if the address is not this device's.
#[unsafe(no_mangle)]
pub extern "C" fn retromux_unibus_write_byte(
    device: Option<&RetromuxDevice>,
    address: u32,
    byte: u8,
) -> c_int {
    with(device, |inner| {
        inner.unibus().and_then(|unibus| {
            answered(io_page_address(address).and_then(|address| unibus.write_byte(address, byte)))
        })
    })
}

/// The most urgent interrupt request, or RETROMUX_NONE.
#[unsafe(no_mangle)]
pub extern "C" fn retromux_unibus_interrupt(
    device: Option<&RetromuxDevice>,
    request: Option<&mut MaybeUninit<RetromuxInterrupt>>,
) -> c_int {
    with(device, |inner| give(required(request)?, inner.unibus()?.interrupt().map(Into::into)))
}

/// Grants that request, and gives it; or RETROMUX_NONE.
#[unsafe(no_mangle)]
pub extern "C" fn retromux_unibus_acknowledge(
    device: Option<&RetromuxDevice>,
    request: Option<&mut MaybeUninit<RetromuxInterrupt>>,
) -> c_int {
    with(device, |inner| give(required(request)?, inner.unibus()?.acknowledge().map(Into::into)))
}

/// Does a Nova I/O instruction, given as its own word, with its accumulator; an input transfer
/// changes that. RETROMUX_NONE if the device code is not this device's. Skips are for
/// retromux_nova_flags().
#[unsafe(no_mangle)]
pub extern "C" fn retromux_nova_io(
    device: Option<&RetromuxDevice>,
    instruction: u16,
    accumulator: Option<&mut u16>,
) -> c_int {
    with(device, |inner| {
        let accumulator = required(accumulator)?;
        let transfer =
            Transfer::ALL.get(usize::from(instruction >> 8 & 7)).filter(|_| instruction >> 13 == 3);
        let transfer = *transfer.ok_or_else(|| bad("that is a skip, or not an I/O instruction"))?;
        let pulse = Pulse::ALL[usize::from(instruction >> 6 & 3)];
        let input = inner.nova()?.io(instruction as u8 & 0o77, transfer, pulse, *accumulator);
        *accumulator = input.filter(|_| transfer.is_input()).unwrap_or(*accumulator);
        answered(input.map(drop))
    })
}

/// Busy and Done for a device code, or RETROMUX_NONE if it is not this device's.
#[unsafe(no_mangle)]
pub extern "C" fn retromux_nova_flags(
    device: Option<&RetromuxDevice>,
    code: u8,
    busy: Option<&mut MaybeUninit<bool>>,
    done: Option<&mut MaybeUninit<bool>>,
) -> c_int {
    with(device, |inner| {
        let (flags, done) = (inner.nova()?.flags(code), required(done)?);
        give(required(busy)?, flags.map(|flags| flags.busy))
            .and(give(done, flags.map(|flags| flags.done)))
    })
}

/// MSKO.
#[unsafe(no_mangle)]
pub extern "C" fn retromux_nova_mask_out(device: Option<&RetromuxDevice>, mask: u16) -> c_int {
    with(device, |inner| inner.nova().map(|nova| nova.mask_out(mask)).and(Ok(RETROMUX_OK)))
}

/// The device code that INTA would read, or RETROMUX_NONE if no interrupt is requested.
#[unsafe(no_mangle)]
pub extern "C" fn retromux_nova_interrupt(
    device: Option<&RetromuxDevice>,
    code: Option<&mut MaybeUninit<u8>>,
) -> c_int {
    with(device, |inner| give(required(code)?, inner.nova()?.interrupt()))
}

/// Sends the RC3682's driver a message, and gives the number that its answer will have. Memory
/// may be null.
#[unsafe(no_mangle)]
pub extern "C" fn retromux_rc3682_send(
    device: Option<&RetromuxDevice>,
    message: Option<&RetromuxMessage>,
    memory: Option<&RetromuxMemory>,
    number: Option<&mut MaybeUninit<u32>>,
) -> c_int {
    with(device, |inner| {
        give(
            required(number)?,
            Some(inner.driver()?.send(required(message)?.mess, &mut lend(memory))?),
        )
    })
}

/// Takes the driver's oldest answer, or RETROMUX_NONE.
#[unsafe(no_mangle)]
pub extern "C" fn retromux_rc3682_answer(
    device: Option<&RetromuxDevice>,
    answer: Option<&mut MaybeUninit<RetromuxAnswer>>,
) -> c_int {
    with(device, |inner| {
        let (place, taken) = (required(answer)?, inner.driver()?.answer());
        give(
            place,
            taken.map(|it| RetromuxAnswer {
                number: it.number,
                status: it.status.bits(),
                bytes: it.bytes,
                line: it.line,
            }),
        )
    })
}

/// The CHIO's ALERT. An illegal sequence, here or in PIN or POT, is RETROMUX_REFUSED.
#[unsafe(no_mangle)]
pub extern "C" fn retromux_chio_alert(device: Option<&RetromuxDevice>, word: u32) -> c_int {
    with(device, |inner| answered(Some(inner.chio()?.alert(word)?)))
}

/// PIN.
#[unsafe(no_mangle)]
pub extern "C" fn retromux_chio_pin(
    device: Option<&RetromuxDevice>,
    word: Option<&mut MaybeUninit<u32>>,
) -> c_int {
    with(device, |inner| give(required(word)?, Some(inner.chio()?.pin()?)))
}

/// POT.
#[unsafe(no_mangle)]
pub extern "C" fn retromux_chio_pot(device: Option<&RetromuxDevice>, word: u32) -> c_int {
    with(device, |inner| answered(Some(inner.chio()?.pot(word)?)))
}

/// Clears the attention latches, and gives the highest that was set: 2, or 3 for both. Or
/// RETROMUX_NONE.
#[unsafe(no_mangle)]
pub extern "C" fn retromux_chio_acknowledge(
    device: Option<&RetromuxDevice>,
    attention: Option<&mut MaybeUninit<u8>>,
) -> c_int {
    with(device, |inner| {
        give(
            required(attention)?,
            inner.chio()?.acknowledge().map(|set| if set == Attention::Two { 2 } else { 3 }),
        )
    })
}

//! How the processor reaches its operands: addressing modes, memory and the I/O page.

use super::mmu::{self, Space};
use super::traps::{TRACE, Trap};
use super::unibus::IO_PAGE;
use super::{PC, Pdp11, SP};

const SWITCH_REGISTER: u16 = 0o177570;
const PSW: u16 = 0o177776;

pub(super) fn is_processor_register(address: u16) -> bool {
    matches!(address, SWITCH_REGISTER | PSW) || mmu::is_register(address)
}

/// The mode of the operand in the low six bits.
pub(super) const fn mode_of(field: u16) -> usize {
    (field >> 3 & 7) as usize
}

impl Pdp11 {
    fn space(&self, destination: bool) -> Space {
        Space { mode: self.mode(), destination }
    }

    fn read_word_as(&mut self, address: u16, destination: bool) -> Result<u16, Trap> {
        match self.core.get::<false>(self.mmu.for_reading(address)) {
            Some(word) => Ok(word),
            None => self.read_in(self.space(destination), address),
        }
    }

    pub(super) fn read_word(&mut self, address: u16) -> Result<u16, Trap> {
        self.read_word_as(address, false)
    }

    fn write_word(&mut self, address: u16, word: u16, destination: bool) -> Result<(), Trap> {
        match self.core.set::<false>(self.mmu.for_writing(address), word) {
            Some(()) => Ok(()),
            None => self.write_in(self.space(destination), address, word, 0xffff),
        }
    }

    fn write_byte(&mut self, address: u16, byte: u8) -> Result<(), Trap> {
        if self.core.set::<true>(self.mmu.for_writing(address), byte.into()).is_some() {
            return Ok(());
        }
        let shift = 8 * (address & 1);
        self.write_in(self.space(true), address & !1, u16::from(byte) << shift, 0xff << shift)
    }

    fn physical(&mut self, space: Space, address: u16, write: bool) -> Result<u32, Trap> {
        if address & 1 == 1 {
            return Err(Trap::BusError);
        }
        self.mmu
            .translate(address, space, write, self.instruction_address)
            .ok_or(Trap::Segmentation)
    }

    /// Reads a word in any mode's space, with every check.
    #[cold]
    pub(super) fn read_in(&mut self, space: Space, address: u16) -> Result<u16, Trap> {
        let physical = self.physical(space, address, false)?;
        self.core.get::<false>(physical).map_or_else(|| self.read_io(physical as u16 | IO_PAGE), Ok)
    }

    #[cold]
    pub(super) fn write_in(
        &mut self,
        space: Space,
        address: u16,
        word: u16,
        lanes: u16,
    ) -> Result<(), Trap> {
        let physical = self.physical(space, address, true)?;
        let Some(old) = self.core.get::<false>(physical) else {
            return self.write_io(physical as u16 | IO_PAGE, word, lanes);
        };
        self.core.set::<false>(physical, old & !lanes | word);
        Ok(())
    }

    fn read_io(&mut self, address: u16) -> Result<u16, Trap> {
        match (address, self.bus.owner(address)) {
            (PSW, _) => Ok(self.psw()),
            (_, Some(slot)) => {
                self.clock.disturb();
                let now = self.clock.now();
                Ok(self
                    .bus
                    .cards
                    .with(slot, now, &mut self.core, |card| card.read_register(address)))
            }
            (SWITCH_REGISTER, _) => Ok(self.switches),
            _ if is_processor_register(address) => {
                Ok(self.mmu.read(address, self.instruction_address))
            }
            _ => Err(Trap::BusError),
        }
    }

    pub(super) fn write_io(&mut self, address: u16, word: u16, lanes: u16) -> Result<(), Trap> {
        if let Some(slot) = self.bus.owner(address) {
            self.clock.disturb();
            self.bus.cards.with(slot, self.clock.now(), &mut self.core, |card| {
                card.write_register(address, word, lanes);
            });
            return Ok(());
        }
        let word = word | self.read_io(address)? & !lanes;
        match address {
            PSW => self.set_psw(word & !TRACE | self.status & TRACE),
            _ => self.mmu.write(address, word, self.instruction_address),
        }
        Ok(())
    }

    fn step_register(&mut self, number: usize, by: u16) -> u16 {
        let before = self.register(number);
        self.set_register(number, before.wrapping_add(by));
        before
    }

    fn decrement(&mut self, number: usize, by: u16) -> u16 {
        let address = self.step_register(number, by.wrapping_neg()).wrapping_sub(by);
        if number == SP {
            self.check_stack();
        }
        address
    }

    pub(super) fn push(&mut self, word: u16) -> Result<(), Trap> {
        let address = self.decrement(SP, 2);
        self.write_word(address, word, false)
    }

    pub(super) fn pop(&mut self) -> Result<u16, Trap> {
        let word = self.read_word(self.register(SP))?;
        self.step_register(SP, 2);
        Ok(word)
    }

    /// The address of the operand in the low six bits of `field`; in mode 0, the register's value.
    pub(super) fn address<const BYTE: bool>(&mut self, field: u16) -> Result<u16, Trap> {
        let (mode, number) = (mode_of(field), usize::from(field & 7));
        let step = if BYTE && number < SP && mode & 1 == 0 { 1 } else { 2 };
        let address = match mode {
            0 | 1 => return Ok(self.register(number)),
            2 | 3 => self.step_register(number, step),
            4 | 5 => self.decrement(number, step),
            _ => {
                let at = self.step_register(PC, 2);
                self.read_word(at)?.wrapping_add(self.register(number))
            }
        };
        if mode & 1 == 1 { self.read_word(address) } else { Ok(address) }
    }

    /// An operand at an address that [`address`](Self::address) gave.
    pub(super) fn operand_at<const BYTE: bool>(
        &mut self,
        field: u16,
        address: u16,
        destination: bool,
    ) -> Result<u16, Trap> {
        Ok(match (mode_of(field), BYTE) {
            (0, true) => address & 0xff,
            (0, false) => address,
            (_, true) => {
                self.read_word_as(address & !1, destination)? >> (8 * (address & 1)) & 0xff
            }
            (_, false) => self.read_word_as(address, destination)?,
        })
    }

    pub(super) fn operand<const BYTE: bool>(&mut self, field: u16) -> Result<u16, Trap> {
        let address = self.address::<BYTE>(field)?;
        self.operand_at::<BYTE>(field, address, false)
    }

    pub(super) fn store<const BYTE: bool>(
        &mut self,
        field: u16,
        address: u16,
        value: u16,
    ) -> Result<(), Trap> {
        match (mode_of(field), BYTE) {
            (0, true) => self.set_register(usize::from(field & 7), address & 0xff00 | value & 0xff),
            (0, false) => self.set_register(usize::from(field & 7), value),
            (_, true) => self.write_byte(address, value as u8)?,
            (_, false) => self.write_word(address, value, true)?,
        }
        Ok(())
    }
}

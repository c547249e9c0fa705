//! How the processor reaches its operands: addressing modes, memory and the I/O page.

use super::mmu::{self, Space};
use super::traps::{TRACE, Trap};
use super::unibus::{IO_PAGE, MEMORY_WORDS};
use super::{PC, Pdp11, SP};

const SWITCH_REGISTER: u16 = 0o177570;
const PSW: u16 = 0o177776;
const PHYSICAL_IO_PAGE: u32 = 0o760000;

pub(super) fn is_processor_register(address: u16) -> bool {
    matches!(address, SWITCH_REGISTER | PSW) || mmu::is_register(address)
}

impl Pdp11 {
    #[inline(always)]
    fn space(&self, destination: bool) -> Space {
        Space { mode: self.mode(), destination }
    }

    #[inline(always)]
    fn read_word_as(&mut self, address: u16, destination: bool) -> Result<u16, Trap> {
        // The rotation sends an odd address past the end of memory too.
        match self.core.words.get(self.mmu.for_reading(address).rotate_right(1) as usize) {
            Some(&word) => Ok(word),
            None => self.read_in(self.space(destination), address),
        }
    }

    #[inline(always)]
    pub(super) fn read_word(&mut self, address: u16) -> Result<u16, Trap> {
        self.read_word_as(address, false)
    }

    #[inline(always)]
    fn write_word(&mut self, address: u16, word: u16, destination: bool) -> Result<(), Trap> {
        match self.core.words.get_mut(self.mmu.for_writing(address).rotate_right(1) as usize) {
            Some(cell) => *cell = word,
            None => self.write_in(self.space(destination), address, word, 0xffff)?,
        }
        Ok(())
    }

    #[inline(always)]
    fn write_byte(&mut self, address: u16, byte: u8) -> Result<(), Trap> {
        let physical = self.mmu.for_writing(address);
        if physical < 2 * MEMORY_WORDS as u32 {
            self.core.set_byte(physical, byte);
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
        match self.physical(space, address, false)? {
            physical @ ..PHYSICAL_IO_PAGE => Ok(self.core.words[physical as usize / 2]),
            physical => self.read_io(physical as u16 | IO_PAGE),
        }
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
        let Some(cell) = self.core.words.get_mut(physical as usize / 2) else {
            return self.write_io(physical as u16 | IO_PAGE, word, lanes);
        };
        *cell = *cell & !lanes | word;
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

    #[inline(always)]
    fn step_register(&mut self, number: usize, by: u16) -> u16 {
        let before = self.register(number);
        self.set_register(number, before.wrapping_add(by));
        before
    }

    #[inline(always)]
    fn decrement(&mut self, number: usize, by: u16) -> u16 {
        let address = self.step_register(number, by.wrapping_neg()).wrapping_sub(by);
        if number == SP {
            self.check_stack();
        }
        address
    }

    #[inline(always)]
    pub(super) fn push(&mut self, word: u16) -> Result<(), Trap> {
        let address = self.decrement(SP, 2);
        self.write_word(address, word, false)
    }

    #[inline(always)]
    pub(super) fn pop(&mut self) -> Result<u16, Trap> {
        let word = self.read_word(self.register(SP))?;
        self.step_register(SP, 2);
        Ok(word)
    }

    /// The address of an operand in modes 1 to 7. The register is the low three bits of `field`.
    #[inline(always)]
    pub(super) fn address<const MODE: u8, const BYTE: bool>(
        &mut self,
        field: u16,
    ) -> Result<u16, Trap> {
        let number = usize::from(field & 7);
        let step = if BYTE && number < SP && MODE & 1 == 0 { 1 } else { 2 };
        let address = match MODE {
            0 | 1 => return Ok(self.register(number)),
            2 | 3 => self.step_register(number, step),
            4 | 5 => self.decrement(number, step),
            _ => {
                let at = self.step_register(PC, 2);
                self.read_word(at)?.wrapping_add(self.register(number))
            }
        };
        if MODE & 1 == 1 { self.read_word(address) } else { Ok(address) }
    }

    /// An operand at an address that [`address`](Self::address) gave.
    #[inline(always)]
    fn operand_at<const MODE: u8, const BYTE: bool>(
        &mut self,
        address: u16,
        destination: bool,
    ) -> Result<u16, Trap> {
        Ok(match (MODE, BYTE) {
            (0, true) => address & 0xff,
            (0, false) => address,
            (_, true) => {
                self.read_word_as(address & !1, destination)? >> (8 * (address & 1)) & 0xff
            }
            (_, false) => self.read_word_as(address, destination)?,
        })
    }

    #[inline(always)]
    pub(super) fn destination<const MODE: u8, const BYTE: bool>(
        &mut self,
        address: u16,
    ) -> Result<u16, Trap> {
        self.operand_at::<MODE, BYTE>(address, true)
    }

    #[inline(always)]
    pub(super) fn operand<const MODE: u8, const BYTE: bool>(
        &mut self,
        field: u16,
    ) -> Result<u16, Trap> {
        let address = self.address::<MODE, BYTE>(field)?;
        self.operand_at::<MODE, BYTE>(address, false)
    }

    #[inline(always)]
    pub(super) fn store<const MODE: u8, const BYTE: bool>(
        &mut self,
        field: u16,
        address: u16,
        value: u16,
    ) -> Result<(), Trap> {
        if MODE != 0 {
            return if BYTE {
                self.write_byte(address, value as u8)
            } else {
                self.write_word(address, value, true)
            };
        }
        let value = if BYTE { address & 0xff00 | value & 0xff } else { value };
        self.set_register(usize::from(field & 7), value);
        Ok(())
    }
}

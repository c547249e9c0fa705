//! The KT11-D memory management unit.
//!
//! Beside its registers it keeps a map of every 64-byte block, so that an access that needs no
//! checking costs one addition. Any other access is sent past the end of memory by the map, and
//! so comes to [`Mmu::translate`].

use super::unibus::IO_PAGE;

const SR0: u16 = 0o177572;
const SR2: u16 = 0o177576;

// SR0.
const ENABLE: u16 = 1;
const NON_RESIDENT: u16 = 0o100000;
const PAGE_LENGTH: u16 = 0o40000;
const READ_ONLY: u16 = 0o20000;
const ABORTS: u16 = NON_RESIDENT | PAGE_LENGTH | READ_ONLY;
const MAINTENANCE: u16 = 0o400;
const MODE_AND_PAGE: u16 = 0o156;

// A page descriptor.
const READABLE: u16 = 0o2;
const WRITABLE: u16 = 0o6;
const EXPANDS_DOWN: u16 = 0o10;
const WRITTEN: u16 = 0o100;
const DESCRIPTOR_BITS: u16 = 0o77416;

/// Blocks in the address space of one mode.
const BLOCKS: usize = 1024;
const UNMAPPED: u32 = 1 << 30;

/// For each block of each of the four modes, what to add to a virtual address.
type Map = [u32; 4 * BLOCKS];

/// What kind of reference an access is.
#[derive(Clone, Copy)]
pub(super) struct Space {
    pub mode: u16,
    /// It is to the destination operand itself, which is all that maintenance mode relocates.
    pub destination: bool,
}

#[derive(Clone, Copy, Default)]
struct Page {
    address: u16,
    descriptor: u16,
}

impl Page {
    fn blocks(self) -> std::ops::RangeInclusive<usize> {
        let length = usize::from(self.descriptor >> 8 & 0o177);
        if self.descriptor & EXPANDS_DOWN == 0 { 0..=length } else { length..=0o177 }
    }
}

pub(super) struct Mmu {
    read_map: Map,
    write_map: Map,
    /// Where the current mode's part of each map begins.
    current: usize,
    /// Eight for each mode. The two modes that the 11/40 lacks stay non-resident.
    pages: [Page; 32],
    sr0: u16,
    frozen_sr2: u16,
}

/// The page that a register address belongs to, and whether it is the address register.
fn page_register(address: u16) -> Option<(usize, bool)> {
    let mode = match address & !0o56 {
        0o172300 => 0,
        0o177600 => 3,
        _ => return None,
    };
    Some((8 * mode + usize::from(address >> 1 & 7), address & 0o40 != 0))
}

pub(super) fn is_register(address: u16) -> bool {
    (SR0..=SR2).contains(&address) || page_register(address).is_some()
}

impl Mmu {
    pub fn new() -> Self {
        let (map, pages) = ([UNMAPPED; 4 * BLOCKS], [Page::default(); 32]);
        let mut mmu =
            Self { read_map: map, write_map: map, current: 0, pages, sr0: 0, frozen_sr2: 0 };
        (0..32).for_each(|page| mmu.remap(page));
        mmu
    }

    pub fn reset(&mut self) {
        self.write(SR0, 0, 0);
        self.sr0 = 0;
    }

    pub fn set_mode(&mut self, mode: u16) {
        self.current = BLOCKS * usize::from(mode);
    }

    #[inline(always)]
    fn look_up(&self, map: &Map, address: u16) -> u32 {
        map[(self.current + usize::from(address >> 6)) % (4 * BLOCKS)].wrapping_add(address.into())
    }

    #[inline(always)]
    pub fn for_reading(&self, address: u16) -> u32 {
        self.look_up(&self.read_map, address)
    }

    #[inline(always)]
    pub fn for_writing(&self, address: u16) -> u32 {
        self.look_up(&self.write_map, address)
    }

    fn remap(&mut self, number: usize) {
        let (page, first) = (self.pages[number], 128 * number);
        let origin = (number as u32 % 8) << 13;
        let offset = (u32::from(page.address) << 6).wrapping_sub(origin);
        for (map, needs) in
            [(&mut self.read_map, READABLE), (&mut self.write_map, WRITABLE | WRITTEN)]
        {
            let blocks = &mut map[first..first + 128];
            let direct = self.sr0 & (ENABLE | MAINTENANCE) == 0 && origin < IO_PAGE.into();
            blocks.fill(if direct { 0 } else { UNMAPPED });
            if self.sr0 & ENABLE != 0 && page.descriptor & needs == needs {
                blocks[page.blocks()].fill(offset);
            }
        }
    }

    /// The 18-bit address, or `None` for an abort. `instruction` is the address for SR2.
    pub fn translate(
        &mut self,
        address: u16,
        Space { mode, destination }: Space,
        write: bool,
        instruction: u16,
    ) -> Option<u32> {
        if self.sr0 & ENABLE == 0 && !(destination && self.sr0 & MAINTENANCE != 0) {
            return Some(u32::from(address) | if address >= IO_PAGE { 0o600000 } else { 0 });
        }
        let number = usize::from(8 * mode + (address >> 13));
        let page = self.pages[number];
        let outside =
            matches!(mode, 0 | 3) && !page.blocks().contains(&usize::from(address >> 6 & 0o177));
        let aborts = (u16::from(page.descriptor & READABLE == 0) * NON_RESIDENT)
            | (u16::from(outside) * PAGE_LENGTH)
            | (u16::from(write && page.descriptor & WRITABLE == READABLE) * READ_ONLY);
        if self.sr0 & ABORTS == 0 {
            self.sr0 = self.sr0 & !MODE_AND_PAGE | aborts | mode << 5 | (address >> 13) << 1;
            self.frozen_sr2 = instruction;
        }
        if aborts != 0 {
            return None;
        }
        let physical = ((u32::from(page.address) << 6) + u32::from(address & 0o17777)) & 0o777777;
        let own = physical >= 0o760000 && is_register(physical as u16);
        if write && !own && page.descriptor & WRITTEN == 0 {
            self.pages[number].descriptor |= WRITTEN;
            self.remap(number);
        }
        Some(physical)
    }

    pub fn read(&self, address: u16, instruction: u16) -> u16 {
        match (address, page_register(address)) {
            (SR0, _) => self.sr0,
            (SR2, _) if self.sr0 & ABORTS == 0 => instruction,
            (SR2, _) => self.frozen_sr2,
            (_, Some((page, true))) => self.pages[page].address,
            (_, Some((page, false))) => self.pages[page].descriptor,
            _ => 0,
        }
    }

    pub fn write(&mut self, address: u16, word: u16, instruction: u16) {
        if let Some((number, is_address)) = page_register(address) {
            let page = &mut self.pages[number];
            page.descriptor = DESCRIPTOR_BITS & if is_address { page.descriptor } else { word };
            if is_address {
                page.address = word & 0o7777;
            }
            self.remap(number);
        } else if address == SR0 {
            self.frozen_sr2 = self.read(SR2, instruction);
            let switched = (self.sr0 ^ word) & (ENABLE | MAINTENANCE) != 0;
            self.sr0 = self.sr0 & MODE_AND_PAGE | word & (ABORTS | MAINTENANCE | ENABLE);
            if switched {
                (0..32).for_each(|page| self.remap(page));
            }
        }
    }
}

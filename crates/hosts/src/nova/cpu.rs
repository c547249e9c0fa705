//! The memory-reference and arithmetic instructions, with the Nova 1200's times in nanoseconds.
//!
//! The loop keeps the program counter and the clock in locals, and has one arm for each value of
//! an instruction's left byte, so that accumulators and modes are constants in each.

use super::Nova;

const BASIC_TIME: u64 = 1350;
const LOAD_STORE_TIME: u64 = 2550;
const COUNT_TIME: u64 = 3150;
const INDIRECT_TIME: u64 = 1200;
const AUTO_INDEX_TIME: u64 = 600;
const INTERRUPT_TIME: u64 = 3000;
/// An indirect chain may have no end. After this many steps the instruction is begun again.
const CHAIN_LIMIT: u32 = 1 << 16;

/// What the loop holds in registers.
struct Running<'a> {
    words: &'a mut [u16; 1 << 16],
    ac: [u16; 4],
    mask: u16,
    pc: u16,
    carry: u32,
    work: u64,
}

/// Why the loop must be left.
enum Pause {
    Io(u16),
    Spin,
}

/// Follows an indirect address. Returns where it leads, if anywhere, and the time taken.
#[inline(never)]
fn follow(words: &mut [u16; 1 << 16], mask: u16, mut address: u16) -> (Option<u16>, u64) {
    let mut time = 0;
    for _ in 0..CHAIN_LIMIT {
        let cell = &mut words[usize::from(address)];
        let further = *cell & !mask != 0;
        if address & !0o17 == 0o20 {
            *cell = cell.wrapping_add(if address < 0o30 { 1 } else { u16::MAX });
            time += AUTO_INDEX_TIME;
        }
        (address, time) = (*cell & mask, time + INDIRECT_TIME);
        if !further {
            return (Some(address), time);
        }
    }
    (None, time)
}

impl Running<'_> {
    #[inline(always)]
    fn skip(&mut self, words: u16) {
        self.pc = self.pc.wrapping_add(words) & self.mask;
    }

    #[inline(always)]
    fn execute<const HIGH: u8>(&mut self, word: u16) -> Option<Pause> {
        match HIGH >> 5 {
            0..3 => return self.memory_reference::<HIGH>(word),
            3 => return Some(Pause::Io(word)),
            _ => self.arithmetic::<HIGH>(word),
        }
        None
    }

    #[inline(always)]
    fn memory_reference<const HIGH: u8>(&mut self, word: u16) -> Option<Pause> {
        let displacement = word as i8 as u16;
        let mut address = self.mask
            & match HIGH & 3 {
                0 => word & 0xff,
                1 => self.pc.wrapping_add(displacement),
                index => self.ac[usize::from(index)].wrapping_add(displacement),
            };
        if HIGH & 4 != 0 {
            let (target, time) = follow(self.words, self.mask, address);
            self.work += time;
            address = target?;
        }
        let (cell, ac) = (&mut self.words[usize::from(address)], usize::from(HIGH >> 3 & 3));
        match HIGH >> 3 {
            0 | 1 => {
                let from = std::mem::replace(&mut self.pc, address);
                self.work += BASIC_TIME;
                if HIGH >> 3 == 1 {
                    self.ac[3] = from.wrapping_add(1) & self.mask;
                }
                return (HIGH < 4 && from == address).then_some(Pause::Spin);
            }
            2 | 3 => {
                *cell = cell.wrapping_add(if HIGH >> 3 == 2 { 1 } else { u16::MAX });
                self.work += COUNT_TIME;
                if *cell == 0 {
                    self.skip_next();
                }
            }
            4..8 => (self.ac[ac], self.work) = (*cell, self.work + LOAD_STORE_TIME),
            _ => (*cell, self.work) = (self.ac[ac], self.work + LOAD_STORE_TIME),
        }
        self.skip(1);
        None
    }

    /// Kept as a real branch: as a computed value, the next fetch would wait for this result.
    #[inline(always)]
    fn skip_next(&mut self) {
        self.work = std::hint::black_box(self.work + BASIC_TIME);
        self.skip(1);
    }

    #[inline(always)]
    fn arithmetic<const HIGH: u8>(&mut self, word: u16) {
        let target = usize::from(HIGH >> 3 & 3);
        let (source, other) = (self.ac[usize::from(HIGH >> 5 & 3)], u32::from(self.ac[target]));
        let (plain, inverse) = (u32::from(source), u32::from(!source));
        let sum = match HIGH & 7 {
            0 => inverse,
            1 => inverse + 1,
            2 => plain,
            3 => plain + 1,
            4 => other + inverse,
            5 => other + inverse + 1,
            6 => other + plain,
            _ => other & plain,
        };
        // Two bits for each carry control (none, Z, O, C): the base for carry clear and set.
        let base = 0b01_11_00_10 >> (u32::from(word >> 3 & 6) + self.carry) & 1;
        let mut result = sum ^ base << 16;
        if word & 0o300 != 0 {
            result = match word >> 6 & 3 {
                1 => (result << 1 | result >> 16) & 0x1ffff,
                2 => result >> 1 | (result & 1) << 16,
                _ => result & 0x10000 | u32::from((result as u16).swap_bytes()),
            };
        }
        if word & 0o10 == 0 {
            (self.ac[target], self.carry) = (result as u16, result >> 16);
        }
        if word & 7 != 0 {
            let met = u16::from(result >> 16 == 0) << 1 | u16::from(result as u16 == 0) << 2;
            if (word & met != 0) != (word & 1 == 1) {
                self.skip_next();
            }
        }
        self.work += BASIC_TIME;
        self.skip(1);
    }
}

/// A match with an arm for each of the 256 bytes.
macro_rules! for_each_byte {
    ($cpu:ident, $word:ident) => { for_each_byte!($cpu, $word, 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15) };
    ($cpu:ident, $word:ident, $($row:literal)*) => {
        match ($word >> 8) as u8 {
            $(byte if byte == 16 * $row => $cpu.execute::<{ 16 * $row }>($word),
            byte if byte == 16 * $row + 1 => $cpu.execute::<{ 16 * $row + 1 }>($word),
            byte if byte == 16 * $row + 2 => $cpu.execute::<{ 16 * $row + 2 }>($word),
            byte if byte == 16 * $row + 3 => $cpu.execute::<{ 16 * $row + 3 }>($word),
            byte if byte == 16 * $row + 4 => $cpu.execute::<{ 16 * $row + 4 }>($word),
            byte if byte == 16 * $row + 5 => $cpu.execute::<{ 16 * $row + 5 }>($word),
            byte if byte == 16 * $row + 6 => $cpu.execute::<{ 16 * $row + 6 }>($word),
            byte if byte == 16 * $row + 7 => $cpu.execute::<{ 16 * $row + 7 }>($word),
            byte if byte == 16 * $row + 8 => $cpu.execute::<{ 16 * $row + 8 }>($word),
            byte if byte == 16 * $row + 9 => $cpu.execute::<{ 16 * $row + 9 }>($word),
            byte if byte == 16 * $row + 10 => $cpu.execute::<{ 16 * $row + 10 }>($word),
            byte if byte == 16 * $row + 11 => $cpu.execute::<{ 16 * $row + 11 }>($word),
            byte if byte == 16 * $row + 12 => $cpu.execute::<{ 16 * $row + 12 }>($word),
            byte if byte == 16 * $row + 13 => $cpu.execute::<{ 16 * $row + 13 }>($word),
            byte if byte == 16 * $row + 14 => $cpu.execute::<{ 16 * $row + 14 }>($word),
            byte if byte == 16 * $row + 15 => $cpu.execute::<{ 16 * $row + 15 }>($word),)*
            _ => unreachable!("every byte has its arm"),
        }
    };
}

impl Nova {
    /// Runs to the clock's limit, or through the next I/O instruction.
    #[inline(never)]
    pub(super) fn run_undisturbed(&mut self) {
        let (limit, mask) = (self.clock.limit, self.core.mask);
        let mut cpu = Running {
            words: &mut self.core.words,
            ac: self.ac,
            mask,
            pc: self.pc,
            carry: self.carry.into(),
            work: self.clock.work,
        };
        let mut pause = None;
        while cpu.work < limit && pause.is_none() {
            let word = cpu.words[usize::from(cpu.pc)];
            pause = for_each_byte!(cpu, word);
        }
        (self.ac, self.pc, self.carry, self.clock.work) =
            (cpu.ac, cpu.pc, cpu.carry == 1, cpu.work);
        self.spinning = matches!(pause, Some(Pause::Spin));
        match pause {
            Some(Pause::Io(word)) => self.io_instruction(word),
            Some(Pause::Spin) => self.clock.wait(),
            None => {}
        }
    }

    pub(super) fn interrupt(&mut self) {
        self.interrupts_on = false;
        self.core.set(0, self.pc);
        let (target, time) = follow(&mut self.core.words, self.core.mask, 1);
        self.pc = target.unwrap_or(self.pc);
        self.clock.work += INTERRUPT_TIME + time;
    }
}

//! The RC3803 processor's extra instructions: bytes, strings, and the MUS monitor's lists.
//!
//! One that loops does a single step and is then fetched again, so that it can be interrupted.

use super::Nova;

/// One time serves for all; the real ones take from 1.2 to 8.7 microseconds a step.
const STEP_TIME: u64 = 4000;
/// What IDFY gives. DOMUS uses it to tell processors apart.
const IDENTITY: u16 = 2;

// Fixed places of the monitor.
const CURRENT_PROCESS: u16 = 0o40;
const RUNNING_QUEUE: u16 = 0o54;
// Places in a queue element or a process description.
const PREVIOUS: u16 = 1;
const CHAIN: u16 = 2;
const NAME: u16 = 4;
const RECEIVER: u16 = 5;
const STATE: u16 = 0o13;
const PRIORITY: u16 = 0o15;
const INTERPRETER_VALUE: u16 = 0o32;
const INTERPRETER_PC: u16 = 0o33;
const ZONES: u16 = 0o41;
const ZONE_RECORD: u16 = 0o17;

impl Nova {
    /// Does the instruction and returns `true`, if it is one of these.
    pub(super) fn rc3803_instruction(&mut self, word: u16) -> bool {
        let [ac0, ac1, ..] = self.ac;
        match word & !0o14000 {
            0o060402 => self.ac[usize::from(word >> 11 & 3)] = IDENTITY,
            0o062601 => self.ac[0] = self.byte(ac1),
            0o063201 => self.set_byte(ac1, ac0),
            0o062701 => self.core.mask = 0o177777,
            0o063601 if self.core.mask == 0o177777 => self.skip(),
            0o062402 => self.move_byte(),
            0o062502 => self.move_word(),
            0o063602 => self.compare_byte(),
            0o062602 => self.search_by_name(),
            0o062702 => self.search_free(),
            0o063002 => (self.ac[0], self.ac[3]) = (self.link_before(ac1), ac1),
            0o063102 => self.unlink(),
            0o063202 => self.link_by_priority(),
            0o063302 => self.fetch_interpreted(),
            0o063402 => self.take_address(),
            0o063502 => self.take_value(),
            _ => return false,
        }
        self.clock.work += STEP_TIME;
        true
    }

    fn field(&self, base: u16, offset: u16) -> u16 {
        self.core.get(base.wrapping_add(offset))
    }

    fn set_field(&mut self, base: u16, offset: u16, word: u16) {
        self.core.set(base.wrapping_add(offset), word);
    }

    fn byte(&self, address: u16) -> u16 {
        self.core.get(address / 2).to_be_bytes()[usize::from(address % 2)].into()
    }

    fn set_byte(&mut self, address: u16, byte: u16) {
        let mut bytes = self.core.get(address / 2).to_be_bytes();
        bytes[usize::from(address % 2)] = byte as u8;
        self.core.set(address / 2, u16::from_be_bytes(bytes));
    }

    fn repeat(&mut self) {
        self.pc = self.pc.wrapping_sub(1) & self.core.mask;
    }

    /// Moves the pointers in AC1 and AC2 on, counts one off, and goes round again.
    fn next_of_string(&mut self, counter: usize) {
        (self.ac[1], self.ac[2]) = (self.ac[1].wrapping_add(1), self.ac[2].wrapping_add(1));
        self.ac[counter] -= 1;
        self.repeat();
    }

    /// BMOVE, through the table in AC0 if there is one.
    fn move_byte(&mut self) {
        if let [table, from, to, 1..=u16::MAX] = self.ac {
            let byte = self.byte(from);
            self.set_byte(to, if table == 0 { byte } else { self.byte(table.wrapping_add(byte)) });
            self.next_of_string(3);
        }
    }

    /// WMOVE.
    fn move_word(&mut self) {
        if let [1..=u16::MAX, from, to, _] = self.ac {
            self.core.set(to, self.core.get(from));
            self.next_of_string(0);
        }
    }

    /// COMP: leaves the first difference in AC0.
    fn compare_byte(&mut self) {
        if let [1..=u16::MAX, left, right, _] = self.ac {
            let difference = self.byte(left).wrapping_sub(self.byte(right));
            self.next_of_string(0);
            if difference != 0 {
                self.ac[0] = difference;
                self.skip();
            }
        }
    }

    /// SCHEL: looks along the chain in AC1 for the three-word name at AC2.
    fn search_by_name(&mut self) {
        let (element, name) = (self.field(self.ac[1], CHAIN), self.ac[2]);
        if element != 0 {
            if (0..3).any(|at| self.field(name, at) != self.field(element, NAME + at)) {
                self.ac[1] = element;
                return self.repeat();
            }
            self.ac[1] = element.wrapping_add(NAME + 2);
        }
        (self.ac[2], self.ac[3]) = (element, self.core.get(CURRENT_PROCESS));
    }

    /// SFREE: looks along the chain in AC2 for a message buffer that nobody has been sent.
    fn search_free(&mut self) {
        if self.ac[2] != 0 && self.field(self.ac[2], RECEIVER) != 0 {
            self.ac[2] = self.field(self.ac[2], CHAIN);
            self.repeat();
        }
    }

    fn join(&mut self, first: u16, second: u16) {
        self.core.set(first, second);
        self.set_field(second, PREVIOUS, first);
    }

    /// LINK: puts the element in AC2 before `next`, and returns the one now before it.
    fn link_before(&mut self, next: u16) -> u16 {
        let previous = self.field(next, PREVIOUS);
        self.join(self.ac[2], next);
        self.join(previous, self.ac[2]);
        previous
    }

    /// REMEL.
    fn unlink(&mut self) {
        let element = self.ac[2];
        (self.ac[0], self.ac[3]) = (self.field(element, PREVIOUS), self.core.get(element));
        self.join(self.ac[0], self.ac[3]);
        self.join(element, element);
    }

    /// PLINK: puts the process in AC2 into the running queue. AC1 is zero once it has begun.
    fn link_by_priority(&mut self) {
        let process = self.ac[2];
        if self.ac[1] != 0 {
            self.set_field(process, STATE, 0);
            self.ac = [self.core.get(RUNNING_QUEUE), 0, process, self.field(process, PRIORITY)];
            return self.repeat();
        }
        let next = self.core.get(self.ac[0]);
        if self.field(next, PRIORITY) >= self.ac[3] {
            self.ac[0] = next;
            return self.repeat();
        }
        self.link_before(next);
        (self.ac[1], self.ac[3]) = (next, next);
    }

    /// The next word of the interpreted program of the process in AC2.
    fn next_interpreted(&mut self) -> u16 {
        let address = self.field(self.ac[2], INTERPRETER_PC);
        self.set_field(self.ac[2], INTERPRETER_PC, address.wrapping_add(1));
        self.core.get(address)
    }

    /// FETCH: jumps through the table that follows the instruction.
    fn fetch_interpreted(&mut self) {
        self.ac[2] = self.core.get(CURRENT_PROCESS);
        [self.ac[1], self.ac[0]] = self.next_interpreted().to_be_bytes().map(u16::from);
        self.pc = self.field(self.pc, self.ac[1]) & self.core.mask;
    }

    /// TAKEA: the two low bits of AC0 say what kind of operand comes next.
    fn take_address(&mut self) {
        let mut address = self.next_interpreted();
        if self.ac[0] & 3 == 3 {
            let zone = self.field(self.ac[2], ZONES + (address >> 8));
            address = self.field(zone, ZONE_RECORD).wrapping_add(address & 0xff);
        }
        self.ac = [self.ac[0] >> 2, address, self.core.get(CURRENT_PROCESS), self.ac[3]];
        self.carry = false;
    }

    /// TAKEV.
    fn take_value(&mut self) {
        self.ac[1] = match self.ac[0] & 3 {
            0 => self.next_interpreted(),
            2 => {
                let address = self.next_interpreted();
                self.core.get(address)
            }
            _ => self.field(self.ac[2], INTERPRETER_VALUE),
        };
        self.ac[0] >>= 2;
    }
}

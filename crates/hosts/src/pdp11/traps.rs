//! The processor status word, traps and interrupts.

use super::alu::Codes;
use super::mmu::Space;
use super::{PC, Pdp11, SP};

pub(super) const TRACE: u16 = 0o20;
pub(super) const PRIORITY: u16 = 0o340;
pub(super) const MODES: u16 = 0o170000;
pub(super) const KERNEL: u16 = 0;
pub(super) const STACK_LIMIT: u16 = 0o400;
const TRAP_TIME: u64 = 5_400;

/// Each is its vector.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u16)]
pub(super) enum Trap {
    BusError = 0o4,
    Reserved = 0o10,
    Breakpoint = 0o14,
    Iot = 0o20,
    Emt = 0o30,
    Instruction = 0o34,
    Segmentation = 0o250,
}

/// What waits for the end of the instruction.
#[derive(Debug, Default, PartialEq)]
pub(super) struct Pending {
    pub trace: bool,
    stack_warning: bool,
    pub waiting: bool,
    pub halted: bool,
}

impl Pdp11 {
    #[inline(always)]
    pub(super) fn mode(&self) -> u16 {
        self.status >> 14
    }

    pub(super) fn previous_mode(&self) -> u16 {
        self.status >> 12 & 3
    }

    pub(super) fn psw(&self) -> u16 {
        self.status | self.codes.bits()
    }

    pub(super) fn set_psw(&mut self, word: u16) {
        self.stacks[usize::from(self.mode() >> 1)] = self.register(SP);
        self.status = word & (MODES | PRIORITY | TRACE);
        self.codes = Codes::from_bits(word);
        self.set_register(SP, self.stacks[usize::from(self.mode() >> 1)]);
        self.mmu.set_mode(self.mode());
        if word & TRACE != 0 || self.bus.cards.requesting().next().is_some() {
            self.clock.disturb();
        }
    }

    #[inline(always)]
    pub(super) fn check_stack(&mut self) {
        if self.register(SP) < STACK_LIMIT && self.mode() == KERNEL {
            self.pending.stack_warning = true;
            self.clock.disturb();
        }
    }

    /// An instruction that traps is not traced.
    #[cold]
    pub(super) fn trap(&mut self, trap: Trap) {
        self.pending.trace = false;
        self.enter(trap as u16);
    }

    fn enter(&mut self, vector: u16) {
        self.clock.work += TRAP_TIME;
        self.pending.waiting = false;
        let (psw, pc) = (self.psw(), self.register(PC));
        let Err(fault) = self.try_enter(vector, psw, pc) else { return };
        // A fault on the user's stack is an ordinary trap.
        if self.mode() != KERNEL && self.try_enter(fault as u16, psw, pc).is_ok() {
            return;
        }
        // The stack is unusable: the processor makes one at 4, and halts if even that fails.
        self.set_psw(psw & !MODES);
        self.set_register(SP, 4);
        self.pending.halted = self.try_enter(Trap::BusError as u16, psw, pc).is_err();
        self.pending.stack_warning = false;
        self.clock.disturb();
    }

    fn try_enter(&mut self, vector: u16, psw: u16, pc: u16) -> Result<(), Trap> {
        let kernel = Space { mode: KERNEL, destination: false };
        let (new_pc, new_psw) = (self.read_in(kernel, vector)?, self.read_in(kernel, vector + 2)?);
        self.set_psw(new_psw & !0o30000 | (psw >> 14) << 12);
        self.push(psw)?;
        self.push(pc)?;
        self.set_register(PC, new_pc);
        Ok(())
    }

    /// The nearest of the devices with the highest request above the processor's priority.
    #[inline]
    pub(super) fn interrupting_slot(&self) -> Option<(usize, u16)> {
        let (mut level, mut best) = ((self.status & PRIORITY) >> 5, None);
        for slot in self.bus.cards.requesting() {
            let request = self.bus.cards.card(slot).request();
            if let Some(request) = request.filter(|request| u16::from(request.level) > level) {
                (level, best) = (request.level.into(), Some((slot, request.vector)));
            }
        }
        best
    }

    pub(super) fn take_traps_and_interrupts(&mut self) {
        if std::mem::take(&mut self.pending.trace) {
            self.enter(Trap::Breakpoint as u16);
        }
        // The warning's own pushes do not warn again.
        let warn = |cpu: &mut Self| {
            if cpu.pending.stack_warning {
                cpu.enter(Trap::BusError as u16);
                cpu.pending.stack_warning = false;
            }
        };
        warn(self);
        while !self.pending.halted
            && let Some((slot, vector)) = self.interrupting_slot()
        {
            // Its time stands still, so that it cannot raise another request before this is granted.
            self.bus.cards.touch(slot, |card| card.grant());
            self.enter(vector);
            warn(self);
        }
    }
}

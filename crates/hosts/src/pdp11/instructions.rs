//! The basic instructions, in every mode and with every trap.

use super::access::mode_of;
use super::alu::{self, Codes};
use super::mmu::Space;
use super::traps::{KERNEL, MODES, PRIORITY, TRACE, Trap};
use super::{PC, Pdp11, SP, times};

pub(super) type Outcome = Result<(), Trap>;

pub(super) fn double<const OP: u8, const BYTE: bool>(cpu: &mut Pdp11, word: u16) -> Outcome {
    // XOR's source field is a register's number, with no mode.
    let field = word >> 6 & if OP == alu::XOR { 0o7 } else { 0o77 };
    // The 11/40 reads a source register only after it has worked out the destination.
    let early = if mode_of(field) == 0 { 0 } else { cpu.operand::<BYTE>(field)? };
    let address = cpu.address::<BYTE>(word)?;
    let source = if mode_of(field) == 0 { cpu.operand::<BYTE>(field)? } else { early };
    let target = if OP == alu::MOV { 0 } else { cpu.operand_at::<BYTE>(word, address, true)? };
    let result = cpu.codes.double::<OP, BYTE>(source, target);
    match OP {
        alu::CMP | alu::BIT => Ok(()),
        alu::MOV if BYTE && mode_of(word) == 0 => {
            cpu.store::<false>(word, address, result as i8 as u16)
        }
        _ => cpu.store::<BYTE>(word, address, result),
    }
}

pub(super) fn single<const OP: u8, const BYTE: bool>(cpu: &mut Pdp11, word: u16) -> Outcome {
    let address = cpu.address::<BYTE>(word)?;
    let reads = OP != alu::CLR && OP != alu::SXT;
    let value = if reads { cpu.operand_at::<BYTE>(word, address, true)? } else { 0 };
    let result = cpu.codes.single::<OP, BYTE>(value);
    if OP == alu::TST { Ok(()) } else { cpu.store::<BYTE>(word, address, result) }
}

fn jump_by(cpu: &mut Pdp11, words: u16) {
    cpu.clock.work += times::TAKEN;
    cpu.set_register(PC, cpu.register(PC).wrapping_add(words << 1));
}

pub(super) fn branch<const CONDITION: u8>(cpu: &mut Pdp11, word: u16) -> Outcome {
    if cpu.codes.allow::<CONDITION>() {
        jump_by(cpu, word as i8 as u16);
        // Only an interrupt can end a branch to itself, so it is as good as WAIT.
        if CONDITION == 1 && word as u8 == 0xff {
            wait(cpu);
        }
    }
    Ok(())
}

pub(super) fn sob(cpu: &mut Pdp11, word: u16) -> Outcome {
    let number = usize::from(word >> 6 & 7);
    cpu.set_register(number, cpu.register(number).wrapping_sub(1));
    if cpu.register(number) != 0 {
        jump_by(cpu, (word & 0o77).wrapping_neg());
    }
    Ok(())
}

/// JMP, or with `LINK`, JSR.
pub(super) fn jump<const LINK: bool>(cpu: &mut Pdp11, word: u16) -> Outcome {
    if mode_of(word) == 0 {
        return Err(Trap::BusError);
    }
    let address = cpu.address::<false>(word)?;
    if LINK {
        let link = usize::from(word >> 6 & 7);
        cpu.push(cpu.register(link))?;
        cpu.set_register(link, cpu.register(PC));
    }
    cpu.set_register(PC, address);
    Ok(())
}

pub(super) fn rts(cpu: &mut Pdp11, word: u16) -> Outcome {
    let link = usize::from(word & 7);
    cpu.set_register(PC, cpu.register(link));
    let saved = cpu.pop()?;
    cpu.set_register(link, saved);
    Ok(())
}

pub(super) fn mark(cpu: &mut Pdp11, word: u16) -> Outcome {
    cpu.set_register(SP, cpu.register(PC).wrapping_add((word & 0o77) << 1));
    rts(cpu, 5)
}

pub(super) fn condition_codes(cpu: &mut Pdp11, word: u16) -> Outcome {
    let bits = cpu.codes.bits();
    cpu.codes = Codes::from_bits(if word & 0o20 == 0 { bits & !word } else { bits | word });
    Ok(())
}

fn wait(cpu: &mut Pdp11) {
    cpu.pending.waiting = true;
    cpu.clock.disturb();
}

/// The instructions from 000000 to 000007.
pub(super) fn control(cpu: &mut Pdp11, word: u16) -> Outcome {
    let kernel = cpu.mode() == KERNEL;
    match word {
        0 if kernel => {
            cpu.pending.halted = true;
            cpu.clock.disturb();
        }
        1 => wait(cpu),
        2 | 6 => {
            let (pc, psw) = (cpu.pop()?, cpu.pop()?);
            // A user program cannot leave its mode or change the priority.
            let guarded =
                if kernel { psw } else { psw & !PRIORITY | cpu.status & (MODES | PRIORITY) };
            cpu.set_register(PC, pc);
            cpu.set_psw(guarded);
            // RTI traps at once on a T bit that it loads; RTT lets one instruction run.
            cpu.pending.trace = word == 2 && (psw & TRACE != 0 || cpu.pending.trace);
        }
        3 => return Err(Trap::Breakpoint),
        4 => return Err(Trap::Iot),
        5 if kernel => {
            cpu.bus.cards.with_each(cpu.clock.now(), &mut cpu.core, |card| card.reset());
            cpu.mmu.reset();
            cpu.clock.disturb();
        }
        5 => {}
        _ => return Err(Trap::Reserved),
    }
    Ok(())
}

/// Whether this is the previous mode's stack pointer, and that is not the one in R6.
fn other_stack(cpu: &Pdp11, word: u16) -> Option<usize> {
    let (previous, current) = (cpu.previous_mode() >> 1, cpu.mode() >> 1);
    (usize::from(word & 7) == SP && previous != current).then_some(previous.into())
}

pub(super) fn move_from_previous(cpu: &mut Pdp11, word: u16) -> Outcome {
    let address = cpu.address::<false>(word)?;
    let value = match mode_of(word) {
        0 => other_stack(cpu, word).map_or(address, |stack| cpu.stacks[stack]),
        _ => cpu.read_in(Space { mode: cpu.previous_mode(), destination: true }, address)?,
    };
    cpu.codes.result::<false>(value, false);
    cpu.push(value)
}

pub(super) fn move_to_previous(cpu: &mut Pdp11, word: u16) -> Outcome {
    let value = cpu.pop()?;
    let address = cpu.address::<false>(word)?;
    cpu.codes.result::<false>(value, false);
    match (mode_of(word), other_stack(cpu, word)) {
        (0, Some(stack)) => cpu.stacks[stack] = value,
        (0, None) => cpu.set_register(usize::from(word & 7), value),
        _ => cpu.write_in(
            Space { mode: cpu.previous_mode(), destination: true },
            address,
            value,
            0xffff,
        )?,
    }
    Ok(())
}

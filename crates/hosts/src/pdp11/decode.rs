//! The 11/40's instructions and their times, in a table indexed by all but the last three bits.
//!
//! A time is that of the source mode, the destination mode and the operation, in nanoseconds,
//! for core memory.

use std::sync::LazyLock;

use super::alu::*;
use super::eis::{ASH, ASHC, DIV, MUL, extended};
use super::instructions::*;
use super::{Pdp11, traps::Trap};

type Execute = fn(&mut Pdp11, u16) -> Outcome;
pub(super) type Table = [Entry; 8192];

#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub execute: Execute,
    pub time: u32,
}

const OPERAND_TIMES: [u32; 8] = [0, 780, 840, 1740, 840, 1740, 1460, 2360];
const MOVE_TIMES: [u32; 8] = [900, 2420, 2420, 3180, 2420, 3180, 2840, 3680];
const JUMP_TIMES: [u32; 8] = [0, 1800, 2100, 2300, 1900, 2300, 2360, 2920];

pub(super) fn table() -> &'static Table {
    static TABLE: LazyLock<Box<Table>> = LazyLock::new(|| {
        let entries = (0..8192).map(|index| decode(index << 3));
        let entries: Box<[Entry]> =
            entries.map(|(execute, time)| Entry { execute, time }).collect();
        entries.try_into().ok().expect("the lengths are equal")
    });
    &TABLE
}

/// The eight versions of a function whose last parameter is a mode.
macro_rules! modes {
    ($function:ident $(, $fixed:tt)*) => {
        [
            $function::<$($fixed,)* 0> as Execute,
            $function::<$($fixed,)* 1>,
            $function::<$($fixed,)* 2>,
            $function::<$($fixed,)* 3>,
            $function::<$($fixed,)* 4>,
            $function::<$($fixed,)* 5>,
            $function::<$($fixed,)* 6>,
            $function::<$($fixed,)* 7>,
        ]
    };
}

fn double_entry<const OP: u8, const BYTE: bool>(source: usize, target: usize) -> (Execute, u32) {
    let versions = [
        modes!(double, OP, BYTE, 0),
        modes!(double, OP, BYTE, 1),
        modes!(double, OP, BYTE, 2),
        modes!(double, OP, BYTE, 3),
        modes!(double, OP, BYTE, 4),
        modes!(double, OP, BYTE, 5),
        modes!(double, OP, BYTE, 6),
        modes!(double, OP, BYTE, 7),
    ];
    let time = match (OP, source, target) {
        (MOV, _, 0) if BYTE => 1800,
        (MOV, 1.., 0) => 1460,
        (MOV, ..) => MOVE_TIMES[target],
        (_, 0, 0) => 990,
        (_, _, 0) => 1600,
        _ => 1760 + OPERAND_TIMES[target],
    };
    (versions[source][target], OPERAND_TIMES[source] + time)
}

fn single_entry<const OP: u8>(byte: bool, mode: usize) -> (Execute, u32) {
    let versions = if byte { modes!(single, OP, true) } else { modes!(single, OP, false) };
    let time = match (OP, mode) {
        (ROR | ASR, 0) => 1250,
        (ROR | ASR, _) => 2060,
        (_, 0) => 990,
        _ => 1770,
    };
    (versions[mode], OPERAND_TIMES[mode] + time)
}

fn branch_entry(condition: u16) -> (Execute, u32) {
    macro_rules! conditions {
        ($($number:literal)*) => { [$(branch::<$number> as Execute),*] };
    }
    (conditions!(1 2 3 4 5 6 7 8 9 10 11 12 13 14 15)[usize::from(condition) - 1], 1400)
}

fn decode(word: u16) -> (Execute, u32) {
    let (source, mode) = (usize::from(word >> 9 & 7), usize::from(word >> 3 & 7));
    let with_operand = |versions: [Execute; 8], time| (versions[mode], OPERAND_TIMES[mode] + time);
    match word >> 12 {
        0o01 => return double_entry::<MOV, false>(source, mode),
        0o02 => return double_entry::<CMP, false>(source, mode),
        0o03 => return double_entry::<BIT, false>(source, mode),
        0o04 => return double_entry::<BIC, false>(source, mode),
        0o05 => return double_entry::<BIS, false>(source, mode),
        0o06 => return double_entry::<ADD, false>(source, mode),
        0o11 => return double_entry::<MOV, true>(source, mode),
        0o12 => return double_entry::<CMP, true>(source, mode),
        0o13 => return double_entry::<BIT, true>(source, mode),
        0o14 => return double_entry::<BIC, true>(source, mode),
        0o15 => return double_entry::<BIS, true>(source, mode),
        0o16 => return double_entry::<SUB, false>(source, mode),
        _ => {}
    }
    let byte = word & 0o100000 != 0;
    match word {
        0o000000..=0o000007 => (control, 2420),
        0o000100..=0o000177 => (modes!(jump, false)[mode], JUMP_TIMES[mode]),
        0o000200..=0o000207 => (rts, 2420),
        0o000240..=0o000277 => (condition_codes, 1720),
        0o000300..=0o000377 => single_entry::<SWAB>(false, mode),
        0o000400..=0o003777 | 0o100000..=0o103777 => branch_entry(word >> 12 | word >> 8 & 7),
        0o004000..=0o004777 => (modes!(jump, true)[mode], 1140 + JUMP_TIMES[mode]),
        0o005000..=0o006377 | 0o105000..=0o106377 => match (word >> 6 & 0o77) as u8 {
            CLR => single_entry::<CLR>(byte, mode),
            COM => single_entry::<COM>(byte, mode),
            INC => single_entry::<INC>(byte, mode),
            DEC => single_entry::<DEC>(byte, mode),
            NEG => single_entry::<NEG>(byte, mode),
            ADC => single_entry::<ADC>(byte, mode),
            SBC => single_entry::<SBC>(byte, mode),
            TST => single_entry::<TST>(byte, mode),
            ROR => single_entry::<ROR>(byte, mode),
            ROL => single_entry::<ROL>(byte, mode),
            ASR => single_entry::<ASR>(byte, mode),
            _ => single_entry::<ASL>(byte, mode),
        },
        0o006400..=0o006477 => (mark, 2560),
        // With no separate data space, MFPD and MTPD are MFPI and MTPI.
        0o006500..=0o006577 | 0o106500..=0o106577 => with_operand(modes!(move_from_previous), 3740),
        0o006600..=0o006677 | 0o106600..=0o106677 => with_operand(modes!(move_to_previous), 3680),
        0o006700..=0o006777 => single_entry::<SXT>(false, mode),
        0o070000..=0o070777 => with_operand(modes!(extended, MUL), 8880),
        0o071000..=0o071777 => with_operand(modes!(extended, DIV), 11300),
        0o072000..=0o072777 => with_operand(modes!(extended, ASH), 2580),
        0o073000..=0o073777 => with_operand(modes!(extended, ASHC), 3260),
        0o074000..=0o074777 => with_operand(modes!(double, XOR, false, 0), 990),
        0o077000..=0o077777 => (sob, 2040),
        0o104000..=0o104377 => (|_, _| Err(Trap::Emt), 400),
        0o104400..=0o104777 => (|_, _| Err(Trap::Instruction), 400),
        _ => (|_, _| Err(Trap::Reserved), 400),
    }
}

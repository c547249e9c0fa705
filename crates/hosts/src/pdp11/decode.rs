//! The 11/40's instructions, in tables that are indexed by their words.

use std::sync::LazyLock;

use super::access::mode_of;
use super::alu::*;
use super::eis::{ASH, ASHC, DIV, MUL, extended};
use super::instructions::*;
use super::shortcuts::{self, Shortcut};
use super::{Pdp11, times, traps::Trap};

type Execute = fn(&mut Pdp11, u16) -> Outcome;

pub(super) struct Table {
    pub shortcuts: Box<[Shortcut; 1 << 16]>,
    /// Each instruction and its time, which its last three bits do not change.
    pub general: Box<[(Execute, u64); 1 << 13]>,
}

struct Decoded(Execute, u64, Option<Shortcut>);

pub(super) static TABLE: LazyLock<Table> = LazyLock::new(|| Table {
    shortcuts: crate::table::tabulate(|word| decode(word).2.unwrap_or(shortcuts::long_way)),
    general: crate::table::tabulate(|index| {
        let Decoded(execute, time, _) = decode(index << 3);
        (execute, time)
    }),
});

fn two_operands<const OP: u8, const BYTE: bool>(word: u16) -> Decoded {
    let time = times::double(OP, BYTE, mode_of(word >> 6), mode_of(word));
    Decoded(double::<OP, BYTE>, time, shortcuts::for_double::<OP, BYTE>(word))
}

fn one_operand<const OP: u8>(word: u16) -> Decoded {
    let time = times::single(OP, mode_of(word));
    match word >> 15 {
        0 => Decoded(single::<OP, false>, time, shortcuts::for_single::<OP, false>(word)),
        _ => Decoded(single::<OP, true>, time, shortcuts::for_single::<OP, true>(word)),
    }
}

fn any_jump<const LINK: bool>(word: u16) -> Decoded {
    Decoded(jump::<LINK>, times::jump(LINK, mode_of(word)), shortcuts::for_jump::<LINK>(word))
}

fn any_branch(word: u16) -> Decoded {
    macro_rules! conditions {
        ($($number:literal)*) => {
            [$((branch::<$number> as Execute, shortcuts::for_branch::<$number>(word))),*]
        };
    }
    let condition = usize::from(word >> 12 | word >> 8 & 7);
    let (execute, shortcut) = conditions!(1 2 3 4 5 6 7 8 9 10 11 12 13 14 15)[condition - 1];
    Decoded(execute, times::BRANCH, shortcut)
}

fn decode(word: u16) -> Decoded {
    let plain = |execute: Execute, time| Decoded(execute, time, None);
    let with_operand = |execute, time| plain(execute, times::OPERAND[mode_of(word)] + time);
    match word {
        0o010000..=0o017777 => two_operands::<MOV, false>(word),
        0o020000..=0o027777 => two_operands::<CMP, false>(word),
        0o030000..=0o037777 => two_operands::<BIT, false>(word),
        0o040000..=0o047777 => two_operands::<BIC, false>(word),
        0o050000..=0o057777 => two_operands::<BIS, false>(word),
        0o060000..=0o067777 => two_operands::<ADD, false>(word),
        0o110000..=0o117777 => two_operands::<MOV, true>(word),
        0o120000..=0o127777 => two_operands::<CMP, true>(word),
        0o130000..=0o137777 => two_operands::<BIT, true>(word),
        0o140000..=0o147777 => two_operands::<BIC, true>(word),
        0o150000..=0o157777 => two_operands::<BIS, true>(word),
        0o160000..=0o167777 => two_operands::<SUB, false>(word),
        0o000000..=0o000007 => plain(control, 2420),
        0o000100..=0o000177 => any_jump::<false>(word),
        0o000200..=0o000207 => Decoded(rts, times::RTS, shortcuts::for_rts(word)),
        0o000240..=0o000277 => plain(condition_codes, 1720),
        0o000300..=0o000377 => one_operand::<SWAB>(word),
        0o000400..=0o003777 | 0o100000..=0o103777 => any_branch(word),
        0o004000..=0o004777 => any_jump::<true>(word),
        0o005000..=0o006377 | 0o105000..=0o106377 => match (word >> 6 & 0o77) as u8 {
            CLR => one_operand::<CLR>(word),
            COM => one_operand::<COM>(word),
            INC => one_operand::<INC>(word),
            DEC => one_operand::<DEC>(word),
            NEG => one_operand::<NEG>(word),
            ADC => one_operand::<ADC>(word),
            SBC => one_operand::<SBC>(word),
            TST => one_operand::<TST>(word),
            ROR => one_operand::<ROR>(word),
            ROL => one_operand::<ROL>(word),
            ASR => one_operand::<ASR>(word),
            _ => one_operand::<ASL>(word),
        },
        0o006400..=0o006477 => plain(mark, 2560),
        // With no separate data space, MFPD and MTPD are MFPI and MTPI.
        0o006500..=0o006577 | 0o106500..=0o106577 => with_operand(move_from_previous, 3740),
        0o006600..=0o006677 | 0o106600..=0o106677 => with_operand(move_to_previous, 3680),
        0o006700..=0o006777 => one_operand::<SXT>(word),
        0o070000..=0o070777 => with_operand(extended::<MUL>, 8880),
        0o071000..=0o071777 => with_operand(extended::<DIV>, 11300),
        0o072000..=0o072777 => with_operand(extended::<ASH>, 2580),
        0o073000..=0o073777 => with_operand(extended::<ASHC>, 3260),
        0o074000..=0o074777 => with_operand(double::<XOR, false>, 990),
        0o077000..=0o077777 => Decoded(sob, times::SOB, shortcuts::for_sob(word)),
        0o104000..=0o104377 => plain(|_, _| Err(Trap::Emt), 400),
        0o104400..=0o104777 => plain(|_, _| Err(Trap::Instruction), 400),
        _ => plain(|_, _| Err(Trap::Reserved), 400),
    }
}

//! The 11/40's instruction times with core memory, in nanoseconds. Each is that of the source mode,
//! the destination mode and the operation.

use super::alu::{ASR, MOV, ROR};

pub(super) const OPERAND: [u64; 8] = [0, 780, 840, 1740, 840, 1740, 1460, 2360];
const MOVE: [u64; 8] = [900, 2420, 2420, 3180, 2420, 3180, 2840, 3680];
const JUMP: [u64; 8] = [0, 1800, 2100, 2300, 1900, 2300, 2360, 2920];
pub(super) const BRANCH: u64 = 1400;
pub(super) const SOB: u64 = 2040;
/// What either of those costs more when it is taken.
pub(super) const TAKEN: u64 = 360;
pub(super) const RTS: u64 = 2420;

#[inline(always)]
pub(super) const fn double(op: u8, byte: bool, source: usize, target: usize) -> u64 {
    OPERAND[source]
        + match (op, source, target) {
            (MOV, _, 0) if byte => 1800,
            (MOV, 1.., 0) => 1460,
            (MOV, ..) => MOVE[target],
            (_, 0, 0) => 990,
            (_, _, 0) => 1600,
            _ => 1760 + OPERAND[target],
        }
}

#[inline(always)]
pub(super) const fn single(op: u8, mode: usize) -> u64 {
    OPERAND[mode]
        + match (op, mode) {
            (ROR | ASR, 0) => 1250,
            (ROR | ASR, _) => 2060,
            (_, 0) => 990,
            _ => 1770,
        }
}

/// JMP, or with `link`, JSR.
#[inline(always)]
pub(super) const fn jump(link: bool, mode: usize) -> u64 {
    JUMP[mode] + if link { 1140 } else { 0 }
}

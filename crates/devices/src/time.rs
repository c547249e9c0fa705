//! Emulated time, and a set of timers.

use alloc::{vec, vec::Vec};

/// An emulated instant, counted from power-on, or a span; in nanoseconds.
pub type Nanos = u64;

/// One microsecond.
pub const MICROSECOND: Nanos = 1_000;
/// One millisecond.
pub const MILLISECOND: Nanos = 1_000_000;
/// One second.
pub const SECOND: Nanos = 1_000_000_000;
/// The last instant, after 146 years. Later times count as this one, so no sum of times overflows.
pub const END_OF_TIME: Nanos = 1 << 62;

pub(crate) const NEVER: Nanos = Nanos::MAX;

/// The first multiple of `period` after `now`.
pub(crate) fn next_tick(now: Nanos, period: Nanos) -> Nanos {
    (now / period + 1) * period
}

/// A fixed number of timers that knows its earliest, for hosts with many devices.
///
/// It is a tournament tree: setting a timer costs the same whatever the others hold, and never
/// allocates. Of two timers with equal times, the lower number comes first.
#[derive(Clone, Debug)]
pub struct Timers {
    times: Vec<Nanos>,
    winners: Vec<u32>,
}

impl Timers {
    /// `count` timers, none of them set.
    pub fn new(count: usize) -> Self {
        let nodes = 2 * count.next_power_of_two();
        let winners = (0..nodes).map(|node| node.saturating_sub(nodes / 2) as u32).collect();
        Self { times: vec![NEVER; nodes], winners }
    }

    /// Sets a timer; `Nanos::MAX` stops it.
    ///
    /// # Panics
    /// May panic if there is no such timer.
    #[inline]
    pub fn set(&mut self, timer: usize, mut time: Nanos) {
        let times = &mut self.times[..];
        let winners = &mut self.winners[..times.len()];
        let mut node = times.len() / 2 + timer;
        let mut winner = timer as u32;
        times[node] = time;
        while node > 1 {
            let (rival_time, rival) = (times[node ^ 1], winners[node ^ 1]);
            // A rival on the left wins a tie.
            let beaten = rival_time < time.saturating_add(node as u64 & 1);
            time = core::hint::select_unpredictable(beaten, rival_time, time);
            winner = core::hint::select_unpredictable(beaten, rival, winner);
            node /= 2;
            times[node] = time;
            winners[node] = winner;
        }
    }

    /// The time and number of the earliest timer. The time is `Nanos::MAX` if none is set.
    #[inline]
    pub fn earliest(&self) -> (Nanos, usize) {
        (self.times[1], self.winners[1] as usize)
    }
}

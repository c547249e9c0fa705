//! Emulated time.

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

/// Whether a timer could have been set to this.
pub(crate) fn is_possible_alarm(time: Nanos) -> bool {
    time == NEVER || time < 2 * END_OF_TIME
}

/// The first multiple of `period` after `now`.
pub(crate) fn next_tick(now: Nanos, period: Nanos) -> Nanos {
    (now / period + 1) * period
}

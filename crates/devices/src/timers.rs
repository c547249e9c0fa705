//! A set of timers that knows its earliest.

use alloc::{vec, vec::Vec};

use crate::time::{NEVER, Nanos};

/// A fixed number of timers that knows its earliest, for hosts with many devices.
///
/// It never allocates after it is made. Of two timers with equal times, the lower number comes
/// first. Setting a timer later than the others, as lines of one speed do in turn, costs the same
/// however many there are; any other setting costs their logarithm.
#[derive(Clone, Debug)]
pub struct Timers {
    /// Timers in order of time, joined in a ring so that the first can become the last in one step.
    links: Vec<Link>,
    first: Option<usize>,
    /// The timers that were set out of turn.
    tree: Tournament,
    earliest: (Nanos, usize),
}

#[derive(Clone, Copy, Debug)]
struct Link {
    time: Nanos,
    in_ring: bool,
    before: usize,
    after: usize,
}

impl Timers {
    /// `count` timers, none of them set.
    pub fn new(count: usize) -> Self {
        let links = vec![Link { time: NEVER, in_ring: false, before: 0, after: 0 }; count];
        Self { links, first: None, tree: Tournament::new(count), earliest: (NEVER, 0) }
    }

    /// Sets a timer; `Nanos::MAX` stops it.
    ///
    /// # Panics
    /// If there is no such timer.
    #[inline(always)]
    pub fn set(&mut self, timer: usize, time: Nanos) {
        let link = self.links[timer];
        if self.first == Some(timer)
            && time != NEVER
            && (self.links[link.before].time, link.before) < (time, timer)
        {
            self.links[timer].time = time;
            self.first = Some(link.after);
            self.choose_earliest();
        } else if link.time != time {
            self.set_out_of_turn(timer, time);
        }
    }

    /// The time and number of the earliest timer. The time is `Nanos::MAX` if none is set.
    #[inline(always)]
    pub fn earliest(&self) -> (Nanos, usize) {
        self.earliest
    }

    #[inline(always)]
    fn choose_earliest(&mut self) {
        self.earliest = match self.first.map(|first| (self.links[first].time, first)) {
            Some(first) if first < self.tree.winner() => first,
            _ => self.tree.winner(),
        };
    }

    fn set_out_of_turn(&mut self, timer: usize, time: Nanos) {
        self.leave_ring(timer);
        self.links[timer].time = time;
        // A far-off timer at the end of the ring would keep all the others out of it.
        if let Some(last) = self.last_if_after(timer) {
            self.leave_ring(last);
            self.tree.set(last, self.links[last].time);
        }
        let joins = time != NEVER && self.last_if_after(timer).is_none();
        self.tree.set(timer, if joins { NEVER } else { time });
        if joins {
            let after = *self.first.get_or_insert(timer);
            let before = if after == timer { timer } else { self.links[after].before };
            self.links[timer] = Link { time, in_ring: true, before, after };
            (self.links[before].after, self.links[after].before) = (timer, timer);
        }
        self.choose_earliest();
    }

    fn last_if_after(&self, timer: usize) -> Option<usize> {
        let last = self.links[self.first?].before;
        ((self.links[last].time, last) > (self.links[timer].time, timer)).then_some(last)
    }

    fn leave_ring(&mut self, timer: usize) {
        if core::mem::take(&mut self.links[timer].in_ring) {
            let Link { before, after, .. } = self.links[timer];
            (self.links[before].after, self.links[after].before) = (after, before);
            if self.first == Some(timer) {
                self.first = Some(after).filter(|&after| after != timer);
            }
        }
    }
}

/// A tree with the timers for leaves, in which each node has the earlier of its two children.
#[derive(Clone, Debug)]
struct Tournament(Vec<(Nanos, usize)>);

impl Tournament {
    fn new(count: usize) -> Self {
        Self(vec![(NEVER, 0); 2 * count.next_power_of_two()])
    }

    #[inline]
    fn set(&mut self, timer: usize, time: Nanos) {
        let (mut node, mut winner) = (self.0.len() / 2 + timer, (time, timer));
        if self.0[node].0 == time {
            return;
        }
        self.0[node] = winner;
        while node > 1 {
            let rival = self.0[node ^ 1];
            // A rival on the left wins a tie.
            let beaten = rival.0 < winner.0.saturating_add(node as u64 & 1);
            winner = core::hint::select_unpredictable(beaten, rival, winner);
            node /= 2;
            self.0[node] = winner;
        }
    }

    #[inline(always)]
    fn winner(&self) -> (Nanos, usize) {
        self.0[1]
    }
}

//! Keeps emulated time in step with the wall clock, and sleeps as long as nobody could notice.

use std::sync::Arc;
use std::time::{Duration, Instant};

use retromux_devices::{END_OF_TIME, MICROSECOND, MILLISECOND, Nanos, SECOND};
use retromux_hosts::Host;
use retromux_ports::{Activity, Doorbell};

/// Up to this much lateness is made up. More is written off, so that no line races.
const CATCH_UP_LIMIT: Nanos = 100 * MILLISECOND;
/// The shortest sleep, when single characters are being timed.
const FINE_STEP: Nanos = 150 * MICROSECOND;
/// After this long with no traffic, a waiting guest's clock ticks are run in bunches...
const QUIET_TIME: Nanos = SECOND;
/// ...this far apart. Input still wakes the machine at once.
const DOZE: Nanos = 100 * MILLISECOND;
const LONGEST_SLEEP: Nanos = 3600 * SECOND;

pub struct Pacer {
    unpaced: bool,
    round: Nanos,
    end: Nanos,
    doorbell: Arc<Doorbell>,
    /// When emulated time was zero, less what has been written off.
    origin: Instant,
    last_traffic: Nanos,
    has_warned: bool,
}

impl Pacer {
    pub fn new(unpaced: bool, round: Nanos, end: Nanos, doorbell: Arc<Doorbell>) -> Self {
        Self {
            unpaced,
            round,
            end,
            doorbell,
            origin: Instant::now(),
            last_traffic: 0,
            has_warned: false,
        }
    }

    fn elapsed(&self) -> Nanos {
        self.origin.elapsed().as_nanos() as Nanos
    }

    /// Sleeps until the host should run again, and returns the time to run it to.
    pub fn wait(&mut self, host: &dyn Host, activity: &Activity) -> Nanos {
        let target =
            if self.unpaced { self.hurry(host, activity) } else { self.keep_time(host, activity) };
        target.min(self.end)
    }

    fn hurry(&self, host: &dyn Host, activity: &Activity) -> Nanos {
        let now = host.now();
        // Time waits for a reader who is keeping up; otherwise only that line would fall behind.
        if activity.backlogged {
            self.doorbell.wait(Duration::from_millis(1));
            return now;
        }
        match host.idle_until().map(|time| time.min(activity.deadline).min(self.end)) {
            Some(END_OF_TIME..) if !activity.streaming => {
                self.doorbell.wait(Duration::from_nanos(LONGEST_SLEEP));
                now
            }
            Some(time) if !activity.streaming => time.max(now + self.round),
            _ => now + self.round,
        }
    }

    fn keep_time(&mut self, host: &dyn Host, activity: &Activity) -> Nanos {
        let now = host.now();
        let wake = self
            .next_wake(host, activity)
            .min(activity.deadline.max(now + FINE_STEP))
            .min(self.end);
        self.doorbell.wait(Duration::from_nanos(wake.saturating_sub(self.elapsed())));
        let lateness = self.elapsed().saturating_sub(wake);
        if lateness > CATCH_UP_LIMIT {
            self.origin += Duration::from_nanos(lateness);
            if !std::mem::replace(&mut self.has_warned, true) {
                tracing::warn!(
                    "this computer cannot keep up with real time; the machine runs slower, and loses nothing"
                );
            }
        }
        self.elapsed()
    }

    fn next_wake(&mut self, host: &dyn Host, activity: &Activity) -> Nanos {
        let (now, idle_until) = (host.now(), host.idle_until());
        let next_round = now + self.round;
        if activity.streaming || activity.transmitting || activity.echo_awaited {
            self.last_traffic = now;
        }
        if activity.echo_awaited || (activity.transmitting && !activity.streaming) {
            // A running guest may start a character at any moment, but that takes a while to send.
            let guest = if idle_until.is_none() && activity.echo_awaited {
                now + 4 * FINE_STEP
            } else {
                next_round
            };
            return host.next_line_event().min(guest).max(now + FINE_STEP);
        }
        match idle_until {
            Some(time) if !activity.streaming => {
                let quiet = now >= self.last_traffic + QUIET_TIME;
                time.clamp(if quiet { now + DOZE } else { next_round }, now + LONGEST_SLEEP)
            }
            _ => next_round,
        }
    }
}

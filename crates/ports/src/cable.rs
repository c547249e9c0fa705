//! The machine's side of a line: it carries calls to and from a device's far end.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::{Duration, Instant};

use retromux_devices::{
    FarEnd, Format, Heard, MILLISECOND, Model, Nanos, Plug, SECOND, Signals, Symbol,
};

use crate::{Cord, Incoming, Jack, Outgoing};

/// How often cables should be served while characters stream. It is less than a frame of a screen,
/// and writes to sockets are most of what a stream costs.
pub const ROUND: Nanos = 15 * MILLISECOND;
/// A stream is written this often at most, which makes it once a round.
const BATCH: Duration = Duration::from_nanos(ROUND * 2 / 3);
const BATCH_SIZE: usize = 256;
/// A caller who has taken nothing for so long is no longer waited for.
const STOPPED_READER: Duration = Duration::from_millis(200);
const BREAK_TIME: Nanos = 250 * MILLISECOND;
/// How long a line that has been typed on is watched for its echo, besides the wire's own time.
const ECHO_WAIT: Nanos = 20 * MILLISECOND;
/// How long a caller who has stopped sending is kept after the line falls quiet.
const LINGER: Nanos = 200 * MILLISECOND;
/// How long such a caller's input may wait for a guest that does not take it.
const PATIENCE: Nanos = 10 * SECOND;
/// How long a modem is on the hook between calls, so that a guest can finish with the last.
const MODEM_GUARD: Nanos = 250 * MILLISECOND;
const SHORTEST_RING: Nanos = 20 * MILLISECOND;
const RING_ON: Nanos = 2 * SECOND;
const RING_CYCLE: Nanos = 6 * SECOND;

/// What lies between a caller and the line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Wiring {
    /// Nothing: a call is up at once, and DTR is ignored.
    #[default]
    Direct,
    /// A modem: it rings, answers on DTR, and hangs up when DTR drops.
    Modem,
}

/// Something that is shown a line's output, whether or not a call is up.
pub trait Observer: Send {
    /// These bytes have been sent.
    fn output(&mut self, bytes: &[u8]);
}

/// How a line treats its calls.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CableOptions {
    /// Direct or modem.
    pub wiring: Wiring,
    /// Clear the top bit of output.
    pub seven_bit: bool,
    /// Sent to each caller before anything from the guest.
    pub greeting: Vec<u8>,
    /// Stop the caller's input at the guest's XOFF.
    pub xon_xoff: bool,
}

/// What lines are doing, from which a run loop decides how long it may sleep.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Activity {
    /// Characters are flowing, or waiting to.
    pub streaming: bool,
    /// A caller is about to be sent a character.
    pub transmitting: bool,
    /// A key has just been typed, and its echo should leave the moment it is complete.
    pub echo_awaited: bool,
    /// A caller who is still reading has fallen behind.
    pub backlogged: bool,
    /// The emulated time at which a cable next has something to do by itself.
    pub deadline: Nanos,
}

impl Default for Activity {
    fn default() -> Self {
        Self {
            streaming: false,
            transmitting: false,
            echo_awaited: false,
            backlogged: false,
            deadline: Nanos::MAX,
        }
    }
}

impl Activity {
    /// Whether `time` has come. If not, it becomes a deadline.
    fn reached(&mut self, time: Nanos, now: Nanos) -> bool {
        if now < time {
            self.deadline = self.deadline.min(time);
        }
        now >= time
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Ringing {
        since: Nanos,
    },
    Up,
    /// The machine has hung up, and the last of its output is on its way.
    Closing,
}

struct Connection {
    cord: Cord,
    phase: Phase,
    /// What the caller is to be sent before more of the line's characters.
    notices: VecDeque<Outgoing>,
    told: (Option<Signals>, Option<Format>),
    breaking: bool,
    hang_ups: u64,
    /// How many symbols waited at the far end when it was last looked at.
    waiting: usize,
    /// When a character last crossed in either direction.
    last_traffic: Nanos,
    echo_until: Nanos,
    /// The far end's format before the caller set its own.
    own_format: Option<Format>,
}

/// Joins one [`Jack`] to one line. Give it the same line in every call.
pub struct Cable {
    jack: Arc<Jack>,
    options: CableOptions,
    observers: Vec<Box<dyn Observer>>,
    connection: Option<Connection>,
    /// The least time with no carrier between calls: enough for a driver to see it.
    guard: Nanos,
    free_at: Nanos,
    last_write: Option<Instant>,
    seen: Vec<u8>,
    input_held: bool,
    answering: bool,
}

impl Cable {
    /// Plugs into a line.
    pub fn new(jack: Arc<Jack>, model: Model, options: CableOptions, far: &mut FarEnd) -> Self {
        // The Nova multiplexers look at Device Status only every 50 ms.
        let polls_carrier = matches!(model, Model::MightyMux | Model::Eds8);
        far.set_flow_control(options.xon_xoff);
        rest(far);
        Self {
            jack,
            options,
            observers: Vec::new(),
            connection: None,
            guard: if polls_carrier { 60 * MILLISECOND } else { 10 * MILLISECOND },
            free_at: 0,
            last_write: None,
            seen: Vec::new(),
            input_held: false,
            answering: false,
        }
    }

    /// Adds an observer.
    pub fn observe(&mut self, observer: Box<dyn Observer>) {
        self.observers.push(observer);
    }

    /// Leaves the caller's input in its socket, or lets it flow again.
    pub fn hold_input(&mut self, held: bool) {
        self.input_held = held;
    }

    /// Ends the call, once the caller has been sent what the line has carried.
    pub fn hang_up(&mut self) {
        if let Some(connection) = &mut self.connection {
            connection.phase = Phase::Closing;
        }
    }

    /// Whether it has a call, in any state.
    pub fn is_busy(&self) -> bool {
        self.connection.is_some()
    }

    /// Moves what can be moved, at the device's time `now` and the real time `wall`.
    pub fn service(
        &mut self,
        far: &mut FarEnd,
        now: Nanos,
        wall: Instant,
        activity: &mut Activity,
    ) {
        let answering =
            self.options.wiring == Wiring::Direct || far.signals().contains(Signals::DTR);
        if std::mem::replace(&mut self.answering, answering) != answering {
            self.jack.answering.send_replace(answering);
        }
        self.pass_output(far, now, wall, activity);
        if let Some(mut connection) = self.connection.take() {
            if self.continue_call(&mut connection, far, now, activity) {
                self.connection = Some(connection);
            } else {
                self.end_call(&connection, far, now);
            }
        }
        if self.connection.is_none()
            && self.jack.has_waiting()
            && activity.reached(self.free_at, now)
            && let Some(cord) = self.jack.take_waiting()
        {
            self.begin_call(cord, far, now);
            self.service(far, now, wall, activity);
        }
    }

    fn begin_call(&mut self, cord: Cord, far: &mut FarEnd, now: Nanos) {
        tracing::info!("{}: call from {}", self.jack.name(), cord.0.peer.escape_debug());
        self.connection = Some(Connection {
            cord,
            phase: Phase::Ringing { since: now },
            notices: self.options.greeting.iter().copied().map(Outgoing::Byte).collect(),
            told: (None, None),
            breaking: false,
            hang_ups: 0,
            waiting: 0,
            last_traffic: now,
            echo_until: 0,
            own_format: far.format(),
        });
    }

    fn end_call(&mut self, connection: &Connection, far: &mut FarEnd, now: Nanos) {
        tracing::info!("{}: call ended", self.jack.name());
        rest(far);
        far.set_format(connection.own_format);
        let modem = self.options.wiring == Wiring::Modem
            && !matches!(connection.phase, Phase::Ringing { .. });
        self.free_at = now + if modem { MODEM_GUARD } else { self.guard };
    }

    /// Returns whether the call goes on.
    fn continue_call(
        &mut self,
        call: &mut Connection,
        far: &mut FarEnd,
        now: Nanos,
        activity: &mut Activity,
    ) -> bool {
        let modem = self.options.wiring == Wiring::Modem;
        if let Phase::Ringing { since } = call.phase {
            if modem && !(self.answering && activity.reached(since + SHORTEST_RING, now)) {
                let into_cycle = (now - since) % RING_CYCLE;
                far.set_signals(Signals::RING.when(into_cycle < RING_ON));
                activity.reached(
                    now - into_cycle + if into_cycle < RING_ON { RING_ON } else { RING_CYCLE },
                    now,
                );
                return !call.cord.is_caller_gone()
                    && (self.answering || !call.cord.has_input_ended());
            }
            if far.is_synchronous() {
                far.plug(Plug::Terminal);
            }
            far.set_signals(Signals::CALL);
            (call.phase, call.hang_ups, call.last_traffic) =
                (Phase::Up, far.counts().hang_ups, now);
        }
        if modem && far.counts().hang_ups != call.hang_ups {
            call.phase = Phase::Closing;
        }
        if call.phase == Phase::Closing {
            activity.streaming = true;
            return far.unread() > 0 && !call.cord.is_caller_gone();
        }
        let finished = self.pass_input(call, far, now, activity);
        activity.transmitting |= far.is_transmitting();
        activity.echo_awaited |= !activity.reached(call.echo_until, now);
        if !call.cord.has_news() {
            return true;
        }
        activity.streaming = true;
        let (gone, drained) = (call.cord.is_caller_gone(), finished && far.is_drained());
        let stuck = || now >= call.last_traffic + PATIENCE || !far.is_listening();
        if gone {
            // What it sent is still delivered, unless somebody else wants the line.
            return !(drained || stuck() || (!finished && self.jack.has_waiting()));
        }
        let quiet =
            !far.is_transmitting() && far.unread() == 0 && now >= call.last_traffic + LINGER;
        !(quiet && (drained || (stuck() && call.cord.has_input_ended())))
    }

    /// Returns whether the caller has stopped sending, and all that it sent is with the far end.
    fn pass_input(
        &self,
        call: &mut Connection,
        far: &mut FarEnd,
        now: Nanos,
        activity: &mut Activity,
    ) -> bool {
        if std::mem::replace(&mut call.waiting, far.waiting()) > far.waiting() {
            call.last_traffic = now;
        }
        if !call.cord.has_news() {
            activity.streaming |= !far.is_drained();
            return false;
        }
        let (was_drained, open) = (far.is_drained(), far.is_listening() && !self.input_held);
        let character_time =
            far.format().or(far.receive_format()).map_or(0, Format::character_time);
        let microseconds = (BREAK_TIME.max(2 * character_time) / 1000) as u32;
        let finished = call.cord.receive(|item| {
            match item {
                Incoming::Byte(byte) => return open && far.send(Symbol::Byte(byte)),
                Incoming::Break => return open && far.send(Symbol::Break { microseconds }),
                Incoming::Purge => far.purge(),
                // These keep their place among the characters.
                _ if !far.is_drained() => return false,
                Incoming::Signals(signals) => far.set_signals(signals),
                Incoming::Format(format) => far.set_format(Some(format)),
            }
            true
        });
        call.waiting = far.waiting();
        if was_drained && !far.is_drained() {
            call.last_traffic = now;
            // At low speeds, the usual rounds are prompt enough.
            if character_time < ECHO_WAIT / 2 {
                call.echo_until = now + ECHO_WAIT + 2 * character_time;
            }
        }
        finished
    }

    fn pass_output(
        &mut self,
        far: &mut FarEnd,
        now: Nanos,
        wall: Instant,
        activity: &mut Activity,
    ) {
        let call = self.connection.as_mut();
        let urgent =
            call.as_ref().is_some_and(|call| now < call.echo_until || call.phase == Phase::Closing);
        let recent = self.last_write.is_some_and(|last| wall.duration_since(last) < BATCH);
        activity.streaming |= far.unread() > 0 && (call.is_some() || !self.observers.is_empty());
        if recent && !urgent && far.unread() < BATCH_SIZE {
            return;
        }
        let (mask, seen) = (if self.options.seven_bit { 0o177 } else { 0o377 }, &mut self.seen);
        let mut next = |far: &mut FarEnd| match far.receive()? {
            Heard::Byte(byte) => {
                seen.push(byte & mask);
                Some(Outgoing::Byte(byte & mask))
            }
            Heard::Break => Some(Outgoing::Break(true)),
        };
        let answered =
            call.as_ref().is_some_and(|call| !matches!(call.phase, Phase::Ringing { .. }));
        while !answered && next(far).is_some() {}
        if let Some(call) = call {
            call.write(far, next);
            if answered && !self.seen.is_empty() {
                (call.last_traffic, call.echo_until, self.last_write) = (now, 0, Some(wall));
            }
            let reading =
                self.last_write.is_some_and(|last| wall.duration_since(last) < STOPPED_READER);
            activity.backlogged |= reading && far.unread() > 0;
        }
        if !self.seen.is_empty() {
            self.observers.iter_mut().for_each(|observer| observer.output(&self.seen));
            self.seen.clear();
        }
    }
}

impl Connection {
    /// Sends notices, then characters, then any change in the line that came after them.
    fn write(&mut self, far: &mut FarEnd, mut next: impl FnMut(&mut FarEnd) -> Option<Outgoing>) {
        let state = (Some(far.signals() & Signals::OUTGOING), far.transmit_format());
        let settled = state == self.told && (!self.breaking || far.is_spacing());
        if settled && self.notices.is_empty() && far.unread() == 0 {
            return;
        }
        self.cord.send(|| {
            if let Some(notice) = self.notices.pop_front() {
                return Some(notice);
            }
            if self.breaking && (far.unread() > 0 || !far.is_spacing()) {
                self.breaking = false;
                return Some(Outgoing::Break(false));
            }
            if let Some(item) = next(far) {
                self.breaking = item == Outgoing::Break(true);
                return Some(item);
            }
            if std::mem::replace(&mut self.told.0, state.0) != state.0 {
                return state.0.map(Outgoing::Signals);
            }
            state
                .1
                .filter(|_| std::mem::replace(&mut self.told.1, state.1) != state.1)
                .map(Outgoing::Format)
        });
        self.told.1 = self.told.1.filter(|_| state.1.is_some());
    }
}

/// A line between calls. A synchronous one is unplugged, or its endless fill would never let the
/// machine sleep.
fn rest(far: &mut FarEnd) {
    far.plug(if far.is_synchronous() { Plug::Unplugged } else { Plug::Terminal });
    far.set_signals(Signals::empty());
}

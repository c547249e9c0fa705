//! A call: two bounded queues, with an asynchronous end and an end for the machine's thread.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use retromux_devices::{Format, Signals};
use tokio::sync::Notify;

use crate::Doorbell;
use crate::doorbell::lock;

/// Entries in each queue, give or take one read.
const QUEUE: usize = 2048;

/// What a caller sends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Incoming {
    /// A character.
    Byte(u8),
    /// A break.
    Break,
    /// The caller's modem signals are now these.
    Signals(Signals),
    /// The caller's end of the wire is now in this format.
    Format(Format),
    /// What the caller has sent and the line has not yet carried is to be dropped.
    Purge,
}

/// What a caller is sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outgoing {
    /// A character.
    Byte(u8),
    /// A break begins or ends.
    Break(bool),
    /// The multiplexer's outgoing signals are now these.
    Signals(Signals),
    /// The multiplexer now transmits in this format.
    Format(Format),
}

impl Outgoing {
    /// The character, if it is one.
    pub fn byte(self) -> Option<u8> {
        if let Self::Byte(byte) = self { Some(byte) } else { None }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Queues {
    incoming: VecDeque<Incoming>,
    outgoing: VecDeque<Outgoing>,
    input_ended: bool,
    /// A socket that takes two more writes after its end of input is only half closed.
    writes_since_input_ended: u32,
    pub caller_gone: bool,
    machine_gone: bool,
}

impl Queues {
    /// Whether the caller has left or, by all signs, is about to be found to have.
    pub fn is_abandoned(&self) -> bool {
        self.caller_gone
            || self.machine_gone
            || (self.input_ended && self.incoming.is_empty() && self.writes_since_input_ended < 2)
    }
}

#[derive(Debug)]
pub(crate) struct Shared {
    pub queues: Mutex<Queues>,
    pub peer: String,
    /// Set while the machine has something to look at, so that it need not take the lock to ask.
    news: AtomicBool,
    for_caller: Arc<Notify>,
    doorbell: Arc<Doorbell>,
}

impl Shared {
    fn tell_machine(&self) {
        if !self.news.swap(true, Ordering::AcqRel) {
            self.doorbell.ring();
        }
    }

    /// Rings even if there was news already, since the machine may have left that for later.
    fn tell_machine_of_end(&self) {
        self.news.store(true, Ordering::Release);
        self.doorbell.ring();
    }

    /// Ends the call from outside both its ends.
    pub fn cut(&self) {
        let mut queues = lock(&self.queues);
        (queues.caller_gone, queues.machine_gone) = (true, true);
        drop(queues);
        self.for_caller.notify_one();
        self.tell_machine_of_end();
    }
}

/// Makes both ends of a call from `peer`.
pub fn pair(peer: String, doorbell: Arc<Doorbell>) -> (Call, Cord) {
    let (queues, news, for_caller) = Default::default();
    let shared = Arc::new(Shared { queues, peer, news, for_caller, doorbell });
    (Call(shared.clone()), Cord(shared))
}

/// The caller's end. Dropping it hangs up.
#[derive(Debug)]
pub struct Call(pub(crate) Arc<Shared>);

impl Call {
    /// How much more input should be read before the machine has taken some.
    pub fn room(&self) -> usize {
        QUEUE.saturating_sub(lock(&self.0.queues).incoming.len())
    }

    /// Queues input. The caller keeps to [`room`](Self::room), give or take one message.
    pub fn send(&self, input: impl IntoIterator<Item = Incoming>) {
        let mut queues = lock(&self.0.queues);
        for item in input {
            if item == Incoming::Purge {
                queues.incoming.retain(|old| !matches!(old, Incoming::Byte(_) | Incoming::Purge));
            }
            queues.incoming.push_back(item);
        }
        drop(queues);
        self.0.tell_machine();
    }

    /// Says that no more input will come. Output goes on until the line falls quiet.
    pub(crate) fn end_input(&self) {
        lock(&self.0.queues).input_ended = true;
        self.0.tell_machine();
    }

    /// Logs why a call cannot be put through, and tells the other end.
    pub(crate) fn apologize(self, problem: &str) {
        tracing::warn!("{problem}");
        self.send(format!("retromux: {problem}\r\n").bytes().map(Incoming::Byte));
    }

    /// Notes that the caller has accepted a write.
    pub(crate) fn wrote(&self) {
        let mut queues = lock(&self.0.queues);
        queues.writes_since_input_ended =
            queues.writes_since_input_ended.saturating_add(queues.input_ended.into());
    }

    /// Moves all waiting output into `output`, which must be empty. Returns `false` once the
    /// machine has hung up and none is left.
    pub fn take(&self, output: &mut VecDeque<Outgoing>) -> bool {
        let mut queues = lock(&self.0.queues);
        std::mem::swap(&mut queues.outgoing, output);
        if output.len() >= QUEUE {
            self.0.doorbell.ring();
        }
        !(queues.machine_gone && output.is_empty())
    }

    /// Whether the machine has hung up.
    pub(crate) fn is_ended(&self) -> bool {
        lock(&self.0.queues).machine_gone
    }

    /// Waits until there may be output, room for input, or a hang-up.
    pub async fn changed(&self) {
        self.0.for_caller.notified().await;
    }
}

impl Drop for Call {
    fn drop(&mut self) {
        lock(&self.0.queues).caller_gone = true;
        self.0.tell_machine_of_end();
    }
}

/// The machine's end. Dropping it hangs up, after the output already queued.
#[derive(Debug)]
pub struct Cord(pub(crate) Arc<Shared>);

impl Cord {
    /// Whether there is input, or the caller has stopped sending.
    pub fn has_news(&self) -> bool {
        self.0.news.load(Ordering::Acquire)
    }

    /// Offers input in order to `accept`, until it declines some. Returns whether the caller has
    /// stopped sending and all that it sent has been accepted.
    pub fn receive(&self, mut accept: impl FnMut(Incoming) -> bool) -> bool {
        if !self.has_news() {
            return false;
        }
        let mut queues = lock(&self.0.queues);
        let before = queues.incoming.len();
        while queues.incoming.front().is_some_and(|&item| accept(item)) {
            queues.incoming.pop_front();
        }
        // Waking the reader for every few characters would cost more than it saves.
        if before >= QUEUE / 2 && queues.incoming.len() < QUEUE / 2 {
            self.0.for_caller.notify_one();
        }
        let (empty, ended) = (queues.incoming.is_empty(), queues.input_ended || queues.caller_gone);
        self.0.news.store(!empty || ended, Ordering::Release);
        empty && ended
    }

    /// Queues output from `next` while there is room, for the next
    /// [`Ports::flush`](crate::Ports::flush).
    pub fn send(&self, next: impl FnMut() -> Option<Outgoing>) {
        let mut queues = lock(&self.0.queues);
        if queues.caller_gone {
            queues.outgoing.clear();
        }
        let before = queues.outgoing.len();
        queues.outgoing.extend(std::iter::from_fn(next).take(QUEUE.saturating_sub(before)));
        let is_first = before == 0 && !queues.outgoing.is_empty();
        drop(queues);
        if is_first {
            self.0.doorbell.outbox.add(&self.0.for_caller);
        }
    }

    /// Whether the caller's end has been dropped.
    pub(crate) fn is_caller_gone(&self) -> bool {
        self.has_news() && lock(&self.0.queues).caller_gone
    }

    pub(crate) fn has_input_ended(&self) -> bool {
        self.has_news() && lock(&self.0.queues).input_ended
    }
}

impl Drop for Cord {
    fn drop(&mut self) {
        lock(&self.0.queues).machine_gone = true;
        self.0.for_caller.notify_one();
    }
}

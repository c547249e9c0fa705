//! How the network and the thread that owns the machine wake each other.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tokio::sync::Notify;

/// No lock here guards anything that a panic could leave half-changed.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Remembers a ring until the next wait.
#[derive(Debug, Default)]
pub struct Doorbell {
    rung: Mutex<bool>,
    ringing: Condvar,
    pub(crate) outbox: Outbox,
}

/// The calls that have new output. Waking each from the machine's thread would cost a system call
/// apiece, so they are woken together, from their own.
#[derive(Debug, Default)]
pub(crate) struct Outbox {
    callers: Mutex<Vec<Arc<Notify>>>,
    posted: Notify,
}

impl Outbox {
    pub fn add(&self, caller: &Arc<Notify>) {
        lock(&self.callers).push(caller.clone());
    }

    pub fn post(&self) {
        if !lock(&self.callers).is_empty() {
            self.posted.notify_one();
        }
    }

    pub async fn deliver_for_ever(&self) {
        loop {
            self.posted.notified().await;
            lock(&self.callers).drain(..).for_each(|caller| caller.notify_one());
        }
    }
}

impl Doorbell {
    /// Ends the present or the next wait.
    pub fn ring(&self) {
        if !std::mem::replace(&mut *lock(&self.rung), true) {
            self.ringing.notify_one();
        }
    }

    /// Sleeps until a ring, or for `limit`. Returns whether it was rung.
    pub fn wait(&self, limit: Duration) -> bool {
        let woken = self.ringing.wait_timeout_while(lock(&self.rung), limit, |rung| !*rung);
        std::mem::take(&mut *woken.unwrap_or_else(PoisonError::into_inner).0)
    }
}

//! How the network wakes the thread that owns the machine.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// No lock here guards anything that a panic could leave half-changed.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Remembers a ring until the next wait.
#[derive(Debug, Default)]
pub struct Doorbell {
    rung: Mutex<bool>,
    ringing: Condvar,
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

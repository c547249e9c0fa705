//! One section of an M7821 interrupt module.

use serde::{Deserialize, Serialize};

/// Requests on a rising edge of its input, until it is granted or the input falls.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct Request {
    input: bool,
    pub pending: bool,
}

impl Request {
    /// Returns whether this began a request.
    #[inline]
    pub fn drive(&mut self, input: bool) -> bool {
        let rose = input && !self.input;
        *self = Self { input, pending: input && (rose || self.pending) };
        rose
    }
}

//! The one error type of the crate.

use alloc::string::String;

/// Why a device refused a setting, an operation or a saved state.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting that the hardware cannot have.
    #[error("{key}: {problem}")]
    #[non_exhaustive]
    Setting {
        /// The name of the setting.
        key: &'static str,
        /// What is wrong, and what would be right.
        problem: String,
    },
    /// An operation that the manual forbids at this point.
    #[error("{0}")]
    Illegal(&'static str),
    /// Bytes that are not a saved state which this release can go on from.
    #[error("cannot restore: {0}")]
    SavedState(&'static str),
}

/// Returns [`Error::Setting`] from the calling function unless the condition holds.
macro_rules! require {
    ($holds:expr, $key:expr, $($problem:tt)+) => {
        let holds: bool = $holds;
        if !holds {
            return Err($crate::Error::Setting { key: $key, problem: alloc::format!($($problem)+) });
        }
    };
}
pub(crate) use require;

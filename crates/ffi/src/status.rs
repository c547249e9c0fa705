//! Results, and the wall that no panic crosses.

use std::cell::RefCell;
use std::ffi::{CStr, CString, c_char, c_int};
use std::mem::MaybeUninit;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// Success.
pub const RETROMUX_OK: c_int = 0;
/// Success, with nothing to report: no interrupt, no character, no event, no room, or an address
/// that is not this device's.
pub const RETROMUX_NONE: c_int = 1;
/// A null pointer, a value out of range, or a call that this kind of device does not have.
pub const RETROMUX_BAD_ARGUMENT: c_int = -1;
/// The device refused: an illegal sequence, or a saved state that cannot be used.
pub const RETROMUX_REFUSED: c_int = -2;
/// A port could not be opened.
pub const RETROMUX_PORT_ERROR: c_int = -3;
/// The device is in another call: from another thread, or from its own memory callback.
pub const RETROMUX_IN_USE: c_int = -4;
/// A fault in the library. The device can only be freed.
pub const RETROMUX_INTERNAL_ERROR: c_int = -5;

pub struct Fault(pub c_int, pub String);
pub type Outcome<T = c_int> = Result<T, Fault>;
/// Somewhere to put a result, which C need not have initialised.
pub type Out<'a, T> = Option<&'a mut MaybeUninit<T>>;

thread_local! {
    static LAST_ERROR: RefCell<CString> = RefCell::default();
}

impl From<retromux_devices::Error> for Fault {
    fn from(error: retromux_devices::Error) -> Self {
        let is_setting = matches!(error, retromux_devices::Error::Setting { .. });
        Self(if is_setting { RETROMUX_BAD_ARGUMENT } else { RETROMUX_REFUSED }, error.to_string())
    }
}

pub fn bad(problem: impl Into<String>) -> Fault {
    Fault(RETROMUX_BAD_ARGUMENT, problem.into())
}

pub fn required<T>(pointer: Option<T>) -> Outcome<T> {
    pointer.ok_or_else(|| bad("a pointer is null"))
}

/// Stores a value if there is one, and says whether there was.
pub fn give<T>(place: &mut MaybeUninit<T>, value: Option<T>) -> Outcome {
    Ok(value.map(|value| place.write(value)).map_or(RETROMUX_NONE, |_| RETROMUX_OK))
}

pub fn guard(call: impl FnOnce() -> Outcome) -> c_int {
    let outcome = catch_unwind(AssertUnwindSafe(call));
    outcome
        .unwrap_or_else(|_| Err(Fault(RETROMUX_INTERNAL_ERROR, "the library panicked".into())))
        .unwrap_or_else(|Fault(code, text)| {
            LAST_ERROR
                .try_with(|last| {
                    last.replace(CString::new(text.replace('\0', "?")).unwrap_or_default())
                })
                .ok();
            code
        })
}

/// # Safety
/// `pointer` is null, or a string that lasts for `'a`.
pub unsafe fn text<'a>(pointer: *const c_char) -> Outcome<&'a str> {
    // SAFETY: it is not null, and the caller vouches for the rest.
    let string = required((!pointer.is_null()).then(|| unsafe { CStr::from_ptr(pointer) }))?;
    string.to_str().map_err(|_| bad("a string is not UTF-8"))
}

/// # Safety
/// `pointer` is null, or points to `count` values that last for `'a`.
pub unsafe fn array<'a, T>(pointer: *const T, count: usize) -> Outcome<&'a [T]> {
    if count == 0 {
        return Ok(&[]);
    }
    if count > isize::MAX as usize / size_of::<T>() {
        return Err(bad("a length is impossibly large"));
    }
    // SAFETY: it is not null, the size is possible, and the caller vouches for the rest.
    required((!pointer.is_null()).then(|| unsafe { std::slice::from_raw_parts(pointer, count) }))
}

/// Describes this thread's last error. The text lasts until its next.
#[unsafe(no_mangle)]
pub extern "C" fn retromux_last_error() -> *const c_char {
    LAST_ERROR.try_with(|last| last.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

//! If the devices crate or any of its dependencies linked `std`, this handler would clash with that
//! one, and the file would not compile.

#![no_std]

pub use retromux_devices::Model;

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    loop {}
}

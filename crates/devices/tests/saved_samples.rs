//! States that earlier releases saved. Never replace a sample: add one for each new format version.
//!
//! Each was saved 500 us into a 101 (octal) that line 1's far end was sending, with 102 to follow.

use retromux_devices::chio::{Chio, address};
use retromux_devices::dh11::Dh11;
use retromux_devices::nova_mux::NovaMux;
use retromux_devices::rc3682::{Driver, Rc3682};
use retromux_devices::*;

#[test]
fn dh11_version_1() {
    let mut dh = Dh11::restore(include_bytes!("saved/dh11.v1")).unwrap();
    dh.advance(SECOND, &mut NoMemory);
    assert_eq!([(); 3].map(|()| dh.read(0o160022).unwrap()), [0o100501, 0o100502, 0]);
}

#[test]
fn nova_multiplexers_version_1() {
    for (model, bytes) in [
        (Model::MightyMux, &include_bytes!("saved/mighty-mux.v1")[..]),
        (Model::Eds8, include_bytes!("saved/eds8.v1")),
    ] {
        assert_eq!(AnyDevice::restore(bytes).unwrap().multiplexer().model(), model);
        let (mut mux, mut memory) = (NovaMux::restore(bytes).unwrap(), vec![0u16; 32768]);
        mux.advance(100 * MILLISECOND, &mut memory);
        assert_eq!(memory[0o36040], 0o100101);
        assert_eq!(mux.io(0o25, Transfer::Dia, Pulse::Start, 0), Some(0o26040));
    }
}

#[test]
fn rc3682_version_1() {
    let mut board = Rc3682::restore(include_bytes!("saved/rc3682.v1")).unwrap();
    board.advance(SECOND, &mut NoMemory);
    board.io(0o52, Transfer::Doa, Pulse::None, 0o404);
    assert_eq!(board.io(0o52, Transfer::Dia, Pulse::None, 0), Some(0o100101));
}

#[test]
fn rc3682_driver_version_1() {
    let (mut driver, mut memory) =
        (Driver::restore(include_bytes!("saved/rc3682-driver.v1")).unwrap(), vec![0u16; 1024]);
    driver.advance(SECOND, &mut memory);
    assert_eq!(driver.answer().map(|answer| (answer.number, answer.bytes)), Some((1, 2)));
    assert_eq!(memory[0o1000], 0o40502);
}

#[test]
fn chio_version_1() {
    let mut chio = Chio::restore(include_bytes!("saved/chio.v1")).unwrap();
    let levels = (0..10).map(|bit| {
        chio.advance((2 * bit + 1) * SECOND / 220, &mut NoMemory);
        chio.alert(address::IO | address::INPUT | 1).unwrap();
        chio.pin().unwrap() >> 14 & 1
    });
    assert_eq!(levels.collect::<Vec<_>>(), [0, 1, 0, 0, 0, 0, 0, 1, 0, 1]);
}

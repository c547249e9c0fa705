//! What a far end promises its host, shown on a DH11.

use retromux_devices::dh11::{BAR, BC, Config, Dh11, lpr, nrc};
use retromux_devices::*;

const BASE: u16 = 0o160020;

fn dh11(lines: u16) -> Dh11 {
    let mut dh = Dh11::new(Config::default()).unwrap();
    for line in 0..lines {
        dh.write(BASE, line);
        dh.write(BASE + lpr::OFFSET, 0o33503);
        dh.line(line).unwrap().plug(Plug::Terminal);
    }
    dh
}

fn transmit(dh: &mut Dh11, line: u16, count: u16) {
    dh.write(BASE, line);
    dh.write(BASE + BC, count.wrapping_neg());
    let bar = dh.read(BASE + BAR).unwrap();
    dh.write(BASE + BAR, bar | 1 << line);
}

fn heard(dh: &mut Dh11, line: u16) -> Vec<Heard> {
    let mut far = dh.line(line).unwrap();
    std::iter::from_fn(|| far.receive()).collect()
}

fn silo(dh: &mut Dh11) -> Vec<u16> {
    std::iter::from_fn(|| dh.read(BASE + nrc::OFFSET).filter(|&word| word != 0)).collect()
}

#[test]
fn a_slow_reader_loses_nothing_and_delays_no_other_line() {
    let (mut dh, mut memory) = (dh11(2), (0..=255u8).cycle().take(9600).collect::<Vec<_>>());
    (0..2).for_each(|line| transmit(&mut dh, line, 9600));
    let (mut slow, mut quick) = (Vec::new(), Vec::new());
    for second in 1..=20 {
        dh.advance(second * SECOND + 10 * MICROSECOND, &mut memory);
        quick.extend(heard(&mut dh, 1));
        assert_eq!(quick.len() as u64, 960 * second.min(10));
        if second >= 10 {
            slow.extend(heard(&mut dh, 0));
        }
    }
    assert_eq!(slow, memory.into_iter().map(Heard::Byte).collect::<Vec<_>>());
}

#[test]
fn a_transmitter_waits_at_1024_unread() {
    let mut dh = dh11(1);
    transmit(&mut dh, 0, 2000);
    dh.advance(3 * SECOND, &mut vec![0u8; 2000]);
    assert_eq!(dh.line(0).unwrap().unread(), 1024);
}

#[test]
fn a_change_of_speed_in_a_stream_takes_effect_at_the_next_character() {
    let (mut dh, mut memory) = (dh11(1), vec![0o125u8; 100]);
    transmit(&mut dh, 0, 100);
    dh.advance(2500 * MICROSECOND, &mut memory);
    dh.write(BASE + lpr::OFFSET, 0o16703); // 300 baud, in the third character
    dh.advance(SECOND + 5 * MILLISECOND, &mut memory);
    assert_eq!(heard(&mut dh, 0), [Heard::Byte(0o125); 3 + 30]);
}

#[test]
fn a_queued_break_keeps_its_place() {
    let mut dh = dh11(1);
    for symbol in [Symbol::Byte(1), Symbol::Break { microseconds: 5000 }, Symbol::Byte(2)] {
        dh.line(0).unwrap().send(symbol);
    }
    dh.advance(SECOND, &mut NoMemory);
    assert_eq!(silo(&mut dh), [0o100001, 0o120000, 0o100002]);
}

#[test]
fn xoff_stops_the_far_end_within_a_character_and_xon_restarts_it() {
    let (mut dh, mut memory) = (dh11(1), vec![0o23u8, 0o21]);
    dh.line(0).unwrap().set_flow_control(true);
    (0..20).for_each(|byte| assert!(dh.line(0).unwrap().send(Symbol::Byte(byte))));
    transmit(&mut dh, 0, 1);
    dh.advance(SECOND, &mut memory);
    assert_eq!(silo(&mut dh).len(), 2);
    transmit(&mut dh, 0, 1);
    dh.advance(2 * SECOND, &mut memory);
    assert_eq!((silo(&mut dh).len(), heard(&mut dh, 0)), (18, vec![]));
}

#[test]
fn the_far_end_takes_only_so_much() {
    let mut dh = dh11(1);
    let taken = (0..5000).filter(|_| dh.line(0).unwrap().send(Symbol::Byte(0))).count();
    assert_eq!(taken, 1025); // The queue, and one on the wire.
    assert!(!dh.line(1).unwrap().send(Symbol::Byte(0)), "nothing is plugged in there");
}

#[test]
fn speedup_multiplies_the_rate() {
    let mut dh = dh11(1);
    dh.line(0).unwrap().set_speedup(2.5).unwrap();
    transmit(&mut dh, 0, 1000);
    dh.advance(100 * MILLISECOND + 10 * MICROSECOND, &mut vec![0u8; 1000]);
    assert_eq!(heard(&mut dh, 0).len(), 240);
}

#[test]
fn an_idle_device_asks_for_no_time() {
    let mut dh = dh11(16);
    transmit(&mut dh, 3, 10);
    dh.advance(SECOND, &mut vec![0u8; 10]);
    assert_eq!(dh.next_event(), None);
    let mut chio = chio::Chio::new(chio::Config::default()).unwrap();
    chio.reset();
    chio.advance(SECOND, &mut NoMemory);
    assert_eq!(chio.next_event(), None);
}

#[test]
fn formats_are_read_as_they_are_written() {
    for text in ["9600 8N1", "134.5 6O1", "45.45 5N1.5", "110 7E2"] {
        assert_eq!(text.to_lowercase().parse::<Format>().unwrap().to_string(), text);
    }
    for text in ["", "9600", "0 8N1", "nan 8N1", "9600 9N1", "9600 8X1", "9600 8N3"] {
        assert!(text.parse::<Format>().is_err(), "{text}");
    }
}

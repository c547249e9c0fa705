//! Seeded property tests of all five devices, and of their saved state.

mod subject;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use retromux_devices::dh11::{BAR, BC, Config, Dh11, lpr, nrc};
use retromux_devices::{Format, Heard, Multiplexer, Plug, SECOND, Symbol, Timers, UnibusDevice};
use subject::{KINDS, Step, Subject};

fn config() -> ProptestConfig {
    let cases = std::env::var("PROPTEST_CASES").map_or(600, |cases| cases.parse().unwrap());
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(11),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

fn steps() -> impl Strategy<Value = Vec<Step>> {
    prop::collection::vec(any::<Step>(), 1..150)
}

fn seal(mut covered: Vec<u8>) -> Vec<u8> {
    covered.extend(crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC).checksum(&covered).to_le_bytes());
    covered
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn nothing_panics_and_no_event_is_left_in_the_past(kind in 0..KINDS, steps in steps()) {
        let mut subject = Subject::new(kind);
        for step in steps {
            subject.apply(step, 1);
            let mux = subject.mux();
            prop_assert!(mux.next_event().is_none_or(|time| time >= mux.now()));
        }
    }

    #[test]
    fn a_run_is_the_same_however_its_time_is_cut(kind in 0..KINDS, steps in steps(), cuts in 2..40u64) {
        let (mut whole, mut cut) = (Subject::new(kind), Subject::new(kind));
        for step in steps {
            prop_assert_eq!(whole.apply(step, 1), cut.apply(step, cuts));
        }
        prop_assert_eq!(whole.mux().save(), cut.mux().save());
        prop_assert!(whole.memory == cut.memory);
    }

    /// While it is traced, a device takes none of its shortcuts for streams.
    #[test]
    fn tracing_changes_nothing(kind in 0..KINDS, steps in steps()) {
        let (mut plain, mut traced) = (Subject::new(kind), Subject::new(kind));
        traced.mux().set_tracing(true);
        for step in steps {
            prop_assert_eq!(plain.apply(step, 1), traced.apply(step, 1));
            prop_assert_eq!(plain.mux().next_event(), traced.mux().next_event());
        }
        prop_assert_eq!(plain.mux().save(), traced.mux().save());
    }

    #[test]
    fn timers_always_know_their_earliest(settings in prop::collection::vec((0..9usize, 0..12u64), 200)) {
        let (mut timers, mut times, mut now) = (Timers::new(6), [u64::MAX; 6], 0);
        for (timer, delay) in settings {
            let timer = if timer < 6 { timer } else { timers.earliest().1 };
            times[timer] = if delay == 11 { u64::MAX } else { now + delay };
            timers.set(timer, times[timer]);
            let earliest = times.into_iter().zip(0..).min().unwrap();
            prop_assert_eq!(timers.earliest().0, earliest.0);
            if earliest.0 != u64::MAX {
                prop_assert_eq!(timers.earliest(), earliest);
                now = earliest.0;
            }
        }
    }

    #[test]
    fn a_restored_device_goes_on_as_the_original(kind in 0..KINDS, before in steps(), after in steps()) {
        let mut original = Subject::new(kind);
        before.into_iter().for_each(|step| drop(original.apply(step, 1)));
        let mut restored = Subject::restore(kind, &original.mux().save()).unwrap();
        restored.memory.clone_from(&original.memory);
        for step in after {
            prop_assert_eq!(original.mux().next_event(), restored.mux().next_event());
            prop_assert_eq!(original.apply(step, 1), restored.apply(step, 1));
        }
        prop_assert_eq!(original.mux().save(), restored.mux().save());
    }

    #[test]
    fn damaged_state_is_refused(kind in 0..KINDS, place: prop::sample::Index, flip in 1..=255u8) {
        let mut bytes = Subject::new(kind).mux().save();
        let place = place.index(bytes.len());
        prop_assert!(Subject::restore(kind, &bytes[..place]).is_err());
        bytes[place] ^= flip;
        prop_assert!(Subject::restore(kind, &bytes).is_err());
    }

    #[test]
    fn forged_state_is_refused_or_harmless(
        kind in 0..KINDS, before in steps(), after in steps(), edits in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 20),
    ) {
        let mut original = Subject::new(kind);
        before.into_iter().for_each(|step| drop(original.apply(step, 1)));
        let saved = original.mux().save();
        for (place, byte) in edits {
            let mut bytes = saved[..saved.len() - 4].to_vec();
            *place.get_mut(&mut bytes) = byte >> (byte % 8);
            let Ok(mut forged) = Subject::restore(kind, &seal(bytes)) else { continue };
            after.iter().take(30).for_each(|&step| drop(forged.apply(step, 1)));
            prop_assert!(Subject::restore(kind, &forged.mux().save()).is_ok());
        }
    }

    /// Nudging a line's speed by 1% makes its receivers sample bits, as they do in a mismatch.
    #[test]
    fn a_character_crosses_unchanged_in_any_format(shape in 0..0o100u16, speed in 1..14u16, text: [u8; 8], nudge: bool) {
        let mut dh = Dh11::new(Config::default()).unwrap();
        dh.write(0o160020 + lpr::OFFSET, speed * 0o2100 + shape);
        let mut far = dh.line(0).unwrap();
        let format = far.receive_format().unwrap();
        far.plug(Plug::Terminal);
        let baud = format.baud() * if nudge { 1.01 } else { 1.0 };
        far.set_format(Format::new(baud, format.data_bits(), format.parity(), format.stop_bits()).ok());
        prop_assert!(text.iter().all(|&byte| far.send(Symbol::Byte(byte))));
        dh.write(0o160020 + BC, 8u16.wrapping_neg());
        dh.write(0o160020 + BAR, 1);
        dh.advance(3 * SECOND, &mut text.to_vec());
        for byte in text.map(|byte| byte & (0xff >> (8 - format.data_bits()))) {
            prop_assert_eq!(dh.read(0o160020 + nrc::OFFSET), Some(nrc::VALID | u16::from(byte)));
            prop_assert_eq!(dh.line(0).unwrap().receive(), Some(Heard::Byte(byte)));
        }
    }
}

#[test]
fn a_later_format_version_is_refused_by_name() {
    let mut bytes = Subject::new(0).mux().save();
    bytes.truncate(bytes.len() - 4);
    bytes[4] = 200;
    assert!(Subject::restore(0, &seal(bytes)).err().unwrap().to_string().contains("version"));
}

#[test]
fn one_kind_of_device_does_not_restore_another() {
    assert!(
        Subject::restore(0, &Subject::new(4).mux().save())
            .err()
            .unwrap()
            .to_string()
            .contains("another kind")
    );
}

#[test]
fn the_end_of_time_is_reached_without_overflow() {
    for kind in [0, 3] {
        let mut subject = Subject::new(kind);
        subject.mux().advance(u64::MAX, &mut retromux_devices::NoMemory);
        (0..2000u32).for_each(|n| {
            drop(subject.apply((n as u8, (n / 7) as u8, n.wrapping_mul(2654435761)), 1))
        });
        assert_eq!(subject.mux().now(), retromux_devices::END_OF_TIME);
    }
}

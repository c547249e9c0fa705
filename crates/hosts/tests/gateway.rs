//! The gateway's drivers, in emulated time.

mod common;

use common::Room;
use retromux_devices::{
    AnyDevice, Heard, Model, SECOND, Signals, Symbol, chio, dh11, nova_mux, rc3682,
};
use retromux_hosts::Host;
use retromux_hosts::gateway::{Conversion, Gateway, LineSetup};

fn gateway(model: Model, setup: LineSetup) -> Room<Gateway> {
    let (mut gateway, lines) = (Gateway::default(), &[setup]);
    let mut with_modem = dh11::Config::default();
    with_modem.modem_control = Some(dh11::ModemControl { address: 0o170500, vector: 0o270 });
    let device = match model {
        Model::Dh11 => dh11::Dh11::new(with_modem).map(AnyDevice::Dh11),
        Model::MightyMux => {
            nova_mux::NovaMux::new(nova_mux::Config::mighty_mux()).map(AnyDevice::NovaMux)
        }
        Model::Eds8 => nova_mux::NovaMux::new(nova_mux::Config::eds8()).map(AnyDevice::NovaMux),
        Model::Rc3682 => rc3682::Driver::new(Default::default()).map(AnyDevice::Rc3682Driver),
        _ => chio::Chio::new(Default::default()).map(AnyDevice::Chio),
    };
    gateway.add(device.unwrap(), lines).unwrap();
    let mut room = Room::new(gateway);
    room.run(10);
    room.call(setup.line);
    room.run(60);
    room
}

fn setup(format: &str) -> LineSetup {
    LineSetup::new(3, format.parse().unwrap())
}

fn received(room: &mut Room<Gateway>, line: u16) -> Vec<u8> {
    let session = room.host.session(0, line).unwrap();
    std::iter::from_fn(|| session.receive())
        .map(|heard| if let Heard::Byte(byte) = heard { byte } else { b'!' })
        .collect()
}

fn reply(room: &mut Room<Gateway>, line: u16, bytes: &[u8]) {
    assert!(bytes.iter().all(|&byte| room.host.session(0, line).unwrap().send(byte)));
}

#[test]
fn every_byte_crosses_every_model_at_the_lines_speed() {
    let all: Vec<u8> = (0..=255).collect();
    for &model in Model::ALL {
        let mut room = gateway(model, setup("2400 8N1"));
        room.send(3, &all);
        reply(&mut room, 3, &all);
        // 256 characters take 1,067 ms. An EDS-8 starts up to 50 ms late.
        room.run(1000);
        assert!((225..=240).contains(&room.lines[&3].len()), "{model}: {}", room.lines[&3].len());
        room.run(130);
        assert_eq!((&received(&mut room, 3), &room.lines[&3]), (&all, &all), "{model}");
    }
}

#[test]
fn every_model_reports_calls_and_breaks() {
    for &model in Model::ALL {
        let mut room = gateway(model, setup("300 7E1"));
        assert_eq!(room.host.session(0, 3).unwrap().call(), Some(1), "{model}");
        room.far(3).send(Symbol::Break { microseconds: 250_000 });
        room.send(3, "a");
        room.run(400);
        assert_eq!(received(&mut room, 3), b"!a", "{model}");
        reply(&mut room, 3, &[b'x'; 200]);
        room.hang_up(3);
        room.run(200);
        assert_eq!(room.host.session(0, 3).unwrap().call(), None, "{model}");
        room.call(3);
        room.run(1000);
        assert_eq!(
            (room.host.session(0, 3).unwrap().call(), room.text(3)),
            (Some(2), String::new()),
            "{model}"
        );
    }
}

#[test]
fn an_idle_gateway_asks_for_no_time() {
    for model in [Model::Dh11, Model::Rc3682, Model::Chio] {
        let mut lines = setup("110 8N2");
        lines.via = Some(64).filter(|_| model == Model::Chio);
        let mut room = gateway(model, lines);
        room.send(3, [0, 0o26, 0o20, b'a']);
        room.run(1000);
        assert_eq!(received(&mut room, 3), [0, 0o26, 0o20, b'a'], "{model}");
        assert!(room.host.idle_until().unwrap() > 1000 * SECOND, "{model}");
    }
}

#[test]
fn a_relayed_teletype_really_uses_its_synchronous_line() {
    let mut lines = setup("110 8N2");
    lines.via = Some(65);
    let mut room = gateway(Model::Chio, lines);
    room.far(65).plug(retromux_devices::Plug::Unplugged);
    room.send(3, "a");
    room.run(1000);
    assert_eq!(received(&mut room, 3), b"");
}

#[test]
fn a_synchronous_line_carries_escaped_bytes() {
    let mut room = gateway(Model::Chio, LineSetup::new(64, "110 8N2".parse().unwrap()));
    assert!(room.far(64).signals().contains(Signals::RTS));
    room.send(64, [0, 0, 0o26, b'a', 0o20, 0o100]);
    reply(&mut room, 64, &[b'b', 0o26]);
    room.run(100);
    assert_eq!(received(&mut room, 64), b"a\0");
    assert_eq!(room.text(64).trim_matches('\0'), "\x16b\x10V");
}

#[test]
fn the_line_editing_table() {
    let mut lines = setup("9600 8N1");
    lines.conversion = Some(Conversion::LineEditing);
    let mut room = gateway(Model::Rc3682, lines);
    room.send(3, "no\x15\x7fab\x7f\x01c");
    room.run(100);
    assert_eq!(received(&mut room, 3), b"");
    room.send(3, "\r");
    room.run(100);
    assert_eq!(
        (received(&mut room, 3), room.text(3)),
        (b"ac\n".into(), "no^U\r\nab\x08 \x08c\r\n".into())
    );
}

/// In ITA2, R is 12 (octal) and Y is 25; in figure shift, 33, they are 4 and 6. Letter shift is 37.
#[test]
fn the_ita2_tables_follow_the_shifts() {
    let mut lines = setup("50 5N2");
    lines.conversion = Some(Conversion::Ita2);
    let mut room = gateway(Model::Rc3682, lines);
    room.send(3, [0o12, 0o33, 0o12, 0o4, 0o25, 0o33, 0o37, 0o25, 0o10, 0o2]);
    reply(&mut room, 3, b"Ry 46y\r\n");
    room.run(3000);
    assert_eq!(received(&mut room, 3), b"r4 6y\r\n");
    assert_eq!(room.lines[&3], [0o37, 0o12, 0o25, 0o4, 0o33, 0o12, 0o25, 0o37, 0o25, 0o10, 0o2]);
}

//! A DH11 in a host of its own: a loop that jumps from event to event, and an interrupt routine
//! that answers each line of input in capitals.

use retromux_devices::dh11::{BAR, BC, CAR, Config, Dh11, lpr, nrc, scr};
use retromux_devices::{Error, Heard, Multiplexer, Plug, Symbol, UnibusDevice};

fn main() -> Result<(), Error> {
    let config = Config::default();
    let (mut dh, base) = (Dh11::new(config)?, config.address);
    let (mut memory, mut length): (Vec<u8>, u16) = (vec![0; 256], 0);

    let parameters = config.line_parameters("300 8N1".parse()?).expect("a DH11 has this format");
    dh.write(base + lpr::OFFSET, parameters);
    dh.write(base + scr::OFFSET, scr::RECEIVER_ENABLE);

    let mut terminal = dh.line(0).expect("a DH11 has a line 0");
    terminal.plug(Plug::Terminal);
    for &byte in b"hello\r" {
        terminal.send(Symbol::Byte(byte));
    }

    let mut screen = String::new();
    while let Some(time) = dh.next_event() {
        dh.advance(time, &mut memory);
        while dh.acknowledge().is_some() {
            let character = dh.read(base + nrc::OFFSET).unwrap_or(0) as u8;
            if character == b'\r' {
                dh.write(base + CAR, 0);
                dh.write(base + BC, length.wrapping_neg());
                dh.write(base + BAR, 1);
            } else {
                memory[usize::from(length)] = character.to_ascii_uppercase();
                length += 1;
            }
        }
        while let Some(Heard::Byte(byte)) = dh.line(0).and_then(|mut line| line.receive()) {
            screen.push(byte.into());
        }
    }
    println!("{screen} after {} ms", dh.now() / retromux_devices::MILLISECOND);
    assert_eq!(screen, "HELLO");
    Ok(())
}

//! However a stream is cut, the codec makes the same of it, and no more than a bounded reply.

#![no_main]

use retromux_ports::{Incoming, TelnetCodec};

fn decode(kind: u8, bytes: &[u8], piece: usize) -> (Vec<Incoming>, Vec<u8>, bool) {
    let mut codec = match kind % 4 {
        0 => TelnetCodec::server(),
        1 => TelnetCodec::client(),
        other => TelnetCodec::com_port_server(other == 2),
    };
    let (mut input, mut reply) = (Vec::new(), Vec::new());
    let taken = bytes.chunks(piece).all(|cut| codec.receive(cut, &mut input, &mut reply).is_ok());
    (input, reply, taken)
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [kind, piece, bytes @ ..] = data else { return };
    let whole = decode(*kind, bytes, usize::MAX);
    assert_eq!(whole, decode(*kind, bytes, usize::from(*piece) + 1));
    assert!(whole.0.len() <= bytes.len() && whole.1.len() <= 8 * bytes.len());
});

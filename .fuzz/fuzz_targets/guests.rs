//! Any program on any processor, with multiplexers on its bus, neither panics nor hangs.

#![no_main]

use retromux_devices::{MILLISECOND, Plug, dh11, nova_mux, rc3682};
use retromux_hosts::nova::{Nova, Variant};
use retromux_hosts::pdp11::Pdp11;
use retromux_hosts::{Architecture, Disk, Host, Program};

fn program(architecture: Architecture, bytes: &[u8]) -> Program {
    let words = bytes.as_chunks().0.iter().map(|&pair| format!("{:o}\n", u16::from_le_bytes(pair)));
    Program::read(architecture, (words.collect::<String>() + "0").as_bytes()).unwrap()
}

fn build(kind: u8, bytes: &[u8]) -> Box<dyn Host> {
    let disks = vec![Disk::open(env!("CARGO_MANIFEST_PATH").as_ref(), true).unwrap()];
    let Some(&variant) = [Variant::Nova, Variant::Nova64k, Variant::Rc3600].get(usize::from(kind))
    else {
        let (mut host, mut config) = (Pdp11::new(1.0, 0, disks).unwrap(), dh11::Config::default());
        config.modem_control = Some(dh11::ModemControl { address: 0o170500, vector: 0o40 });
        host.add_dh11(dh11::Dh11::new(config).unwrap()).unwrap();
        host.load(&program(Architecture::Pdp11, bytes)).unwrap();
        return Box::new(host);
    };
    let mut host = Nova::new(variant, 1.0, 0).unwrap();
    host.add_disks(disks).unwrap();
    host.add_nova_mux(nova_mux::NovaMux::new(nova_mux::Config::mighty_mux()).unwrap()).unwrap();
    host.add_rc3682(rc3682::Rc3682::new(rc3682::Config::default()).unwrap()).unwrap();
    host.load(&program(Architecture::Nova, bytes)).unwrap();
    Box::new(host)
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [kind, bytes @ ..] = data else { return };
    let mut host = build(kind % 6, bytes);
    host.multiplexer(0).unwrap().line(0).unwrap().plug(Plug::Loopback);
    host.run(3 * MILLISECOND).ok();
});

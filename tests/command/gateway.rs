//! The gateway, through each of the five models.

use std::io::{Read, Write};
use std::net::TcpListener;

use crate::support::{Folder, Machine};

const MODELS: [&str; 5] = ["dh11", "mighty-mux", "eds8", "rc3682", "chio"];

fn start(model: &str, keys: &str) -> (Folder, Machine) {
    let file = format!(
        "[host]|cpu='gateway'|[[mux]]|model='{model}'|[[mux.lines]]|lines='1'|attach='raw://:0'|{keys}"
    );
    let folder = Folder::with(&[("m.toml", &file)]);
    let machine = folder.start("run m.toml");
    (folder, machine)
}

#[test]
fn each_caller_gets_a_program_of_their_own_and_its_end_ends_the_call() {
    for model in MODELS {
        let (_folder, machine) = start(
            model,
            "format='9600 8N1'|run=['sh','-c','tty; read a; echo \"$1\" $((a*6))','sh','$HOME']",
        );
        for _ in 0..2 {
            let mut caller = machine.call();
            caller.expect("/dev/pts/");
            assert!(caller.send("7\r").rest().ends_with("$HOME 42\r\n"), "{model}");
        }
    }
}

#[test]
fn the_program_is_hung_up_with_the_call() {
    let (folder, machine) = start(
        "dh11",
        "run=['sh','-c','cat log; trap \"echo hung up > log; exit\" HUP; echo on; while :; do sleep 0.05; done']",
    );
    machine.call().expect("on\r\n");
    while !machine.call().expect("on\r\n").contains("hung up") {}
    assert_eq!(folder.read("log"), b"hung up\n");
}

#[test]
fn all_256_byte_values_survive_a_forward() {
    let all: Vec<u8> = (0..=255).collect();
    for model in MODELS {
        let destination = TcpListener::bind("127.0.0.1:0").unwrap();
        let (_folder, machine) = start(
            model,
            &format!("format='9600 8N1'|forward='{}'", destination.local_addr().unwrap()),
        );
        let mut caller = machine.call();
        caller.send(&all);
        let (mut inner, mut arrived) = (destination.accept().unwrap().0, [0; 256]);
        inner.read_exact(&mut arrived).unwrap();
        inner.write_all(&all).unwrap();
        assert_eq!((&arrived[..], &caller.take(256)), (&all[..], &all), "{model}");
        drop(caller);
        assert_eq!(inner.read(&mut arrived).unwrap(), 0, "{model}");
    }
}

#[test]
fn a_forward_can_speak_telnet() {
    let inner = crate::support::echo_machine("", "lines='0'|attach='telnet://:0'|greeting='>'");
    let inner = inner.start("run m.toml");
    let address = inner.said.split_whitespace().find(|word| word.starts_with("telnet://")).unwrap();
    let (_folder, machine) = start("dh11", &format!("forward='{address}'"));
    let (mut caller, all) = (machine.call(), (0..=255).chain([13, 0, 13, 10]).collect::<Vec<u8>>());
    caller.expect(">");
    assert_eq!(caller.send(&all).take(all.len()), all);
}

#[test]
fn a_caller_is_told_what_cannot_be_reached() {
    assert!(start("eds8", "run=['/no/such/program']").1.call().rest().contains("cannot run"));
    let closed = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    assert!(
        start("rc3682", &format!("forward='{closed}'")).1.call().rest().contains("cannot reach")
    );
}

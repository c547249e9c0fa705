//! Unix Sixth Edition builds its own DH11 kernel, and takes logins on it.

use std::path::Path;

use retromux_devices::dh11::{Config, Dh11, ModemControl};
use retromux_devices::{SECOND, Signals};
use retromux_hosts::pdp11::Pdp11;
use retromux_hosts::{Disk, Host};

use crate::common::Room;

fn boot(image: &Path, kernel: &str, config: Config) -> Room<Pdp11> {
    let mut cpu = Pdp11::new(1.0, 0, vec![Disk::open(image, false).unwrap()]).unwrap();
    cpu.add_dh11(Dh11::new(config).unwrap()).unwrap();
    cpu.boot().unwrap();
    let mut room = Room::new(cpu);
    room.expect("@", 5);
    room.type_in(&format!("{kernel}\r"));
    room
}

fn log_in_at_console(room: &mut Room<Pdp11>) {
    room.expect("login: ", 60);
    room.type_in("root\r");
    room.expect("# ", 60);
}

fn command(room: &mut Room<Pdp11>, text: &str) -> String {
    room.type_in(&format!("{text}\r"));
    room.expect("\n# ", 600)
}

/// The steps of `docs/unix-v6.md`. Returns the folder that holds the new image.
fn build_kernel(devices: &str) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    let image = folder.path().join("v6.rk");
    std::fs::write(&image, std::fs::read(crate::media("v6bin.rk")).unwrap()).unwrap();
    let mut room = boot(&image, "rkunix", Config::default());
    log_in_at_console(&mut room);
    let steps = format!(
        "stty -lcase|chdir /usr/sys/conf|cc mkconf.c|mv a.out mkconf|as m40.s|mv a.out m40.o|\
         mkconf\r{devices}\rdone|cc -c c.c|as l.s|ld -x a.out m40.o c.o ../lib1 ../lib2|mv a.out /dhunix"
    );
    steps.split('|').for_each(|step| drop(command(&mut room, step)));
    let names = || ('a'..='p').enumerate();
    for (minor, name) in names() {
        command(&mut room, &format!("/etc/mknod /dev/tty{name} c 4 {minor}"));
    }
    let gettys: String = names().map(|(_, name)| format!("1{name}2\r")).collect();
    command(&mut room, &format!("ed /etc/ttys\rg/^0[a-p]/d\r$a\r{gettys}.\rw\rq"));
    command(&mut room, "sync");
    room.run(2000);
    println!("built in {} emulated seconds", room.host.now() / SECOND);
    folder
}

#[test]
#[ignore = "needs RETROMUX_MEDIA"]
fn sixteen_callers_log_in_at_once() {
    let folder = build_kernel("rk\rdh");
    let mut room = boot(&folder.path().join("v6.rk"), "dhunix", Config::default());
    (0..16).for_each(|line| room.call(line));
    (0..16).for_each(|line| drop(room.expect_on(line, "login: ", 120)));
    (0..16).for_each(|line| room.send(line, "root\r"));
    (0..16).for_each(|line| drop(room.expect_on(line, "# ", 120)));
    (0..16).for_each(|line| room.send(line, "tty\r"));
    for (line, name) in (0..16).zip('a'..) {
        assert!(room.expect_on(line, "# ", 120).contains(&format!("tty{name}")));
    }
    room.send(15, "who\r");
    assert_eq!(room.expect_on(15, "# ", 60).matches("root").count(), 16);
}

#[test]
#[ignore = "needs RETROMUX_MEDIA"]
fn a_call_brings_a_login_and_hanging_up_ends_it() {
    let folder = build_kernel("rk\rdhdm\rdh");
    let mut config = Config::default();
    config.vector = 0o310;
    config.modem_control = Some(ModemControl { address: 0o170500, vector: 0o300 });
    let mut room = boot(&folder.path().join("v6.rk"), "dhunix", config);
    room.call(2);
    room.hang_up(2);
    log_in_at_console(&mut room);
    room.run(10_000);
    assert_eq!(room.text(2), "", "getty must wait for carrier");
    assert!(room.far(2).signals().contains(Signals::DTR));

    for _ in 0..2 {
        room.call(2);
        room.expect_on(2, "login: ", 30);
        room.send(2, "root\r");
        room.expect_on(2, "# ", 30);
        assert!(command(&mut room, "who").contains("ttyc"));
        room.hang_up(2);
        room.run(5000);
        assert!(!command(&mut room, "who").contains("ttyc"));
    }
}

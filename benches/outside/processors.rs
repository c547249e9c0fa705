//! The processors' speed: the same work on each emulator, and the best of three runs.

use std::time::{Duration, Instant};

use retromux_hosts::Architecture;

use crate::emulators::{Emulator, deposits};
use crate::row;

const BUILDS: usize = 10;
const BUILD: &str = "cc mkconf.c; as m40.s; mv a.out m40.o; cc -c c.c; as l.s; ld -x a.out m40.o c.o ../lib1 ../lib2";

fn compare(
    work: &str,
    target: &str,
    ours: impl Fn() -> Duration,
    simh: impl Fn() -> Option<Duration>,
) {
    let runs = [(); 3].map(|()| (ours(), simh()));
    let ours = runs.iter().map(|run| run.0).min().unwrap_or_default().as_secs_f64();
    let simh = runs.iter().filter_map(|run| run.1).min().map(|time| time.as_secs_f64());
    let ratio = simh.map_or(String::new(), |simh| format!(", {:.2} times as fast", simh / ours));
    row(work, target, &format!("{ours:.2} s{ratio}"), simh.map(|simh| format!("{simh:.2} s")));
}

/// From the guest's first character to its last, which it prints only if its count is right.
fn time_sieve(mut emulator: Emulator) -> Duration {
    emulator.expect("[");
    let start = Instant::now();
    emulator.expect("]");
    start.elapsed()
}

pub fn sieves() {
    for (name, cpu, simh, architecture, guest) in [
        ("PDP-11", "pdp11", "pdp11", Architecture::Pdp11, "sieve.mac"),
        ("Nova", "nova", "dgnova", Architecture::Nova, "sieve.sr"),
    ] {
        let model = if cpu == "pdp11" { "set cpu 11/40\n" } else { "" };
        compare(
            &format!("{name}, a prime sieve, unpaced"),
            "2 times simh",
            || time_sieve(Emulator::unpaced(&format!("[host]\ncpu='{cpu}'\nload='BENCH/{guest}'"))),
            || {
                Emulator::start(simh, &[], &(model.to_owned() + &deposits(architecture, guest)))
                    .map(time_sieve)
            },
        );
    }
}

fn time_builds(mut emulator: Emulator) -> Duration {
    let script = format!("cat > s\r{}\r\x04", [BUILD; BUILDS].join("\r"));
    let setup =
        ["stty -lcase\r", "chdir /usr/sys/conf\r", "cc mkconf.c\r", "a.out\rrk\rdh\rdone\r"];
    for (prompt, answer) in [("@", "rkunix\r"), ("login: ", "root\r")]
        .into_iter()
        .chain(setup.map(|line| ("# ", line)))
        .chain([("# ", &*script)])
    {
        emulator.expect(prompt);
        // V6 keeps only 256 characters of input that nobody has read.
        for line in answer.split_inclusive('\r') {
            std::thread::sleep(Duration::from_millis(if line.len() > 20 { 1500 } else { 100 }));
            emulator.type_in(line);
        }
    }
    emulator.expect("# ");
    emulator.type_in("sh s; size a.out\r");
    emulator.expect("size a.out\r");
    let start = Instant::now();
    emulator.expect("=");
    start.elapsed()
}

pub fn kernel_build() {
    let work = format!("PDP-11, {BUILDS} builds of the V6 kernel, unpaced");
    let Some(image) = std::env::var("RETROMUX_MEDIA")
        .ok()
        .and_then(|folder| std::fs::read(format!("{folder}/v6bin.rk")).ok())
    else {
        return row(&work, "1.5 times simh", "needs RETROMUX_MEDIA", None);
    };
    let copy = tempfile::NamedTempFile::new().expect("a file can be made");
    let fresh = || {
        std::fs::write(copy.path(), &image).expect("the copy can be written");
        copy.path().display()
    };
    compare(
        &work,
        "1.5 times simh",
        || {
            time_builds(Emulator::unpaced(&format!(
                "[host]\ncpu='pdp11'\ndisks=['{}']\nboot=true",
                fresh()
            )))
        },
        || {
            Emulator::start(
                "pdp11",
                &[],
                &format!("set cpu 11/40\nset tto 7b\nattach rk0 {}\nboot rk0\n", fresh()),
            )
            .map(time_builds)
        },
    );
}

//! DEC's diagnostics, unpatched. They report an error and go on, so a run passes only if every
//! line on the console is one that a clean run prints.

use retromux_devices::dh11::{Config, Dh11, ModemControl};
use retromux_devices::{Plug, SECOND};
use retromux_hosts::pdp11::Pdp11;
use retromux_hosts::{Architecture, Disk, Host};

use crate::common::Room;

struct Diagnostic {
    tape: &'static str,
    switches: u16,
    answers: &'static [&'static str],
    /// What ends a pass.
    pass: &'static str,
    /// How the other lines that it may print begin.
    chatter: &'static [&'static str],
}

const fn basic(tape: &'static str, pass: &'static str) -> Diagnostic {
    let chatter = &["DH11 ", "VECTOR ADDRESS-", "CONTROL REGISTER ADDRESS-"];
    Diagnostic { tape, switches: 0, answers: &["310", "160020"], pass, chatter }
}

const fn plain(
    tape: &'static str,
    pass: &'static str,
    chatter: &'static [&'static str],
) -> Diagnostic {
    Diagnostic { tape, switches: 0, answers: &[], pass, chatter }
}

const DH11: &[Diagnostic] = &[
    basic("ZDHAD0.BIN", "CZDHA-D0"),
    basic("ZDHBC0.BIN", "CZDHB-C0"),
    basic("ZDHCC0.BIN", "CZDHC-C0"),
    basic("ZDHDD0.BIN", "CZDHD-D0"),
    basic("ZDHEC0.BIN", "CZDHE-C0"),
    basic("ZDHFC0.BIN", "CZDHF-C0"),
    basic("ZDHGC0.BIN", "CZDHG-C0"),
    basic("ZDHHC0.BIN", "CZDHH-C0"),
    basic("ZDHID0.BIN", "CZDHI-D0"),
    Diagnostic {
        answers: &["C", "310", "160020", "0", "9600"],
        chatter: &[
            "DH11 ECHO",
            "CZDHJ REV",
            "WHICH",
            "VECTOR",
            "CONTROL",
            "LINE NUMBER",
            "BAUD",
            "CABLE TEST",
        ],
        ..basic("ZDHJC0.BIN", "CZDHJ-C0")
    },
    Diagnostic {
        switches: 1,
        answers: &["300", "170500", "177777", "0"],
        ..plain(
            "ZDHKF0.BIN",
            "END PASS",
            &["CZDHK-F", "VECTOR", "CONTROL", "LINE SELECT", "TEST-0", "16 LINE SCANNER"],
        )
    },
    plain("ZDHMD2.BIC", "END PASS", &["CZDHM-D", "TESTING DH11"]),
    plain(
        "ZDHND0.BIC",
        "END PASS",
        &["CZDHN-D", "TESTING ", "DH #00 STATISTICS", "LINE #  RTOTAL"],
    ),
];

/// Those on the disk that apply to an 11/40. Its others are for the 11/34, 11/44 and later.
const PROCESSOR: &[Diagnostic] = &[
    plain("GKAAA0.BIC", "END OF DGKAA", &[]),
    // Switch 0 leaves the console out of the exercise, and 11 skips iterations. A bell ends a pass.
    Diagnostic { switches: 0o4001, ..plain("ZQKBH0.BIC", "\x07", &["CZQKB-H"]) },
    plain(
        "ZQMCH0.BIC",
        "END PASS",
        &[
            "CZQMCH0",
            "KT11 (",
            "MEMORY MAP",
            "FROM   000000 TO   757777",
            "NO PARITY",
            "PROGRAM RELOCATED",
        ],
    ),
    plain("ZKMAF0.BIC", "PASS#", &["CZKMAF0", "000000-157776", "TST13 BNK", "RELOC"]),
    plain("ZKWAG0.BIC", "END PASS", &["CZKWA-G", "@"]),
    plain("ZRKJE0.BIC", "END PASS", &["RK11 LOGIC TEST I", "MAINDEC-11-DZRKJ"]),
];

/// A row of ZDHN's table in which all that was sent came back without an error.
fn is_clean_count(line: &str) -> bool {
    let columns: Vec<&str> = line.split_whitespace().collect();
    matches!(columns[..], [_, received, sent, "0", "0", "0", "0"] if received == sent && sent != "0")
}

/// Returns the emulated seconds that a pass took, or what went wrong.
fn run(diagnostic: &Diagnostic) -> Result<f64, String> {
    let pack = tempfile::NamedTempFile::new().unwrap();
    let mut cpu =
        Pdp11::new(1.0, diagnostic.switches, vec![Disk::open(pack.path(), true).unwrap()]).unwrap();
    cpu.load(&crate::tape(Architecture::Pdp11, diagnostic.tape)).unwrap();
    cpu.start_at(0o200);
    let mut config = Config::default();
    config.vector = 0o310;
    config.modem_control = Some(ModemControl { address: 0o170500, vector: 0o300 });
    cpu.add_dh11(Dh11::new(config).unwrap()).unwrap();
    let mut room = Room::new(cpu);
    (0..16).for_each(|line| room.far(line).plug(Plug::Loopback));
    for answer in diagnostic.answers {
        room.run(200);
        room.type_in(&format!("{answer}\r"));
    }
    room.until(4000, |room| room.console.contains(diagnostic.pass) || room.console.len() > 4000);
    let console = room.console.replace(['\0', '\x7f'], "");
    let Some((before, _)) = console.split_once(diagnostic.pass) else {
        return Err(format!("no pass; halt {:?}; console {console:?}", room.halt));
    };
    let expected = |line: &str| {
        matches!(line, "" | "R")
            || is_clean_count(line)
            || diagnostic.chatter.iter().any(|start| line.starts_with(start))
    };
    match before.split(['\r', '\n']).map(str::trim).find(|line| !expected(line)) {
        Some(report) => Err(format!("reported {report:?}")),
        None => Ok(room.host.now() as f64 / SECOND as f64),
    }
}

fn run_all(diagnostics: &[Diagnostic]) {
    let mut table = String::from("\n| Tape | Emulated seconds | Result |\n|---|---|---|\n");
    for diagnostic in diagnostics {
        let outcome = match run(diagnostic) {
            Ok(seconds) => format!("{seconds:.1} | pass"),
            Err(problem) => format!("| FAIL: {problem}"),
        };
        table += &format!("| {} | {outcome} |\n", diagnostic.tape);
    }
    println!("{table}");
    assert!(!table.contains("FAIL"));
}

#[test]
#[ignore = "needs RETROMUX_MEDIA"]
fn dh11() {
    run_all(DH11);
}

#[test]
#[ignore = "needs RETROMUX_MEDIA"]
fn processor() {
    run_all(PROCESSOR);
}

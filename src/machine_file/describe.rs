//! What `check` prints: the machine, with every default filled in.

use std::fmt::{self, Display, Formatter};

use retromux_devices::nova_mux::{self, SpecialCharacters};
use retromux_ports::Wiring;

use super::{Application, Cpu, DeviceConfig, HostConfig, LineGroup, MachineFile};
use crate::syntax::describe_lines;

impl Display for MachineFile {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.host)?;
        for (number, unit) in self.units.iter().enumerate() {
            writeln!(f, "mux {number}: {}, {}", unit.config.model(), unit.config)?;
            unit.groups.iter().try_for_each(|group| writeln!(f, "  {group}"))?;
        }
        self.web.iter().try_for_each(|web| {
            writeln!(
                f,
                "web: http://{}/{}",
                web.listen,
                if web.token.is_some() { ", with a token" } else { "" }
            )
        })
    }
}

impl Display for HostConfig {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.cpu == Cpu::Gateway {
            return writeln!(f, "host: gateway");
        }
        writeln!(
            f,
            "host: {}, speedup {}, switches {:06o}",
            self.cpu.name(),
            self.speedup,
            self.switches
        )?;
        self.memory_words.iter().try_for_each(|words| writeln!(f, "  memory: {words} words"))?;
        self.load.iter().try_for_each(|load| writeln!(f, "  load: {}", load.name))?;
        for (drive, (path, _)) in self.disks.iter().enumerate() {
            writeln!(
                f,
                "  disk {drive}: {}{}",
                path.display(),
                if self.keep_disks { ", left untouched" } else { "" }
            )?;
        }
        match self.boot {
            Some(_) => writeln!(f, "  boot: drive 0"),
            None => writeln!(f, "  start: {:06o}", self.start.unwrap_or(0)),
        }
    }
}

/// Writes `, name` for each option that is on.
fn options(f: &mut Formatter<'_>, options: &[(bool, &str)]) -> fmt::Result {
    options.iter().filter(|(on, _)| *on).try_for_each(|(_, name)| write!(f, ", {name}"))
}

fn describe_nova_mux(f: &mut Formatter<'_>, config: &nova_mux::Config) -> fmt::Result {
    let nova_mux::Config { ports, base, block_words, device, mask_bit, .. } = *config;
    write!(
        f,
        "{ports} ports, device {device:o}, mask bit {mask_bit}, {block_words}-word blocks at {base:o}"
    )?;
    let Some(mighty) = config.mighty else { return Ok(()) };
    match config.master_terminal() {
        Some(code) => {
            write!(f, ", master terminal {code:o}/{:o} at {} baud", code + 1, mighty.master_baud)?
        }
        None => write!(f, ", no master terminal")?,
    }
    let named = |name: &&str| SpecialCharacters::option(name) == Some(mighty.special_characters);
    let set = SpecialCharacters::OPTIONS.into_iter().find(named).unwrap_or("of your own");
    write!(f, ", special characters {set}, port set {}", mighty.port_set)?;
    options(
        f,
        &[
            (mighty.baud_19200, "19200 for 600 baud"),
            (!mighty.ascii_msb, "top bit left alone in ASCII mode"),
            (mighty.buffer_msb == nova_mux::BufferMsb::Zero, "X option 0"),
            (mighty.buffer_msb == nova_mux::BufferMsb::One, "X option 1"),
            (mighty.buffer_msb == nova_mux::BufferMsb::ControlWord, "128 KB buffers"),
        ],
    )?;
    let mut clocked = mighty.isochronous.iter().enumerate().filter(|(_, baud)| **baud != 0);
    clocked.try_for_each(|(pair, baud)| write!(f, ", pair {pair} isochronous at {baud} baud"))
}

impl Display for DeviceConfig {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Dh11(config) => {
                write!(f, "address {:o}, vector {:o}", config.address, config.vector)?;
                for (name, baud) in [('A', config.external_a), ('B', config.external_b)] {
                    options(f, &[(baud != 0, &format!("external {name} {baud} baud"))])?;
                }
                let mut modem = config.modem_control.iter();
                modem.try_for_each(|modem| {
                    write!(f, "; DM11-BB address {:o}, vector {:o}", modem.address, modem.vector)
                })
            }
            Self::NovaMux(config) => describe_nova_mux(f, config),
            Self::Rc3682(config) => {
                write!(f, "{} board(s), device", config.boards)?;
                config.device_codes().iter().try_for_each(|code| write!(f, " {code:o}"))
            }
            Self::Chio(config) => {
                write!(
                    f,
                    "{} teletypes, {} synchronous lines at {} baud",
                    config.teletypes, config.sync_lines, config.sync_baud
                )?;
                write!(f, ", sync character {:03o}", config.sync_character)?;
                options(f, &[(config.microcode_addresses, "the microcode's addresses")])
            }
        }
    }
}

impl Display for LineGroup {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let attachment =
            self.attachment.as_ref().map_or("the panel only".into(), ToString::to_string);
        let wiring = if self.cable.wiring == Wiring::Modem { "modem" } else { "direct" };
        write!(
            f,
            "lines {}: {attachment}, {wiring} wiring, speedup {}",
            describe_lines(&self.lines),
            self.speedup
        )?;
        options(
            f,
            &[
                (self.cable.seven_bit, "seven bits"),
                (self.cable.xon_xoff, "XON/XOFF"),
                (!self.cable.greeting.is_empty(), "a greeting"),
                (self.port.client_format, "the client's format"),
            ],
        )?;
        self.transcript
            .iter()
            .try_for_each(|(path, _)| write!(f, ", transcript {}", path.display()))?;
        let Some(gateway) = &self.gateway else { return Ok(()) };
        write!(f, ", {}", gateway.format)?;
        gateway
            .conversion
            .iter()
            .try_for_each(|conversion| write!(f, ", conversion {conversion:?}"))?;
        gateway.via.iter().try_for_each(|line| write!(f, ", via {line}"))?;
        match &gateway.application {
            Application::Run(words) => write!(f, ", run {words:?}"),
            Application::Forward(destination) => write!(f, ", forward {destination}"),
            Application::Demo => write!(f, ", the demo service"),
        }
    }
}

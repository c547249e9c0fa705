//! Builds the computer that a machine file describes.

use retromux_devices::AnyDevice;
use retromux_devices::rc3682::Rc3682;
use retromux_hosts::gateway::{Gateway, LineSetup};
use retromux_hosts::nova::{Nova, Variant};
use retromux_hosts::pdp11::Pdp11;
use retromux_hosts::{Disk, Host};

use crate::machine_file::{Cpu, DeviceConfig, MachineFile, Problem, Span, Unit};

pub enum Computer {
    Cpu(Box<dyn Host>),
    Gateway(Gateway),
}

impl Computer {
    pub fn host(&mut self) -> &mut dyn Host {
        match self {
            Self::Cpu(host) => host.as_mut(),
            Self::Gateway(host) => host,
        }
    }
}

fn at<E: ToString>(span: &Span) -> impl Fn(E) -> Problem {
    |error| Problem::at(span, error)
}

fn drive_limit(file: &MachineFile) -> Result<(), Problem> {
    let most = if file.host.cpu == Cpu::Pdp11 { 8 } else { 4 };
    file.host
        .disks
        .get(most)
        .map_or(Ok(()), |(_, span)| Err(Problem::at(span, format!("there are only {most} drives"))))
}

pub fn build(file: &MachineFile) -> Result<Computer, Problem> {
    drive_limit(file)?;
    let open = |(path, span): &(std::path::PathBuf, Span)| {
        Disk::open(path, file.host.keep_disks).map_err(at(span))
    };
    assemble(file, Some(file.host.disks.iter().map(open).collect::<Result<_, _>>()?))
}

/// As [`build`], but it takes no lock, so a machine that is running can be checked.
pub fn check(file: &MachineFile) -> Result<(), Problem> {
    drive_limit(file)?;
    let disks = file.host.disks.iter().map(|(path, span)| (path, span));
    let groups = file.units.iter().flat_map(|unit| &unit.groups);
    for (path, span) in disks
        .chain(groups.filter_map(|group| Some((group.port.authorized_keys.as_ref()?, &group.span))))
    {
        path.metadata().map_err(|error| {
            Problem::at(span, format!("cannot read {}: {error}", path.display()))
        })?;
    }
    assemble(file, None).map(drop)
}

fn assemble(file: &MachineFile, disks: Option<Vec<Disk>>) -> Result<Computer, Problem> {
    let boot = file.host.boot.as_ref().filter(|_| disks.is_some());
    Ok(match file.host.cpu {
        Cpu::Pdp11 => Computer::Cpu(Box::new(pdp11(file, disks.unwrap_or_default(), boot)?)),
        Cpu::Nova | Cpu::Rc3600 => {
            Computer::Cpu(Box::new(nova(file, disks.unwrap_or_default(), boot)?))
        }
        Cpu::Gateway => {
            let mut gateway = Gateway::default();
            file.units.iter().try_for_each(|unit| add_to_gateway(&mut gateway, unit))?;
            Computer::Gateway(gateway)
        }
    })
}

fn overlap(span: &Span) -> impl Fn(retromux_hosts::BuildError) -> Problem {
    |error| Problem::at(span, format!("{error}; give this multiplexer another"))
}

fn pdp11(file: &MachineFile, disks: Vec<Disk>, boot: Option<&Span>) -> Result<Pdp11, Problem> {
    let host = &file.host;
    let mut cpu = Pdp11::new(host.speedup, host.switches, disks).map_err(at(&host.span))?;
    for unit in &file.units {
        if let AnyDevice::Dh11(device) = unit.config.build().map_err(at(&unit.span))? {
            cpu.add_dh11(device).map_err(overlap(&unit.span))?;
        }
    }
    host.load.iter().try_for_each(|load| cpu.load(&load.program).map_err(at(&load.span)))?;
    cpu.start_at(host.start.unwrap_or(0));
    boot.map_or(Ok(()), |span| cpu.boot().map_err(at(span))).map(|()| cpu)
}

fn nova(file: &MachineFile, disks: Vec<Disk>, boot: Option<&Span>) -> Result<Nova, Problem> {
    let host = &file.host;
    let variant = match (host.cpu, host.memory_words) {
        (Cpu::Rc3600, _) => Variant::Rc3600,
        (_, Some(65536)) => Variant::Nova64k,
        _ => Variant::Nova,
    };
    let mut cpu = Nova::new(variant, host.speedup, host.switches).map_err(at(&host.span))?;
    if variant == Variant::Rc3600 {
        cpu.add_disks(disks).map_err(at(&host.span))?;
    }
    // Only one board may answer as the console (MIGHTY MUX manual, 3.3.2.2).
    if file.console_unit().is_none() {
        cpu.add_console().map_err(at(&host.span))?;
    }
    for unit in &file.units {
        let added = match (unit.config, unit.config.build().map_err(at(&unit.span))?) {
            (DeviceConfig::Rc3682(config), _) => {
                cpu.add_rc3682(Rc3682::new(config).map_err(at(&unit.span))?)
            }
            (_, AnyDevice::NovaMux(device)) => cpu.add_nova_mux(device),
            _ => Ok(()),
        };
        added.map_err(overlap(&unit.span))?;
    }
    host.load.iter().try_for_each(|load| cpu.load(&load.program).map_err(at(&load.span)))?;
    cpu.start_at(host.start.unwrap_or(0));
    boot.map_or(Ok(()), |span| cpu.boot().map_err(at(span))).map(|()| cpu)
}

fn add_to_gateway(gateway: &mut Gateway, unit: &Unit) -> Result<(), Problem> {
    let add = |gateway: &mut Gateway, setups: &[LineSetup], span| {
        gateway.add(unit.config.build().map_err(at(span))?, setups).map_err(at(span))
    };
    let mut setups = Vec::new();
    for (group, lines) in
        unit.groups.iter().filter_map(|group| Some((group, group.gateway.as_ref()?)))
    {
        let first = setups.len();
        setups.extend(group.lines.iter().map(|&line| {
            let mut setup = LineSetup::new(line, lines.format);
            (setup.speedup, setup.conversion, setup.via) =
                (group.speedup, lines.conversion, lines.via);
            setup
        }));
        // Each group is tried alone first, so that a refusal points at the right one.
        add(&mut Gateway::default(), &setups[first..], &lines.span)?;
    }
    add(gateway, &setups, &unit.span)
}

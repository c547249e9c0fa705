//! A host with no guest: it drives a multiplexer as a period driver would, and offers each line
//! as a pair of byte queues.

mod chio;
mod dh11;
mod nova_mux;
mod rc3682;
mod session;

use retromux_devices::{AnyDevice, Format, Multiplexer, Nanos, Register};

use crate::{BuildError, Console, Host, Stop};
pub use session::Session;

/// What the RC3682's driver does with a line's characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Conversion {
    /// It echoes and edits each line of input.
    LineEditing,
    /// It translates between ASCII and the five-bit ITA2.
    Ita2,
}

/// How one line is to be driven.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct LineSetup {
    /// The line's number.
    pub line: u16,
    /// Its format. A synchronous line has none of its own, and ignores this.
    pub format: Format,
    /// Its speed as a multiple of the format's, which a host that scans bits must know.
    pub speedup: f64,
    /// For an RC3682 channel.
    pub conversion: Option<Conversion>,
    /// For a CHIO teletype: a looped synchronous line that all it types must cross.
    pub via: Option<u16>,
}

impl LineSetup {
    /// A plain line.
    pub fn new(line: u16, format: Format) -> Self {
        Self { line, format, speedup: 1.0, conversion: None, via: None }
    }

    fn unsupported(&self, device: &str) -> BuildError {
        BuildError(format!("{device} cannot run line {} at {}", self.line, self.format))
    }
}

/// One device's driver. Sessions are indexed by line number.
trait Driver: Send {
    fn device(&mut self) -> &mut dyn Multiplexer;
    fn registers(&mut self) -> Vec<Register>;
    /// Starts what the outside has made possible since the last run.
    fn look_around(&mut self, sessions: &mut Sessions);
    /// Brings the device to `now`, and serves its interrupts.
    fn serve(&mut self, now: Nanos, sessions: &mut Sessions);
    fn next_event(&self) -> Option<Nanos>;
}

struct Sessions(Vec<Option<Session>>);

impl Sessions {
    fn get(&mut self, line: u16) -> Option<&mut Session> {
        self.0.get_mut(usize::from(line))?.as_mut()
    }

    fn iter(&mut self) -> impl Iterator<Item = (u16, &mut Session)> {
        (0..).zip(&mut self.0).filter_map(|(line, session)| Some((line, session.as_mut()?)))
    }
}

/// The gateway. Its multiplexers are added before it first runs.
#[derive(Default)]
pub struct Gateway {
    units: Vec<(Box<dyn Driver>, Sessions)>,
    now: Nanos,
}

impl Gateway {
    /// Adds a multiplexer. A DH11 must have a DM11-BB, through which the gateway sees calls, and an
    /// RC3682 its message driver.
    pub fn add(&mut self, device: AnyDevice, lines: &[LineSetup]) -> Result<(), BuildError> {
        let mut driver: Box<dyn Driver> = match device {
            AnyDevice::Dh11(device) => Box::new(dh11::Dh11Driver::new(device, lines)?),
            AnyDevice::NovaMux(device) => Box::new(nova_mux::NovaMuxDriver::new(device, lines)?),
            AnyDevice::Rc3682Driver(device) => Box::new(rc3682::Rc3682Driver::new(device, lines)?),
            AnyDevice::Chio(device) => Box::new(chio::ChioDriver::new(device, lines)?),
            _ => return Err(BuildError("the gateway cannot drive this device".into())),
        };
        let count = driver.device().line_numbers().last().map_or(0, |&last| last + 1);
        let mut sessions = Sessions((0..count).map(|_| None).collect());
        for &LineSetup { line, .. } in lines {
            driver
                .device()
                .line(line)
                .ok_or_else(|| BuildError(format!("there is no line {line}")))?;
            sessions.0[usize::from(line)] = Some(Session::default());
        }
        self.units.push((driver, sessions));
        Ok(())
    }

    /// The inner end of a line that was set up.
    pub fn session(&mut self, unit: usize, line: u16) -> Option<&mut Session> {
        self.units.get_mut(unit)?.1.get(line)
    }
}

impl Host for Gateway {
    fn run(&mut self, until: Nanos) -> Result<(), Stop> {
        let until = until.max(self.now);
        for (driver, sessions) in &mut self.units {
            driver.serve(self.now, sessions);
            driver.look_around(sessions);
            while let Some(time) = driver.next_event().filter(|&time| time <= until) {
                driver.serve(time, sessions);
            }
            driver.serve(until, sessions);
        }
        self.now = until;
        Ok(())
    }

    fn now(&self) -> Nanos {
        self.now
    }

    fn idle_until(&self) -> Option<Nanos> {
        Some(self.next_line_event())
    }

    fn next_line_event(&self) -> Nanos {
        self.units.iter().filter_map(|(driver, _)| driver.next_event()).min().unwrap_or(Nanos::MAX)
    }

    fn console(&mut self) -> Option<&mut Console> {
        None
    }

    fn multiplexer(&mut self, unit: usize) -> Option<&mut dyn Multiplexer> {
        Some(self.units.get_mut(unit)?.0.device())
    }

    fn registers(&mut self, unit: usize) -> Vec<Register> {
        self.units.get_mut(unit).map_or_else(Vec::new, |(driver, _)| driver.registers())
    }
}

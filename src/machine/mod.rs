//! A running machine: a host, the cables on its lines, and the loop that keeps them in time.

mod build;
mod console;
mod gateway;
mod greeter;
mod pace;
mod status;
mod transcript;
mod wiring;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use retromux_devices::{END_OF_TIME, Nanos, NoMemory, SECOND};
use retromux_hosts::Stop;
use retromux_ports::{Activity, Doorbell, Ports, ROUND};
use tokio::signal::unix::{SignalKind, signal};

use crate::failure::Failure;
use crate::machine_file::{MachineFile, Source};
use crate::trace::TraceOptions;
use crate::web::Panel;
use crate::{log, syntax};
use build::Computer;
pub use console::CONSOLE_CALLER;
use console::ConsoleLink;
use pace::Pacer;
use wiring::Wired;

/// Up to this speedup, a round's characters fit in a far end's queue.
const COMFORTABLE_SPEEDUP: f64 = 20.0;

#[derive(clap::Args, Default)]
pub struct RunOptions {
    /// Let emulated time run as fast as it can
    #[arg(long)]
    unpaced: bool,
    /// Stop after this much emulated time, such as 30s
    #[arg(long = "for", value_name = "DURATION", value_parser = syntax::duration)]
    duration: Option<Nanos>,
    #[command(flatten)]
    trace: TraceOptions,
}

/// Asks the machine to stop, from any thread.
#[derive(Clone)]
pub struct StopButton(Arc<AtomicBool>, Arc<Doorbell>);

impl StopButton {
    pub fn press(&self) {
        self.0.store(true, Ordering::Relaxed);
        self.1.ring();
    }

    fn is_pressed(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    fn wired_to_signals(ports: &Ports) -> std::io::Result<Self> {
        let (button, _context) =
            (Self(Arc::default(), ports.doorbell().clone()), ports.handle().enter());
        for kind in [
            SignalKind::interrupt(),
            SignalKind::terminate(),
            SignalKind::hangup(),
            SignalKind::quit(),
        ] {
            let (mut signals, button) = (signal(kind)?, button.clone());
            ports.handle().spawn(async move { signals.recv().await.map(|()| button.press()) });
        }
        Ok(button)
    }
}

/// The fields are dropped in this order, so every call has ended before the ports close.
struct Machine<'a> {
    computer: Computer,
    lines: Vec<Wired>,
    console: Option<ConsoleLink>,
    panel: Option<(Panel, status::Meter)>,
    ports: Ports,
    options: &'a RunOptions,
    units: usize,
    round: Nanos,
}

/// Returns the configuration that a file means, if a machine could be built from it.
pub fn check(source: &Source) -> Result<String, Failure> {
    let file = MachineFile::parse(source).map_err(|problem| source.explain(problem))?;
    build::check(&file).map_err(|problem| source.explain(problem))?;
    Ok(log::plain(&file.to_string()))
}

pub fn run(source: &Source, options: &RunOptions) -> Result<(), Failure> {
    let explain = |problem| source.explain(problem);
    let file = MachineFile::parse(source).map_err(explain)?;
    options.trace.check(&file.units.iter().map(|unit| unit.config.model()).collect::<Vec<_>>())?;
    let mut computer = build::build(&file).map_err(explain)?;
    let ports = Ports::start()?;
    let stop = StopButton::wired_to_signals(&ports)?;
    let wiring = wiring::connect(source, &file, computer.host(), &ports).map_err(explain)?;
    let (mut console, mut terminal) = (None, None);
    // The demos' guests have no use for a console, so Ctrl-C keeps its meaning there.
    if !source.is_demo && (wiring.console_jack.is_some() || computer.host().console().is_some()) {
        terminal = console::RawTerminal::enter();
        let settings = console::Settings {
            terminal: terminal.is_some(),
            seven_bit: file.host.seven_bit,
            unpaced: options.unpaced,
        };
        console = console::connect(&ports, wiring.console_jack.as_deref(), settings, &stop);
    }
    let fastest = file
        .units
        .iter()
        .flat_map(|unit| &unit.groups)
        .fold(COMFORTABLE_SPEEDUP, |most, group| group.speedup.max(most));
    let mut machine = Machine {
        computer,
        lines: wiring.lines,
        console,
        panel: wiring.panel.map(|panel| (panel, status::Meter::new(&file))),
        ports,
        options,
        units: file.units.len(),
        round: (ROUND as f64 * COMFORTABLE_SPEEDUP / fastest) as Nanos,
    };
    machine.for_each_mux(|unit, mux| options.trace.enable(unit, mux));
    let quit = if terminal.is_some() { "Ctrl-] then q" } else { "Ctrl-C" };
    log::line(format!("ready: {}; {quit} stops it", wiring.summary));
    let outcome = machine.run(&stop);
    machine.finish(outcome.is_err());
    match outcome {
        Err(Stop::Halt(registers)) => log::line(format!("halt {registers}")),
        Err(Stop::Disk(error)) => return Err(Failure::Running(error.to_string())),
        Ok(()) => {}
    }
    Ok(())
}

impl Machine<'_> {
    fn for_each_mux(&mut self, visit: impl Fn(usize, &mut dyn retromux_devices::Multiplexer)) {
        for unit in 0..self.units {
            self.computer.host().multiplexer(unit).into_iter().for_each(|mux| visit(unit, mux));
        }
    }

    fn run(&mut self, stop: &StopButton) -> Result<(), Stop> {
        let end = self.options.duration.unwrap_or(END_OF_TIME);
        let mut pacer =
            Pacer::new(self.options.unpaced, self.round, end, self.ports.doorbell().clone());
        while !stop.is_pressed() && self.computer.host().now() < end {
            let activity = self.exchange(Instant::now());
            let target = pacer.wait(self.computer.host(), &activity);
            self.computer.host().run(target)?;
        }
        Ok(())
    }

    /// Moves characters between the machine and the outside.
    fn exchange(&mut self, wall: Instant) -> Activity {
        let mut activity = Activity::default();
        for line in &mut self.lines {
            line.serve(self.computer.host(), wall, &mut activity);
        }
        if let Computer::Gateway(host) = &mut self.computer {
            gateway::serve(host, &mut self.lines, &self.ports, &mut activity);
        }
        if let Some((link, console)) = self.console.as_mut().zip(self.computer.host().console()) {
            link.serve(console, &mut activity);
        }
        self.ports.flush();
        if let Some((panel, meter)) = &mut self.panel {
            panel.answer_requests(|| meter.status(self.computer.host(), &self.lines, wall));
        }
        if let trace = &self.options.trace
            && trace.is_on()
        {
            self.for_each_mux(|unit, mux| trace.report(unit, mux));
        }
        activity
    }

    /// Gives the callers what the lines still hold, and hangs up.
    fn finish(mut self, halted: bool) {
        self.ports.stop_calling();
        if halted {
            // The UARTs go on, though the CPU has stopped.
            self.for_each_mux(|_, mux| mux.advance(mux.now() + 20 * SECOND, &mut NoMemory));
        }
        self.lines.iter_mut().for_each(Wired::close);
        let deadline = Instant::now() + std::time::Duration::from_secs(1);
        while self.exchange(Instant::now()).backlogged && Instant::now() < deadline {
            self.ports.doorbell().wait(std::time::Duration::from_millis(1));
        }
    }
}

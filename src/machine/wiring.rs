//! Gives each line its cable, and opens the ports and the panel.

use std::sync::Arc;
use std::time::Instant;

use retromux_devices::{Model, Plug};
use retromux_hosts::Host;
use retromux_ports::{
    Activity, Attachment, Cable, CableOptions, Endpoint, Jack, PortError, Ports, Protocol,
    path_for_line,
};

use super::gateway::Bridge;
use super::transcript::Transcript;
use crate::log;
use crate::machine_file::{Cpu, LineGroup, MachineFile, Problem, Source, WebConfig};
use crate::syntax::describe_lines;
use crate::web::{Panel, Screen, Terminal};

/// How many ports after its own a demo tries, before it takes any free one.
const DEMO_RETRIES: u16 = 20;

/// A line that callers can reach.
pub struct Wired {
    pub unit: usize,
    pub jack: Arc<Jack>,
    pub cable: Cable,
    pub bridge: Option<Bridge>,
    /// What it is attached to, in words.
    pub attachment: String,
}

impl Wired {
    pub fn serve(&mut self, host: &mut dyn Host, wall: Instant, activity: &mut Activity) {
        let Some(mux) = host.multiplexer(self.unit) else { return };
        let now = mux.now();
        if let Some(mut far) = mux.line(self.jack.line()) {
            self.cable.service(&mut far, now, wall, activity);
        }
    }

    pub fn close(&mut self) {
        self.cable.hang_up();
        self.bridge = None;
    }
}

pub struct Wiring {
    pub lines: Vec<Wired>,
    pub panel: Option<Panel>,
    /// A master terminal's line that no table names, and that the console therefore takes.
    pub console_jack: Option<Arc<Jack>>,
    /// Where it can be reached.
    pub summary: String,
}

/// Lines that share a port.
struct Port<'a> {
    attachment: &'a Attachment,
    group: &'a LineGroup,
    /// Indexes into the wired lines.
    members: Vec<usize>,
}

pub fn connect(
    source: &Source,
    file: &MachineFile,
    host: &mut dyn Host,
    ports: &Ports,
) -> Result<Wiring, Problem> {
    let (mut lines, mut shared, mut console_jack): (Vec<Wired>, Vec<Port>, _) = Default::default();
    for (unit, config) in file.units.iter().enumerate() {
        let Some(mux) = host.multiplexer(unit) else { continue };
        let model = mux.model();
        for line in mux.line_numbers().to_vec() {
            let Some(mut far) = mux.line(line) else { continue };
            let group = config.groups.iter().find(|group| group.lines.contains(&line));
            let is_console = group.is_none() && line == 0 && file.console_unit() == Some(unit);
            let mut options = group.map_or_else(CableOptions::default, |group| group.cable.clone());
            if let Some(group) = group {
                far.set_speedup(group.speedup).map_err(|error| Problem::at(&group.span, error))?;
                if group.attachment == Some(Attachment::Loopback) {
                    far.plug(Plug::Loopback);
                    continue;
                }
            } else if !is_console && (file.web.is_none() || file.host.cpu == Cpu::Gateway) {
                continue;
            }

            options.seven_bit |= is_console && file.host.seven_bit;
            let jack = Jack::new(&format!("{model}/{unit}"), line, ports.doorbell().clone());
            let mut wired = Wired {
                unit,
                cable: Cable::new(jack.clone(), model, options, &mut far),
                jack,
                bridge: None,
                attachment: String::new(),
            };
            if is_console {
                (console_jack, wired.attachment) = (Some(wired.jack.clone()), "console".into());
            }
            if let Some(group) = group {
                equip(&mut wired, group, source, model)?;
                join_port(&mut shared, group, lines.len());
            }
            lines.push(wired);
        }
    }
    let mut places = Vec::new();
    for port in shared {
        places.push(open_port(&port, &mut lines, source.is_demo, ports)?);
    }
    let panel = file
        .web
        .as_ref()
        .map(|web| open_panel(web, &mut lines, source.is_demo, ports, &mut places))
        .transpose()?;
    places.retain(|place| place.contains("://"));
    let summary = if places.is_empty() { file.host.cpu.name().into() } else { places.join(" ") };
    Ok(Wiring { lines, panel, console_jack, summary })
}

fn equip(
    wired: &mut Wired,
    group: &LineGroup,
    source: &Source,
    model: Model,
) -> Result<(), Problem> {
    let line = wired.jack.line();
    if let Some((pattern, span)) = &group.transcript {
        let transcript = Transcript::open(
            path_for_line(pattern, line, group.lines.len()),
            group.port.file_limit,
        );
        wired.cable.observe(Box::new(transcript.map_err(|error| Problem::at(span, error))?));
    }
    wired.bridge = group.gateway.as_ref().map(|lines| Bridge::new(lines, model, &source.folder));
    Ok(())
}

fn join_port<'a>(ports: &mut Vec<Port<'a>>, group: &'a LineGroup, member: usize) {
    let Some(attachment) = &group.attachment else { return };
    let shareable = matches!(attachment, Attachment::Listen(_, endpoint) if endpoint.port() != 0);
    match ports.iter_mut().find(|port| {
        std::ptr::eq(port.group, group) || (shareable && port.attachment == attachment)
    }) {
        Some(port) => port.members.push(member),
        None => ports.push(Port { attachment, group, members: vec![member] }),
    }
}

/// Opens something at an endpoint; for a demo, at another if that one is taken.
fn open_near<T>(
    endpoint: &Endpoint,
    is_demo: bool,
    open: impl Fn(Endpoint) -> Result<T, PortError>,
) -> Result<T, PortError> {
    open(endpoint.clone()).or_else(|refusal| {
        let others = (1..=DEMO_RETRIES)
            .map(|step| endpoint.port() + step)
            .chain([0])
            .take_while(|_| is_demo);
        let opened = others
            .into_iter()
            .find_map(|port| open(endpoint.with_port(port)).ok())
            .ok_or(refusal)?;
        log::line(format!("Port {} is taken, so another is used.", endpoint.port()));
        Ok(opened)
    })
}

fn open_port(
    port: &Port,
    lines: &mut [Wired],
    is_demo: bool,
    ports: &Ports,
) -> Result<String, Problem> {
    let jacks: Vec<Arc<Jack>> =
        port.members.iter().map(|&member| lines[member].jack.clone()).collect();
    let attach = |attachment: &Attachment| ports.attach(attachment, &port.group.port, &jacks);
    let opened = match port.attachment {
        Attachment::Listen(protocol, endpoint) => {
            open_near(endpoint, is_demo, |at| attach(&Attachment::Listen(*protocol, at)))
        }
        other => attach(other),
    };
    let opened = opened.map_err(|error| Problem::at(&port.group.span, error))?;
    port.members.iter().for_each(|&member| lines[member].attachment = opened.to_string());
    if let (true, Attachment::Listen(Protocol::Telnet, endpoint)) = (is_demo, &opened) {
        log::line(format!(
            "To connect, in another terminal:  telnet 127.0.0.1 {}",
            endpoint.port()
        ));
        return Ok(opened.to_string());
    }
    for members in port.members.chunk_by(|&a, &b| lines[a].unit == lines[b].unit) {
        let numbers: Vec<u16> = members.iter().map(|&member| lines[member].jack.line()).collect();
        log::line(format!(
            "mux {} lines {}: {opened}",
            lines[members[0]].unit,
            describe_lines(&numbers)
        ));
    }
    Ok(opened.to_string())
}

fn open_panel(
    web: &WebConfig,
    lines: &mut [Wired],
    is_demo: bool,
    ports: &Ports,
    places: &mut Vec<String>,
) -> Result<Panel, Problem> {
    let _context = ports.handle().enter();
    let bound = open_near(&web.listen, is_demo, |at| retromux_ports::bind(&at));
    let (listener, endpoint) = bound.map_err(|error| Problem::at(&web.span, error))?;
    let terminals = lines.iter_mut().map(|wired| {
        let screen = Screen::default();
        wired.cable.observe(Box::new(screen.clone()));
        Terminal { unit: wired.unit, jack: wired.jack.clone(), screen }
    });
    let panel = Panel::start(listener, web, terminals.collect(), ports.doorbell().clone());
    let token = if web.token.is_some() { "?token=YOUR-TOKEN" } else { "" };
    log::line(format!("The panel, with a terminal on any line:  http://{endpoint}/{token}"));
    places.push(format!("http://{endpoint}/"));
    Ok(panel)
}

//! A real serial device, which follows the guest's settings.

use std::io;
use std::os::fd::OwnedFd;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use retromux_devices::{Format, Parity, Signals, StopBits};
use rustix::fs::{Mode, OFlags};
use rustix::termios::{self, ControlModes, InputModes, OptionalActions};
use serial2_tokio::{FlowControl, SerialPort, Settings};
use tokio::time::{Instant, sleep, sleep_until};

use crate::pump::{Codec, Decoded, pump};
use crate::runtime::Errands;
use crate::{Call, Incoming, Jack, Outgoing, PortError};

const REOPEN_PAUSE: Duration = Duration::from_millis(500);
/// The longest that a change waits for the characters before it to leave.
const DRAIN_LIMIT: Duration = Duration::from_secs(1);
/// The kernel reports a break as this, 0 and 0, and doubles this in data.
const MARK: u8 = 0o377;

struct Device {
    port: SerialPort,
    control: OwnedFd,
    name: String,
    character_time: Duration,
    /// When what has been written will have left the UART.
    idle_at: Instant,
    /// How many bytes of a marked sequence have been read.
    marked: u8,
}

/// The port, and a second descriptor for its settings.
type Opened = (SerialPort, OwnedFd);

fn open(path: &Path) -> io::Result<Opened> {
    let control = rustix::fs::open(
        path,
        OFlags::RDWR | OFlags::NOCTTY | OFlags::NONBLOCK | OFlags::CLOEXEC,
        Mode::empty(),
    )?;
    let port = SerialPort::open(path, |mut settings: Settings| {
        settings.set_raw();
        settings.set_flow_control(FlowControl::None);
        let modes = &mut settings.as_termios_mut().c_iflag;
        *modes =
            *modes & !(InputModes::IGNBRK | InputModes::BRKINT).bits() | InputModes::PARMRK.bits();
        Ok(settings)
    })?;
    Ok((port, control))
}

impl Device {
    fn set_format(&mut self, format: Format) -> io::Result<()> {
        self.character_time = Duration::from_nanos(format.character_time());
        // Not through the port's own settings, which would show other programs an unnamed speed.
        let mut settings = termios::tcgetattr(&self.control)?;
        settings.set_speed(format.baud() as u32)?;
        let sizes = [ControlModes::CS5, ControlModes::CS6, ControlModes::CS7, ControlModes::CS8];
        let modes = &mut settings.control_modes;
        *modes = (*modes - ControlModes::CSIZE) | sizes[usize::from(format.data_bits() - 5)];
        modes.set(ControlModes::PARENB, format.parity() != Parity::None);
        modes.set(ControlModes::PARODD, format.parity() == Parity::Odd);
        // With five data bits, a UART makes one and a half stop bits of two.
        modes.set(ControlModes::CSTOPB, format.stop_bits() != StopBits::One);
        Ok(termios::tcsetattr(&self.control, OptionalActions::Now, &settings)?)
    }
}

impl Codec for Device {
    fn decode(&mut self, bytes: &[u8], input: &mut Vec<Incoming>, _: &mut Vec<u8>) -> Decoded {
        for &byte in bytes {
            let (marked, item) = match (self.marked, byte) {
                (0, MARK) => (1, None),
                (1, 0) => (2, None),
                (2, 0) => (0, Some(Incoming::Break)),
                _ => (0, Some(Incoming::Byte(byte))),
            };
            self.marked = marked;
            input.extend(item);
        }
        // A serial device reads as empty only when it has gone.
        if bytes.is_empty() { Err("the device has gone") } else { Ok(()) }
    }

    fn encode(&mut self, byte: u8, wire: &mut Vec<u8>) {
        self.idle_at = self.idle_at.max(Instant::now()) + self.character_time;
        wire.push(byte);
    }

    async fn control(&mut self, event: Outgoing, _: &mut Vec<u8>) {
        sleep_until(self.idle_at.min(Instant::now() + DRAIN_LIMIT)).await;
        self.idle_at = Instant::now();
        match event {
            Outgoing::Format(format) => {
                if let Err(error) = self.set_format(format) {
                    tracing::warn!("{} cannot run at {format}: {error}", self.name);
                }
            }
            // Not every device has these lines, and the data matters more.
            Outgoing::Signals(signals) => {
                self.port.set_dtr(signals.contains(Signals::DTR)).ok();
                self.port.set_rts(signals.contains(Signals::RTS)).ok();
            }
            Outgoing::Break(on) => {
                self.port.set_break(on).ok();
                // Held for two characters at least, so that the receiver knows it for a break.
                self.idle_at += self.character_time * if on { 2 } else { 1 };
            }
            Outgoing::Byte(_) => {}
        }
    }
}

/// Carries calls until the device fails, or the machine stops.
async fn serve(
    (port, control): Opened,
    first: Option<Call>,
    name: &str,
    jack: &Jack,
    errands: &Errands,
) -> io::Result<()> {
    let (mut reader, mut writer) = (port.try_clone()?, port.try_clone()?);
    let mut device = Device {
        port,
        control,
        name: name.into(),
        character_time: Duration::ZERO,
        idle_at: Instant::now(),
        marked: 0,
    };
    let _errand = errands.begin();
    let mut next = if first.is_some() { first } else { jack.call_again(name, errands).await };
    while let Some(call) = next {
        pump(&mut reader, &mut writer, &mut device, Vec::new(), call).await?;
        next = jack.call_again(name, errands).await;
    }
    Ok(())
}

pub(crate) fn attach(path: PathBuf, jack: Arc<Jack>, errands: Errands) -> Result<(), PortError> {
    let name = format!("serial:{}", path.display());
    let mut port =
        open(&path).map_err(|error| PortError(format!("cannot open {name}: {error}")))?;
    let mut first = jack.call(&name);
    tokio::spawn(async move {
        while let Err(error) = serve(port, first.take(), &name, &jack, &errands).await {
            tracing::warn!("{}: {name} is unplugged ({error}); waiting for it", jack.name());
            port = loop {
                sleep(REOPEN_PAUSE).await;
                if let Ok(port) = open(&path) {
                    break port;
                }
            };
        }
    });
    Ok(())
}

//! The guest's console, on standard input and output.

use std::collections::VecDeque;
use std::io::{Read, Write};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use retromux_devices::Signals;
use retromux_hosts::Console;
use retromux_ports::{Activity, Call, Cord, Incoming, Jack, Outgoing, Ports};
use rustix::termios::{self, OptionalActions, Termios};

use super::StopButton;

pub const CONSOLE_CALLER: &str = "console";
/// Ctrl-]. Then `q` quits, and Ctrl-] again is itself.
const ESCAPE: u8 = 0o35;
/// A keyboard is read this far ahead of the guest, so that the escape works when the guest is deaf.
const TYPEAHEAD_LIMIT: usize = 1 << 20;
/// How long an unpaced machine waits for a pipe's first input, lest it finish before that comes.
const FIRST_INPUT_WAIT: Duration = Duration::from_millis(100);

/// The terminal on standard input, in raw mode until this is dropped.
pub struct RawTerminal(Termios);

impl RawTerminal {
    /// `None` if standard input is not a terminal that is ours to change.
    pub fn enter() -> Option<Self> {
        let saved = termios::tcgetattr(std::io::stdin()).ok().filter(|_| !is_in_background())?;
        let mut raw = saved.clone();
        raw.make_raw();
        termios::tcsetattr(std::io::stdin(), OptionalActions::Now, &raw).ok().map(|()| Self(saved))
    }
}

impl Drop for RawTerminal {
    fn drop(&mut self) {
        termios::tcsetattr(std::io::stdin(), OptionalActions::Now, &self.0).ok();
    }
}

/// Touching the terminal from the background would have the kernel stop us.
fn is_in_background() -> bool {
    termios::tcgetpgrp(std::io::stdin()).is_ok_and(|group| group != rustix::process::getpgrp())
}

#[derive(Clone, Copy)]
pub struct Settings {
    pub terminal: bool,
    pub seven_bit: bool,
    pub unpaced: bool,
}

/// The machine's end of the call between standard I/O and a host's own console.
pub struct ConsoleLink {
    cord: Cord,
    mask: u8,
}

impl ConsoleLink {
    pub fn serve(&mut self, console: &mut Console, activity: &mut Activity) {
        self.cord.receive(|item| match item {
            Incoming::Byte(byte) => {
                let taken = console.type_in(&[byte]) == 1;
                activity.streaming |= taken;
                taken
            }
            _ => true,
        });
        if console.has_printed() {
            self.cord.send(|| console.take_printed().map(|byte| Outgoing::Byte(byte & self.mask)));
            activity.streaming = true;
            activity.backlogged |= console.has_printed();
        }
    }
}

/// Joins standard I/O to a master terminal's line, or else returns a link for the host's console.
pub fn connect(
    ports: &Ports,
    jack: Option<&Jack>,
    settings: Settings,
    stop: &StopButton,
) -> Option<ConsoleLink> {
    let (call, link) = match jack.and_then(|jack| jack.call(CONSOLE_CALLER)) {
        Some(call) => (call, None),
        None => {
            let (call, cord) =
                retromux_ports::pair(CONSOLE_CALLER.into(), ports.doorbell().clone());
            (call, Some(ConsoleLink { cord, mask: if settings.seven_bit { 0o177 } else { 0o377 } }))
        }
    };
    // A console's cable has no modem signals.
    call.send([Incoming::Signals(Signals::empty())]);
    let (call, (started, has_started)) = (Arc::new(call), mpsc::channel());
    ports.spawn(print(call.clone(), stop.clone()));
    if !is_in_background() {
        let stop = stop.clone();
        std::thread::spawn(move || read_keys(&call, settings.terminal, &stop, started));
        if settings.unpaced && !settings.terminal {
            has_started.recv_timeout(FIRST_INPUT_WAIT).ok();
        }
    }
    link
}

async fn print(call: Arc<Call>, stop: StopButton) {
    let mut output = VecDeque::new();
    while call.take(&mut output) {
        if output.is_empty() {
            call.changed().await;
            continue;
        }
        let bytes: Vec<u8> = output.drain(..).filter_map(Outgoing::byte).collect();
        let write =
            move || std::io::stdout().write_all(&bytes).and_then(|()| std::io::stdout().flush());
        if !matches!(tokio::task::spawn_blocking(write).await, Ok(Ok(()))) {
            // Whoever was reading has gone, as with `| head`.
            stop.press();
        }
    }
}

fn read_keys(call: &Call, terminal: bool, stop: &StopButton, started: mpsc::Sender<()>) {
    let (mut buffer, mut escaped, mut ahead) = ([0; 1024], false, 0);
    while let Ok(count @ 1..) = std::io::stdin().read(&mut buffer) {
        let mut keys = Vec::new();
        for &key in &buffer[..count] {
            match (std::mem::take(&mut escaped), key) {
                (false, ESCAPE) if terminal => escaped = true,
                (true, b'q' | b'Q') => return stop.press(),
                (true, ESCAPE) | (false, _) => keys.push(key),
                (true, _) => keys.extend([ESCAPE, key]),
            }
        }
        ahead = if call.room() == 0 { ahead + count } else { 0 };
        while call.room() == 0 && (!terminal || ahead > TYPEAHEAD_LIMIT) {
            std::thread::sleep(Duration::from_millis(5));
        }
        call.send(keys.into_iter().map(Incoming::Byte));
        started.send(()).ok();
    }
}

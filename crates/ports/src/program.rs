//! A program on a pseudo-terminal of its own, for the gateway.

use std::io;
use std::path::PathBuf;
use std::time::Duration;

use rustix::termios::{self, LocalModes, OptionalActions};
use tokio::process::Child;

use crate::pump::{Codec, pump};
use crate::{Call, Outgoing};

/// How long a program may outlive its call before it is killed.
const GRACE: Duration = Duration::from_secs(1);
const INTERRUPT_KEY: u8 = 3;

/// Turns a break into the terminal's interrupt key.
struct Keyboard;

impl Codec for Keyboard {
    async fn control(&mut self, event: Outgoing, wire: &mut Vec<u8>) {
        wire.extend((event == Outgoing::Break(true)).then_some(INTERRUPT_KEY));
    }

    const FAREWELL: Duration = GRACE;
}

fn start(
    arguments: &[String],
    folder: PathBuf,
    echo: bool,
) -> io::Result<(pty_process::Pty, Child)> {
    let (program, arguments) = arguments.split_first().ok_or(io::ErrorKind::InvalidInput)?;
    let (pty, terminal) = pty_process::open().map_err(io::Error::other)?;
    pty.resize(pty_process::Size::new(24, 80)).map_err(io::Error::other)?;
    let mut settings = termios::tcgetattr(&terminal)?;
    settings.local_modes.set(LocalModes::ECHO, echo);
    termios::tcsetattr(&terminal, OptionalActions::Now, &settings)?;
    let command = pty_process::Command::new(program).args(arguments).current_dir(folder);
    let child = command
        .env("TERM", "vt100")
        .kill_on_drop(true)
        .spawn(terminal)
        .map_err(io::Error::other)?;
    Ok((pty, child))
}

pub(crate) async fn run(arguments: Vec<String>, folder: PathBuf, echo: bool, call: Call) {
    let (mut pty, mut child) = match start(&arguments, folder, echo) {
        Ok(started) => started,
        Err(error) => return call.apologize(&format!("cannot run {arguments:?}: {error}")),
    };
    let (reader, writer) = pty.split();
    // Reading fails once the program has closed its side, and that ends the call.
    pump(reader, writer, &mut Keyboard, Vec::new(), call).await.ok();
    drop(pty); // The kernel sends the program SIGHUP.
    if tokio::time::timeout(GRACE, child.wait()).await.is_err() {
        child.kill().await.ok();
    }
}

//! A pseudo-terminal that other programs open through a link.

use std::io;
use std::path::PathBuf;
use std::sync::Arc;

use rustix::termios::{self, OptionalActions};

use crate::pump::pump_raw;
use crate::runtime::Errands;
use crate::{Jack, PortError};

/// Removed when dropped.
struct Link(PathBuf);

impl Drop for Link {
    fn drop(&mut self) {
        std::fs::remove_file(&self.0).ok();
    }
}

fn open(path: PathBuf) -> io::Result<(pty_process::Pty, pty_process::Pts, Link)> {
    let (pty, terminal) = pty_process::open().map_err(io::Error::other)?;
    let mut settings = termios::tcgetattr(&terminal)?;
    settings.make_raw();
    termios::tcsetattr(&terminal, OptionalActions::Now, &settings)?;
    let device = PathBuf::from(termios::ttyname(&terminal, Vec::new())?.to_string_lossy().as_ref());
    // A link to a pseudo-terminal, or to nothing, was left by a run that was killed.
    if path.read_link().is_ok_and(|old| old.parent() == device.parent() || !path.exists()) {
        std::fs::remove_file(&path)?;
    }
    std::os::unix::fs::symlink(device, &path)?;
    Ok((pty, terminal, Link(path)))
}

pub(crate) fn attach(path: PathBuf, jack: Arc<Jack>, errands: Errands) -> Result<(), PortError> {
    let name = format!("pty:{}", path.display());
    let (mut pty, terminal, link) =
        open(path).map_err(|error| PortError(format!("cannot make {name}: {error}")))?;
    let (mut next, errand) = (jack.call(&name), errands.begin());
    tokio::spawn(async move {
        // Holding the terminal's side open lets programs come and go without ending the call.
        let _held = (terminal, link, errand);
        while let Some(call) = next {
            let (reader, writer) = pty.split();
            pump_raw(reader, writer, call).await.ok();
            next = jack.call_again(&name, &errands).await;
        }
    });
    Ok(())
}

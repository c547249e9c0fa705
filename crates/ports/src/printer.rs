//! A printer: a file that the line's output is added to.

use std::collections::VecDeque;
use std::io;
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustix::fs::{OFlags, fcntl_setfl};
use tokio::io::AsyncWriteExt;

use crate::runtime::Errands;
use crate::{Call, Jack, Outgoing, PortError};

fn open(path: &Path) -> io::Result<(tokio::fs::File, u64)> {
    // Without this flag, opening a FIFO that nobody reads would hang.
    let flags = (OFlags::NONBLOCK | OFlags::NOCTTY).bits() as i32;
    let file = std::fs::File::options().append(true).create(true).custom_flags(flags).open(path)?;
    fcntl_setfl(&file, OFlags::APPEND)?;
    let length = file.metadata()?.len();
    Ok((file.into(), length))
}

async fn print(file: &mut tokio::fs::File, room: &mut u64, call: &Call) -> io::Result<()> {
    let (mut output, mut bytes) = (VecDeque::new(), Vec::new());
    while call.take(&mut output) {
        if output.is_empty() {
            call.changed().await;
        }
        bytes.clear();
        bytes.extend(output.drain(..).filter_map(Outgoing::byte));
        let fitting = (bytes.len() as u64).min(*room);
        file.write_all(&bytes[..fitting as usize]).await?;
        file.flush().await?;
        *room -= fitting;
        if fitting < bytes.len() as u64 {
            return Err(io::Error::other("it has reached file_limit"));
        }
    }
    Ok(())
}

pub(crate) fn attach(
    path: PathBuf,
    limit: u64,
    jack: Arc<Jack>,
    errands: Errands,
) -> Result<(), PortError> {
    let name = format!("file:{}", path.display());
    let (mut file, length) =
        open(&path).map_err(|error| PortError(format!("cannot open {name}: {error}")))?;
    let (mut next, errand, mut room) =
        (jack.call(&name), errands.begin(), limit.saturating_sub(length));
    tokio::spawn(async move {
        while let Some(call) = next {
            if let Err(error) = print(&mut file, &mut room, &call).await {
                tracing::warn!("{}: {name} is off line, and the line waits: {error}", jack.name());
                drop(errand);
                // The call stays up and unread, so the guest is held back rather than ignored.
                return std::future::pending().await;
            }
            next = jack.call_again(&name, &errands).await;
        }
    });
    Ok(())
}

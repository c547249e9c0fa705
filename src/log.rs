//! Standard error. It has a thread of its own, so that nobody's failure to read it stops a machine.

use std::io::{self, IsTerminal, Write};
use std::sync::OnceLock;
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::time::{Duration, Instant};

/// Messages that may wait. Past this many, those that callers cause are dropped.
const BACKLOG: usize = 4096;
const EXIT_PATIENCE: Duration = Duration::from_secs(1);

enum Entry {
    Text(String),
    /// Answered by dropping it, once all before it is written.
    Marker(SyncSender<()>),
}

static QUEUE: OnceLock<SyncSender<Entry>> = OnceLock::new();

/// Dropping it waits a moment for what is still queued.
pub struct Log;

pub fn start() -> Log {
    let (sender, receiver) = mpsc::sync_channel(BACKLOG);
    QUEUE.get_or_init(|| sender);
    std::thread::spawn(move || write_all(receiver));
    let format = tracing_subscriber::fmt().without_time().with_target(false).with_level(false);
    let filter =
        tracing_subscriber::filter::filter_fn(|event| event.target().starts_with("retromux"));
    let subscriber = tracing_subscriber::layer::SubscriberExt::with(
        format.with_writer(|| Lossy).finish(),
        filter,
    );
    tracing::subscriber::set_global_default(subscriber).ok();
    Log
}

fn write_all(receiver: Receiver<Entry>) {
    // The console may have put the terminal in raw mode.
    let ending = if io::stderr().is_terminal() { "\r\n" } else { "\n" };
    for entry in receiver {
        match entry {
            Entry::Text(text) => {
                drop(io::stderr().write_all(plain(&text).replace('\n', ending).as_bytes()))
            }
            Entry::Marker(reply) => drop(reply),
        }
    }
}

/// Text with nothing in it that a terminal would obey.
pub fn plain(text: &str) -> String {
    text.replace(|c: char| c.is_control() && !"\n\t".contains(c), "?")
}

fn offer(mut entry: Entry, patience: Duration) {
    let deadline = Instant::now() + patience;
    while let Some(Err(mpsc::TrySendError::Full(back))) =
        QUEUE.get().map(|queue| queue.try_send(entry))
    {
        if Instant::now() >= deadline {
            return;
        }
        entry = back;
        std::thread::sleep(Duration::from_millis(1));
    }
}

/// Writes a line that the user must see.
pub fn line(text: String) {
    offer(Entry::Text(text + "\n"), EXIT_PATIENCE);
}

/// Writes lines that the user has asked for, and waits as long as that takes.
pub fn lines_without_loss(text: String) {
    let (marker, written) = mpsc::sync_channel(0);
    for entry in [Entry::Text(text), Entry::Marker(marker)] {
        QUEUE.get().map(|queue| queue.send(entry));
    }
    written.recv().ok();
}

impl Drop for Log {
    fn drop(&mut self) {
        let (marker, written) = mpsc::sync_channel(0);
        offer(Entry::Marker(marker), EXIT_PATIENCE);
        written.recv_timeout(EXIT_PATIENCE).ok();
    }
}

struct Lossy;

impl Write for Lossy {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        offer(Entry::Text(String::from_utf8_lossy(bytes).into()), Duration::ZERO);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

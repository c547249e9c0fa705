//! Moves a call's data to and from a byte stream, through a protocol.

use std::collections::VecDeque;
use std::io;
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::time::{Instant, sleep_until};

use crate::{Call, Incoming, Outgoing};

const READ_SIZE: usize = 1024;
const EIO: i32 = rustix::io::Errno::IO.raw_os_error();
/// With this much unwritten, a peer that only provokes replies is no longer read.
const WRITE_BACKLOG: usize = 16 * 1024;

/// What a peer is told if its bytes cannot be taken.
pub(crate) type Decoded = Result<(), &'static str>;

/// A protocol, free of I/O.
pub(crate) trait Codec: Send {
    /// How long the peer has to take the last output after the machine hangs up.
    const FAREWELL: Duration = Duration::from_secs(30);

    /// Reads bytes from the peer, cut anywhere. An error ends the call, and is told to the peer.
    fn decode(&mut self, bytes: &[u8], input: &mut Vec<Incoming>, _reply: &mut Vec<u8>) -> Decoded {
        input.extend(bytes.iter().copied().map(Incoming::Byte));
        Ok(())
    }

    fn encode(&mut self, byte: u8, wire: &mut Vec<u8>) {
        wire.push(byte);
    }

    /// Anything but a byte. All before it has been written.
    fn control(
        &mut self,
        _event: Outgoing,
        _wire: &mut Vec<u8>,
    ) -> impl Future<Output = ()> + Send {
        async {}
    }

    /// Whether the peer has asked not to be sent data for now.
    fn is_suspended(&self) -> bool {
        false
    }
}

struct Raw;

impl Codec for Raw {}

/// Carries a call's bytes, and nothing else, until the machine hangs up or the stream fails.
pub(crate) async fn pump_raw(
    reader: impl AsyncRead + Unpin,
    writer: impl AsyncWrite + Unpin,
    call: Call,
) -> io::Result<()> {
    pump(reader, writer, &mut Raw, Vec::new(), call).await
}

/// Returns `Ok` when the machine has hung up and all its output is written. `wire` is sent first.
pub(crate) async fn pump<C: Codec>(
    mut reader: impl AsyncRead + Unpin,
    mut writer: impl AsyncWrite + Unpin,
    codec: &mut C,
    mut wire: Vec<u8>,
    call: Call,
) -> io::Result<()> {
    let (mut output, mut input) = (VecDeque::new(), Vec::new());
    let (mut buffer, mut reading, mut give_up) = ([0; READ_SIZE], true, None);
    let mut was_closed = false;
    loop {
        while wire.is_empty() && !codec.is_suspended() {
            if output.is_empty() && !call.take(&mut output) {
                return writer.flush().await;
            }
            match output.front() {
                None => break,
                Some(Outgoing::Byte(_)) => {}
                Some(&event) => {
                    output.pop_front();
                    codec.control(event, &mut wire).await;
                }
            }
            while let Some(&Outgoing::Byte(byte)) = output.front() {
                codec.encode(byte, &mut wire);
                output.pop_front();
            }
        }
        if give_up.is_none() && call.is_ended() {
            give_up = Some(Instant::now() + C::FAREWELL);
        }
        let room =
            if reading && wire.len() < WRITE_BACKLOG { call.room().min(READ_SIZE) } else { 0 };
        tokio::select! {
            biased;
            written = writer.write(&wire), if !wire.is_empty() => {
                match written? {
                    0 => return Err(io::ErrorKind::WriteZero.into()),
                    count => drop(wire.drain(..count)),
                }
                if !reading {
                    call.wrote();
                }
            }
            read = reader.read(&mut buffer[..room]), if room > 0 => {
                // A pseudo-terminal can report its other side closed just ahead of the last
                // output, which a second read then finds.
                let is_closed = read.as_ref().is_err_and(|error| error.raw_os_error() == Some(EIO));
                if !std::mem::replace(&mut was_closed, is_closed) && is_closed {
                    continue;
                }
                let bytes = &buffer[..read?];
                if bytes.is_empty() {
                    reading = false;
                    call.end_input();
                }
                let decoded = codec.decode(bytes, &mut input, &mut wire);
                if !input.is_empty() {
                    call.send(input.drain(..));
                }
                if let Err(refusal) = decoded {
                    drop(call);
                    wire.extend(format!("\r\nretromux: {refusal}\r\n").bytes());
                    tokio::time::timeout(Duration::from_secs(1), writer.write_all(&wire)).await.ok();
                    return Err(io::Error::other(refusal));
                }
            }
            () = call.changed() => {}
            () = async { sleep_until(give_up.unwrap_or_else(Instant::now)).await }, if give_up.is_some() => {
                return Err(io::ErrorKind::TimedOut.into());
            }
        }
    }
}

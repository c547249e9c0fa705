//! Calling out over TCP: a line that dials, and a gateway that forwards.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use tokio::net::TcpStream;
use tokio::time::{sleep, timeout};

use crate::listen::{close, converse, tune};
use crate::runtime::Errands;
use crate::{Call, Destination, Jack, TelnetCodec};

const CONNECT_TIME: Duration = Duration::from_secs(10);
const FIRST_RETRY: Duration = Duration::from_millis(250);
const LONGEST_RETRY: Duration = Duration::from_secs(2);

async fn connect(destination: &Destination) -> io::Result<TcpStream> {
    let address = (destination.endpoint.host.as_str(), destination.endpoint.port);
    let stream = timeout(CONNECT_TIME, TcpStream::connect(address)).await??;
    // Retrying a free local port can end in a socket that is connected to itself.
    if stream.local_addr()? == stream.peer_addr()? {
        return Err(io::ErrorKind::ConnectionRefused.into());
    }
    tune(&stream);
    Ok(stream)
}

async fn talk(destination: &Destination, mut stream: TcpStream, call: Call) {
    converse(&mut stream, destination.telnet.then(TelnetCodec::client), call).await.ok();
    close(stream).await;
}

/// Keeps a call up whenever the line would answer one.
pub(crate) async fn keep_calling(destination: Destination, jack: Arc<Jack>, errands: Errands) {
    let (mut answering, mut pause) = (jack.answering.subscribe(), FIRST_RETRY);
    while answering.wait_for(|&answering| answering).await.is_ok() && !errands.is_stopping() {
        match connect(&destination).await {
            Ok(stream) => {
                let Some(call) = jack.call_again(&destination.to_string(), &errands).await else {
                    return;
                };
                let _errand = errands.begin();
                talk(&destination, stream, call).await;
                pause = FIRST_RETRY;
            }
            Err(error) => {
                if pause == FIRST_RETRY {
                    tracing::warn!(
                        "{}: cannot reach {destination}: {error}; trying again",
                        jack.name()
                    );
                }
                pause = (2 * pause).min(LONGEST_RETRY);
            }
        }
        sleep(pause).await;
    }
}

pub(crate) async fn forward(destination: Destination, call: Call) {
    match connect(&destination).await {
        Ok(stream) => talk(&destination, stream, call).await,
        Err(error) => call.apologize(&format!("cannot reach {destination}: {error}")),
    }
}

//! Ports that wait for callers on TCP.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpSocket, TcpStream};
use tokio::sync::Semaphore;
use tokio::time::{sleep, timeout};

use crate::pump::{pump, pump_raw};
use crate::runtime::Errands;
use crate::{Call, Endpoint, Jack, PortError, TelnetCodec, ssh};

/// Connections that a port holds besides one for each line: those logging in, or being turned away.
const SPARE_CONNECTIONS: usize = 64;
pub(crate) const BUSY: &str = "All lines are busy. Please call again later.\r\n";

#[derive(Clone)]
pub(crate) enum Service {
    Raw,
    Telnet,
    ComPort { client_format: bool },
    Ssh(ssh::Server),
}

/// Listens, and says where. It must be called inside a runtime.
pub fn bind(endpoint: &Endpoint) -> Result<(TcpListener, Endpoint), PortError> {
    let open = || {
        let address = endpoint.resolve()?;
        let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
        socket.set_reuseaddr(true)?;
        socket.bind(address)?;
        let listener = socket.listen(1024)?;
        io::Result::Ok((listener.local_addr()?, listener))
    };
    match open() {
        Ok((address, listener)) => Ok((listener, address.into())),
        Err(error) if error.kind() == io::ErrorKind::AddrInUse => Err(PortError(format!(
            "{endpoint} is already in use; stop what is using it, or write another port (0 picks a free one)"
        ))),
        Err(error) => Err(PortError(format!("cannot listen on {endpoint}: {error}"))),
    }
}

/// Makes each write leave at once, and a peer that vanishes be noticed.
pub(crate) fn tune(stream: &TcpStream) {
    stream.set_nodelay(true).ok();
    let keepalive = socket2::TcpKeepalive::new().with_time(Duration::from_secs(60));
    socket2::SockRef::from(stream).set_tcp_keepalive(&keepalive).ok();
}

/// The next connection, however many tries that takes.
pub async fn accept(listener: &TcpListener) -> (TcpStream, std::net::SocketAddr) {
    loop {
        match listener.accept().await {
            Ok(accepted) => {
                tune(&accepted.0);
                return accepted;
            }
            // Out of descriptors, most likely. The caller waits in the backlog.
            Err(_) => sleep(Duration::from_millis(100)).await,
        }
    }
}

/// Says why, if that can be done at once, and closes.
pub fn turn_away(stream: TcpStream, reason: &str) {
    if let Ok(mut stream) = stream.into_std() {
        io::Write::write(&mut stream, reason.as_bytes()).ok();
    }
}

pub(crate) async fn take_calls(
    listener: TcpListener,
    service: Service,
    jacks: Arc<[Arc<Jack>]>,
    errands: Errands,
) {
    let connections = Arc::new(Semaphore::new(jacks.len() + SPARE_CONNECTIONS));
    loop {
        let (stream, peer) = accept(&listener).await;
        // Somebody who hangs up and calls straight back may get here before the hang-up is noticed.
        tokio::task::yield_now().await;
        let Ok(permit) = connections.clone().try_acquire_owned() else {
            turn_away(stream, BUSY);
            continue;
        };
        let (service, jacks, errands) = (service.clone(), jacks.clone(), errands.clone());
        tokio::spawn(async move {
            serve(stream, peer.to_string(), service, jacks, errands).await;
            drop(permit);
        });
    }
}

/// Calls the lowest free line.
pub(crate) async fn hunt(jacks: &[Arc<Jack>], peer: &str) -> Option<Call> {
    for pause in [0, 20, 80] {
        if pause > 0 {
            sleep(Duration::from_millis(pause)).await;
        }
        if let Some(call) = jacks.iter().find_map(|jack| jack.call(peer)) {
            return Some(call);
        }
    }
    None
}

async fn serve(
    mut stream: TcpStream,
    peer: String,
    service: Service,
    jacks: Arc<[Arc<Jack>]>,
    errands: Errands,
) {
    let telnet = match service {
        Service::Ssh(server) => return server.serve(stream, peer, jacks, errands).await,
        Service::Raw => None,
        Service::Telnet => Some(TelnetCodec::server()),
        Service::ComPort { client_format } => Some(TelnetCodec::com_port_server(client_format)),
    };
    match hunt(&jacks, &peer).await {
        None => drop(stream.write_all(BUSY.as_bytes()).await),
        Some(call) => {
            let _errand = errands.begin();
            if let Err(error) = converse(&mut stream, telnet, call).await
                && error.kind() == io::ErrorKind::Other
            {
                tracing::warn!("{peer}: {error}");
            }
        }
    }
    close(stream).await;
}

pub(crate) async fn converse(
    stream: &mut TcpStream,
    telnet: Option<TelnetCodec>,
    call: Call,
) -> io::Result<()> {
    let (reader, writer) = stream.split();
    match telnet {
        Some(mut codec) => {
            let opening = codec.opening();
            pump(reader, writer, &mut codec, opening, call).await
        }
        None => pump_raw(reader, writer, call).await,
    }
}

/// Closing a socket with input unread resets it, and the peer may then lose the last output.
pub(crate) async fn close(mut stream: TcpStream) {
    stream.shutdown().await.ok();
    let drain = async {
        let mut discarded = [0; 512];
        while let Ok(1..) = stream.read(&mut discarded).await {}
    };
    timeout(Duration::from_millis(500), drain).await.ok();
}

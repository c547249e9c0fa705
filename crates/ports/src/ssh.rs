//! SSH, with public keys only. A connection has one session, and that is the line.

use std::io::{self, Write};
use std::os::unix::fs::{OpenOptionsExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use russh::keys::PrivateKey;
use russh::keys::ssh_key::private::Ed25519Keypair;
use russh::keys::ssh_key::{AuthorizedKeys, LineEnding, public::KeyData};
use russh::server::{
    Auth, ChannelOpenHandle, Config, Handler, Msg, PublicKeyOffer, Session, VerifiedPublicKey,
};
use russh::{Channel, ChannelId, MethodKind, MethodSet};
use tokio::io::AsyncWriteExt;
use tokio::net::TcpStream;
use tokio::sync::oneshot;
use tokio::time::timeout;

use crate::listen::{BUSY, hunt};
use crate::pump::{Codec, Decoded, pump};
use crate::runtime::Errands;
use crate::{Incoming, Jack, PortError, PortOptions};

const LOGIN_TIME: Duration = Duration::from_secs(30);
const KEY_FILE_LIMIT: u64 = 1 << 20;
/// Ctrl-]. Then `b` is a break, and Ctrl-] again is itself.
const ESCAPE: u8 = 0o35;

#[derive(Clone)]
pub(crate) struct Server {
    config: Arc<Config>,
    authorized_keys: PathBuf,
}

fn read_small(path: &Path) -> io::Result<String> {
    let metadata = path.metadata()?;
    if !metadata.is_file() || metadata.len() > KEY_FILE_LIMIT {
        return Err(io::Error::other("it is not a plain file of at most 1 MiB"));
    }
    Ok(String::from_utf8_lossy(&std::fs::read(path)?).trim_start_matches('\u{feff}').into())
}

/// A key with options is refused, since nothing here would enforce them.
fn read_authorized(path: &Path) -> io::Result<Vec<KeyData>> {
    let (text, mut keys) = (read_small(path)?, Vec::new());
    for (number, line) in (1..).zip(text.lines()) {
        let fault = |problem: String| io::Error::other(format!("line {number}: {problem}"));
        let Some(entry) = AuthorizedKeys::new(line.trim()).next() else { continue };
        let entry = entry.map_err(|error| fault(format!("not a public key ({error})")))?;
        if !entry.config_opts().is_empty() {
            return Err(fault("options before a key are not supported; remove them".into()));
        }
        keys.push(entry.public_key().key_data().clone());
    }
    Ok(keys)
}

fn host_key(path: &Path) -> io::Result<PrivateKey> {
    if path.exists() {
        if path.metadata()?.permissions().mode() & 0o077 != 0 {
            return Err(io::Error::other("others can read it; run chmod 600 on it"));
        }
        return russh::keys::decode_secret_key(&read_small(path)?, None).map_err(io::Error::other);
    }
    let mut seed = [0; 32];
    getrandom::fill(&mut seed).map_err(|error| io::Error::other(error.to_string()))?;
    let key = PrivateKey::from(Ed25519Keypair::from_seed(&seed));
    let text = key.to_openssh(LineEnding::LF).map_err(io::Error::other)?;
    std::fs::File::options()
        .write(true)
        .create_new(true)
        .mode(0o600)
        .open(path)?
        .write_all(text.as_bytes())?;
    Ok(key)
}

impl Server {
    pub fn new(options: &PortOptions) -> Result<Self, PortError> {
        let (Some(authorized_keys), Some(key_file)) = (&options.authorized_keys, &options.host_key)
        else {
            return Err(PortError("ssh:// needs authorized_keys and host_key".into()));
        };
        let fault = |path: &Path, error| PortError(format!("{}: {error}", path.display()));
        read_authorized(authorized_keys).map_err(|error| fault(authorized_keys, error))?;
        let config = Config {
            methods: MethodSet::from(&[MethodKind::PublicKey][..]),
            auth_rejection_time: Duration::from_millis(200),
            auth_rejection_time_initial: Some(Duration::ZERO),
            keys: vec![host_key(key_file).map_err(|error| fault(key_file, error))?],
            inactivity_timeout: None,
            window_size: 1 << 16,
            channel_buffer_size: 32,
            ..Config::default()
        };
        Ok(Self { config: Arc::new(config), authorized_keys: authorized_keys.clone() })
    }

    pub async fn serve(
        self,
        stream: TcpStream,
        peer: String,
        jacks: Arc<[Arc<Jack>]>,
        errands: Errands,
    ) {
        // The library runs the session in a task of its own, which only the socket's end can stop.
        let Ok(socket) = socket2::SockRef::from(&stream).try_clone() else { return };
        let (ready, started) = oneshot::channel();
        let login = Login {
            authorized_keys: self.authorized_keys,
            user: String::new(),
            channel: None,
            terminal: false,
            ready: Some(ready),
        };
        let logged_in = timeout(LOGIN_TIME, async {
            let session = russh::server::run_stream(self.config, stream, login).await.ok()?;
            Some((started.await.ok()?, session))
        });
        if let Ok(Some((Started { channel, user, terminal }, mut session))) = logged_in.await {
            let (_errand, handle, id) = (errands.begin(), session.handle(), channel.id());
            let (reader, mut writer) = tokio::io::split(channel.into_stream());
            let conversation = async {
                let call = hunt(&jacks, &format!("{user}@{peer}")).await;
                let status = u32::from(call.is_none());
                match call {
                    Some(call) => pump(
                        reader,
                        &mut writer,
                        &mut Keys { terminal, escaped: false },
                        Vec::new(),
                        call,
                    )
                    .await
                    .ok(),
                    None => writer.write_all(BUSY.as_bytes()).await.ok(),
                };
                handle.exit_status_request(id, status).await.ok();
                writer.shutdown().await.ok();
                handle.close(id).await.ok();
                tokio::time::sleep(Duration::from_secs(1)).await;
            };
            tokio::select! {
                () = conversation => {}
                _ = &mut session => {}
            }
        }
        socket.shutdown(std::net::Shutdown::Both).ok();
    }
}

struct Started {
    channel: Channel<Msg>,
    user: String,
    /// The client asked for a terminal, so a person is typing.
    terminal: bool,
}

struct Login {
    authorized_keys: PathBuf,
    user: String,
    channel: Option<Channel<Msg>>,
    terminal: bool,
    ready: Option<oneshot::Sender<Started>>,
}

impl Login {
    /// The file is read each time, so that a key can be withdrawn without a restart.
    fn judge(&self, key: &KeyData) -> Auth {
        match read_authorized(&self.authorized_keys) {
            Ok(keys) if keys.contains(key) => Auth::Accept,
            Ok(_) => Auth::reject(),
            Err(error) => {
                tracing::warn!("{}: {error}", self.authorized_keys.display());
                Auth::reject()
            }
        }
    }

    /// Until the shell starts nothing reads the channel, and a full one would stop the session.
    fn discard_requests(&mut self) {
        use std::task::{Context, Poll, Waker};
        while let Some(channel) = &mut self.channel
            && let Poll::Ready(Some(_)) =
                std::pin::pin!(channel.wait()).poll(&mut Context::from_waker(Waker::noop()))
        {
        }
    }
}

impl Handler for Login {
    type Error = russh::Error;

    async fn auth_publickey_offered(
        &mut self,
        _: &str,
        offer: PublicKeyOffer<'_>,
    ) -> Result<Auth, Self::Error> {
        Ok(self.judge(offer.public_key.key_data()))
    }

    async fn auth_publickey(
        &mut self,
        user: &str,
        key: VerifiedPublicKey<'_>,
    ) -> Result<Auth, Self::Error> {
        self.user = user.chars().filter(char::is_ascii_graphic).take(32).collect();
        Ok(self.judge(key.public_key.key_data()))
    }

    async fn channel_open_session(
        &mut self,
        channel: Channel<Msg>,
        reply: ChannelOpenHandle,
        _: &mut Session,
    ) -> Result<(), Self::Error> {
        if self.channel.is_none() && self.ready.is_some() {
            self.channel = Some(channel);
            reply.accept().await;
        }
        Ok(())
    }

    async fn env_request(
        &mut self,
        _: ChannelId,
        _: &str,
        _: &str,
        _: &mut Session,
    ) -> Result<(), Self::Error> {
        self.discard_requests();
        Ok(())
    }

    async fn pty_request(
        &mut self,
        id: ChannelId,
        _: &str,
        _: u32,
        _: u32,
        _: u32,
        _: u32,
        _: &[(russh::Pty, u32)],
        session: &mut Session,
    ) -> Result<(), Self::Error> {
        self.terminal = true;
        session.channel_success(id)
    }

    async fn shell_request(
        &mut self,
        id: ChannelId,
        session: &mut Session,
    ) -> Result<(), Self::Error> {
        let (Some(channel), Some(ready)) = (self.channel.take(), self.ready.take()) else {
            return session.channel_failure(id);
        };
        ready.send(Started { channel, user: self.user.clone(), terminal: self.terminal }).ok();
        session.channel_success(id)
    }

    async fn exec_request(
        &mut self,
        id: ChannelId,
        _: &[u8],
        session: &mut Session,
    ) -> Result<(), Self::Error> {
        session.channel_failure(id)
    }

    async fn subsystem_request(
        &mut self,
        id: ChannelId,
        _: &str,
        session: &mut Session,
    ) -> Result<(), Self::Error> {
        session.channel_failure(id)
    }
}

/// The escape for BREAK. A session without a terminal has none, and so carries every byte.
struct Keys {
    terminal: bool,
    escaped: bool,
}

impl Codec for Keys {
    fn decode(&mut self, bytes: &[u8], input: &mut Vec<Incoming>, _: &mut Vec<u8>) -> Decoded {
        for &byte in bytes {
            match (std::mem::take(&mut self.escaped), byte) {
                (false, ESCAPE) if self.terminal => self.escaped = true,
                (true, b'b' | b'B') => input.push(Incoming::Break),
                (true, ESCAPE) | (false, _) => input.push(Incoming::Byte(byte)),
                (true, _) => input.extend([ESCAPE, byte].map(Incoming::Byte)),
            }
        }
        Ok(())
    }
}

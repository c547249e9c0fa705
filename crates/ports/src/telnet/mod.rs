//! Telnet (RFC 854, 856, 857, 858), free of I/O.
//!
//! Both ends are asked for binary mode. A direction that is not in it has the network virtual
//! terminal's rules for CR.

mod com_port;

use crate::pump::{Codec, Decoded};
use crate::{Incoming, Outgoing};
use com_port::ComPort;

const SE: u8 = 240;
const BRK: u8 = 243;
const SB: u8 = 250;
const WILL: u8 = 251;
const WONT: u8 = 252;
const DO: u8 = 253;
const DONT: u8 = 254;
const IAC: u8 = 255;

const BINARY: u8 = 0;
const ECHO: u8 = 1;
const SUPPRESS_GO_AHEAD: u8 = 3;
const COM_PORT: u8 = 44;

const SUBNEGOTIATION_LIMIT: usize = 1024;

#[derive(Clone, Copy, PartialEq)]
enum State {
    Data,
    Command,
    /// After this verb.
    Option(u8),
    Subnegotiation,
    SubnegotiationCommand,
}

/// One side of one option. Asking only once, and answering only changes, prevents loops.
#[derive(Clone, Copy, PartialEq)]
enum Agreement {
    Unsupported,
    Off,
    Asked,
    On,
}

/// One end of a telnet connection.
pub struct TelnetCodec {
    state: State,
    ours: [Agreement; 256],
    theirs: [Agreement; 256],
    is_server: bool,
    received_cr: bool,
    sent_cr: bool,
    subnegotiation: Vec<u8>,
    com_port: Option<ComPort>,
}

impl TelnetCodec {
    fn new(is_server: bool) -> Self {
        let mut options = [Agreement::Unsupported; 256];
        options[usize::from(BINARY)] = Agreement::Asked;
        options[usize::from(SUPPRESS_GO_AHEAD)] = Agreement::Asked;
        let (mut ours, mut theirs) = (options, options);
        match is_server {
            true => ours[usize::from(ECHO)] = Agreement::Asked,
            false => theirs[usize::from(ECHO)] = Agreement::Off,
        }
        let (state, subnegotiation) = (State::Data, Vec::new());
        Self {
            state,
            ours,
            theirs,
            is_server,
            received_cr: false,
            sent_cr: false,
            subnegotiation,
            com_port: None,
        }
    }

    /// A server that has its client send each key at once and leave the echo to the guest.
    pub fn server() -> Self {
        Self::new(true)
    }

    /// A server with RFC 2217. With `client_format`, the client's settings apply to its end of the wire.
    pub fn com_port_server(client_format: bool) -> Self {
        let mut codec = Self { com_port: Some(ComPort::new(client_format)), ..Self::server() };
        codec.ours[usize::from(COM_PORT)] = Agreement::Off;
        codec.theirs[usize::from(COM_PORT)] = Agreement::Asked;
        codec
    }

    /// A client.
    pub fn client() -> Self {
        Self::new(false)
    }

    /// The requests that open the connection.
    pub fn opening(&self) -> Vec<u8> {
        let sides = [(WILL, &self.ours), (DO, &self.theirs)];
        let requests = sides.into_iter().flat_map(|(verb, side)| {
            let asked = (0..=u8::MAX).zip(side).filter(|(_, state)| **state == Agreement::Asked);
            asked.flat_map(move |(option, _)| [IAC, verb, option])
        });
        requests.collect()
    }

    /// Reads bytes from the peer, cut anywhere, adding to the input and to what must be sent back.
    pub fn receive(
        &mut self,
        bytes: &[u8],
        input: &mut Vec<Incoming>,
        reply: &mut Vec<u8>,
    ) -> Result<(), &'static str> {
        for &byte in bytes {
            self.state = match (self.state, byte) {
                (State::Data, IAC) => State::Command,
                (State::Data, _) | (State::Command, IAC) => {
                    input.extend(self.data(byte).map(Incoming::Byte));
                    State::Data
                }
                (State::Option(verb), option) => {
                    self.negotiate(verb, option, reply);
                    State::Data
                }
                (State::Subnegotiation, IAC) => State::SubnegotiationCommand,
                (State::Subnegotiation, _) | (State::SubnegotiationCommand, IAC) => {
                    if self.subnegotiation.len() == SUBNEGOTIATION_LIMIT {
                        return Err("a telnet subnegotiation may have at most 1024 bytes");
                    }
                    self.subnegotiation.push(byte);
                    State::Subnegotiation
                }
                (State::SubnegotiationCommand, SE) => {
                    if let (Some(port), [COM_PORT, command, value @ ..]) =
                        (&mut self.com_port, &self.subnegotiation[..])
                    {
                        port.request(*command, value, input, reply);
                    }
                    State::Data
                }
                // Any other command also ends a subnegotiation that lacks its SE.
                (_, WILL..=DONT) => State::Option(byte),
                (_, SB) => {
                    self.subnegotiation.clear();
                    State::Subnegotiation
                }
                (_, command) => {
                    input.extend((command == BRK).then_some(Incoming::Break));
                    State::Data
                }
            };
        }
        Ok(())
    }

    fn data(&mut self, byte: u8) -> Option<u8> {
        let text = self.theirs[usize::from(BINARY)] != Agreement::On;
        let after_cr = std::mem::replace(&mut self.received_cr, text && byte == b'\r');
        // From a keyboard CR LF is one Return; from a host it is two characters.
        let padding = byte == 0 || (byte == b'\n' && self.is_server);
        (!(after_cr && padding)).then_some(byte)
    }

    fn negotiate(&mut self, verb: u8, option: u8, reply: &mut Vec<u8>) {
        let (side, yes, no) = match verb {
            WILL | WONT => (&mut self.theirs, DO, DONT),
            _ => (&mut self.ours, WILL, WONT),
        };
        let state = &mut side[usize::from(option)];
        let (after, answer) = match (*state, matches!(verb, WILL | DO)) {
            (Agreement::Unsupported, wanted) => (Agreement::Unsupported, wanted.then_some(no)),
            (before, true) => (Agreement::On, (before == Agreement::Off).then_some(yes)),
            (before, false) => (Agreement::Off, (before == Agreement::On).then_some(no)),
        };
        let changed = std::mem::replace(state, after) != after;
        reply.extend(answer.into_iter().flat_map(|answer| [IAC, answer, option]));
        if let (Some(port), WILL, COM_PORT, true) = (&mut self.com_port, verb, option, changed) {
            port.start(reply);
        }
    }

    /// Adds what must be sent for an event.
    pub fn send(&mut self, event: Outgoing, wire: &mut Vec<u8>) {
        if let Outgoing::Byte(byte) = event {
            return self.encode(byte, wire);
        }
        if event == Outgoing::Break(true) {
            wire.extend([IAC, BRK]);
        }
        if let Some(port) = &mut self.com_port {
            port.notify(event, wire);
        }
    }
}

impl Codec for TelnetCodec {
    fn decode(&mut self, bytes: &[u8], input: &mut Vec<Incoming>, reply: &mut Vec<u8>) -> Decoded {
        self.receive(bytes, input, reply)
    }

    fn encode(&mut self, byte: u8, wire: &mut Vec<u8>) {
        let text = self.ours[usize::from(BINARY)] == Agreement::Off;
        let after_cr = std::mem::replace(&mut self.sent_cr, byte == b'\r');
        match byte {
            IAC => wire.extend([IAC, IAC]),
            b'\r' if text && !self.is_server => wire.extend([b'\r', 0]),
            // A client that refused binary mode drops a NUL after CR, so it is given one to drop.
            0 if text && self.is_server && after_cr => wire.extend([0, 0]),
            _ => wire.push(byte),
        }
    }

    async fn control(&mut self, event: Outgoing, wire: &mut Vec<u8>) {
        self.send(event, wire);
    }

    fn is_suspended(&self) -> bool {
        self.com_port.as_ref().is_some_and(|port| port.suspended)
    }
}

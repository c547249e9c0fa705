//! The gateway's DH11 driver: DMA output, silo input, and carrier from the DM11-BB.

use retromux_devices::dh11::{BAR, BC, CAR, Dh11, ModemControl, csr, lpr, lsr, nrc, scr};
use retromux_devices::{Multiplexer, Nanos, Register, UnibusDevice};

use super::session::heard;
use super::{Driver, LineSetup, Session, Sessions};
use crate::BuildError;

const BUFFER: usize = 64;
const ENABLES: u16 = scr::RECEIVER_ENABLE | scr::TRANSMITTER_ENABLE;
const SCANNING: u16 = csr::SCAN_ENABLE | csr::INTERRUPT_ENABLE;

pub(super) struct Dh11Driver {
    dh: Dh11,
    modem: ModemControl,
    memory: Vec<u8>,
    /// The lines whose BAR bit was set.
    active: u16,
}

impl Dh11Driver {
    pub fn new(dh: Dh11, lines: &[LineSetup]) -> Result<Self, BuildError> {
        let config = *dh.config();
        let modem = config.modem_control.ok_or(BuildError("the gateway needs a DM11-BB".into()))?;
        let mut driver = Self { dh, modem, memory: vec![0; 16 * BUFFER], active: 0 };
        for setup in lines {
            let parameters = config.line_parameters(setup.format);
            driver.select(setup.line);
            driver.write(lpr::OFFSET, parameters.ok_or_else(|| setup.unsupported("a DH11"))?);
            driver.dh.write(modem.address, setup.line & csr::LINE);
            driver.dh.write(modem.address + lsr::OFFSET, lsr::LINE_ENABLE | lsr::DTR | lsr::RTS);
        }
        driver.dh.write(modem.address, SCANNING);
        Ok(driver)
    }

    fn read(&mut self, offset: u16) -> u16 {
        self.dh.read(self.dh.config().address + offset).unwrap_or(0)
    }

    fn write(&mut self, offset: u16, word: u16) {
        self.dh.write(self.dh.config().address + offset, word);
    }

    /// Only the low byte is written, so that a transmitter interrupt is not lost.
    fn select(&mut self, line: u16) {
        let address = self.dh.config().address;
        self.dh.write_byte(address, (scr::RECEIVER_ENABLE | line & scr::LINE) as u8);
        if self.read(scr::OFFSET) & scr::TRANSMITTER_ENABLE == 0 {
            self.write(scr::OFFSET, ENABLES | line & scr::LINE);
        }
    }

    fn start_output(&mut self, line: u16, session: &mut Session) {
        let (start, bytes) = (usize::from(line) * BUFFER, session.take_to_send(BUFFER));
        let count = bytes.len() as u16;
        self.memory[start..].iter_mut().zip(bytes).for_each(|(cell, byte)| *cell = byte);
        if count > 0 {
            self.select(line);
            self.write(CAR, start as u16);
            self.write(BC, count.wrapping_neg());
            self.active |= 1 << line;
            let bar = self.read(BAR);
            self.write(BAR, bar | 1 << line);
        }
    }

    fn empty_silo(&mut self, sessions: &mut Sessions) {
        while let word @ nrc::VALID.. = self.read(nrc::OFFSET) {
            if let Some(session) = sessions.get((word & nrc::LINE) >> 8) {
                session.put(heard(word as u8, word & nrc::FRAMING_ERROR != 0));
            }
        }
    }

    fn refill_transmitters(&mut self, sessions: &mut Sessions) {
        self.write(scr::OFFSET, ENABLES);
        let finished = self.active & !self.read(BAR);
        self.active &= !finished;
        for (line, session) in sessions.iter().filter(|(line, _)| finished >> line & 1 == 1) {
            self.start_output(line, session);
        }
    }

    fn follow_carrier(&mut self, sessions: &mut Sessions) {
        let address = self.modem.address;
        let line = self.dh.read(address).unwrap_or(0) & csr::LINE;
        let carrier = self.dh.read(address + lsr::OFFSET).unwrap_or(0) & lsr::CARRIER != 0;
        self.dh.write(address, SCANNING | line);
        if let Some(session) = sessions.get(line) {
            session.set_carrier(carrier);
        }
        if !carrier {
            self.select(line);
            self.write(BC, 0);
        }
    }
}

impl Driver for Dh11Driver {
    fn device(&mut self) -> &mut dyn Multiplexer {
        &mut self.dh
    }

    fn registers(&mut self) -> Vec<Register> {
        self.dh.registers(&mut self.memory)
    }

    fn look_around(&mut self, sessions: &mut Sessions) {
        for (line, session) in sessions.iter().filter(|(_, session)| !session.sending) {
            self.start_output(line, session);
        }
    }

    fn serve(&mut self, now: Nanos, sessions: &mut Sessions) {
        self.dh.advance(now, &mut self.memory);
        while let Some(interrupt) = self.dh.acknowledge() {
            if interrupt.level == 4 {
                self.follow_carrier(sessions);
            } else if interrupt.vector == self.dh.config().vector {
                self.empty_silo(sessions);
            } else {
                self.refill_transmitters(sessions);
            }
        }
    }

    fn next_event(&self) -> Option<Nanos> {
        self.dh.next_event()
    }
}

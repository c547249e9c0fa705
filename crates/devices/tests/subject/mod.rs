//! Any of the devices, driven by arbitrary numbers.

use retromux_devices::chio::{self, Chio};
use retromux_devices::dh11::{self, Dh11};
use retromux_devices::nova_mux::{self, NovaMux};
use retromux_devices::rc3682::{self, Driver, Rc3682};
use retromux_devices::*;

pub const KINDS: usize = 6;
/// What to do, where, and with what.
pub type Step = (u8, u8, u32);

pub struct Subject {
    device: AnyDevice,
    pub memory: Vec<u16>,
}

impl Subject {
    fn with(device: AnyDevice) -> Self {
        Self {
            device,
            memory: (0..2048u32)
                .map(|n| (n.wrapping_mul(2654435761) >> 12) as u16 & 0o77777)
                .collect(),
        }
    }

    pub fn new(kind: usize) -> Self {
        let mut dh = dh11::Config::default();
        dh.modem_control = Some(dh11::ModemControl { address: 0o170500, vector: 0o270 });
        dh.external_a = 100_000;
        let mut nova =
            if kind == 1 { nova_mux::Config::mighty_mux() } else { nova_mux::Config::eds8() };
        nova.base = 0;
        nova.mighty.iter_mut().for_each(|options| options.isochronous[0] = 4800);
        let mut subject = Self::with(match kind {
            0 => AnyDevice::Dh11(Dh11::new(dh).unwrap()),
            1 | 2 => AnyDevice::NovaMux(NovaMux::new(nova).unwrap()),
            3 => AnyDevice::Rc3682(Rc3682::new(rc3682::Config::default()).unwrap()),
            4 => AnyDevice::Chio(Chio::new(chio::Config::default()).unwrap()),
            _ => AnyDevice::Rc3682Driver(Driver::new(rc3682::Config::default()).unwrap()),
        });
        for place in 0..4 {
            subject.far(place).plug(Plug::Terminal);
            subject.far(place).set_signals(Signals::CALL);
        }
        subject
    }

    pub fn restore(kind: usize, bytes: &[u8]) -> Result<Self, Error> {
        Ok(Self::with(match kind {
            0 => AnyDevice::Dh11(Dh11::restore(bytes)?),
            1 | 2 => AnyDevice::NovaMux(NovaMux::restore(bytes)?),
            3 => AnyDevice::Rc3682(Rc3682::restore(bytes)?),
            4 => AnyDevice::Chio(Chio::restore(bytes)?),
            _ => AnyDevice::Rc3682Driver(Driver::restore(bytes)?),
        }))
    }

    fn split(&mut self) -> (&mut dyn Multiplexer, &mut Vec<u16>) {
        (self.device.multiplexer(), &mut self.memory)
    }

    pub fn mux(&mut self) -> &mut dyn Multiplexer {
        self.split().0
    }

    /// Few lines are used, so that steps meet on them: the first two, and a CHIO's last two.
    fn far(&mut self, place: u8) -> FarEnd<'_> {
        let mux = self.mux();
        let (numbers, place) = (mux.line_numbers(), usize::from(place % 4));
        let from_end = place >= 2 && mux.model() == Model::Chio;
        let number = numbers[if from_end { numbers.len() + 1 - place } else { place % 2 }];
        mux.line(number).unwrap()
    }

    /// Returns all that the step lets anyone see. A wait is made in `cuts` pieces.
    pub fn apply(&mut self, (action, place, value): Step, cuts: u64) -> String {
        let formats = ["110 8N2", "9600 7E1", "2400 5O1.5", "19200 8N1"];
        match action % 32 {
            0..8 => {
                let (mux, memory) = self.split();
                let (start, span) = (
                    mux.now(),
                    u64::from(value)
                        % [20_000, 1_000_000, 8_000_000, 120_000_000][usize::from(place % 4)],
                );
                (1..=cuts).for_each(|cut| mux.advance(start + span * cut / cuts, memory));
                return format!(
                    "{:?}",
                    mux.registers(memory).iter().map(Register::value).collect::<Vec<_>>()
                );
            }
            8..11 => drop(value.to_le_bytes().map(|byte| self.far(place).send(Symbol::Byte(byte)))),
            11 => drop(self.far(place).send(if place > 127 {
                Symbol::BadParity(value as u8)
            } else {
                Symbol::Break { microseconds: value % 9000 }
            })),
            12 => self.far(place).set_signals(
                Signals::from_bits_retain(value as u8) ^ Signals::CALL.when(place > 99),
            ),
            13 => {
                let mut far = self.far(place);
                return format!(
                    "{:?} {}",
                    std::iter::from_fn(|| far.receive()).collect::<Vec<_>>(),
                    far.signals()
                );
            }
            14 => match place / 4 % 8 {
                0 => self
                    .far(place)
                    .plug([Plug::Unplugged, Plug::Terminal, Plug::Loopback][value as usize % 3]),
                1 => self
                    .far(place)
                    .set_format(formats.get(value as usize % 6).map(|text| text.parse().unwrap())),
                2 => self.far(place).set_speedup([0.5, 1.0, 7.0][value as usize % 3]).unwrap(),
                3 => self.far(place).set_flow_control(value.is_multiple_of(2)),
                4 => self.far(place).purge(),
                5 => self.mux().reset(),
                _ => self.far(place).hold_break(u64::from(value) % 5_000_000),
            },
            _ => return self.bus(action, place, value),
        }
        String::new()
    }

    fn bus(&mut self, action: u8, place: u8, value: u32) -> String {
        let (word, (transfer, pulse)) = (
            value as u16,
            (
                Transfer::ALL[usize::from(place % 7)],
                Pulse::ALL
                    [[0, 0, 0, 1, 1, 3, 0, usize::from(action / 32 % 4)][usize::from(place / 32)]],
            ),
        );
        match &mut self.device {
            AnyDevice::Dh11(dh) => {
                let address = if place % 10 < 8 {
                    0o160020 + 2 * u16::from(place % 10)
                } else {
                    0o170500 + 2 * u16::from(place % 2)
                };
                // Mostly line 0 or 1, rarely master clear, and addresses that are in memory.
                let word = word
                    & if place > 240 {
                        !0
                    } else {
                        [0o173701, !0, !0, 0o777, !0, 3, 3, !0, !0, !0][usize::from(place % 10)]
                    };
                let result = match action % 5 {
                    0 => dh.read(address),
                    1 => dh.write_byte(address + u16::from(action / 128), word as u8).map(|()| 0),
                    _ => dh.write(address, word).map(|()| 0),
                };
                format!("{result:?} {:?}", dh.acknowledge())
            }
            AnyDevice::NovaMux(_) if action.is_multiple_of(3) => {
                self.memory[usize::from(place & 0o47)] =
                    word & if place & 4 == 0 { 0o77777 } else { 0o1777 };
                String::new()
            }
            AnyDevice::NovaMux(mux) => {
                let device = [0o25, 0o25, 0o10, 0o11][(value >> 16) as usize % 4];
                format!("{:?} {:?}", mux.io(device, transfer, pulse, word & 0o777), mux.interrupt())
            }
            AnyDevice::Rc3682(board) => {
                format!("{:?}", board.io(0o52, transfer, pulse, word & 0o777))
            }
            AnyDevice::Chio(chio) => {
                let address = chio::address::IO
                    | [1, 0o10, 0o100, 0o101, 0o300, 0o301, 0o100, 2][usize::from(place % 8)];
                let result = match action % 2 {
                    0 => chio.alert(address | chio::address::INPUT).and_then(|()| chio.pin()),
                    _ => chio.alert(address).and_then(|()| chio.pot(value & 0xffffff)).map(|()| 0),
                };
                format!("{result:?} {:?}", chio.acknowledge())
            }
            AnyDevice::Rc3682Driver(driver) => {
                let message = [
                    word & 0o4777,
                    u16::from(place % 50),
                    (value >> 16) as u16 & 0o7777,
                    word.rotate_left(5) & !0o314,
                ];
                format!("{:?} {:?}", driver.send(message, &mut self.memory), driver.answer())
            }
            _ => unreachable!(),
        }
    }
}

//! The probe's commands for the host's side of each device.

use retromux_devices::chio::{Attention, Chio};
use retromux_devices::{AnyDevice, NovaDevice, Pulse, Transfer, UnibusDevice};

use super::arguments::{Arguments, Reply, short};
use super::bench::{Bench, ok};

const UNIBUS_HELP: &[&str] = &[
    "read ADDR             read a register",
    "write ADDR WORD       write one",
    "writeb ADDR BYTE      write half of one",
];
/// The last two are the RC3682's alone.
const NOVA_HELP: &[&str] = &[
    "io OP DEVICE [WORD]   one instruction, such as: io docp 25 0",
    "flags DEVICE          print busy and done",
    "msko WORD             set the interrupt mask",
    "message M0 M1 M2 M3   send the driver a message, and print its number",
    "answer                print the oldest answer: NUMBER MESS0 MESS1 MESS2",
];
const CHIO_HELP: &[&str] = &[
    "alert WORD            select a device",
    "pin                   read it",
    "pot WORD              write it",
];

fn or_none(text: Option<String>) -> String {
    text.unwrap_or("none".into())
}

impl Bench {
    pub(super) fn bus_help(&self) -> &'static [&'static str] {
        match self.device {
            AnyDevice::Dh11(_) => UNIBUS_HELP,
            AnyDevice::NovaMux(_) => &NOVA_HELP[..3],
            AnyDevice::Rc3682Driver(_) => NOVA_HELP,
            AnyDevice::Chio(_) => CHIO_HELP,
            _ => &[],
        }
    }

    /// `None` if this device has no such command.
    pub(super) fn bus_command(&mut self, verb: &str, arguments: &mut Arguments) -> Option<Reply> {
        if verb != "irq" && !self.bus_help().iter().any(|line| line.split(' ').next() == Some(verb))
        {
            return None;
        }
        Some(match (&mut self.device, verb) {
            (AnyDevice::Dh11(device), _) => unibus(device, verb, arguments),
            (AnyDevice::NovaMux(device), _) => nova(device, verb, arguments),
            (AnyDevice::Chio(device), _) => chio(device, verb, arguments),
            (AnyDevice::Rc3682Driver(driver), "message") => {
                arguments.all(Arguments::data_word).and_then(|words| {
                    let message = words.try_into().map_err(|_| "a message has four words")?;
                    driver
                        .send(message, self.memory.as_mut())
                        .map(|number| number.to_string())
                        .map_err(|error| error.to_string())
                })
            }
            (AnyDevice::Rc3682Driver(driver), "answer") => arguments.end().map(|()| {
                or_none(driver.answer().map(|answer| {
                    format!(
                        "{} {:06o} {:06o} {:06o}",
                        answer.number, answer.status, answer.bytes, answer.line
                    )
                }))
            }),
            (AnyDevice::Rc3682Driver(driver), _) => nova(driver.board(), verb, arguments),
            _ => return None,
        })
    }
}

fn unibus(device: &mut dyn UnibusDevice, verb: &str, arguments: &mut Arguments) -> Reply {
    if verb == "irq" {
        return arguments.end().map(|()| {
            or_none(device.acknowledge().map(|request| format!("{:o}", request.vector)))
        });
    }
    let spelled = arguments.octal("the address", 0o17777777)?;
    let address =
        retromux_devices::io_page_address(spelled).filter(|&address| device.decodes(address));
    let address = address.ok_or_else(|| format!("no register answers at {spelled:o}"))?;
    if address % 2 == 1 && verb != "writeb" {
        return Err(format!("{spelled:o} is an odd address"));
    }
    let value = match verb {
        "read" => {
            return arguments.end().map(|()| format!("{:06o}", device.read(address).unwrap_or(0)));
        }
        "write" => arguments.data_word()?,
        _ => arguments.byte()?.into(),
    };
    arguments.end()?;
    if verb == "write" {
        device.write(address, value)
    } else {
        device.write_byte(address, value as u8)
    };
    ok()
}

fn nova(device: &mut dyn NovaDevice, verb: &str, arguments: &mut Arguments) -> Reply {
    let code = |arguments: &mut Arguments| {
        let code = arguments.octal("the device", 0o77)? as u8;
        device
            .flags(code)
            .map(|flags| (code, flags))
            .ok_or_else(|| format!("nothing answers at device {code:o}"))
    };
    match verb {
        "irq" => {
            arguments.end().map(|()| or_none(device.interrupt().map(|code| format!("{code:o}"))))
        }
        "flags" => {
            let (_, flags) = code(arguments)?;
            arguments
                .end()
                .map(|()| format!("busy={} done={}", u8::from(flags.busy), u8::from(flags.done)))
        }
        "msko" => {
            let mask = arguments.data_word()?;
            arguments.end().map(|()| device.mask_out(mask)).and(ok())
        }
        _ => {
            let name = arguments.word("the instruction")?.to_uppercase();
            let mut instructions = Transfer::ALL
                .into_iter()
                .flat_map(|transfer| Pulse::ALL.map(|pulse| (transfer, pulse)));
            let found = instructions.find(|(transfer, pulse)| {
                name.strip_prefix(transfer.mnemonic()) == Some(pulse.suffix())
            });
            let (transfer, pulse) = found.ok_or_else(|| {
                format!(
                    "{} is not NIO, DIA, DOA, DIB, DOB, DIC or DOC, with S, C or P",
                    short(&name)
                )
            })?;
            let (code, _) = code(arguments)?;
            let word = if arguments.is_empty() { 0 } else { arguments.data_word()? };
            arguments.end()?;
            let input = device.io(code, transfer, pulse, word).unwrap_or(0);
            if transfer.is_input() { Ok(format!("{input:06o}")) } else { ok() }
        }
    }
}

fn chio(device: &mut Chio, verb: &str, arguments: &mut Arguments) -> Reply {
    let word =
        if matches!(verb, "alert" | "pot") { arguments.octal("a word", 0o77777777)? } else { 0 };
    arguments.end()?;
    let reply = match verb {
        "alert" => device.alert(word).map(|()| "ok".into()),
        "pot" => device.pot(word).map(|()| "ok".into()),
        "pin" => device.pin().map(|word| format!("{word:08o}")),
        _ => Ok(or_none(
            device
                .acknowledge()
                .map(|attention| if attention == Attention::Two { "2" } else { "2 3" }.into()),
        )),
    };
    reply.map_err(|error| error.to_string())
}

//! A device's settings, as named numbers.

use std::ffi::c_char;

use retromux_devices::nova_mux::{BufferMsb, MightyOptions, NovaMux, SpecialCharacters};
use retromux_devices::{AnyDevice, Model, chio, dh11, nova_mux, rc3682};

use crate::status::{Outcome, bad};

/// One setting. The keys are those of a machine file's [[mux]] table, with 0 and 1 for false and
/// true. These take the place of the keys whose values are not plain numbers:
///
/// - "modem_address" and "modem_vector": either fits a DM11-BB.
/// - "special_characters": 0 to 5, for the sets 0, 1, 1a, 2, 2a and 3.
/// - "special_input" and "special_output": each adds a character to a set of your own.
/// - "isochronous_0" to "isochronous_3": a pair's clock, in baud.
/// - "device_0" to "device_4": an RC3682 board's code.
#[repr(C)]
pub struct RetromuxSetting {
    /// Its name.
    pub key: *const c_char,
    /// Its value.
    pub value: u32,
}

#[derive(Clone, Copy)]
pub struct Setting<'a>(pub &'a str, pub u32);

impl Setting<'_> {
    fn number<T: TryFrom<u32>>(self) -> Outcome<T> {
        self.1.try_into().map_err(|_| bad(format!("{}: {} is too large", self.0, self.1)))
    }

    fn pick<T: Copy>(self, choices: &[T]) -> Outcome<T> {
        choices
            .get(self.1 as usize)
            .copied()
            .ok_or_else(|| bad(format!("{}: give a number below {}", self.0, choices.len())))
    }

    fn flag(self) -> Outcome<bool> {
        self.pick(&[false, true])
    }

    /// The place in a list that a key like `device_2` names.
    fn place<'a, T>(self, prefix: &str, list: &'a mut [T]) -> Outcome<&'a mut T> {
        let index = self.0.strip_prefix(prefix).and_then(|digit| digit.parse::<usize>().ok());
        index.and_then(|index| list.get_mut(index)).ok_or_else(|| self.unknown())
    }

    fn unknown(self) -> crate::status::Fault {
        bad(format!("this model has no setting {:?}", self.0))
    }
}

pub fn build(model: &str, settings: &[Setting]) -> Outcome<AnyDevice> {
    if model == "rc3682-driver" {
        return Ok(AnyDevice::Rc3682Driver(rc3682::Driver::new(rc3682_config(settings)?)?));
    }
    Ok(match model.parse()? {
        Model::Dh11 => AnyDevice::Dh11(dh11::Dh11::new(dh11_config(settings)?)?),
        Model::Rc3682 => AnyDevice::Rc3682(rc3682::Rc3682::new(rc3682_config(settings)?)?),
        Model::Chio => AnyDevice::Chio(chio::Chio::new(chio_config(settings)?)?),
        Model::Eds8 => {
            AnyDevice::NovaMux(NovaMux::new(nova_config(nova_mux::Config::eds8(), settings)?)?)
        }
        _ => AnyDevice::NovaMux(NovaMux::new(nova_config(
            nova_mux::Config::mighty_mux(),
            settings,
        )?)?),
    })
}

fn dh11_config(settings: &[Setting]) -> Outcome<dh11::Config> {
    let (mut config, mut vector) = (dh11::Config::default(), None);
    let usual = dh11::ModemControl { address: 0o170500, vector: 0o300 };
    for &setting in settings {
        match setting.0 {
            "address" => config.address = setting.number()?,
            "vector" => vector = Some(setting.number()?),
            "external_a" => config.external_a = setting.1,
            "external_b" => config.external_b = setting.1,
            "modem_control" => {
                config.modem_control =
                    setting.flag()?.then(|| config.modem_control.unwrap_or(usual))
            }
            "modem_address" => {
                config.modem_control.get_or_insert(usual).address = setting.number()?
            }
            "modem_vector" => {
                config.modem_control.get_or_insert(usual).vector = setting.number()?
            }
            _ => return Err(setting.unknown()),
        }
    }
    config.vector = vector.unwrap_or(if config.modem_control.is_some() { 0o310 } else { 0o300 });
    Ok(config)
}

fn nova_config(mut config: nova_mux::Config, settings: &[Setting]) -> Outcome<nova_mux::Config> {
    let (mut device, mut own_input, mut own_output) = (None, Vec::new(), Vec::new());
    for &setting in settings {
        match (setting.0, &mut config.mighty) {
            ("ports", _) => config.ports = setting.number()?,
            ("base", _) => config.base = setting.number()?,
            ("block_words", _) => config.block_words = setting.number()?,
            ("device", _) => device = Some(setting.number()?),
            ("mask_bit", _) => config.mask_bit = setting.number()?,
            ("special_input", Some(_)) => own_input.push(setting.number()?),
            ("special_output", Some(_)) => own_output.push(setting.number()?),
            (_, Some(options)) => set_option(options, setting)?,
            (_, None) => return Err(setting.unknown()),
        }
    }
    if let Some(options) = config.mighty.as_mut().filter(|_| own_input.len() + own_output.len() > 0)
    {
        options.special_characters = SpecialCharacters::new(&own_input, &own_output);
    }
    let moved = config.mighty.is_some_and(|options| options.master_terminal_50);
    config.device = device.unwrap_or(if moved { 0o45 } else { config.device });
    Ok(config)
}

fn set_option(options: &mut MightyOptions, setting: Setting) -> Outcome<()> {
    match setting.0 {
        "master_terminal" => options.master_terminal = setting.flag()?,
        "master_terminal_50" => options.master_terminal_50 = setting.flag()?,
        "master_baud" => options.master_baud = setting.1,
        "baud_19200" => options.baud_19200 = setting.flag()?,
        "port_set" => options.port_set = setting.number()?,
        "ascii_msb" => options.ascii_msb = setting.flag()?,
        "x_option" => options.buffer_msb = setting.pick(&[BufferMsb::Zero, BufferMsb::One])?,
        "buffers_128k" => {
            options.buffer_msb = setting.pick(&[options.buffer_msb, BufferMsb::ControlWord])?
        }
        "special_characters" => {
            let set = SpecialCharacters::option(setting.pick(&SpecialCharacters::OPTIONS)?);
            options.special_characters = set.unwrap_or(SpecialCharacters::STANDARD);
        }
        _ => *setting.place("isochronous_", &mut options.isochronous)? = setting.1,
    }
    Ok(())
}

fn rc3682_config(settings: &[Setting]) -> Outcome<rc3682::Config> {
    let mut config = rc3682::Config::default();
    for &setting in settings {
        let place = if setting.0 == "boards" {
            &mut config.boards
        } else {
            setting.place("device_", &mut config.devices)?
        };
        *place = setting.number()?;
    }
    Ok(config)
}

fn chio_config(settings: &[Setting]) -> Outcome<chio::Config> {
    let mut config = chio::Config::default();
    for &setting in settings {
        match setting.0 {
            "teletypes" => config.teletypes = setting.number()?,
            "sync_lines" => config.sync_lines = setting.number()?,
            "sync_baud" => config.sync_baud = setting.1,
            "sync_character" => config.sync_character = setting.number()?,
            "microcode_addresses" => config.microcode_addresses = setting.flag()?,
            _ => return Err(setting.unknown()),
        }
    }
    Ok(config)
}

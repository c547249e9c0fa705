//! A `[[mux]]` table's own keys, and the device that they make.

use retromux_devices::nova_mux::{BufferMsb, MightyOptions, NovaMux, SpecialCharacters};
use retromux_devices::{AnyDevice, Error, Model, chio, dh11, nova_mux, rc3682};

use super::table::{Read, Table, Value};
use super::{Cpu, Problem, floating};

#[derive(Clone, Copy)]
pub enum DeviceConfig {
    Dh11(dh11::Config),
    NovaMux(nova_mux::Config),
    Rc3682(rc3682::Config),
    Chio(chio::Config),
}

impl DeviceConfig {
    pub fn model(&self) -> Model {
        match self {
            Self::Dh11(_) => Model::Dh11,
            Self::NovaMux(config) => config.model(),
            Self::Rc3682(_) => Model::Rc3682,
            Self::Chio(_) => Model::Chio,
        }
    }

    /// The device as the probe and the gateway have it: an RC3682 comes with its driver.
    pub fn build(self) -> Result<AnyDevice, Error> {
        Ok(match self {
            Self::Dh11(config) => AnyDevice::Dh11(dh11::Dh11::new(config)?),
            Self::NovaMux(config) => AnyDevice::NovaMux(NovaMux::new(config)?),
            Self::Rc3682(config) => AnyDevice::Rc3682Driver(rc3682::Driver::new(config)?),
            Self::Chio(config) => AnyDevice::Chio(chio::Chio::new(config)?),
        })
    }

    /// How much memory a Nova needs for these options to mean anything.
    pub fn memory_words(&self) -> u32 {
        let Self::NovaMux(config) = self else { return 1 << 15 };
        let upper_buffers = config.mighty.is_some_and(|options| {
            matches!(options.buffer_msb, BufferMsb::One | BufferMsb::ControlWord)
        });
        if upper_buffers || config.base >= 0o100000 { 1 << 16 } else { 1 << 15 }
    }

    /// The device code of the console keyboard that this device would be.
    pub fn master_terminal(&self) -> Option<u8> {
        if let Self::NovaMux(config) = self { config.master_terminal() } else { None }
    }
}

/// Points a device's refusal of a setting at that setting.
pub(super) fn blame(table: &Table, error: Error) -> Problem {
    let key = if let Error::Setting { key, .. } = error { key } else { "" };
    Problem::at(&table.span_of(key), error)
}

/// `cpu` is `None` on the probe's bench, which takes any device.
pub(super) fn read_all(tables: &mut [Table], cpu: Option<Cpu>) -> Read<Vec<DeviceConfig>> {
    let (mut configs, mut dh11s) = (Vec::new(), Vec::new());
    for table in tables {
        let value = table.require("model", "model = \"dh11\"")?;
        let model: Model = value.parsed()?;
        cpu.map_or(Ok(()), |cpu| cpu.check_takes(model)).map_err(|error| value.problem(error))?;
        configs.push(match model {
            Model::Dh11 => {
                dh11s.push(floating::read(table, cpu == Some(Cpu::Gateway))?);
                DeviceConfig::Dh11(dh11::Config::default())
            }
            Model::Rc3682 => DeviceConfig::Rc3682(read_rc3682(table)?),
            Model::Chio => DeviceConfig::Chio(read_chio(table)?),
            _ => DeviceConfig::NovaMux(read_nova_mux(table, model)?),
        });
    }
    let places = configs.iter_mut().filter(|config| matches!(config, DeviceConfig::Dh11(_)));
    places
        .zip(floating::assign(&dh11s)?)
        .for_each(|(place, config)| *place = DeviceConfig::Dh11(config));
    Ok(configs)
}

fn device_code(value: &Value) -> Read<u8> {
    value.octal(0..=0o77)
}

fn read_nova_mux(table: &mut Table, model: Model) -> Read<nova_mux::Config> {
    let mut config = nova_mux::Config::eds8();
    table.update("ports", &mut config.ports, Value::number)?;
    table.update("block_words", &mut config.block_words, Value::number)?;
    table.update("mask_bit", &mut config.mask_bit, Value::number)?;
    if model == Model::MightyMux {
        let options = read_mighty_options(table)?;
        config.device = if options.master_terminal_50 { 0o45 } else { config.device };
        config.mighty = Some(options);
    } else if u32::from(config.ports) * u32::from(config.block_words) > 0o2000 {
        config.base = 0o30000; // From 36000, so many blocks would cross a boundary.
    }
    table.update("base", &mut config.base, Value::word)?;
    table.update("device", &mut config.device, device_code)?;
    Ok(config)
}

fn read_mighty_options(table: &mut Table) -> Read<MightyOptions> {
    let mut options = MightyOptions::default();
    table.update("master_terminal", &mut options.master_terminal, Value::boolean)?;
    table.update("master_terminal_50", &mut options.master_terminal_50, Value::boolean)?;
    table.update("master_baud", &mut options.master_baud, Value::number)?;
    table.update("baud_19200", &mut options.baud_19200, Value::boolean)?;
    table.update("port_set", &mut options.port_set, Value::number)?;
    table.update("special_characters", &mut options.special_characters, special_characters)?;
    table.update("ascii_msb", &mut options.ascii_msb, Value::boolean)?;
    let x_choices = [("base", BufferMsb::Base), ("0", BufferMsb::Zero), ("1", BufferMsb::One)];
    table.update("x_option", &mut options.buffer_msb, |value| value.choice(&x_choices))?;
    if table.flag("buffers_128k")?
        && std::mem::replace(&mut options.buffer_msb, BufferMsb::ControlWord) != BufferMsb::Base
    {
        return Err(Problem::at(
            &table.span_of("x_option"),
            "x_option and buffers_128k both set the same address bit; keep one",
        ));
    }
    for mut pair in table.read("isochronous", Value::tables)?.unwrap_or_default() {
        let number = pair.require("pair", "pair = 0, for ports 0 and 1")?;
        let clock = options
            .isochronous
            .get_mut(number.number::<usize>()?)
            .ok_or_else(|| number.problem("write 0 to 3"))?;
        *clock = pair.require("baud", "baud = 4800")?.number()?;
        pair.finish("an isochronous pair")?;
    }
    Ok(options)
}

fn special_characters(value: &Value) -> Read<SpecialCharacters> {
    let codes = |list: &Value| {
        list.list(|code| match code.octal(0..=0o177)? {
            seven_bit @ ..0o200 => Ok(seven_bit),
            _ => Err(code.problem("only seven bits are tested; write up to 0o177")),
        })
    };
    if value.inner.is_array() {
        return codes(value).map(|both| SpecialCharacters::new(&both, &both));
    }
    if value.inner.is_table() {
        let mut table = value.table()?;
        let (input, output) = (table.read("input", codes)?, table.read("output", codes)?);
        table.finish("special_characters")?;
        return Ok(SpecialCharacters::new(&input.unwrap_or_default(), &output.unwrap_or_default()));
    }
    SpecialCharacters::option(&value.text_or_number()?.to_lowercase()).ok_or_else(|| {
        value.problem("write \"0\", \"1\", \"1a\", \"2\", \"2a\", \"3\", or a list of characters")
    })
}

fn read_rc3682(table: &mut Table) -> Read<rc3682::Config> {
    let mut config = rc3682::Config::default();
    table.update("boards", &mut config.boards, Value::number)?;
    table.read("devices", |value| {
        let codes = value.list(device_code)?;
        let places = config
            .devices
            .get_mut(..codes.len())
            .filter(|_| codes.len() == usize::from(config.boards));
        places
            .map(|places| places.copy_from_slice(&codes))
            .ok_or_else(|| value.problem("write one code for each board"))
    })?;
    Ok(config)
}

fn read_chio(table: &mut Table) -> Read<chio::Config> {
    let mut config = chio::Config::default();
    table.update("teletypes", &mut config.teletypes, Value::number)?;
    table.update("sync_lines", &mut config.sync_lines, Value::number)?;
    table.update("sync_baud", &mut config.sync_baud, Value::number)?;
    table
        .update("sync_character", &mut config.sync_character, |value| value.octal(0o26..=0o377))?;
    table.update("microcode_addresses", &mut config.microcode_addresses, Value::boolean)?;
    Ok(config)
}

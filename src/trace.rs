//! `--trace`: which devices and lines to report on, and the report.

use std::fmt::Write;
use std::str::FromStr;

use retromux_devices::{Model, Multiplexer};

use crate::failure::Failure;
use crate::{log, syntax};

#[derive(Clone, Copy, Debug)]
enum Units {
    All,
    Number(usize),
    Model(Model),
}

/// `all`, a multiplexer's number or a model, and then perhaps `:` and lines.
#[derive(Clone, Debug)]
pub struct Selector {
    units: Units,
    lines: Option<Vec<u16>>,
}

impl FromStr for Selector {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (units, lines) =
            text.split_once(':').map_or((text, None), |(units, lines)| (units, Some(lines)));
        let units = match (units.parse(), units.parse()) {
            _ if units.is_empty() || units.eq_ignore_ascii_case("all") => Units::All,
            (Ok(number), _) => Units::Number(number),
            (_, Ok(model)) => Units::Model(model),
            _ => {
                return Err(
                    "write all, a multiplexer's number or a model, as in 0 or dh11:0-3".into()
                );
            }
        };
        Ok(Self { units, lines: lines.map(syntax::line_list).transpose()? })
    }
}

impl Selector {
    fn covers(&self, unit: usize, model: Model) -> bool {
        match self.units {
            Units::All => true,
            Units::Number(number) => number == unit,
            Units::Model(wanted) => wanted == model,
        }
    }
}

#[derive(clap::Args, Clone, Debug, Default)]
pub struct TraceOptions {
    /// Trace to standard error: everything, one multiplexer (=0 or =dh11), or some lines (=0:0-3)
    #[arg(long, value_name = "WHAT", num_args = 0..=1, require_equals = true, default_missing_value = "all")]
    trace: Vec<Selector>,
}

impl TraceOptions {
    pub fn is_on(&self) -> bool {
        !self.trace.is_empty()
    }

    /// Refuses a selector that could never print anything.
    pub fn check(&self, models: &[Model]) -> Result<(), Failure> {
        let matches = |selector: &Selector| {
            models.iter().enumerate().any(|(unit, &model)| selector.covers(unit, model))
        };
        match self.trace.iter().all(matches) {
            true => Ok(()),
            false => Err(Failure::Input(
                "--trace names a multiplexer that is not there; they are numbered from 0".into(),
            )),
        }
    }

    pub fn enable(&self, unit: usize, mux: &mut dyn Multiplexer) {
        mux.set_tracing(self.trace.iter().any(|selector| selector.covers(unit, mux.model())));
    }

    pub fn report(&self, unit: usize, mux: &mut dyn Multiplexer) {
        let (model, mut text) = (mux.model(), String::new());
        for entry in mux.take_trace() {
            let wanted = |selector: &Selector| {
                let on_line =
                    |lines: &Vec<u16>| entry.line.is_some_and(|line| lines.contains(&line));
                selector.covers(unit, model) && selector.lines.as_ref().is_none_or(on_line)
            };
            if self.trace.iter().any(wanted) {
                writeln!(text, "trace {model}/{unit} {entry}").ok();
            }
        }
        if !text.is_empty() {
            log::lines_without_loss(text);
        }
    }
}

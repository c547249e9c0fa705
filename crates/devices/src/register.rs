//! Registers with named fields, for people to read.

use core::fmt;

/// A register's name, and the name and mask of each field.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Layout {
    pub name: &'static str,
    pub fields: &'static [(&'static str, u32)],
}

/// Declares a [`Layout`].
macro_rules! layout {
    ($name:literal $(, $field:literal = $mask:expr)* $(,)?) => {
        $crate::register::Layout { name: $name, fields: &[$(($field, $mask as u32)),*] }
    };
}
pub(crate) use layout;

impl Layout {
    pub fn of(&'static self, value: impl Into<u32>) -> Register {
        Register { layout: self, line: None, value: value.into() }
    }

    /// A register of flip-flops that no instruction reads, the first in its lowest bit.
    pub fn of_flags(&'static self, flags: &[bool]) -> Register {
        self.of(flags.iter().rfold(0, |word, &flag| word << 1 | u32::from(flag)))
    }

    pub fn of_line(&'static self, line: u16, value: impl Into<u32>) -> Register {
        Register { line: Some(line), ..self.of(value) }
    }
}

/// A value of a register. It displays in octal, as `SCR=000103 line=3 receiver-enable`:
/// a one-bit field is named when it is set, and a wider field always.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Register {
    layout: &'static Layout,
    line: Option<u16>,
    value: u32,
}

impl Register {
    /// The manual's name for it.
    pub fn name(&self) -> &'static str {
        self.layout.name
    }

    /// The line that it belongs to, if each line has one.
    pub fn line(&self) -> Option<u16> {
        self.line
    }

    /// Its contents.
    pub fn value(&self) -> u32 {
        self.value
    }
}

impl fmt::Display for Register {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}={:06o}", self.name(), self.value)?;
        for &(name, mask) in self.layout.fields {
            let field = (self.value & mask) >> mask.trailing_zeros();
            if !mask.is_power_of_two() {
                write!(f, " {name}={field:o}")?;
            } else if field != 0 {
                write!(f, " {name}")?;
            }
        }
        Ok(())
    }
}

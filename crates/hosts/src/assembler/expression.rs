//! Reading a line: names, numbers and expressions, which are worked strictly from left to right.

use super::{Assembler, Checked, is_local};
use crate::Architecture;

/// How deep brackets and signs may nest.
const DEPTH_LIMIT: u32 = 32;

/// What remains of a line.
#[derive(Clone)]
pub(super) struct Cursor<'a>(&'a str);

impl<'a> Cursor<'a> {
    pub fn new(line: &'a str) -> Self {
        Self(line)
    }

    pub fn peek(&mut self) -> Option<char> {
        self.0 = self.0.trim_start();
        self.0.chars().next()
    }

    pub fn at_end(&mut self) -> bool {
        matches!(self.peek(), None | Some(';'))
    }

    pub fn skip_rest(&mut self) {
        self.0 = "";
    }

    pub fn eat(&mut self, wanted: char) -> bool {
        let found = self.peek() == Some(wanted);
        self.0 = &self.0[usize::from(found)..];
        found
    }

    pub fn expect(&mut self, wanted: char) -> Checked {
        if self.eat(wanted) { Ok(()) } else { Err(self.unexpected(&format!("`{wanted}`"))) }
    }

    pub fn unexpected(&mut self, wanted: &str) -> String {
        if self.at_end() {
            return format!("expected {wanted}, but the statement ends");
        }
        let found: String = self.0.chars().take_while(|c| !c.is_whitespace()).take(20).collect();
        format!("expected {wanted}, but found `{}`", found.escape_debug())
    }

    /// The very next character, even a space or a semicolon.
    pub fn character(&mut self) -> Checked<u8> {
        match self.0.as_bytes().first() {
            Some(&byte) if byte.is_ascii() => {
                self.0 = &self.0[1..];
                Ok(byte)
            }
            Some(_) => Err("only ASCII can be assembled; write other codes as numbers".into()),
            None => Err("the line ends inside a string or a character constant".into()),
        }
    }

    /// A name or a number, in upper case.
    pub fn name(&mut self) -> Option<String> {
        self.peek();
        let end = self.0.find(|c: char| !c.is_ascii_alphanumeric() && !"._$".contains(c));
        let (name, rest) = self.0.split_at(end.unwrap_or(self.0.len()));
        self.0 = rest;
        (!name.is_empty()).then(|| name.to_ascii_uppercase())
    }
}

fn number(text: &str, radix: u32) -> Checked<u16> {
    let (digits, radix) = text.strip_suffix('.').map_or((text, radix), |digits| (digits, 10));
    u16::from_str_radix(digits, radix).map_err(|error| match error.kind() {
        std::num::IntErrorKind::PosOverflow => format!("{text} does not fit in 16 bits"),
        _ if radix == 8 && digits.bytes().all(|digit| digit.is_ascii_digit()) => {
            format!("{text} is not octal; write {text}. for decimal")
        }
        _ => format!("{text} is not a number"),
    })
}

impl Assembler {
    pub(super) fn expression(&mut self, cursor: &mut Cursor) -> Checked<u16> {
        self.guessed = false;
        self.terms(cursor, 0)
    }

    /// An expression that moves the location counter, and so cannot wait for the second pass.
    pub(super) fn known_expression(&mut self, cursor: &mut Cursor) -> Checked<u16> {
        let value = self.expression(cursor)?;
        if self.guessed {
            Err("this needs symbols that are defined above it".into())
        } else {
            Ok(value)
        }
    }

    fn terms(&mut self, cursor: &mut Cursor, depth: u32) -> Checked<u16> {
        let mut value = self.term(cursor, depth)?;
        while let Some(operator) = "+-*/&!".chars().find(|&operator| cursor.eat(operator)) {
            let operand = self.term(cursor, depth)?;
            value = match operator {
                '+' => value.wrapping_add(operand),
                '-' => value.wrapping_sub(operand),
                '*' => value.wrapping_mul(operand),
                '&' => value & operand,
                '!' => value | operand,
                _ if self.guessed => 0,
                _ => value.checked_div(operand).ok_or("this divides by zero")?,
            };
        }
        Ok(value)
    }

    fn term(&mut self, cursor: &mut Cursor, depth: u32) -> Checked<u16> {
        if depth > DEPTH_LIMIT {
            return Err(format!("the expression nests more than {DEPTH_LIMIT} deep"));
        }
        let pdp11 = self.architecture == Architecture::Pdp11;
        let (open, close) = if pdp11 { ('<', '>') } else { ('(', ')') };
        if cursor.eat(open) {
            let value = self.terms(cursor, depth + 1)?;
            cursor.expect(close).map(|()| value)
        } else if cursor.eat('-') {
            self.term(cursor, depth + 1).map(u16::wrapping_neg)
        } else if cursor.eat('+') {
            self.term(cursor, depth + 1)
        } else if cursor.eat(if pdp11 { '\'' } else { '"' }) {
            cursor.character().map(u16::from)
        } else if cursor.eat('"') {
            Ok(u16::from_le_bytes([cursor.character()?, cursor.character()?]))
        } else if cursor.eat('^') {
            let radix = match cursor.character()?.to_ascii_uppercase() {
                b'C' => return self.term(cursor, depth + 1).map(|value| !value),
                b'B' => 2,
                b'O' => 8,
                b'D' => 10,
                _ => return Err("after ^ write B, C, D or O".into()),
            };
            number(&cursor.name().ok_or_else(|| cursor.unexpected("a number"))?, radix)
        } else {
            let name = cursor.name().ok_or_else(|| cursor.unexpected("a value"))?;
            self.value_of(name)
        }
    }

    fn value_of(&mut self, name: String) -> Checked<u16> {
        if name == "." {
            return Ok(self.statement);
        }
        if name.starts_with(|c: char| c.is_ascii_digit()) && !is_local(&name) {
            return number(&name, 8);
        }
        let defined = self.symbols.get(&self.scoped(name.clone())).map(|symbol| symbol.value);
        let nova = self.architecture == Architecture::Nova;
        match defined.or(super::nova::device_code(&name).filter(|_| nova)) {
            Some(value) => Ok(value),
            None if self.final_pass => Err(format!("{name} is not defined")),
            None => {
                self.guessed = true;
                Ok(0)
            }
        }
    }
}

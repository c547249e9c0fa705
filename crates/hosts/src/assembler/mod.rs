//! A two-pass absolute assembler for subsets of MACRO-11 and of Data General's assembly language.
//!
//! This file has what the two share: lines, labels, assignments and the location counter.

mod expression;
mod nova;
mod pdp11;

use std::collections::HashMap;

use crate::{Architecture, Program};
use expression::Cursor;

/// Errors after this many are not reported.
const ERROR_LIMIT: usize = 20;
const ADDRESS_SPACE: u32 = 1 << 16;

/// A mistake in assembler source.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {problem}")]
#[non_exhaustive]
pub struct SourceError {
    /// The line, from 1.
    pub line: usize,
    /// What is wrong there.
    pub problem: String,
}

type Checked<T = ()> = Result<T, String>;

#[derive(Clone, Copy)]
struct Symbol {
    value: u16,
    is_label: bool,
    line: usize,
}

struct Assembler {
    architecture: Architecture,
    symbols: HashMap<String, Symbol>,
    /// The first pass only finds the labels, and takes what it does not know as zero.
    final_pass: bool,
    /// The last expression used a symbol that had no value yet.
    guessed: bool,
    line: usize,
    location: u32,
    /// The value of `.`: where the statement began.
    statement: u16,
    /// The line of the last ordinary label, which local labels belong to.
    scope: usize,
    /// `.TXT` puts its first character in the left byte.
    text_left_first: bool,
    ended: bool,
    program: Program,
}

pub(crate) fn assemble(
    architecture: Architecture,
    source: &str,
) -> Result<Program, Vec<SourceError>> {
    let mut symbols = HashMap::new();
    let mut errors: Vec<SourceError> = Vec::new();
    let mut program = Program::empty();
    // Where each line began in the first pass, so that one error does not move every later label.
    let mut locations = Vec::new();
    for final_pass in [false, true] {
        let mut assembler = Assembler {
            architecture,
            symbols,
            final_pass,
            guessed: false,
            line: 0,
            location: 0,
            statement: 0,
            scope: 0,
            text_left_first: false,
            ended: false,
            program: Program::empty(),
        };
        let errors_before = errors.len();
        for (index, text) in source.lines().enumerate() {
            match locations.get(index) {
                Some(&location) => assembler.location = location,
                None => locations.push(assembler.location),
            }
            let line = index + 1;
            assembler.line = line;
            if let Err(problem) = assembler.statement(&mut Cursor::new(text))
                && errors.len() < errors_before + ERROR_LIMIT
                && errors.iter().all(|error| error.line != line)
            {
                errors.push(SourceError { line, problem });
            }
            if assembler.ended {
                break;
            }
        }
        (symbols, program) = (assembler.symbols, assembler.program);
    }
    if errors.is_empty() && program.contents().next().is_none() {
        errors
            .push(SourceError { line: 1, problem: "there is no code or data in the file".into() });
    }
    errors.sort_by_key(|error| error.line);
    errors.truncate(ERROR_LIMIT);
    if errors.is_empty() { Ok(program) } else { Err(errors) }
}

impl Assembler {
    fn statement(&mut self, cursor: &mut Cursor) -> Checked {
        self.statement = self.location as u16;
        loop {
            let before = cursor.clone();
            match cursor.name() {
                Some(name) if cursor.eat(':') => {
                    cursor.eat(':');
                    self.define(name, self.statement, true)?;
                }
                Some(name) if cursor.eat('=') => {
                    cursor.eat('=');
                    break self.assign(name, cursor)?;
                }
                Some(name) if self.operation(&name, cursor)? => break,
                None if cursor.at_end() => break,
                name => {
                    *cursor = before;
                    break self.bare_data(name, cursor)?;
                }
            }
        }
        if cursor.at_end() { Ok(()) } else { Err(cursor.unexpected("the end of the statement")) }
    }

    /// Returns whether the name is an instruction or a directive.
    fn operation(&mut self, name: &str, cursor: &mut Cursor) -> Checked<bool> {
        match (name, self.architecture) {
            (".TITLE" | ".TITL" | ".SBTTL" | ".IDENT" | ".PAGE" | ".LIST" | ".NLIST", _) => {
                cursor.skip_rest()
            }
            (".END", _) => {
                self.ended = true;
                if !cursor.at_end() {
                    self.program.start = Some(self.expression(cursor)?);
                }
            }
            (_, Architecture::Pdp11) => return self.pdp11_operation(name, cursor),
            (_, Architecture::Nova) => return self.nova_operation(name, cursor),
        }
        Ok(true)
    }

    /// An expression alone is a word of data.
    fn bare_data(&mut self, first: Option<String>, cursor: &mut Cursor) -> Checked {
        let unknown =
            first.filter(|name| !name.starts_with(|c: char| c.is_ascii_digit()) && name != ".");
        let unknown = unknown.filter(|name| !self.symbols.contains_key(name));
        let result = match self.architecture {
            Architecture::Pdp11 => self.list(cursor, Self::pdp11_word),
            Architecture::Nova => self.nova_data(cursor),
        };
        match unknown {
            Some(name) if self.final_pass || result.is_err() || !cursor.at_end() => {
                Err(format!("{name} is not an instruction, a directive or a defined symbol"))
            }
            _ => result,
        }
    }

    fn assign(&mut self, name: String, cursor: &mut Cursor) -> Checked {
        if name == "." {
            self.location = self.known_expression(cursor)?.into();
            return Ok(());
        }
        let value = self.expression(cursor)?;
        if self.guessed { Ok(()) } else { self.define(name, value, false) }
    }

    fn scoped(&self, name: String) -> String {
        if is_local(&name) { format!("{name} after line {}", self.scope) } else { name }
    }

    fn define(&mut self, name: String, value: u16, is_label: bool) -> Checked {
        if !is_local(&name) {
            if name == "." || name.starts_with(|c: char| c.is_ascii_digit()) {
                return Err(format!("{name} cannot be a name"));
            }
            self.scope = if is_label { self.line } else { self.scope };
        }
        let name = self.scoped(name);
        match self.symbols.get(&name) {
            Some(old) if (old.is_label || is_label) && old.line != self.line => {
                Err(format!("{name} is already defined, on line {}", old.line))
            }
            _ => {
                self.symbols.insert(name, Symbol { value, is_label, line: self.line });
                Ok(())
            }
        }
    }

    /// Moves the location counter on.
    fn reserve(&mut self, cells: u32) -> Checked {
        if self.location + cells > ADDRESS_SPACE {
            return Err("this goes past address 177777".into());
        }
        self.location += cells;
        Ok(())
    }

    /// Puts a byte (PDP-11) or a word (Nova) at the location counter.
    fn emit(&mut self, cell: u16) -> Checked {
        self.reserve(1)?;
        self.program.put((self.location - 1) as u16, cell);
        Ok(())
    }

    /// Expressions parted by commas.
    fn list(&mut self, cursor: &mut Cursor, each: fn(&mut Self, u16) -> Checked) -> Checked {
        loop {
            self.statement = self.location as u16;
            let value = self.expression(cursor)?;
            each(self, value)?;
            if !cursor.eat(',') {
                return Ok(());
            }
        }
    }

    /// A check on a value, which waits until all values are known.
    fn require(&self, holds: bool, problem: impl FnOnce() -> String) -> Checked {
        if holds || !self.final_pass { Ok(()) } else { Err(problem()) }
    }
}

fn is_local(name: &str) -> bool {
    name.strip_suffix('$').is_some_and(|digits| digits.parse::<u16>().is_ok())
}

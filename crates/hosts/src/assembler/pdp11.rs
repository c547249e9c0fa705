//! The PDP-11's instructions and MACRO-11's directives.

use super::{Assembler, Checked, Cursor};

/// The operands that an instruction takes.
#[derive(Clone, Copy)]
enum Form {
    Bare,
    Single,
    Double,
    Branch,
    /// `JSR R5,dst` and XOR.
    RegisterFirst,
    /// `MUL src,R0` and the rest of EIS.
    RegisterLast,
    Register,
    Sob,
    /// A number of at most this value.
    Code(u16),
}

/// Runs of instructions whose codes rise by a step: names, form, first code, step. A name with
/// `*` has a byte version, and `-` fills a gap.
const INSTRUCTIONS: &[(&str, Form, u16, u16)] = &[
    ("HALT WAIT RTI BPT IOT RESET RTT", Form::Bare, 0, 1),
    ("NOP CLC CLV - CLZ - - - CLN - - - - - - CCC", Form::Bare, 0o240, 1),
    ("- SEC SEV - SEZ - - - SEN - - - - - - SCC", Form::Bare, 0o260, 1),
    ("RETURN", Form::Bare, 0o207, 0),
    ("JMP - SWAB", Form::Single, 0o100, 0o100),
    ("CALL", Form::Single, 0o4700, 0),
    ("CLR* COM* INC* DEC* NEG* ADC* SBC* TST*", Form::Single, 0o5000, 0o100),
    ("ROR* ROL* ASR* ASL* - MFPI MTPI SXT", Form::Single, 0o6000, 0o100),
    ("MFPD MTPD", Form::Single, 0o106500, 0o100),
    ("MOV* CMP* BIT* BIC* BIS* ADD", Form::Double, 0o10000, 0o10000),
    ("SUB", Form::Double, 0o160000, 0),
    ("BR BNE BEQ BGE BLT BGT BLE", Form::Branch, 0o400, 0o400),
    ("BPL BMI BHI BLOS BVC BVS BCC BCS", Form::Branch, 0o100000, 0o400),
    ("BHIS BLO", Form::Branch, 0o103000, 0o400),
    ("JSR XOR", Form::RegisterFirst, 0o4000, 0o70000),
    ("MUL DIV ASH ASHC", Form::RegisterLast, 0o70000, 0o1000),
    ("RTS", Form::Register, 0o200, 0),
    ("SOB", Form::Sob, 0o77000, 0),
    ("MARK", Form::Code(0o77), 0o6400, 0),
    ("EMT TRAP", Form::Code(0o377), 0o104000, 0o400),
];

fn look_up(name: &str) -> Option<(Form, u16)> {
    INSTRUCTIONS.iter().find_map(|&(names, form, first, step)| {
        (0..).zip(names.split(' ')).find_map(|(place, known)| {
            let byte = match name.strip_prefix(known.trim_end_matches('*'))? {
                "" => 0,
                "B" if known.ends_with('*') => 0o100000,
                _ => return None,
            };
            Some((form, (first + place * step) | byte))
        })
    })
}

/// Takes a register's name, if one comes next.
fn try_register(cursor: &mut Cursor) -> Option<u16> {
    let mut ahead = cursor.clone();
    let prefix = if ahead.eat('%') { "R" } else { "" };
    let name = format!("{prefix}{}", ahead.name()?);
    let names = ["R0", "R1", "R2", "R3", "R4", "R5", "R6", "R7", "SP", "PC"];
    let place = names.iter().position(|&known| known == name)? as u16;
    *cursor = ahead;
    Some(if place < 8 { place } else { place - 2 })
}

fn register(cursor: &mut Cursor) -> Checked<u16> {
    try_register(cursor).ok_or_else(|| cursor.unexpected("a register"))
}

/// The register of `(Rn)`, after its opening bracket.
fn bracketed(cursor: &mut Cursor) -> Checked<u16> {
    let number = register(cursor)?;
    cursor.expect(')').map(|()| number)
}

impl Assembler {
    pub(super) fn pdp11_word(&mut self, word: u16) -> Checked {
        let odd = self.location % 2 == 1;
        word.to_le_bytes().into_iter().try_for_each(|byte| self.emit(byte.into()))?;
        if odd {
            Err("a word cannot be at an odd address; put .EVEN before it".into())
        } else {
            Ok(())
        }
    }

    fn pdp11_byte(&mut self, value: u16) -> Checked {
        self.emit(value & 0xff)?;
        self.require((-128..256).contains(&(value as i16)), || {
            format!("{value:o} does not fit in a byte")
        })
    }

    pub(super) fn pdp11_operation(&mut self, name: &str, cursor: &mut Cursor) -> Checked<bool> {
        match name {
            ".WORD" if cursor.at_end() => self.pdp11_word(0)?,
            ".WORD" => self.list(cursor, Self::pdp11_word)?,
            ".BYTE" => self.list(cursor, Self::pdp11_byte)?,
            ".ASCII" | ".ASCIZ" => {
                self.pdp11_string(cursor)?;
                if name == ".ASCIZ" {
                    self.emit(0)?;
                }
            }
            ".EVEN" => self.reserve(self.location % 2)?,
            ".BLKB" | ".BLKW" => {
                let count = if cursor.at_end() { 1 } else { self.known_expression(cursor)? };
                self.reserve(u32::from(count) << u32::from(name == ".BLKW"))?;
            }
            ".ASECT" | ".ENABL" => cursor.skip_rest(),
            _ => {
                let Some((form, code)) = look_up(name) else { return Ok(false) };
                let mut words = vec![code];
                words[0] |= self.pdp11_operands(form, cursor, &mut words)?;
                words.into_iter().try_for_each(|word| self.pdp11_word(word))?;
            }
        }
        Ok(true)
    }

    /// Pieces between any delimiter, and codes in angle brackets.
    fn pdp11_string(&mut self, cursor: &mut Cursor) -> Checked {
        while !cursor.at_end() {
            if cursor.eat('<') {
                let code = self.expression(cursor)?;
                cursor.expect('>')?;
                self.pdp11_byte(code)?;
                continue;
            }
            let delimiter = cursor.character()?;
            while let Some(byte) = Some(cursor.character()?).filter(|&byte| byte != delimiter) {
                self.emit(byte.into())?;
            }
        }
        Ok(())
    }

    /// Returns the operands' fields, and adds any words that follow the instruction.
    fn pdp11_operands(
        &mut self,
        form: Form,
        cursor: &mut Cursor,
        words: &mut Vec<u16>,
    ) -> Checked<u16> {
        let first = match form {
            Form::Bare => return Ok(0),
            Form::Single => return self.operand(cursor, words),
            Form::Register => return register(cursor),
            Form::Branch => {
                return self.displacement(cursor, -128..=127).map(|words| words as u16 & 0xff);
            }
            Form::Code(most) => {
                let code = if cursor.at_end() { 0 } else { self.expression(cursor)? };
                return self
                    .require(code <= most, || format!("{code:o} is more than {most:o}"))
                    .map(|()| code);
            }
            Form::Double | Form::RegisterLast => self.operand(cursor, words)?,
            Form::RegisterFirst | Form::Sob => register(cursor)?,
        };
        cursor.expect(',')?;
        Ok(match form {
            Form::RegisterLast => register(cursor)? << 6 | first,
            Form::Sob => first << 6 | self.displacement(cursor, -63..=0)?.unsigned_abs() & 0o77,
            _ => first << 6 | self.operand(cursor, words)?,
        })
    }

    /// A branch's distance, in words.
    fn displacement(
        &mut self,
        cursor: &mut Cursor,
        reach: std::ops::RangeInclusive<i16>,
    ) -> Checked<i16> {
        let target = self.expression(cursor)?;
        let bytes = target.wrapping_sub(self.statement).wrapping_sub(2) as i16;
        self.require(bytes % 2 == 0, || format!("{target:o} is an odd address"))?;
        self.require(reach.contains(&(bytes / 2)), || {
            format!("{target:o} is out of this branch's reach")
        })?;
        Ok(bytes / 2)
    }

    fn operand(&mut self, cursor: &mut Cursor, words: &mut Vec<u16>) -> Checked<u16> {
        let deferred = if cursor.eat('@') { 0o10 } else { 0 };
        if let Some(number) = try_register(cursor) {
            return Ok(deferred | number);
        }
        let mut ahead = cursor.clone();
        if ahead.eat('-') && ahead.eat('(') {
            *cursor = ahead;
            return Ok(0o40 | deferred | bracketed(cursor)?);
        }
        let (field, word) = if cursor.eat('#') {
            (0o27, self.expression(cursor)?)
        } else if cursor.eat('(') {
            let number = bracketed(cursor)?;
            match (cursor.eat('+'), deferred) {
                (true, _) => return Ok(0o20 | deferred | number),
                (false, 0) => return Ok(0o10 | number),
                (false, _) => (0o60 | number, 0),
            }
        } else {
            let value = self.expression(cursor)?;
            let next = self.statement.wrapping_add(2 * (words.len() as u16 + 1));
            if cursor.eat('(') {
                (0o60 | bracketed(cursor)?, value)
            } else {
                (0o67, value.wrapping_sub(next))
            }
        };
        words.push(word);
        Ok(field | deferred)
    }
}

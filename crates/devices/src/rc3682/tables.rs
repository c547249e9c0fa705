//! Conversion tables for the [`Driver`](super::Driver), as words to put anywhere in memory.

use alloc::{vec, vec::Vec};

use super::class;

/// In [`ita2_output`], the character that becomes the figure shift.
pub const SHIFT_OUT: u8 = 0o16;
/// In [`ita2_output`], the character that becomes the letter shift.
pub const SHIFT_IN: u8 = 0o17;

// Indexed by code. The figures are the international ones, with `$`, `!`, `&` and `#` in the
// places of "who are you" and the three national characters.
const LETTERS: &[u8; 32] = b"\0e\na siu\rdrjnfcktzlwhypqobg\x0emxv\x0f";
const FIGURES: &[u8; 32] = b"\x003\n- '87\r$4\x07,!:(5+)2#6019?&\x0e./=\x0f";

fn entry(class: u8, value: u8) -> u16 {
    u16::from_be_bytes([class, value])
}

fn pack(bytes: &[u8]) -> impl Iterator<Item = u16> {
    bytes.chunks(2).map(|pair| entry(pair[0], pair.get(1).copied().unwrap_or(0)))
}

/// Appends a subtable, and returns the word that points at it from a table at `origin`.
fn subtable(table: &mut Vec<u16>, origin: usize, first: [u8; 2], echo: &[u8]) -> u16 {
    let pointer = entry(class::SUBCLASS, 0) | (table.len() - origin) as u16;
    table.extend(pack(&[&first, echo, &[class::END]].concat()));
    pointer
}

/// An input table that edits a line of seven-bit ASCII on a screen.
///
/// Backspace and DEL erase a character, and Ctrl-U the line. Return ends the line and is
/// delivered as a line feed. Ctrl-D ends it too, and Ctrl-C is an attention character.
/// Other control characters but tab are dropped.
pub fn line_editing() -> Vec<u16> {
    let mut table: Vec<u16> = (0..256).map(|code| code & 0o177).collect();
    let mut special =
        |subclass, value, echo: &[u8]| subtable(&mut table, 0, [subclass, value], echo);
    let dropped = special(class::NOT_DELIVERED, 0, b"");
    let erase = special(class::ERASE_LAST | class::NOT_DELIVERED, 0, b"\x08 \x08");
    let kill = special(class::ERASE_ALL | class::NOT_DELIVERED, 0, b"^U\r\n");
    let enter = special(0, b'\n', b"\r\n") | entry(class::TERMINATION, 0);
    let end = special(0, 4, b"") | entry(class::TERMINATION, 0);
    let cancel = special(class::ERASE_ALL, 3, b"^C\r\n") | entry(class::ATTENTION, 0);
    for word in &mut table[..256] {
        *word = match *word as u8 {
            3 => cancel,
            4 => end,
            0o10 | 0o177 => erase,
            b'\r' => enter,
            0o25 => kill,
            b'\t' | b' '.. => *word,
            _ => dropped,
        };
    }
    table
}

/// An input table from five-bit ITA2 to lower-case ASCII. It starts in letter shift.
pub fn ita2_input() -> Vec<u16> {
    let mut table: Vec<u16> = LETTERS.iter().chain(FIGURES).map(|&code| code.into()).collect();
    // A shift moves to the other half and converts again; there, the same code is dropped.
    let dropped = subtable(&mut table, 0, [class::NOT_DELIVERED, 0], b"");
    for (code, &letter) in LETTERS.iter().enumerate() {
        [table[code], table[32 + code]] = match letter {
            0 => [dropped, dropped - 32],
            SHIFT_OUT => [entry(class::SHIFT, 32), dropped - 32],
            SHIFT_IN => [dropped, entry(class::SHIFT | class::BACKWARDS, 32)],
            _ => continue,
        };
    }
    table
}

/// An output table from ASCII to ITA2. What a teleprinter cannot print becomes its blank code.
///
/// A table gives one byte for one, so the sender puts [`SHIFT_IN`] and [`SHIFT_OUT`] into the
/// text where [`ita2_shift`] says.
pub fn ita2_output() -> Vec<u16> {
    let mut codes = vec![0; 256];
    for (code, (&letter, &figure)) in (0..).zip(LETTERS.iter().zip(FIGURES)) {
        for character in [letter, letter.to_ascii_uppercase(), figure] {
            codes[usize::from(character)] = code;
        }
    }
    pack(&codes).collect()
}

/// The shift that a teleprinter must be in to print this character, if it matters.
pub fn ita2_shift(character: u8) -> Option<u8> {
    match (LETTERS.contains(&character.to_ascii_lowercase()), FIGURES.contains(&character)) {
        (true, false) => Some(SHIFT_IN),
        (false, true) => Some(SHIFT_OUT),
        _ => None,
    }
}

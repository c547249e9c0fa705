//! Each line's screen, kept here so that the page only has to draw text.

use std::sync::Arc;

use avt::{Cell, Color, Vt};
use retromux_ports::Observer;
use serde::Serialize;
use tokio::sync::watch;

const COLUMNS: usize = 80;
const ROWS: usize = 24;
const CAN: u8 = 0x18;
const SUB: u8 = 0x1a;
const ESC: u8 = 0x1b;

/// A terminal that all of a line's output goes to. It takes no memory until there is some.
#[derive(Clone, Default)]
pub struct Screen {
    terminal: Arc<watch::Sender<Option<Vt>>>,
    sequence: Sequence,
}

/// How far the output is into a control sequence.
#[derive(Clone, Copy, Default)]
enum Sequence {
    #[default]
    Outside,
    Escape,
    Parameters,
}

impl Sequence {
    /// Cancels REP, with which eight bytes would have the machine's thread print 65,535 characters.
    fn filter(&mut self, byte: u8) -> u8 {
        let byte = if matches!((*self, byte), (Self::Parameters, b'b')) { CAN } else { byte };
        *self = match (*self, byte) {
            (_, ESC) => Self::Escape,
            (Self::Escape, b'[') => Self::Parameters,
            (Self::Escape, b' '..=b'~') | (_, CAN | SUB | b'@'..=b'~') => Self::Outside,
            (same, _) => same,
        };
        byte
    }
}

/// Rows of runs: each run is its text, and the page's class names for it.
#[derive(Serialize)]
pub struct Picture {
    rows: Vec<Vec<(String, String)>>,
}

fn blank() -> Vt {
    Vt::builder().size(COLUMNS, ROWS).scrollback_limit(0).build()
}

impl Observer for Screen {
    fn output(&mut self, bytes: &[u8]) {
        // A terminal of the period ignores the top bit, which is often parity.
        let text: String =
            bytes.iter().map(|byte| char::from(self.sequence.filter(byte & 0o177))).collect();
        self.terminal
            .send_modify(|terminal| drop(terminal.get_or_insert_with(blank).feed_str(&text)));
    }
}

fn classes(cell: &Cell, is_cursor: bool) -> String {
    let pen = cell.pen();
    let flags = [
        (pen.is_bold(), "bold"),
        (pen.is_underline(), "underline"),
        (pen.is_inverse(), "inverse"),
        (is_cursor, "cursor"),
    ];
    let mut names: Vec<String> =
        flags.iter().filter(|(on, _)| *on).map(|(_, name)| name.to_string()).collect();
    if let Some(Color::Indexed(color @ ..16)) = pen.foreground() {
        names.push(format!("color{}", color % 8));
    }
    names.join(" ")
}

impl Screen {
    pub fn subscribe(&self) -> watch::Receiver<Option<Vt>> {
        self.terminal.subscribe()
    }
}

pub fn picture(terminal: Option<&Vt>) -> Picture {
    let Some(terminal) = terminal else { return picture(Some(&blank())) };
    let cursor = terminal.cursor();
    let rows = terminal.view().enumerate().map(|(row, line)| {
        let mut runs: Vec<(String, String)> = Vec::new();
        for (column, cell) in line.cells().iter().enumerate() {
            let classes =
                classes(cell, cursor.visible && (column, row) == (cursor.col, cursor.row));
            match runs.last_mut() {
                Some((text, same)) if *same == classes => text.push(cell.char()),
                _ => runs.push((cell.char().into(), classes)),
            }
        }
        runs
    });
    Picture { rows: rows.collect() }
}

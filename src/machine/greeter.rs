//! The gateway's built-in service, for the demos: a few commands, and no shell.

use std::collections::VecDeque;

use retromux_devices::{Heard, Model};
use retromux_hosts::gateway::Session;

const LINE_LIMIT: usize = 72;
/// A caller who has this much unread is sent no more messages, and is not listened to.
const OUTPUT_LIMIT: usize = 4096;
const PROMPT: &str = "> ";
const HELP: &str = "\
who           who is on
tell N WORDS  a message to line N
say WORDS     a message to everyone
text          a long text, to feel the speed
bye           hang up
Backspace and Ctrl-U erase. Ctrl-C or BREAK stops output.
";
const SCANNED_STORY: &str = "\
HOW THESE WORDS REACH YOU

The CHIO has no UART for your line. It has one latch, which holds your
wire high or low, and one bit in a word that says how you hold yours.
A program reads that word eight times in every bit, watches for the
edge of a start bit, and counts its way to the middle of each of the
bits that follow. To send, it sets the latch at the right moments.
Sixteen teletypes share each word, so they cost no more than one.
";
const DRIVEN_STORY: &str = "\
HOW THESE WORDS REACH YOU

No guest is running. A host written for today's computers is working
the multiplexer through its own registers, as a period driver would,
and each character of this text crosses an emulated wire with its start
bit and stop bit. Put run = [\"bc\"] in the machine file in place of this
service, and the same line will lead to that program; put forward, and
it will lead to another emulator.
";

pub struct Greeter {
    line: u16,
    story: &'static str,
    echo: bool,
    typed: String,
    /// A line that has been entered, and waits for [`converse`].
    command: Option<String>,
    output: VecDeque<u8>,
    leaving: bool,
}

impl Greeter {
    pub fn new(model: Model, line: u16, via: Option<u16>, echo: bool) -> Self {
        let story = if model == Model::Chio { SCANNED_STORY } else { DRIVEN_STORY };
        let mut greeter = Self {
            line,
            story,
            echo,
            typed: String::new(),
            command: None,
            output: VecDeque::new(),
            leaving: false,
        };
        greeter.print(&format!("\nWelcome to retromux: {model} line {line}.\n"));
        if let Some(via) = via {
            greeter.print(&format!("Your keys cross synchronous line {via} and back.\n"));
        }
        greeter.print(&format!("Type help to see what you can do.\n{PROMPT}"));
        greeter
    }

    fn print(&mut self, text: &str) {
        if self.output.len() < OUTPUT_LIMIT {
            self.output.extend(text.replace('\n', "\r\n").bytes());
        }
    }

    fn echo(&mut self, text: &str) {
        if self.echo {
            self.print(text);
        }
    }

    /// Returns whether the caller has said goodbye, and been answered.
    pub fn serve(&mut self, session: &mut Session) -> bool {
        while self.command.is_none() && self.output.len() < OUTPUT_LIMIT / 2 && !self.leaving {
            match session
                .receive()
                .map(|heard| if let Heard::Byte(byte) = heard { byte & 0o177 } else { 3 })
            {
                None => break,
                Some(3) => {
                    session.discard_output();
                    (self.output, self.typed) = Default::default();
                    self.print(&format!("^C\n{PROMPT}"));
                }
                Some(key) => self.key(key),
            }
        }
        while self.output.front().is_some_and(|&byte| session.send(byte)) {
            self.output.pop_front();
        }
        self.leaving && self.output.is_empty()
    }

    fn key(&mut self, key: u8) {
        match key {
            // A driver that edits lines delivers Return as a line feed.
            b'\r' | b'\n' if self.echo == (key == b'\r') => {
                self.echo("\n");
                self.command = Some(std::mem::take(&mut self.typed));
            }
            0o10 | 0o177 | 0o25 => {
                let count = self.typed.len().min(if key == 0o25 { LINE_LIMIT } else { 1 });
                self.typed.truncate(self.typed.len() - count);
                self.echo(&"\x08 \x08".repeat(count));
            }
            b' '.. if self.typed.len() < LINE_LIMIT => {
                self.typed.push(key.into());
                self.echo(char::from(key).encode_utf8(&mut [0; 4]));
            }
            _ => {}
        }
    }

    fn hear(&mut self, from: u16, words: &str) {
        self.print(&format!("\nline {from} says: {words}\n{PROMPT}{}", self.typed));
    }
}

fn first_word(text: &str) -> (&str, &str) {
    text.trim().split_once(' ').map_or((text.trim(), ""), |(word, rest)| (word, rest.trim()))
}

/// Carries out each caller's command. Returns whether there was any.
pub fn converse<'a>(greeters: impl Iterator<Item = &'a mut Greeter>) -> bool {
    let (mut all, mut any): (Vec<&mut Greeter>, bool) = (greeters.collect(), false);
    for me in 0..all.len() {
        let Some(command) = all[me].command.take() else { continue };
        let ((verb, rest), from) = (first_word(&command), all[me].line);
        let reply = match &*verb.to_lowercase() {
            "" => String::new(),
            "help" => HELP.into(),
            "text" => all[me].story.into(),
            "who" => {
                let entry = |(other, greeter): (usize, &&mut Greeter)| {
                    format!("line {}{}\n", greeter.line, if other == me { " (you)" } else { "" })
                };
                all.iter().enumerate().map(entry).collect()
            }
            "say" => {
                all.iter_mut()
                    .enumerate()
                    .filter(|(other, _)| *other != me)
                    .for_each(|(_, other)| other.hear(from, rest));
                String::new()
            }
            "tell" => {
                let (line, words) = first_word(rest);
                let heard = all
                    .iter_mut()
                    .find(|other| line.parse() == Ok(other.line))
                    .map(|other| other.hear(from, words));
                heard.map_or("Nobody is on that line. Type who.\n", |()| "").into()
            }
            "bye" => {
                all[me].leaving = true;
                "Goodbye.\n".into()
            }
            _ => "No such command. Type help.\n".into(),
        };
        let prompt = if all[me].leaving { "" } else { PROMPT };
        all[me].print(&(reply + prompt));
        any = true;
    }
    any
}

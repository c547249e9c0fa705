//! A probe command's arguments.

use retromux_devices::Nanos;

use crate::syntax;

pub type Reply<T = String> = Result<T, String>;

pub struct Arguments<'a>(std::iter::Peekable<std::str::SplitWhitespace<'a>>);

/// A word as it can be quoted in an error.
pub fn short(word: &str) -> String {
    word.chars().take(24).collect()
}

impl<'a> Arguments<'a> {
    pub fn new(text: &'a str) -> Self {
        Self(text.split_whitespace().peekable())
    }

    pub fn is_empty(&mut self) -> bool {
        self.0.peek().is_none()
    }

    /// Called before a command takes effect, so that a refused one changes nothing.
    pub fn end(&mut self) -> Reply<()> {
        self.0
            .next()
            .map_or(Ok(()), |extra| Err(format!("{} is one argument too many", short(extra))))
    }

    pub fn word(&mut self, what: &str) -> Reply<&'a str> {
        self.0.next().ok_or_else(|| format!("{what} is missing"))
    }

    pub fn rest(&mut self) -> String {
        self.0.by_ref().collect::<Vec<_>>().join(" ")
    }

    pub fn octal(&mut self, what: &str, most: u32) -> Reply<u32> {
        let word = self.word(what)?;
        let value = syntax::octal(word).filter(|&value| value <= most);
        value
            .ok_or_else(|| format!("{what} must be octal, from 0 to {most:o}, not {}", short(word)))
    }

    pub fn data_word(&mut self) -> Reply<u16> {
        self.octal("a word", 0o177777).map(|word| word as u16)
    }

    pub fn byte(&mut self) -> Reply<u8> {
        self.octal("a byte", 0o377).map(|byte| byte as u8)
    }

    /// One or more, to the end.
    pub fn all<T>(&mut self, read: fn(&mut Self) -> Reply<T>) -> Reply<Vec<T>> {
        let mut values = vec![read(self)?];
        while !self.is_empty() {
            values.push(read(self)?);
        }
        Ok(values)
    }

    pub fn decimal(&mut self, what: &str) -> Reply<u32> {
        let word = self.word(what)?;
        word.parse().map_err(|_| format!("{what} must be a decimal number, not {}", short(word)))
    }

    pub fn duration(&mut self) -> Reply<Nanos> {
        match syntax::duration(&short(self.word("the duration")?))? {
            span if span <= 3600 * retromux_devices::SECOND => Ok(span),
            _ => Err("a duration may be at most 1h".into()),
        }
    }

    pub fn choice<T: Copy>(&mut self, choices: &[(&str, T)]) -> Reply<T> {
        let names = choices.iter().map(|(name, _)| *name).collect::<Vec<_>>().join(" or ");
        let word = self.word(&names)?;
        let found = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(word));
        found.map(|&(_, value)| value).ok_or_else(|| format!("write {names}, not {}", short(word)))
    }
}

//! A stream of whole numbers that knows its line.

use elbowroom_model::limits;
use elbowroom_model::spec::Count;

use crate::FileError;
use crate::error::Parsed;
use crate::text::shortened;

pub(super) struct Numbers<'a> {
    rest: &'a str,
    line: usize,
}

fn is_gap(letter: char) -> bool {
    letter.is_whitespace() || matches!(letter, '[' | ']' | ',' | '|')
}

impl<'a> Numbers<'a> {
    pub fn new(text: &'a str, first_line: usize) -> Self {
        Self { rest: text, line: first_line }
    }

    /// The line of the number that was read last.
    pub fn line(&self) -> usize {
        self.line
    }

    pub fn error(&self, message: impl Into<String>) -> FileError {
        FileError::on_line(self.line, message)
    }

    pub fn is_empty(&self) -> bool {
        self.rest.chars().all(is_gap)
    }

    fn word(&mut self) -> Option<&'a str> {
        let (gap, rest) = self.rest.split_at(self.rest.find(|letter| !is_gap(letter))?);
        let (word, rest) = rest.split_at(rest.find(is_gap).unwrap_or(rest.len()));
        (self.rest, self.line) = (rest, self.line + gap.matches('\n').count());
        Some(word)
    }

    pub fn signed(&mut self, what: &str) -> Parsed<i64> {
        match self.word() {
            None => Err(self.error(format!("{what} is missing; is the file cut short?"))),
            Some("true") => Ok(1),
            Some("false") => Ok(0),
            Some(word) => word.parse::<i32>().map(i64::from).map_err(|_| {
                let (most, found) = (limits::TIME, shortened(word, 30));
                self.error(format!("expected {what}, a whole number up to {most}; found `{found}`"))
            }),
        }
    }

    pub fn amount(&mut self, what: &str) -> Parsed<u32> {
        let count = Count::new(self.signed(what)? as f64);
        count.map(|count| count.0).map_err(|cause| self.error(format!("{what}: {cause}")))
    }

    pub fn amounts(&mut self, count: u32, what: &str) -> Parsed<Vec<u32>> {
        (0..count).map(|_| self.amount(what)).collect()
    }

    pub fn all(&mut self, what: &str) -> Parsed<Vec<u32>> {
        std::iter::from_fn(|| (!self.is_empty()).then(|| self.amount(what))).collect()
    }

    pub fn task_count(&mut self) -> Parsed<u32> {
        match self.amount("the number of tasks")? {
            count if count as usize <= limits::TASKS + 2 => Ok(count),
            count => Err(self.error(format!("{count} tasks are more than the limit of {}", limits::TASKS))),
        }
    }

    /// A count, and so many task numbers.
    pub fn successors(&mut self) -> Parsed<Vec<usize>> {
        let count = self.amount("the number of successors")?;
        (0..count).map(|_| Ok(self.amount("a successor")? as usize)).collect()
    }

    pub fn expect(&mut self, wanted: usize, what: &str) -> Parsed {
        match self.signed(what)? {
            found if found == wanted as i64 => Ok(()),
            found => Err(self.error(format!("expected {what} {wanted}, found {found}"))),
        }
    }

    pub fn end(&mut self) -> Parsed {
        self.word().map_or(Ok(()), |word| {
            Err(self.error(format!("`{}` is one more than the counts before it allow", shortened(word, 30))))
        })
    }
}

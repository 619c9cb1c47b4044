//! Job shops: the OR-Library's `.jss`, and the flexible `.fjs` of Brandimarte and of Hurink, Jurisch and Thole.
//!
//! Both have a line with the numbers of jobs and machines, and then a row for each job. A row may wrap over lines,
//! but ends with one, so that a number too many or too few is found on its own line.

use elbowroom_model::limits;
use elbowroom_model::spec::{self, Count, Map};

use super::mode;
use crate::error::Parsed;
use crate::text::{narrowed, shortened};
use crate::{Contents, FileError, Place};

/// The most characters of a word that an error quotes.
const LONGEST_WORD: usize = 30;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Layout {
    /// For each operation, its machine (from 0) and its time.
    Classic,
    /// The number of operations; for each its number of choices; for each of those its machine (from 1) and its time.
    Flexible,
}

/// A line that holds more than a comment.
#[derive(Clone, Copy)]
struct Line<'a> {
    number: usize,
    text: &'a str,
}

impl<'a> Line<'a> {
    fn words(self) -> impl Iterator<Item = &'a str> + use<'a> {
        self.text.split(is_gap).filter(|word| !word.is_empty())
    }

    fn is_numbers(self) -> bool {
        self.words()
            .all(|word| word.starts_with(|first: char| first.is_ascii_digit()) && word.parse::<f64>().is_ok())
    }

    fn error(self, message: impl Into<String>) -> FileError {
        FileError::on_line(self.number, message)
    }
}

/// A spreadsheet puts commas or semicolons between the numbers.
fn is_gap(letter: char) -> bool {
    letter.is_whitespace() || matches!(letter, ',' | ';')
}

/// The lines from the first that has only numbers. The OR-Library puts a title above that.
fn lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    all_lines(text).skip_while(|line| !line.is_numbers())
}

fn all_lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    let uncommented = text.lines().map(|line| line.split_once('#').map_or(line, |(before, _)| before));
    // The OR-Library rules off each problem with plus signs.
    let is_rule = |line: &Line| line.words().all(|word| word.bytes().all(|letter| letter == b'+'));
    (1..).zip(uncommented).map(|(number, text)| Line { number, text }).filter(move |line| !is_rule(line))
}

/// Whether a text begins as a job shop does: with a line of two or three numbers, and then more numbers.
pub(crate) fn is_likely(text: &str) -> bool {
    let mut numeric = lines(text);
    let (Some(counts), Some(row)) = (numeric.next(), numeric.next()) else { return false };
    let (count_words, row_words) = (counts.words().count(), row.words().count());
    if !(2..=3).contains(&count_words) || !row.is_numbers() {
        return false;
    }
    let has_title = all_lines(text).next().is_some_and(|first| first.number < counts.number);
    // A task list's headings look like a title, so below one the numbers must add up and form no table.
    let adds_up = |layout| rows(text, layout).is_ok();
    !has_title || (row_words > count_words && (adds_up(Layout::Classic) || adds_up(Layout::Flexible)))
}

/// Reads a text that does not say which layout it has.
pub(crate) fn read_either(text: &str) -> Parsed<Contents> {
    match (rows(text, Layout::Classic), rows(text, Layout::Flexible)) {
        (Ok(shop), Err(_)) | (Err(_), Ok(shop)) => Ok(shop.contents()),
        (Ok(_), Ok(_)) => Err("these numbers are both a job shop and a flexible job shop; \
                               rename the file to .jss or .fjs to say which"
            .into()),
        (Err(classic), Err(flexible)) => {
            let line = |error: &FileError| match error.place {
                Some(Place::Line(line)) => line,
                _ => 0,
            };
            // The layout that fits for longer is likely the one that was meant.
            let (nearer, kind) = match line(&classic).cmp(&line(&flexible)) {
                _ if classic == flexible => return Err(classic),
                std::cmp::Ordering::Greater => (classic, "as a job shop (.jss)"),
                std::cmp::Ordering::Less => (flexible, "as a flexible job shop (.fjs)"),
                std::cmp::Ordering::Equal => {
                    let message = format!(
                        "this is neither kind of job shop. As .jss: {}. As .fjs: {}. If it is a task list, give it headings",
                        classic.message, flexible.message
                    );
                    return Err(FileError { message, ..classic });
                }
            };
            Err(FileError { message: format!("read {kind}: {}", nearer.message), ..nearer })
        }
    }
}

pub(crate) fn read(text: &str, layout: Layout) -> Parsed<Contents> {
    let (other, extension) = match layout {
        Layout::Classic => (Layout::Flexible, "fjs"),
        Layout::Flexible => (Layout::Classic, "jss"),
    };
    rows(text, layout).map(Shop::contents).map_err(|mut error| {
        if rows(text, other).is_ok() {
            error.message +=
                &format!(". The whole file would fit `.{extension}`; if that is what it is, rename it");
        }
        error
    })
}

/// A machine, from 1, and the time on it.
type Choice = (u32, u32);

struct Operation {
    line: usize,
    choices: Vec<Choice>,
}

struct Shop {
    machine_count: u32,
    jobs: Vec<Vec<Operation>>,
}

/// The numbers below the first line.
struct Reader<'a, L> {
    lines: L,
    line: Line<'a>,
    /// What is left of that line.
    rest: &'a str,
    machine_count: u32,
    operation_count: usize,
}

fn rows(text: &str, layout: Layout) -> Parsed<Shop> {
    let text = narrowed(text);
    let mut lines = lines(&text);
    let first = lines
        .next()
        .ok_or("no line has the numbers of jobs and machines, such as `10 5`; is this a job shop?")?;
    let mut reader = Reader { lines, line: first, rest: first.text, machine_count: 0, operation_count: 0 };
    let job_count = reader.counts(layout)?;
    let mut jobs = Vec::new();
    for job in 1..=job_count {
        if !reader.next_line() {
            let found = job - 1;
            return Err(first.error(format!(
                "the number of jobs is {job_count}, but there are rows for {found}; is the file cut short?"
            )));
        }
        jobs.push(reader.job(job, layout)?);
    }
    if reader.next_line() {
        let cause = format!(
            "the number of jobs on line {} is {job_count}, and this is one row more; correct that number, or keep one problem in a file",
            first.number
        );
        return Err(reader.line.error(cause));
    }
    Ok(Shop { machine_count: reader.machine_count, jobs })
}

impl<'a, L: Iterator<Item = Line<'a>>> Reader<'a, L> {
    fn next_line(&mut self) -> bool {
        let Some(line) = self.lines.next() else { return false };
        (self.line, self.rest) = (line, line.text);
        true
    }

    fn word_on_line(&mut self) -> Option<&'a str> {
        let rest = self.rest.trim_start_matches(is_gap);
        let (word, rest) = rest.split_at(rest.find(is_gap).unwrap_or(rest.len()));
        self.rest = rest;
        Some(word).filter(|word| !word.is_empty())
    }

    /// `what` is called only for an error.
    fn number(&mut self, least: u32, most: u32, what: impl Fn() -> String) -> Parsed<u32> {
        let word = match self.word_on_line() {
            None if self.next_line() => self.word_on_line(),
            word => word,
        };
        let Some(word) = word else {
            return Err(self.line.error(format!("{} is missing; is the file cut short?", what())));
        };
        // A spreadsheet may write `7.0`.
        let whole = word.strip_suffix(".0").unwrap_or(word);
        whole.parse().ok().filter(|number| (least..=most).contains(number)).ok_or_else(|| {
            let found = shortened(word, LONGEST_WORD);
            self.line
                .error(format!("expected {}, a whole number from {least} to {most}; found `{found}`", what()))
        })
    }

    /// Reads the first line, and returns the number of jobs.
    fn counts(&mut self, layout: Layout) -> Parsed<u32> {
        let (most_words, expected) = match layout {
            Layout::Classic => (2, "the numbers of jobs and machines"),
            // A mean with a decimal comma is two words.
            Layout::Flexible => {
                (4, "the numbers of jobs and machines, and perhaps the mean number of choices")
            }
        };
        let word_count = self.line.words().count();
        if !(2..=most_words).contains(&word_count) {
            return Err(self
                .line
                .error(format!("expected {expected}; the count of numbers here is {word_count}")));
        }
        let job_count = self.number(1, limits::TASKS as u32, || "the number of jobs".to_owned())?;
        self.machine_count =
            self.number(1, limits::MACHINES as u32, || "the number of machines".to_owned())?;
        if layout == Layout::Classic {
            self.count_operations((job_count as usize).saturating_mul(self.machine_count as usize))?;
        }
        Ok(job_count)
    }

    fn count_operations(&mut self, more: usize) -> Parsed {
        self.operation_count = self.operation_count.saturating_add(more);
        limits::check(self.operation_count, limits::TASKS, "the shop has", "operations")
            .map_err(|cause| self.line.error(cause))
    }

    fn job(&mut self, job: u32, layout: Layout) -> Parsed<Vec<Operation>> {
        let first_line = self.line;
        let read = self.operations(job, layout).and_then(|operations| match self.word_on_line() {
            None => Ok(operations),
            Some(word) => {
                let (count, word) = (operations.len(), shortened(word, LONGEST_WORD));
                Err(self.line.error(format!("job {job} ends after {count} operations, but its row goes on with `{word}`; check the counts")))
            }
        });
        read.map_err(|error| match self.line.number {
            line if line == first_line.number => error,
            line => first_line.error(format!(
                "the row of job {job} has too few numbers, or is wrapped and has a fault on line {line}: {}",
                error.message
            )),
        })
    }

    fn operations(&mut self, job: u32, layout: Layout) -> Parsed<Vec<Operation>> {
        let mut count = self.machine_count;
        if layout == Layout::Flexible {
            count =
                self.number(1, limits::TASKS as u32, || format!("the number of operations of job {job}"))?;
            self.count_operations(count as usize)?;
        }
        let mut operations = Vec::new();
        for operation in 1..=count {
            let (choice_count, first_machine) = match layout {
                Layout::Classic => (1, 0),
                Layout::Flexible => {
                    let what = || format!("the number of machines for operation {job}.{operation}");
                    (self.number(1, limits::MODES as u32, what)?, 1)
                }
            };
            let mut choices = Vec::new();
            for _ in 0..choice_count {
                let last_machine = first_machine + self.machine_count - 1;
                let machine = self.number(first_machine, last_machine, || {
                    format!("a machine for operation {job}.{operation}")
                })?;
                let time = self
                    .number(0, limits::TIME as u32, || format!("the time of operation {job}.{operation}"))?;
                choices.push((machine + 1 - first_machine, time));
            }
            operations.push(Operation { line: self.line.number, choices });
        }
        Ok(operations)
    }
}

impl Shop {
    fn contents(self) -> Contents {
        let mut contents = Contents::default();
        contents.spec.resources =
            (1..=self.machine_count).map(|machine| (machine_name(machine), 1.into())).collect();
        for (job, operations) in (1u32..).zip(self.jobs) {
            let (job, mut tasks) = (job.to_string(), Map::default());
            contents.origin.mark(&["jobs", &job], Place::Line(operations[0].line));
            for (number, operation) in (1..).zip(operations) {
                tasks.insert(number.to_string(), task(number, &operation.choices));
            }
            contents.spec.jobs.insert(job, spec::Job { tasks, ..Default::default() });
        }
        contents
    }
}

fn machine_name(machine: u32) -> String {
    format!("M{machine}")
}

fn task(number: u32, choices: &[Choice]) -> spec::Task {
    let on_machine = |&(machine, time): &Choice| {
        mode(time, Some([(machine_name(machine), spec::Need::Units(Count(1)))].into_iter().collect()))
    };
    let after = (number > 1).then(|| [(number - 1).to_string()].into_iter().collect());
    match choices {
        [only] => {
            let spec::Mode { duration, needs, .. } = on_machine(only);
            spec::Task { duration, needs, after, ..Default::default() }
        }
        _ => {
            spec::Task { modes: Some(choices.iter().map(on_machine).collect()), after, ..Default::default() }
        }
    }
}

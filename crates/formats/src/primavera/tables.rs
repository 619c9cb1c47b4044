//! The tables of an XER file. `%T` names a table, `%F` its fields, each `%R` is a row, and `%E` ends the file.

use std::borrow::Cow;

use elbowroom_model::time::parse_date;
use elbowroom_model::{Time, limits};
use rustc_hash::FxHashMap;

use super::minutes;
use super::remarks::{Remark, Remarks};
use crate::FileError;
use crate::error::Parsed;
use crate::text::{narrowed, shortened};

/// The tables that bear on a plan. No fault in any other is an error.
const WANTED: [&str; 12] = [
    "CALENDAR",
    "PROJECT",
    "PROJWBS",
    "ROLELIMIT",
    "ROLERATE",
    "ROLES",
    "RSRC",
    "RSRCRATE",
    "SCHEDOPTIONS",
    "TASK",
    "TASKPRED",
    "TASKRSRC",
];

/// The other tables whose content a planner may miss, with P6's words for it.
const UNREAD: [(&str, &str); 6] = [
    ("TASKACTV", "activity codes"),
    ("UDFVALUE", "user-defined fields"),
    ("TASKMEMO", "notebooks"),
    ("TASKPROC", "steps"),
    ("PROJCOST", "expenses"),
    ("RISK", "risks"),
];

const MOST_HOURS: f64 = limits::YEARS * 365.0 * 24.0;

/// The most characters of a value that an error quotes.
const LONGEST_QUOTE: usize = 40;

#[derive(Default)]
pub(super) struct Tables<'a> {
    wanted: FxHashMap<&'static str, Table<'a>>,
    /// Each with its line.
    unread: Vec<(usize, &'static str)>,
}

#[derive(Default)]
struct Table<'a> {
    /// The line of `%F`.
    line: usize,
    /// The position of each field, by its name in lower case.
    fields: FxHashMap<String, usize>,
    width: usize,
    /// Each with its line.
    rows: Vec<(usize, Vec<Cow<'a, str>>)>,
}

#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    fields: &'a FxHashMap<String, usize>,
    cells: &'a [Cow<'a, str>],
    pub line: usize,
}

/// With ASCII in place of full-width text, a space that does not break, and the typographic minus.
pub(super) fn narrow(text: &str) -> Cow<'_, str> {
    if text.is_ascii() {
        text.into()
    } else {
        narrowed(text).replace('\u{a0}', " ").replace('−', "-").into()
    }
}

/// P6 doubles each quotation mark. A spreadsheet that saved the file may have put a pair around the cell.
fn unquoted(cell: &str) -> Cow<'_, str> {
    let cell = cell.trim();
    let is_wrapped = |inner: &&str| !inner.replace("\"\"", "").contains('"');
    let cell =
        cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).filter(is_wrapped).unwrap_or(cell);
    if cell.contains("\"\"") { cell.replace("\"\"", "\"").into() } else { cell.into() }
}

fn keyword(cell: &str) -> String {
    narrow(&unquoted(cell)).to_ascii_uppercase()
}

impl<'a> Tables<'a> {
    pub fn parse(text: &'a str) -> Parsed<Self> {
        let mut tables = Self::default();
        let (mut current, mut has_tables, mut last_line) = (None, false, 0);
        let mut lines = (1..).zip(text.lines()).filter(|(_, text)| !text.trim().is_empty());
        while let Some((line, text)) = lines.next() {
            let (mark, rest) = text.split_once('\t').unwrap_or((text, ""));
            let table = current.map(|name| tables.wanted.entry(name).or_default());
            match (keyword(mark).as_str(), table) {
                ("%T", _) => {
                    let name = keyword(rest);
                    tables.unread.extend(
                        UNREAD.iter().find(|(unread, _)| *unread == name).map(|&(_, what)| (line, what)),
                    );
                    (current, has_tables) = (WANTED.into_iter().find(|&wanted| wanted == name), true);
                }
                ("%E", _) if lines.any(|(_, text)| text.starts_with('%')) => {
                    let message = "more tables follow the end mark `%E`; export all projects to one file";
                    return Err(FileError::on_line(line, message));
                }
                ("%E", _) => return Ok(tables),
                ("%F", Some(table)) => table.set_fields(line, rest)?,
                ("%R", Some(table)) => table.add_row(line, rest)?,
                (_, Some(table)) => table.continue_row(line, text)?,
                (_, None) => {}
            }
            last_line = line;
        }
        if !has_tables {
            let message = "this is not an XER file: no line has `%T`, a tab and a table's name; in P6, choose File, Export, Primavera PM (XER)";
            return Err(FileError::on_line(1, message));
        }
        Err(FileError::on_line(
            last_line,
            "the file is cut off, since it lacks the end mark `%E`; export it again",
        ))
    }

    pub fn remark_on_unread(&self, remarks: &mut Remarks) {
        for &(line, what) in &self.unread {
            remarks.add(Remark::Unread, line, what);
        }
    }

    /// The rows of a table, which may be absent. If it has any, it must have the `required` fields.
    pub fn rows(&'a self, name: &str, required: &[&str]) -> Parsed<Vec<Row<'a>>> {
        debug_assert!(WANTED.contains(&name));
        let Some(table) = self.wanted.get(name).filter(|table| !table.rows.is_empty()) else {
            return Ok(Vec::new());
        };
        if let Some(missing) = required.iter().find(|&&field| !table.fields.contains_key(field)) {
            let message = format!("the table {name} has no field `{missing}`; export the file again");
            return Err(FileError::on_line(table.line, message));
        }
        Ok(table.rows.iter().map(|(line, cells)| Row { fields: &table.fields, cells, line: *line }).collect())
    }
}

impl<'a> Table<'a> {
    fn set_fields(&mut self, line: usize, text: &str) -> Parsed {
        let names: Vec<_> = text.trim_end().split('\t').map(|name| keyword(name).to_lowercase()).collect();
        let width = names.len();
        let fields = names.into_iter().zip(0..).collect();
        if !self.rows.is_empty() && fields != self.fields {
            let message = format!("this table has other fields on line {}; export the file again", self.line);
            return Err(FileError::on_line(line, message));
        }
        (self.line, self.fields, self.width) = (line, fields, width);
        Ok(())
    }

    fn add_row(&mut self, line: usize, text: &'a str) -> Parsed {
        if self.fields.is_empty() {
            return Err(FileError::on_line(
                line,
                "this row comes before the `%F` line that names its fields",
            ));
        }
        self.rows.push((line, text.split('\t').map(unquoted).collect()));
        self.check_width(line)
    }

    /// A line with no mark continues a cell that holds a line break.
    fn continue_row(&mut self, line: usize, text: &'a str) -> Parsed {
        let stray = || FileError::on_line(line, "this line should begin with `%T`, `%F` or `%R` and a tab");
        let (_, cells) = self.rows.last_mut().filter(|_| !text.starts_with('%')).ok_or_else(stray)?;
        let mut more = text.split('\t').map(unquoted);
        if let Some((broken, rest)) = cells.last_mut().zip(more.next()) {
            broken.to_mut().extend([" ", &rest]);
        }
        cells.extend(more);
        self.check_width(line)
    }

    fn check_width(&mut self, line: usize) -> Parsed {
        let Some((_, cells)) = self.rows.last_mut() else { return Ok(()) };
        if cells.iter().skip(self.width).any(|cell| !cell.is_empty()) {
            let (found, width) = (cells.len(), self.width);
            let message = format!(
                "this row has {found} values for {width} fields; look for a stray tab, or a missing `%R`"
            );
            return Err(FileError::on_line(line, message));
        }
        cells.truncate(self.width);
        Ok(())
    }
}

impl<'a> Row<'a> {
    pub fn error(&self, message: impl Into<String>) -> FileError {
        FileError::on_line(self.line, message)
    }

    fn unexpected(&self, field: &str, expected: &str) -> FileError {
        let found = shortened(self.text(field).unwrap_or_default(), LONGEST_QUOTE);
        self.error(format!("`{field}` should be {expected}, but is `{found}`"))
    }

    /// `None` for a field that is absent or empty.
    pub fn text(&self, field: &str) -> Option<&'a str> {
        let cell = self.cells.get(*self.fields.get(field)?)?.trim();
        (!cell.is_empty()).then_some(cell)
    }

    /// A key by which rows refer to each other. `2401.0` is `2401`.
    pub fn key(&self, field: &str) -> Option<String> {
        let key = narrow(self.text(field)?);
        match key.split_once(['.', ',']) {
            Some((whole, fraction)) if fraction.bytes().all(|digit| digit == b'0') => Some(whole.to_owned()),
            _ => Some(key.into_owned()),
        }
    }

    pub fn required_key(&self, field: &str) -> Parsed<String> {
        self.key(field).ok_or_else(|| self.error(format!("this row has no `{field}`; export the file again")))
    }

    /// The meaning of one of P6's code words, in any letter case.
    pub fn choice<T: Copy>(&self, field: &str, choices: &[(&str, T)]) -> Parsed<Option<T>> {
        let Some(word) = self.text(field).map(narrow) else { return Ok(None) };
        // Some exports put a number after the word, as in `PR_FF1`.
        let word = word.trim_end_matches(|letter: char| letter.is_ascii_digit());
        match choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(word)) {
            Some(&(_, meaning)) => Ok(Some(meaning)),
            None => {
                let names: Vec<_> = choices.iter().map(|&(name, _)| name).collect();
                Err(self.unexpected(field, &format!("one of {}", names.join(", "))))
            }
        }
    }

    pub fn flag(&self, field: &str) -> Parsed<Option<bool>> {
        self.choice(field, &[("Y", true), ("N", false)])
    }

    /// P6 writes the decimal sign of its user's locale, and never groups digits.
    pub fn number(&self, field: &str) -> Parsed<Option<f64>> {
        let Some(text) = self.text(field) else { return Ok(None) };
        let number = narrow(text).replace(',', ".").parse().ok().filter(|number: &f64| number.is_finite());
        number.map(Some).ok_or_else(|| self.unexpected(field, "a number"))
    }

    pub fn amount(&self, field: &str) -> Parsed<Option<f64>> {
        match self.number(field)? {
            Some(..0.0) => Err(self.unexpected(field, "0 or more")),
            amount => Ok(amount),
        }
    }

    /// A number of hours, in whole minutes.
    pub fn lag(&self, field: &str) -> Parsed<Option<Time>> {
        match self.number(field)? {
            Some(hours) if hours.abs() > MOST_HOURS => {
                Err(self.unexpected(field, &format!("at most {MOST_HOURS} hours")))
            }
            hours => Ok(hours.map(minutes::from_hours)),
        }
    }

    pub fn duration(&self, field: &str) -> Parsed<Option<Time>> {
        self.amount(field)?;
        self.lag(field)
    }

    pub fn moment(&self, field: &str) -> Parsed<Option<Time>> {
        let Some(text) = self.text(field).map(narrow) else { return Ok(None) };
        // Delphi's zero, which P6 writes for "no date".
        if text.starts_with("1899-12-30") {
            return Ok(None);
        }
        let written = parse_date(&text, None)
            .map_err(|_| self.unexpected(field, "a date with the year first, such as 2027-03-01 08:00"))?;
        Ok(Some(minutes::from_civil(written.date.to_datetime(written.time.unwrap_or_default()))))
    }
}

/// The position of each row, by its key.
pub(super) fn index(rows: &[Row], field: &str) -> Parsed<FxHashMap<String, usize>> {
    let mut positions = FxHashMap::default();
    for (position, row) in rows.iter().enumerate() {
        if let Some(other) = positions.insert(row.required_key(field)?, position) {
            let line = rows[other].line;
            return Err(row.error(format!("line {line} has the same `{field}`; remove one of the two rows")));
        }
    }
    Ok(positions)
}

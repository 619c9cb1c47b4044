//! How each column of a file was read, as data and as a table for a person.

use std::fmt;

use super::cells::is_error;
use super::located::{Basis, Located, Use};
use super::mapping::flag;
use super::recognise::Guess;
use crate::Place;
use crate::error::column_letters;
use crate::text::shortened;

/// The most characters of a heading or a cell that are shown, and the most columns.
const LONGEST_SHOWN: usize = 30;
const MOST_SHOWN: usize = 40;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ColumnReading {
    /// Empty in a file of one table.
    pub sheet: String,
    /// What the table lists, such as `tasks`.
    pub table: String,
    /// As a spreadsheet names it, such as `C`.
    pub letters: String,
    /// What a mapping calls it.
    pub heading: String,
    /// Its first cell that is not empty.
    pub example: Option<String>,
    /// What it was read as, in the words of a mapping, and why.
    pub meaning: Option<(String, Basis)>,
    /// What it looks like, if it was not read as that.
    pub guess: Option<String>,
    /// That of its heading.
    pub place: Place,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ColumnReadings(pub Vec<ColumnReading>);

impl ColumnReading {
    /// The flag that would make the guess hold.
    pub fn flag(&self) -> Option<String> {
        self.guess.as_ref().map(|guess| flag(&self.heading, guess))
    }

    fn verdict(&self) -> String {
        let read = match &self.meaning {
            Some((meaning, Basis::Heading)) => meaning.clone(),
            Some((meaning, Basis::Mapping)) => format!("{meaning}, as mapped"),
            Some((meaning, Basis::Values)) => format!("{meaning}, by its values"),
            None => "not used".to_owned(),
        };
        match (&self.guess, self.flag()) {
            (Some(guess), Some(flag)) => format!("{read}; perhaps {guess}: {flag}"),
            _ => read,
        }
    }
}

impl ColumnReadings {
    /// Marks the columns whose headings are at these places as not used.
    pub(super) fn withdraw(&mut self, places: &[Place]) {
        self.0
            .iter_mut()
            .filter(|column| places.contains(&column.place))
            .for_each(|column| column.meaning = None);
    }

    /// Adds the columns of a table, but for a Gantt chart and those that are wholly empty.
    pub(super) fn add(&mut self, table: &Located, guesses: &[Guess]) {
        for (position, column) in table.examined() {
            let example =
                table.texts(position).find(|text| !is_error(text)).map(|text| shortened(text, LONGEST_SHOWN));
            let meaning = match &column.used {
                Use::Chart => continue,
                Use::Unknown if example.is_none() && !column.has_heading => continue,
                Use::Unknown => None,
                Use::Ignored => Some(("ignore".to_owned(), Basis::Mapping)),
                Use::Amount(_, basis) => Some(("needs".to_owned(), *basis)),
                Use::Key((key, unit), basis) => {
                    let unit = unit
                        .map(|unit| format!(" ({})", if unit == "ed" { "calendar days" } else { unit }))
                        .unwrap_or_default();
                    Some((key.heading().to_lowercase() + &unit, *basis))
                }
            };
            self.0.push(ColumnReading {
                sheet: table.grid.name.clone(),
                table: table.subject.name().to_lowercase(),
                letters: column_letters(position + 1),
                heading: column.heading.clone(),
                place: table.place_of_heading(position),
                example,
                meaning,
                guess: guesses
                    .iter()
                    .find(|guess| guess.position == position)
                    .map(|guess| guess.meaning.clone()),
            });
        }
    }
}

/// The columns of the tables of tasks, each on a line of its own. Where each is simply what its heading says, nothing.
impl fmt::Display for ColumnReadings {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let columns: Vec<_> =
            self.0.iter().filter(|column| column.table == "tasks").take(MOST_SHOWN).collect();
        if columns.iter().all(|column| matches!(column.meaning, Some((_, Basis::Heading)))) {
            return Ok(());
        }
        let heading = |column: &ColumnReading| shortened(&column.heading, LONGEST_SHOWN);
        let example = |column: &ColumnReading| column.example.clone().unwrap_or_default();
        let width = |text: &dyn Fn(&ColumnReading) -> String| {
            columns.iter().map(|column| text(column).chars().count()).max().unwrap_or(0)
        };
        let (headings, examples) = (width(&heading), width(&example));
        for (index, column) in columns.iter().enumerate() {
            if index == 0 || columns[index - 1].sheet != column.sheet {
                let sheet = if column.sheet.is_empty() {
                    String::new()
                } else {
                    format!(" of sheet {}", column.sheet)
                };
                write!(out, "\nThe columns{sheet}, each with its first cell and what it was taken for:")?;
            }
            let (letters, verdict) = (&column.letters, column.verdict());
            write!(
                out,
                "\n  {letters:2} {:headings$}  {:examples$}  {verdict}",
                heading(column),
                example(column)
            )?;
        }

        write!(out, "\nA flag such as {} says what a column means.", flag("Dauer", "duration (h)"))
    }
}

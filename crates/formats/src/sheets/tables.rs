//! Reads the rows of a table as records.

use elbowroom_model::check::abridged;
use elbowroom_model::spec::{closest, unknown};
use serde_json::Value;

use super::cells::{Kind, UNSAVED_FORMULA, is_blank, is_error, is_remark};
use super::columns::{Naming, Subject, is_among, plain};
use super::grid::Grid;
use super::headings::KEY_MARK;
use super::located::{Basis, Located, Use};
use super::mapping::{Mapping, flag};
use super::recognise::Guess;
use super::record::Record;
use super::{error_at, filled, sum_rows, tentative};
use crate::error::Parsed;
use crate::{FileError, Place};

/// A column that is recognised stays in `meta` too, unless it is one of these, whose text a task shows anyway.
const SHOWN_ANYWAY: [&str; 7] = ["id", "task", "name", "duration", "least", "most", "effort"];

const REMARKS: &str = "notes note comments comment remarks remark description details";

/// The keys that name a task, the first that a table has being its id.
pub(super) const NAMING: [&str; 3] = ["id", "task", "name"];

pub(super) struct Table {
    pub subject: Subject,
    pub records: Vec<Record>,
    /// The columns that are ours.
    pub headings: Vec<Heading>,
    /// See [`Located::linked_by`].
    pub linked_by: Option<&'static str>,
    /// The headings that are not ours, and have no warning of their own.
    pub others: Vec<(String, Place)>,
}

pub(super) struct Heading {
    pub key: &'static str,
    pub text: String,
    pub place: Place,
    pub basis: Basis,
}

/// Reads the first rows of a grid as names and values. Only in the sheet of settings is an unknown name an error.
pub(super) fn read_settings(grid: &Grid, rows: usize, mapping: &Mapping, settings: &mut Record) -> Parsed {
    for (row, cells) in &grid.rows[..rows] {
        let mut cells = filled(cells);
        let (Some((at, name)), Some((column, value))) = (cells.next(), cells.next()) else { continue };
        let mapped = mapping.find(&grid.name, name).and_then(|entry| entry.column(Subject::Settings));
        match mapped
            .or_else(|| Subject::Settings.column(name))
            .or_else(|| tentative::setting(grid, name, value))
        {
            Some(meaning) => settings.read(grid, grid.place(*row, column), value, meaning)?,
            None if !grid.is_settings() || is_remark(name) || plain(value) == "value" => {}
            None => {
                let known = Subject::Settings.columns().iter().map(|column| column.key);
                return Err(error_at(grid.place(*row, at), unknown("setting", name, known)));
            }
        }
    }
    Ok(())
}

/// What to say of a grid in which no table was found.
pub(super) fn left_out(grid: &Grid) -> Option<FileError> {
    let (name, (first_row, _)) = (&grid.name, grid.rows.first()?);
    if name.is_empty() {
        return Some(FileError::on_line(
            *first_row,
            "the rows from here have no headings that are known, and are left out",
        ));
    }
    let is_meant_for_people = grid.is_settings() || ["help", "readme", "notes"].contains(&&*plain(name));
    (!is_meant_for_people)
        .then(|| format!("sheet `{name}` has no headings that are known, and is left out").into())
}

/// `is_exact` says that Elbowroom wrote the file, so that each row is a record, whatever it is called.
pub(super) fn read(
    located: &Located,
    guesses: &[Guess],
    is_exact: bool,
    warnings: &mut Vec<FileError>,
) -> Parsed<Table> {
    let Located { grid, subject, linked_by, .. } = *located;
    let mut table =
        Table { subject, records: Vec::new(), headings: Vec::new(), linked_by, others: Vec::new() };
    table.read_headings(located, guesses, warnings)?;
    warnings.extend(located.misfits.iter().cloned());
    warnings.extend(guesses.iter().filter_map(|guess| guess.warning(located)));
    let mut reader = RowReader { located, warnings, told: vec![false; located.columns.len()] };
    let mut rows = located.rows.clone();
    if is_exact {
        rows.extend(&located.sum_rows);
        rows.sort_by_key(|&(row, _)| row);
    }
    let empty_above_headings = grid.empty_rows_above(grid.rows[located.index].0);
    // Where a sheet's first row lies in a group of rows, the sums stand below their groups.
    let has_heads_above = rows.first().is_none_or(|(row, _)| !grid.row_levels.contains_key(row));
    for (row, cells) in rows {
        if let Some(above) = table.records.last_mut().filter(|_| continues_above(located, row, cells)) {
            reader.read(above, row, cells)?;
            continue;
        }
        let mut record = Record::new(grid.place(row, filled(cells).next().map_or(0, |(first, _)| first)));
        reader.read(&mut record, row, cells)?;
        let named_at = NAMING.into_iter().filter_map(|key| located.position(key));
        // Ids that are numbers may be padded to the right.
        let named_at = named_at.filter(|&at| {
            cells.get(at).is_some_and(|text| text.contains(char::is_alphabetic))
                || located.position("id") != Some(at)
        });
        let level = grid.row_levels.get(&row).filter(|_| has_heads_above);
        record.indent = named_at.filter_map(|position| grid.indents.get(&(row, position))).chain(level).sum();
        record.empty_rows_above = grid.empty_rows_above(row).saturating_sub(empty_above_headings);
        table.records.push(record);
    }
    warnings.extend(sums(located).filter(|_| !is_exact));
    warnings.extend(hidden_rows(located));
    Ok(table)
}

/// Whether a row is a further line of the task above, whose name is merged over both.
fn continues_above<'a>(located: &Located<'a>, row: usize, cells: &'a [String]) -> bool {
    let is_merged = |key: &str| {
        located
            .position(key)
            .is_some_and(|position| located.grid.merged_with_above.contains(&(row, position)))
    };
    located.subject.lists_tasks()
        && NAMING.into_iter().find(|key| located.has(key)).is_some_and(is_merged)
        && ["duration", "effort"].into_iter().all(|key| is_merged(key) || located.cell(cells, key).is_none())
}

fn sums(located: &Located) -> Option<FileError> {
    let &(row, cells) = located.sum_rows.first()?;
    let labels = located.sum_rows.iter().filter_map(|(_, cells)| sum_rows::label(cells));
    let labels: Vec<_> = labels.map(|(_, text)| format!("`{text}`")).collect();
    let message = match &labels[..] {
        [only] => format!("the row {only} is taken for a sum, and left out"),
        _ => format!("these rows are taken for sums, and left out: {}", abridged(&labels, ", ")),
    };
    Some(error_at(located.grid.place(row, sum_rows::label(cells)?.0), message))
}

fn hidden_rows(located: &Located) -> Option<FileError> {
    let is_read = |row: &usize| located.rows.binary_search_by_key(row, |&(number, _)| number).is_ok();
    let rows: Vec<_> = located.grid.hidden_rows.iter().copied().filter(is_read).collect();
    let numbers: Vec<_> = rows.iter().map(ToString::to_string).collect();
    let place = located.grid.place(*rows.first()?, 0);
    Some(error_at(
        place,
        format!(
            "hidden rows are planned like the others; delete those that should not be: {}",
            abridged(&numbers, ", ")
        ),
    ))
}

struct RowReader<'a> {
    located: &'a Located<'a>,
    warnings: &'a mut Vec<FileError>,
    /// The columns that have had a warning.
    told: Vec<bool>,
}

impl<'a> RowReader<'a> {
    /// The last heading, if this position lies beyond it and it is over remarks, whose commas are often not quoted.
    fn remarks_before(&self, position: usize) -> Option<&'a str> {
        let last = &self.located.columns[self.located.stated_width.filter(|&width| position >= width)? - 1];
        let is_of_remarks = match last.used {
            Use::Unknown => is_among(&plain(&last.heading), REMARKS),
            Use::Ignored => true,
            _ => false,
        };
        is_of_remarks.then_some(&last.heading)
    }

    fn read(&mut self, record: &mut Record, row: usize, cells: &[String]) -> Parsed {
        let Located { grid, columns, stated_width, .. } = self.located;
        for (position, text) in filled(cells) {
            let (place, column) = (grid.place(row, position), &columns[position]);
            let is_own_data = match &column.used {
                Use::Chart => false,
                Use::Key(meaning @ (key, _), basis) => {
                    record.read(grid, place.clone(), text, *meaning)?;
                    if text.contains('%')
                        && matches!(key.key, "needs" | "craft" | "amount" | "units")
                        && record.fields.get_mut(key.key).is_some_and(round_up)
                    {
                        self.warn_once(position, place, "a share of a resource is rounded up to whole units");
                    }
                    *basis == Basis::Values && column.has_heading && !SHOWN_ANYWAY.contains(&key.key)
                }
                Use::Amount(name, _) => {
                    let units = amount(grid, text).map_err(|cause| error_at(place, cause))?;
                    record.amounts.extend(units.map(|units| (name.clone(), units)));
                    false
                }
                Use::Ignored => true,
                Use::Unknown if column.has_heading => true,
                Use::Unknown if let Some(heading) = self.remarks_before(position) => {
                    match record.others.last_mut().filter(|(last, _)| last == heading) {
                        Some((_, remark)) => remark.extend([", ", text]),
                        None => record.others.push((heading.to_owned(), text.clone())),
                    }
                    self.warn_once(
                        position,
                        place,
                        &format!("cells beyond the last heading are taken for more of `{heading}`"),
                    );
                    false
                }
                Use::Unknown if stated_width.is_some_and(|width| position >= width) => {
                    return Err(error_at(
                        place,
                        "this row has more cells than there are headings; quote a cell that holds the separator",
                    ));
                }
                Use::Unknown => {
                    self.warn_once(position, place, "this column has no heading, and is left out");
                    false
                }
            };
            if is_own_data && text != UNSAVED_FORMULA {
                record.others.push((column.heading.clone(), text.clone()));
            }
        }
        Ok(())
    }

    fn warn_once(&mut self, position: usize, place: Place, warning: &str) {
        if !std::mem::replace(&mut self.told[position], true) {
            self.warnings.push(error_at(place, warning));
        }
    }
}

/// A cell of a column that stands for a resource: a number, or a tick for one.
fn amount(grid: &Grid, text: &str) -> Result<Option<Value>, String> {
    if is_blank(text, Kind::Number) {
        return Ok(None);
    }
    let ticked = |_| grid.decode(text, Kind::Flag).map(|is_needed| u8::from(is_needed == true).into());
    match grid.decode(text, Kind::Number).or_else(ticked) {
        Ok(units) => Ok(Some(units).filter(|units| *units != 0)),
        Err(cause) if is_error(text) => Err(cause),
        Err(_) => Ok(Some(text.into())),
    }
}

/// Says whether any number had a fraction.
fn round_up(value: &mut Value) -> bool {
    match value {
        Value::Object(entries) => {
            entries.values_mut().map(round_up).filter(|&has_changed| has_changed).count() > 0
        }
        Value::Number(number) if number.is_f64() => {
            *value = (number.as_f64().unwrap_or_default().ceil() as i64).into();
            true
        }
        _ => false,
    }
}

impl Table {
    fn read_headings(
        &mut self,
        located: &Located,
        guesses: &[Guess],
        warnings: &mut Vec<FileError>,
    ) -> Parsed {
        if let Some(refusal) = &located.refusal {
            return Err(refusal.clone());
        }
        let mut renamed = Vec::new();
        for (position, column) in located.columns.iter().enumerate() {
            let (heading, place) = (&column.heading, located.place_of_heading(position));
            match column.used {
                Use::Key((meant, unit), basis) => {
                    if plain(heading.trim_end_matches(KEY_MARK)) != plain(meant.key) || column.unit.is_some()
                    {
                        let unit = unit.map(|unit| format!(" in {unit}")).unwrap_or_default();
                        renamed.push(format!("`{heading}` as {}{unit}", meant.heading().to_lowercase()));
                    }
                    self.headings.push(Heading { key: meant.key, text: heading.clone(), place, basis });
                }
                Use::Amount(ref name, Basis::Values) => {
                    renamed.push(format!("`{heading}` as the units of `{name}` that are needed"))
                }
                Use::Unknown if column.has_heading => {
                    refuse_typo(located, heading, &place)?;
                    if !guesses.iter().any(|guess| guess.position == position && guess.has_warning()) {
                        self.others.push((heading.clone(), place));
                    }
                }
                _ => {}
            }
        }
        if !renamed.is_empty() {
            warnings.push(error_at(located.place_of_heading(0), format!("read {}", renamed.join(", "))));
        }
        Ok(())
    }

    pub fn heading(&self, key: &str) -> Option<&Heading> {
        self.headings.iter().find(|heading| heading.key == key)
    }

    pub fn has(&self, key: &str) -> bool {
        self.heading(key).is_some()
    }
}

/// Shorter keys are too like other words.
const SHORTEST_MISSPELT: usize = 8;

fn refuse_typo(located: &Located, heading: &str, place: &Place) -> Parsed {
    let certain = located.subject.columns().iter().filter(|column| column.naming == Naming::Certain);
    let keys =
        certain.map(|column| column.key).filter(|key| key.len() >= SHORTEST_MISSPELT && !located.has(key));
    let is_typo = |meant: &&str| meant.len().abs_diff(heading.len()) <= 1 && plain(meant) != plain(heading);
    let Some(meant) = closest(heading, keys).filter(is_typo) else { return Ok(()) };
    let fix = format!("If not, rename it, or add {}", flag(heading, "ignore"));
    Err(error_at(place.clone(), format!("no column `{heading}`; did you mean `{meant}`? {fix}")))
}

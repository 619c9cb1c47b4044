//! Finds the table in a grid, and reads its rows as records.

use std::cmp::Reverse;

use elbowroom_model::spec::{closest, unknown};
use serde_json::{Map, Value};

use super::cells::{Kind, decode, either_way, has_thousands_mark, is_blank, is_remark};
use super::columns::{Column, Subject, plain};
use super::{Grid, error_at};
use crate::error::Parsed;
use crate::{FileError, Place};

/// How far down the headings may stand.
const HEADINGS_WITHIN: usize = 40;

/// How many cells of a row are tried as headings.
const MOST_HEADINGS: usize = 200;

/// Cells without a heading are named only while there are fewer warnings than this.
const MOST_WARNINGS: usize = 20;

/// One row, by the keys of its columns.
pub(super) struct Record {
    pub fields: Map<String, Value>,
    /// The cells under headings that are not ours.
    pub others: Vec<(String, String)>,
    /// Its first cell.
    pub place: Place,
    /// For each key, the column, and the unit that its heading states.
    pub sources: Vec<(&'static Column, Place, Option<&'static str>)>,
}

pub(super) struct Table {
    pub subject: Subject,
    pub records: Vec<Record>,
    /// The keys of its columns.
    pub keys: Vec<&'static str>,
    /// The headings that are not ours.
    pub others: Vec<(String, Place)>,
}

impl Record {
    pub fn new(place: Place) -> Self {
        Self { fields: Map::new(), others: Vec::new(), place, sources: Vec::new() }
    }

    pub fn take(&mut self, key: &str) -> Option<Value> {
        self.fields.shift_remove(key)
    }

    pub fn take_text(&mut self, key: &str) -> Option<String> {
        self.take(key).map(|value| value.as_str().map_or_else(|| value.to_string(), str::to_owned))
    }

    pub fn place_of(&self, key: &str) -> &Place {
        self.sources.iter().find(|(column, ..)| column.key == key).map_or(&self.place, |(_, place, _)| place)
    }

    pub fn error(&self, key: &str, message: impl Into<String>) -> FileError {
        error_at(self.place_of(key).clone(), message)
    }

    fn read_cells(
        &mut self,
        grid: &Grid,
        row: usize,
        cells: &[String],
        (headings, meanings): (&[String], &[Option<Meaning>]),
        warnings: &mut Vec<FileError>,
    ) -> Parsed {
        for (column, text) in filled(cells) {
            let place = grid.place(row, column);
            match (meanings.get(column), headings.get(column).filter(|heading| !heading.is_empty())) {
                (Some(Some(meaning)), _) => self.read(grid, place, text, *meaning)?,
                (_, Some(heading)) => self.others.push((heading.clone(), text.clone())),
                (None, _) if grid.separator.is_some() => {
                    return Err(error_at(
                        place,
                        "this row has more cells than there are headings; quote a cell that holds the separator",
                    ));
                }
                _ if warnings.len() < MOST_WARNINGS => {
                    warnings.push(error_at(place, "this cell has no heading, and is left out"))
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn read(&mut self, grid: &Grid, place: Place, text: &str, (column, unit): Meaning) -> Parsed {
        if is_blank(text, column.kind) {
            return Ok(());
        }
        let is_figure = column.kind.is_time() || matches!(column.kind, Kind::Number | Kind::Units);
        // A semicolon is the mark of a country where a dot may group thousands.
        let is_unclear = is_figure && grid.separator == Some(b';') && has_thousands_mark(text, '.');
        let value = if is_unclear { Err(either_way(text)) } else { decode(text, column.kind) };
        let value = value.map_err(|cause| error_at(place.clone(), cause))?;
        if self.fields.insert(column.key.to_owned(), value).is_some() {
            return Err(error_at(place, format!("`{}` is given twice; remove one", column.heading())));
        }
        self.sources.push((column, place, unit));
        Ok(())
    }
}

type Meaning = (&'static Column, Option<&'static str>);

fn filled(cells: &[String]) -> impl Iterator<Item = (usize, &String)> + Clone {
    cells.iter().enumerate().filter(|(_, cell)| !cell.is_empty())
}

/// How many headings of this subject a row has, if it has those that a table cannot do without.
fn fit(subject: Subject, cells: &[String], is_named: bool) -> usize {
    let keys: Vec<_> =
        filled(cells).take(MOST_HEADINGS).filter_map(|(_, cell)| Some(subject.column(cell)?.0.key)).collect();
    let has = |wanted: &[&str]| wanted.iter().any(|key| keys.contains(key));
    let is_enough = match subject {
        Subject::Settings => false,
        Subject::Tasks | Subject::Routines if is_named => has(&["task", "id", "name"]),
        Subject::Tasks => has(&["task", "id", "name"]) && has(&["duration", "least"]),
        Subject::Jobs if is_named => has(&["job", "id", "name"]),
        Subject::Modes => is_named && has(&["task"]),
        Subject::Jobs | Subject::People | Subject::Resources => {
            has(&[subject.columns()[0].key]) && (is_named || keys.len() > 1)
        }
        _ => is_named && has(&[subject.columns()[0].key]),
    };
    // Any other table may share some headings with the tasks.
    if is_enough { keys.len() + if subject == Subject::Tasks { MOST_HEADINGS } else { 0 } } else { 0 }
}

/// The subject, and the index of the row of headings.
fn find_headings(grid: &Grid) -> Option<(Subject, usize)> {
    let best = |subjects: &[Subject], is_named| {
        let rows = grid.rows.iter().enumerate().take(HEADINGS_WITHIN);
        let fits = rows.flat_map(|(index, (_, cells))| {
            subjects.iter().map(move |&subject| (fit(subject, cells, is_named), subject, index))
        });
        let (_, subject, index) = fits.filter(|&(fit, ..)| fit > 0).min_by_key(|&(fit, ..)| Reverse(fit))?;
        Some((subject, index))
    };
    let (named, any) = (Subject::of_sheet(&grid.name), || best(&Subject::all().collect::<Vec<_>>(), false));
    // A sheet called "Trains" or "Jobs" may well list their tasks.
    let tasks = (named == Some(Subject::Jobs)).then(|| best(&[Subject::Tasks], false)).flatten();
    tasks.or_else(|| best(named.as_slice(), true)).or_else(any)
}

/// Reads rows of a name and a value. Only in the sheet of settings is an unknown name an error.
fn read_settings(grid: &Grid, rows: usize, is_strict: bool, settings: &mut Record) -> Parsed {
    for (row, cells) in &grid.rows[..rows] {
        let mut cells = filled(cells);
        let (Some((at, name)), Some((column, value))) = (cells.next(), cells.next()) else { continue };
        match Subject::Settings.column(name) {
            Some(meaning) => settings.read(grid, grid.place(*row, column), value, meaning)?,
            None if !is_strict || is_remark(name) || plain(value) == "value" => {}
            None => {
                let known = Subject::Settings.columns().iter().map(|column| column.key);
                return Err(error_at(grid.place(*row, at), unknown("setting", name, known)));
            }
        }
    }
    Ok(())
}

/// Reads a grid's table, if it has one, and the settings above it.
pub(super) fn read(
    grid: &Grid,
    settings: &mut Record,
    warnings: &mut Vec<FileError>,
) -> Parsed<Option<Table>> {
    if Subject::of_sheet(&grid.name) == Some(Subject::Settings) {
        return read_settings(grid, grid.rows.len(), true, settings).map(|()| None);
    }
    if grid.rows.first().is_some_and(|(_, cells)| cells.iter().any(|cell| cell == "Window opens")) {
        let fix = "give the plan's .json, or the problem";
        return Err(format!("these are the tables of a plan, which are for people; {fix}").into());
    }
    let Some((subject, index)) = find_headings(grid) else {
        let Grid { name, rows, .. } = grid;
        if !rows.is_empty() && !name.is_empty() && !["help", "readme", "notes"].contains(&&*plain(name)) {
            warnings.push(format!("sheet `{name}` has no headings that are known, and is left out").into());
        }
        return Ok(None);
    };
    read_settings(grid, index, false, settings)?;
    let (row, headings) = &grid.rows[index];
    let mut table = Table { subject, records: Vec::new(), keys: Vec::new(), others: Vec::new() };
    let meanings = table.read_headings(grid, *row, headings, warnings)?;
    for (row, cells) in grid.rows[index + 1..].iter().filter(|(_, cells)| cells != headings) {
        let Some((first, text)) = filled(cells).next().filter(|(_, text)| !is_remark(text)) else { continue };
        let mut record = Record::new(grid.place(*row, first));
        let is_last = grid.rows.last().is_some_and(|(last, _)| last == row);
        let is_sum = || ["total", "totals", "grandtotal", "sum"].contains(&&*plain(text));
        if is_last && is_sum() && text.starts_with(char::is_uppercase) {
            warnings
                .push(error_at(record.place, format!("the row `{text}` is taken for a sum, and left out")));
            continue;
        }
        record.read_cells(grid, *row, cells, (headings, &meanings), warnings)?;
        table.records.push(record);
    }
    Ok(Some(table))
}

impl Table {
    fn read_headings(
        &mut self,
        grid: &Grid,
        row: usize,
        headings: &[String],
        warnings: &mut Vec<FileError>,
    ) -> Parsed<Vec<Option<Meaning>>> {
        let (mut meanings, mut renamed) = (vec![None; headings.len()], Vec::new());
        for (index, heading) in filled(headings) {
            let place = grid.place(row, index);
            let Some((column, unit)) = self.subject.column(heading) else {
                let keys = self.subject.columns().iter().map(|column| column.key).filter(|key| key.len() > 7);
                let is_typo = |meant: &&str| meant.len().abs_diff(heading.len()) <= 1;
                if let Some(meant) = closest(heading, keys).filter(is_typo) {
                    let message = format!("no column `{heading}`; did you mean `{meant}`? If not, rename it");
                    return Err(error_at(place, message));
                }
                self.others.push((heading.clone(), place));
                continue;
            };
            // Several columns of remarks are common, and harmless.
            if self.keys.contains(&column.key) && column.key == "name" {
                self.others.push((heading.clone(), place));
                continue;
            }
            if self.keys.contains(&column.key) {
                let meant = column.heading();
                let message = format!("`{heading}` and an earlier column both mean `{meant}`; rename one");
                return Err(error_at(place, message));
            }
            if plain(heading) != plain(column.key) {
                let unit = unit.map(|unit| format!(" in {unit}")).unwrap_or_default();
                renamed.push(format!("`{heading}` as {}{unit}", column.heading().to_lowercase()));
            }
            self.keys.push(column.key);
            meanings[index] = Some((column, unit));
        }
        if !renamed.is_empty() {
            warnings.push(error_at(grid.place(row, 0), format!("read {}", renamed.join(", "))));
        }
        Ok(meanings)
    }

    pub fn has(&self, key: &str) -> bool {
        self.keys.contains(&key)
    }
}

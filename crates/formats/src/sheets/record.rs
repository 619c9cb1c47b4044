//! One row of a table, as values of the native format.

use serde_json::{Map, Value};

use super::cells::{Kind, is_blank};
use super::columns::Column;
use super::error_at;
use super::grid::Grid;
use super::headings::Meaning;
use crate::error::Parsed;
use crate::{FileError, Place};

/// One row, by the keys of its columns.
pub(super) struct Record {
    pub fields: Map<String, Value>,
    /// What it has in the columns that each stand for a resource.
    pub amounts: Vec<(String, Value)>,
    /// The cells under headings that are not ours.
    pub others: Vec<(String, String)>,
    /// Its first cell.
    pub place: Place,
    /// For each key, the column, and the unit that its heading states.
    pub sources: Vec<(&'static Column, Place, Option<&'static str>)>,
    /// The spaces before its name.
    pub indent: usize,
    /// The empty rows between the headings and it.
    pub empty_rows_above: usize,
}

impl Record {
    pub fn new(place: Place) -> Self {
        Self {
            fields: Map::new(),
            amounts: Vec::new(),
            others: Vec::new(),
            place,
            sources: Vec::new(),
            indent: 0,
            empty_rows_above: 0,
        }
    }

    pub fn has(&self, key: &str) -> bool {
        self.fields.contains_key(key)
    }

    pub fn text(&self, key: &str) -> Option<&str> {
        self.fields.get(key)?.as_str()
    }

    pub fn take(&mut self, key: &str) -> Option<Value> {
        self.fields.shift_remove(key)
    }

    pub fn take_text(&mut self, key: &str) -> Option<String> {
        self.take(key).map(|value| value.as_str().map_or_else(|| value.to_string(), str::to_owned))
    }

    /// Gives a task a value that follows from its cell under the key `from`, to which errors then point.
    pub fn derive(&mut self, key: &str, value: impl Into<Value>, from: &str) {
        if self.sources.iter().all(|(column, ..)| column.key != key) {
            self.sources.push((Column::of_tasks(key), self.place_of(from).clone(), None));
        }
        self.fields.insert(key.to_owned(), value.into());
    }

    pub fn unit_of(&self, key: &str) -> Option<&'static str> {
        self.sources.iter().find(|(column, ..)| column.key == key)?.2
    }

    /// Gives plain numbers under this key a unit, unless their heading has one.
    pub fn assume_unit(&mut self, key: &str, unit: Option<&'static str>) {
        for (_, _, stated) in self.sources.iter_mut().filter(|(column, ..)| column.key == key) {
            *stated = stated.or(unit);
        }
    }

    pub fn place_of(&self, key: &str) -> &Place {
        self.sources.iter().find(|(column, ..)| column.key == key).map_or(&self.place, |(_, place, _)| place)
    }

    pub fn error(&self, key: &str, message: impl Into<String>) -> FileError {
        error_at(self.place_of(key).clone(), message)
    }

    pub fn read(&mut self, grid: &Grid, place: Place, text: &str, (column, unit): Meaning) -> Parsed {
        if is_blank(text, column.kind) {
            return Ok(());
        }
        let value = grid.decode(text, column.kind).map_err(|cause| error_at(place.clone(), cause))?;
        match (self.fields.get_mut(column.key), value) {
            (None, value) => {
                self.fields.insert(column.key.to_owned(), value);
                self.sources.push((column, place, unit));
            }
            (Some(Value::Array(known)), Value::Array(more)) if column.adds_up() => known.extend(more),
            (Some(Value::Object(known)), Value::Object(more)) if column.kind == Kind::Amounts => {
                for (name, units) in more {
                    let known = known.entry(name).or_insert_with(|| units.clone());
                    if units.as_f64() > known.as_f64() {
                        *known = units;
                    }
                }
            }
            (Some(known), value) if *known == value => {}
            (Some(Value::String(known)), Value::String(more)) if column.key == "status" => {
                known.extend(["; ", &more])
            }
            _ => return Err(error_at(place, format!("`{}` is given twice; remove one", column.heading()))),
        }
        Ok(())
    }
}

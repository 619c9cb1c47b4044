//! Puts the records of all tables together as one native document.

use elbowroom_model::check::abridged;

use serde_json::{Map, Value, json};

use super::cells::{Kind, decode};
use super::columns::{Column, Subject};
use super::record::Record;
use super::tables::Table;
use super::{error_at, nested, rotas};
use crate::error::Parsed;
use crate::{FileError, Origin};

/// The keys that a resource has, and its single units do not.
const OF_WHOLE_RESOURCE: [&str; 5] = ["setup", "within", "includes", "rate", "meta"];

/// The document so far, as JSON.
#[derive(Default)]
pub(super) struct Assembly {
    pub root: Value,
    pub origin: Origin,
    pub warnings: Vec<FileError>,
}

impl Assembly {
    /// The value at a path, made if need be. Whatever else is in the way is replaced.
    pub fn at(&mut self, path: &[impl AsRef<str>]) -> &mut Value {
        path.iter().fold(&mut self.root, |value, key| {
            if !value.is_object() {
                *value = Map::new().into();
            }
            &mut value[key.as_ref()]
        })
    }

    /// Notes where a record's cells are, and returns its fields, with the cells that are not ours under `meta`.
    pub fn marked(&mut self, path: &[String], record: Record) -> Map<String, Value> {
        let Record { mut fields, others, place, sources, .. } = record;
        self.origin.mark(path, place);
        // Taken out first, since the column `Rota` has the name of the key that it goes within.
        let taken =
            |(column, place, _): (&Column, _, _)| Some((column.key, place, fields.shift_remove(column.key)?));
        for (column, place, value) in sources.into_iter().filter_map(taken).collect::<Vec<_>>() {
            let keys = nested::path(column);
            let outer = fields.entry(keys[0]).or_insert(Value::Null);
            *keys[1..].iter().fold(outer, |outer, key| &mut outer[key]) = value;
            let whole: Vec<_> = path.iter().map(String::as_str).chain(keys).collect();
            self.origin.mark(&whole, place);
        }
        if !others.is_empty()
            && let Value::Object(meta) = fields.entry("meta").or_insert_with(|| json!({}))
        {
            meta.extend(others.into_iter().map(|(heading, text)| (heading, text.into())));
        }
        fields
    }

    /// Says what becomes of the columns that are not ours.
    pub fn tell_others(&mut self, table: &mut Table) {
        let is_kept = table.subject.columns().iter().any(|column| column.key == "meta");
        if !is_kept {
            table.records.iter_mut().for_each(|record| record.others.clear());
        }
        if let Some((_, place)) = table.others.first() {
            let names: Vec<_> = table.others.iter().map(|(heading, _)| format!("`{heading}`")).collect();
            let fate = if is_kept { "kept as `meta`" } else { "left out" };
            let warning = format!("not used for planning, and {fate}: {}", abridged(&names, ", "));
            self.warnings.push(error_at(place.clone(), warning));
        }
    }

    pub fn add_table(&mut self, mut table: Table) -> Parsed {
        self.tell_others(&mut table);
        let (subject, first) = (table.subject, &table.subject.columns()[0]);
        let key = [first.key, "id", "name"].into_iter().find(|key| table.has(key)).unwrap_or(first.key);
        let mut rows: elbowroom_model::spec::Map<Vec<Record>> = Default::default();
        for mut record in table.records {
            let Some(name) = record.take_text(key) else {
                return Err(record.error(key, format!("this row has no `{}`", first.heading())));
            };
            record.take("id");
            let same = rows.entry(name.clone()).or_default();
            let adds_up = |record: &Record| {
                ["unit", "calendar", "closed"].iter().any(|&key| record.fields.contains_key(key))
            };
            let may_repeat = subject == Subject::Calendars
                || subject == Subject::Resources && (adds_up(&record) || same.iter().any(adds_up));
            if !same.is_empty() && !may_repeat {
                return Err(record.error(key, format!("`{name}` is given twice; rename or remove one")));
            }
            same.push(record);
        }
        for (name, records) in rows.drain(..) {
            let (path, place) = ([subject.name().to_lowercase(), name.clone()], records[0].place.clone());
            let value = self.entry(subject, &path, records)?;
            if !std::mem::replace(self.at(&path), value).is_null() {
                let message = format!("`{name}` is also on another sheet; rename or remove one");
                return Err(error_at(place, message));
            }
        }
        Ok(())
    }

    fn entry(&mut self, subject: Subject, path: &[String], mut records: Vec<Record>) -> Parsed<Value> {
        match subject {
            Subject::Calendars => return self.calendar(path, records),
            Subject::Resources if records.len() > 1 || records[0].fields.contains_key("unit") => {
                return Ok(self.units(path, records));
            }
            Subject::People => rotas::of_person(self, &mut records[0])?,
            Subject::Budgets if !records[0].fields.contains_key("limit") => {
                return Err(records[0].error("limit", "this budget has no `Limit`"));
            }
            _ => {}
        }
        let mut fields = self.marked(path, records.swap_remove(0));
        let is_alone = |key: &&str| fields.len() == 1 && fields.contains_key(*key);
        let short = ["units", "initial", "limit"].into_iter().find(is_alone);
        Ok(short.and_then(|key| fields.shift_remove(key)).unwrap_or_else(|| fields.into()))
    }

    /// A resource with a row for each unit, or for each shift.
    fn units(&mut self, path: &[String], records: Vec<Record>) -> Value {
        let (mut entries, mut common) = (Vec::new(), Map::new());
        self.origin.mark(path, records[0].place.clone());
        for (index, record) in records.into_iter().enumerate() {
            let mut entry = self.marked(&[path, &[index.to_string()]].concat(), record);
            common.extend(OF_WHOLE_RESOURCE.into_iter().filter_map(|key| entry.shift_remove_entry(key)));
            let name = entry.shift_remove("unit");
            entry.extend(name.map(|name| ("name".to_owned(), name)));
            entries.push(Value::from(entry));
        }
        if common.is_empty() {
            return entries.into();
        }
        common.insert("units".to_owned(), entries.into());
        common.into()
    }

    /// The lists of a calendar's rows add up.
    fn calendar(&mut self, path: &[String], records: Vec<Record>) -> Parsed<Value> {
        let mut calendar = Map::new();
        for mut record in records {
            rotas::check(&record)?;
            let (days, from, to) =
                (record.take_text("days"), record.take_text("from"), record.take_text("to"));
            let times = match (from, to, &days) {
                (Some(from), Some(to), _) => Some(format!("{from}-{to}")),
                (None, None, None) => None,
                (None, None, Some(_)) if let Some(Value::Array(hours)) = record.take("hours") => {
                    Some(hours.iter().filter_map(Value::as_str).collect::<Vec<_>>().join(" "))
                }
                _ => return Err(record.error("from", "a shift needs both `From` and `To`")),
            };
            if let Some(times) = times {
                let hours = decode(&format!("{} {times}", days.as_deref().unwrap_or("daily")), Kind::Hours);
                record.fields.insert("hours".to_owned(), hours.map_err(|cause| record.error("days", cause))?);
            }
            for (key, value) in self.marked(path, record) {
                match (calendar.get_mut(&key), value) {
                    (Some(Value::Array(known)), Value::Array(more)) => known.extend(more),
                    (Some(Value::Object(known)), Value::Object(more)) if key == "intensity" => {
                        known.extend(more)
                    }
                    (_, value) => drop(calendar.insert(key, value)),
                }
            }
        }
        Ok(calendar.into())
    }
}

//! Sheets as far as the document: what is read and written, before any problem is built from it.

mod dates;
mod exports;
mod links;
mod mapping;
mod outlines;
mod own_columns;
mod round_trip;
mod typed;
mod workbooks;

use serde_json::Value;

use crate::{Contents, Format, parse};

#[track_caller]
fn contents(text: &str, format: Format) -> Contents {
    parse(text.into(), format, "").unwrap_or_else(|error| panic!("{error}"))
}

/// The document that a CSV file states.
#[track_caller]
fn document(csv: &str) -> Value {
    serde_json::to_value(contents(csv, Format::Csv).spec).unwrap()
}

/// One on each line.
#[track_caller]
fn warnings(csv: &str) -> String {
    contents(csv, Format::Csv).warnings.iter().map(|warning| format!("{warning}\n")).collect()
}

#[track_caller]
fn refusal(csv: &str) -> String {
    parse(csv.into(), Format::Csv, "").unwrap_err().to_string()
}

/// A key of each task, however deep, by the tasks' names.
#[track_caller]
fn of_tasks(csv: &str, key: &str) -> Value {
    fn gather(tasks: &Value, key: &str, found: &mut serde_json::Map<String, Value>) {
        for (name, task) in tasks.as_object().into_iter().flatten() {
            found.extend(task.get(key).map(|value| (name.clone(), value.clone())));
            gather(&task["tasks"], key, found);
        }
    }
    let mut found = serde_json::Map::new();
    gather(&document(csv)["tasks"], key, &mut found);
    found.into()
}

/// What a CSV file states, given what some of its headings mean.
fn mapped(csv: &str, meanings: &[(&str, &str)]) -> Result<Contents, crate::FileError> {
    let mut options = super::Options::default();
    meanings.iter().for_each(|(heading, meaning)| options.mapping.set(heading, meaning).unwrap());
    crate::parse_with(csv.into(), Format::Csv, "", &options)
}

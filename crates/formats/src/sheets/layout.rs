//! A problem as sheets that a person can read, and that read back as the same problem.

use elbowroom_model::Spec;
use serde_json::{Map, Value, json};

use super::cells::encode;
use super::columns::{Column, Subject};
use super::grid::Grid;
use super::headings::KEY_MARK;
use super::located::Basis;
use super::mapping::Mapping;
use super::{Cell, Sheet, nested, recognise};

type Fields = Map<String, Value>;

/// The sheets that have any rows.
pub fn problem_sheets(spec: &Spec) -> Vec<Sheet> {
    let mut root = fields(serde_json::to_value(spec).expect("documents have only text keys"));
    let mut section = |key: &str| root.shift_remove(key).map(fields).unwrap_or_default();
    let (mut jobs, mut tasks, mut routines, mut modes) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    // First, since a row that names no job is read as part of the job above it.
    add_tasks(section("tasks"), &Fields::new(), None, &mut tasks, &mut modes);
    for (id, job) in section("jobs") {
        let mut job = fields(job);
        let own = job.shift_remove("tasks").map(fields).unwrap_or_default();
        add_tasks(own, &fields(json!({"job": id})), None, &mut tasks, &mut modes);
        jobs.push(with(job, "job", id));
    }
    for (name, routine) in section("routines") {
        add_tasks(fields(routine), &fields(json!({"routine": name})), None, &mut routines, &mut modes);
    }
    let mut tables = vec![
        (Subject::Jobs, jobs),
        (Subject::Tasks, tasks),
        (Subject::Routines, routines),
        (Subject::Modes, modes),
    ];
    for subject in [
        Subject::Resources,
        Subject::People,
        Subject::Calendars,
        Subject::Stock,
        Subject::Budgets,
        Subject::Zones,
    ] {
        let entries = section(&subject.name().to_lowercase()).into_iter();
        tables.push((subject, entries.flat_map(|(name, value)| rows_of(subject, name, value)).collect()));
    }
    let setting = |column: &Column| {
        Some(vec![Cell::Text(column.heading()), encode(root.get(column.key)?, column.kind)])
    };
    let settings = Subject::Settings.columns().iter().filter_map(setting).collect();
    let tables =
        tables.into_iter().filter(|(_, rows)| !rows.is_empty()).map(|(subject, rows)| sheet(subject, &rows));
    let settings = Sheet::new(Subject::Settings.name(), &["Setting", "Value"], 2, settings);
    let mut sheets: Vec<_> = tables.chain([settings]).collect();
    mark_keys(&mut sheets);
    sheets
}

/// Marks the headings that a reader would otherwise take for the user's own, such as a `Place` with no travel.
fn mark_keys(sheets: &mut [Sheet]) {
    let grid = |sheet: &Sheet| {
        let rows = sheet.rows.iter().map(|row| row.iter().map(Cell::text).collect());
        let rows = (1..).zip([sheet.headings.clone()].into_iter().chain(rows)).collect();
        Grid { name: sheet.name.clone(), rows, ..Grid::default() }
    };
    let grids: Vec<_> = sheets.iter().map(grid).collect();
    let located = recognise::tables(&grids, &Mapping::default()).tables;
    for (sheet, table) in sheets.iter_mut().zip(&located) {
        let Some(table) = table else { continue };
        for heading in &mut sheet.headings {
            if table
                .subject
                .tentative(heading)
                .is_some_and(|(column, _)| table.basis(column.key) != Some(Basis::Heading))
            {
                *heading += KEY_MARK;
            }
        }
    }
}

fn fields(value: Value) -> Fields {
    if let Value::Object(fields) = value { fields } else { Fields::new() }
}

fn with(mut fields: Fields, key: &str, value: impl Into<Value>) -> Fields {
    fields.insert(key.to_owned(), value.into());
    fields
}

fn sheet(subject: Subject, rows: &[Fields]) -> Sheet {
    let is_used = |column: &&Column| rows.iter().any(|row| row.contains_key(column.key));
    let used: Vec<_> = subject.columns().iter().filter(is_used).collect();
    let cell = |row: &Fields, column: &Column| {
        row.get(column.key).map_or(Cell::Empty, |value| encode(value, column.kind))
    };
    let cells = rows.iter().map(|row| used.iter().map(|column| cell(row, column)).collect()).collect();
    Sheet::new(subject.name(), &used.iter().map(|column| column.heading()).collect::<Vec<_>>(), 0, cells)
}

/// A resource whose units differ has a row for each entry.
fn rows_of(subject: Subject, name: String, value: Value) -> Vec<Fields> {
    let differs = |entry: &Value| ["name", "calendar", "closed"].iter().any(|key| entry.get(key).is_some());
    let is_spread = |entries: &[Value]| {
        entries.len() > 1 && entries.iter().all(Value::is_object) && entries[..2].iter().any(differs)
    };
    let unit = |entry: Value| {
        fields(entry).into_iter().map(|(key, value)| (key.replace("name", "unit"), value)).collect()
    };
    let rows = match value {
        Value::Object(mut fields) => {
            nested::flatten(&mut fields);
            vec![fields]
        }
        Value::Array(entries) if is_spread(&entries) => entries.into_iter().map(unit).collect(),
        short if subject == Subject::Resources => vec![with(Fields::new(), "units", short)],
        short => vec![with(Fields::new(), subject.columns()[1].key, short)],
    };
    rows.into_iter().map(|row| with(row, subject.columns()[0].key, name.clone())).collect()
}

fn add_tasks(
    tasks: Fields,
    owner: &Fields,
    group: Option<&str>,
    rows: &mut Vec<Fields>,
    modes: &mut Vec<Fields>,
) {
    for (name, task) in tasks {
        let row = |value| {
            let mut row = with(fields(value), "task", name.clone());
            row.extend(owner.clone());
            if let Some(Value::Array(range)) = row.get("duration").cloned() {
                row.extend(["least", "duration", "most"].map(str::to_owned).into_iter().zip(range));
            }
            row
        };
        let mut task = row(task);
        if let Some(alternatives) = task.shift_remove("one_of") {
            task.extend([("tasks".to_owned(), alternatives), ("alternatives".to_owned(), true.into())]);
        }
        let (members, start) = (task.shift_remove("tasks"), task.shift_remove("start"));
        task.extend(start.map(|start| ("fixed_start".to_owned(), start)));
        task.extend(group.map(|group| ("group".to_owned(), group.into())));
        if let Some(Value::Array(listed)) = task.shift_remove("modes") {
            modes.extend(listed.into_iter().map(row));
        }
        rows.push(task);
        add_tasks(members.map(fields).unwrap_or_default(), owner, Some(&name), rows, modes);
    }
}

//! Each row's job, work order and name.

use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value;

use super::{Row, TaskList, counted, operations, owner_of};
use crate::error::Parsed;
use crate::sheets::error_at;
use crate::sheets::recognise::NAMING_ROWS;
use crate::sheets::record::Record;
use crate::sheets::references::{folded, without_zero_fraction};
use crate::sheets::tables::{NAMING, Table};

/// Reads `2401.0` as `2401` in the columns of ids, unless the column has others such as `1.1`.
pub(super) fn drop_zero_fractions(table: &mut Table) {
    for key in ["job", "id", "task", "order", "sequence", "group", "predecessor", "successor"] {
        let has_fraction = |text: &str| {
            text.contains('.') && text.parse::<f64>().is_ok() && without_zero_fraction(text) == text
        };
        if table.records.iter().filter_map(|record| record.text(key)).any(has_fraction) {
            continue;
        }
        for record in &mut table.records {
            if let Some(Value::String(text)) = record.fields.get_mut(key) {
                text.truncate(without_zero_fraction(text).len());
            }
        }
    }
}

pub(super) fn read(list: &mut TaskList, mut records: Vec<Record>) -> Parsed {
    let table = list.table;

    list.naming = table.linked_by.into_iter().chain(NAMING_ROWS).find(|key| table.has(key)).unwrap_or("task");
    if !list.is_exact {
        records.retain(|record| !is_empty(record, table));
        operations::find_numbers(list, &mut records);
        operations::number_unnamed(list, &mut records);
        let of_jobs = (!list.has_table_of_jobs).then_some("job");
        for key in of_jobs.into_iter().chain(["order", "group"]) {
            unite_spellings(list, &mut records, key);
        }
        name_sections(list.naming, &mut records);
        name_phases(list.naming, &mut records);
    }
    let orders_are_jobs = !table.has("job")
        && !table.has("routine")
        && table.has("order")
        && list.naming != "order"
        && (records.iter().any(|record| record.has("sequence")) || has_namesakes(&records, list.naming));
    let mut has_told = false;
    let repeats_jobs =
        records.windows(2).any(|pair| pair[0].has("job") && pair[0].text("job") == pair[1].text("job"));
    for mut record in records {
        let stated = record.text(list.naming).map(str::to_owned);
        let mut order = record.take_text("order");
        // Where each row names its vehicle, a new order without one is for none.
        let is_own_job =
            repeats_jobs && !record.has("job") && list.rows.last().is_some_and(|above| above.order != order);
        if (orders_are_jobs || is_own_job)
            && let Some(order) = order.take()
        {
            record.derive("job", order, "order");
        }
        let mut owner = owner_of(&mut record)?;
        if let Some(above) = list.rows.last().filter(|above| owner.is_empty() && !above.owner.is_empty()) {
            owner.clone_from(&above.owner);
            if !std::mem::replace(&mut has_told, true) {
                list.warnings.push(error_at(
                    record.place.clone(),
                    "a row that names no job belongs to the one above it",
                ));
            }
        }
        let order = order.or_else(|| {
            list.rows.last().filter(|above| above.owner == owner && record.has("sequence"))?.order.clone()
        });
        // The outline and the order of operations are read from their columns later.
        let taken = if NAMING.contains(&list.naming) { record.take_text(list.naming) } else { stated };
        let stated = taken
            .ok_or_else(|| record.error(list.naming, "this row names no task; begin a remark with `# `"))?;
        record.take("id");
        if let Some(longer) = record.take("task") {
            let is_number = record.fields.get("sequence") == Some(&longer) && record.has("name");
            if !is_number && let Some(Value::String(other)) = record.fields.insert("name".to_owned(), longer)
            {
                record.others.push(("Name".to_owned(), other));
            }
        }
        let (links, planned, key) = (Vec::new(), [None; 2], stated.clone());
        list.rows.push(Row {
            record,
            owner,
            stated,
            key,
            order,
            parent: None,
            is_summary: false,
            is_left_out: false,
            links,
            modes: Vec::new(),
            planned,
        });
    }
    Ok(())
}

/// `SHAFT` among rows of `shaft` is a slip, if it lies next to them and has none of their tasks.
fn unite_spellings(list: &mut TaskList, records: &mut [Record], key: &str) {
    let alike = |one: &Record, other: &Record| match (one.text(key), other.text(key)) {
        (Some(one), Some(other)) => {
            one == other || folded(one.trim_end_matches('.')) == folded(other.trim_end_matches('.'))
        }
        _ => false,
    };
    for run in records.chunk_by_mut(alike) {
        let mut counts = FxHashMap::default();
        run.iter().for_each(|record| *counts.entry(record.text(key)).or_insert(0) += 1);
        if counts.len() < 2 || has_namesakes(run, list.naming) {
            continue;
        }
        let usual = run
            .iter()
            .rev()
            .map(|record| record.text(key))
            .max_by_key(|name| counts[name])
            .flatten()
            .unwrap_or_default()
            .to_owned();
        for record in run.iter_mut().filter(|record| record.text(key) != Some(&usual)) {
            list.warnings.push(
                record
                    .error(key, format!("`{}` is taken for `{usual}`", record.text(key).unwrap_or_default())),
            );
            record.fields[key] = usual.clone().into();
        }
    }
}

/// Exports number their empty rows, and templates fill them with zeros.
fn is_empty(record: &Record, table: &Table) -> bool {
    let is_default = |(key, value): (&String, &Value)| {
        ["id", "wbs", "outline_level", "active", "task_mode", "percent_complete"].contains(&key.as_str())
            || *value == 0
    };
    (table.has("task") || table.has("name"))
        && record.fields.iter().all(is_default)
        && !record.fields.is_empty()
        && record.fields.get("duration").is_none_or(|_| !record.has("id"))
}

/// The row of a phase often has a name and no id.
fn name_sections(naming: &str, records: &mut [Record]) {
    for record in records.iter_mut().filter(|record| record.fields.len() == 1 && !record.has(naming)) {
        if let Some(name) = record.take("task").or_else(|| record.take("name")) {
            record.fields.insert(naming.to_owned(), name);
        }
    }
}

/// A row with a phase and no task is that phase's own. The rows below it need not repeat the phase.
fn name_phases(naming: &str, records: &mut [Record]) {
    let mut phase = None;
    for record in records {
        if !record.has(naming)
            && !record.has("name")
            && let Some(name) = record.take("group")
        {
            record.fields.insert(naming.to_owned(), name.clone());
            phase = Some(name);
        } else if let Some(phase) = phase.clone().filter(|_| !record.has("group")) {
            record.fields.insert("group".to_owned(), phase);
        }
    }
}

fn has_namesakes(records: &[Record], naming: &str) -> bool {
    let mut seen = FxHashSet::default();
    records.iter().filter_map(|record| record.text(naming)).any(|name| !seen.insert(name))
}

/// Gives different names to the rows of a job that share one. Rows that seem to be one task twice stay an error.
pub(super) fn tell_apart(list: &mut TaskList) {
    if list.is_exact {
        return;
    }
    if namesakes(&list.rows)
        .iter()
        .any(|same| same.iter().any(|&index| list.rows[index].order != list.rows[same[0]].order))
    {
        for row in &mut list.rows {
            row.key = row
                .order
                .as_ref()
                .map_or_else(|| row.stated.clone(), |order| format!("{order}-{}", row.stated));
        }
    }
    let mut renamed = Vec::new();
    for same in namesakes(&list.rows).into_iter().filter(|_| list.naming != "id") {
        let rows = || same.iter().map(|&index| &list.rows[index]);
        let group = |row: &Row| {
            row.parent
                .map(|parent| list.rows[parent].key.clone())
                .or_else(|| row.record.text("group").map(str::to_owned))
        };
        let content = |row: &Row| {
            let fields: Vec<_> = row.record.fields.iter().filter(|(key, _)| *key != "duration").collect();
            format!("{:?}", (fields, &row.record.amounts, &row.record.others, row.parent, row.is_summary))
        };
        let labels: Vec<_> = if rows().filter_map(group).collect::<FxHashSet<_>>().len() == same.len() {
            rows().filter_map(group).collect()
        } else if rows().map(content).collect::<FxHashSet<_>>().len() == same.len() {
            (1..=same.len()).map(|number| number.to_string()).collect()
        } else {
            continue;
        };
        for (&index, label) in same.iter().zip(labels) {
            list.rows[index].key += &format!(" ({label})");
            renamed.push(index);
        }
    }
    if let Some(first) = renamed.iter().min().map(|&index| &list.rows[index]) {
        let warning = format!(
            "{} share a name with another, and are told apart as in `{}`",
            counted(renamed.len(), "row"),
            first.key
        );
        list.warnings.push(first.record.error(list.naming, warning));
    }
}

/// Each set of rows with one job and one key, in the order of the sheet.
fn namesakes(rows: &[Row]) -> Vec<Vec<usize>> {
    let mut by_name: FxHashMap<_, Vec<_>> = FxHashMap::default();
    for (index, row) in rows.iter().enumerate() {
        by_name.entry((&row.owner, &row.key)).or_default().push(index);
    }
    let mut sets: Vec<_> = by_name.into_values().filter(|same| same.len() > 1).collect();
    sets.sort_unstable();
    sets
}

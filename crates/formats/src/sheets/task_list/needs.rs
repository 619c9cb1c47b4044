//! Gathers what a row needs from its several columns: needs, an amount, a craft with its crew, and one for each resource.

use serde_json::{Map, Value, json};

use crate::FileError;
use crate::error::Parsed;
use crate::sheets::columns::plain;
use crate::sheets::error_at;
use crate::sheets::located::Basis;
use crate::sheets::mapping::flag;
use crate::sheets::record::Record;
use crate::sheets::tables::Table;

/// What a crew is of, where no column says.
const ANY_CRAFT: &str = "crew";

pub(super) fn gather(table: &Table, records: &mut [Record], warnings: &mut Vec<FileError>) -> Parsed {
    let crew_counts =
        table.has("craft") || table.heading("crew").is_some_and(|heading| heading.basis == Basis::Mapping);
    for record in records.iter_mut() {
        let mut needs = match record.take("craft") {
            Some(Value::Object(crafts)) => crafts,
            Some(_) => return Err(record.error("craft", "expected the name of a craft")),
            None => Map::new(),
        };
        if crew_counts
            && !record.has("effort")
            && let Some(crew) = record.take("crew")
        {
            if !table.has("craft") {
                needs = record
                    .take("needs")
                    .and_then(|needs| needs.as_object().cloned())
                    .unwrap_or_else(|| Map::from_iter([(ANY_CRAFT.to_owned(), json!(1))]));
            }
            // A row with no craft is done by someone who is not planned.
            if !needs.is_empty() {
                set_amount(record, "crew", &mut needs, crew)?;
            }
        }
        let is_crafted = !needs.is_empty();
        match record.take("needs") {
            Some(Value::Object(others)) if is_crafted => {
                for (name, units) in others {
                    needs.entry(name).or_insert(units);
                }
            }
            Some(Value::Object(others)) if !others.is_empty() => needs = others,
            other => record.fields.extend(other.map(|other| ("needs".to_owned(), other))),
        }
        if let Some(amount) = record.take("amount") {
            set_amount(record, "amount", &mut needs, amount)?;
        }
        for (name, units) in std::mem::take(&mut record.amounts) {
            if needs.keys().any(|known| known.eq_ignore_ascii_case(&name)) {
                return Err(
                    record.error("needs", format!("`{name}` is needed both here and in its own column"))
                );
            }
            needs.insert(name, units);
        }
        if !needs.is_empty() {
            record.derive("needs", needs, "craft");
        }
    }
    warnings.extend(how_hours_were_taken(table).filter(|_| crew_counts));
    Ok(())
}

fn set_amount(record: &Record, key: &str, needs: &mut Map<String, Value>, amount: Value) -> Parsed {
    match needs.len() {
        0 | 1 if amount == 0 => needs.clear(),
        1 => needs.values_mut().for_each(|units| units.clone_from(&amount)),
        _ if amount == 0 => {}
        _ if key == "crew" => {
            return Err(record.error(
                key,
                "a crew goes with exactly one craft; give each its size, as in `2 x fitter, welder`",
            ));
        }
        _ => return Err(record.error(key, "an amount goes with exactly one resource")),
    }
    Ok(())
}

/// Beside a crew, hours may be each person's or the sum of all.
fn how_hours_were_taken(table: &Table) -> Option<FileError> {
    let crew = &table.heading("crew")?.text;
    let heading = table
        .heading("duration")
        .or(table.heading("effort"))
        .filter(|heading| heading.basis != Basis::Mapping)?;
    let hours = &heading.text;
    let message = match heading.key {
        "duration" if plain(hours).contains("duration") => return None,
        "duration" => format!(
            "`{hours}` is taken as each task's duration, with the whole of `{crew}` at work, and not as effort; if it gives man-hours, add {}",
            flag(hours, "effort (h)")
        ),
        _ => format!(
            "`{hours}` is taken as effort, which `{crew}` shares, and not as a duration; if it is one, add {}",
            flag(hours, "duration (h)")
        ),
    };
    Some(error_at(heading.place.clone(), message))
}

//! Completes each row's duration from its other columns: a unit of its own, and a time to set up.

use serde_json::Value;

use super::TaskList;
use crate::error::Parsed;
use crate::sheets::cells::{bare, value_of};
use crate::sheets::headings::unit;
use crate::sheets::record::Record;

/// The keys whose plain numbers count in a row's unit.
const LENGTHS: [&str; 6] = ["duration", "effort", "least", "most", "remaining", "setup"];

pub(in crate::sheets) fn unit_in_cell(text: &str) -> Option<&'static str> {
    unit(text.to_lowercase().trim_end_matches("(s)").trim_end_matches('.'))
}

pub(super) fn read(list: &mut TaskList) -> Parsed {
    let mut has_added = false;
    for row in &mut list.rows {
        take_unit(&mut row.record)?;
        has_added |= add_setup(&mut row.record)?;
    }
    if has_added {
        let (setup, undo) = (list.heading("setup"), list.flag("setup", "ignore"));
        list.warn(
            "setup",
            format!("`{setup}` is added to each task's duration; if that includes it, add {undo}"),
        );
    }
    Ok(())
}

fn take_unit(record: &mut Record) -> Parsed {
    let Some(text) = record.take_text("unit") else { return Ok(()) };
    let wrong = || record.error("unit", format!("`{text}` is no unit of time; write min, h, d or w"));
    let stated = unit_in_cell(&text).ok_or_else(wrong)?;
    let work = if record.has("duration") { "duration" } else { "effort" };
    if let Some(other) =
        record.unit_of(work).filter(|&other| other != stated && record.fields[work].is_number())
    {
        return Err(record.error(
            "unit",
            format!("this says {stated}, but the column of the {work} counts in {other}; remove one"),
        ));
    }
    for key in LENGTHS {
        record.assume_unit(key, Some(stated));
    }
    Ok(())
}

/// Returns whether there was any.
fn add_setup(record: &mut Record) -> Parsed<bool> {
    let Some(setup) = record.take("setup").filter(|setup| *setup != 0) else { return Ok(false) };
    let units = [record.unit_of("setup"), record.unit_of("duration")];
    record.assume_unit("duration", units[0]);
    for key in ["duration", "least", "most"] {
        let Some(length) = record.fields.get(key) else { continue };
        let [of_setup, own] = [units[0].or(units[1]), record.unit_of(key).or(units[1]).or(units[0])];
        let with_unit = |value: &Value, unit: Option<&str>| match value {
            Value::Number(number) => Some(format!("{number}{}", unit?)),
            Value::String(_) => Some(bare(value)),
            _ => None,
        };
        record.fields[key] = match (
            setup.as_f64().zip(length.as_f64()),
            with_unit(&setup, of_setup).zip(with_unit(length, own)),
        ) {
            (Some((setup, length)), _) if of_setup == own => value_of(setup + length),
            (_, Some((setup, length))) => format!("{length} {setup}").into(),
            _ => {
                return Err(record.error(
                    "setup",
                    "this cannot be added to the duration; give each one number with a unit",
                ));
            }
        };
    }
    Ok(true)
}

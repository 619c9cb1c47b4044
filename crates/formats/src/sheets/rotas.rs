//! Rotas, as a row of the calendars or as part of a person's row.

use serde_json::json;

use super::assemble::Assembly;
use super::cells::{Kind, bare, decode};
use super::record::Record;
use crate::error::Parsed;

/// Refuses a calendar's row whose rota is not whole.
pub(super) fn check(record: &Record) -> Parsed {
    let has = |key: &str| record.fields.contains_key(key);
    let Some(key) = ["rota", "daily_rota"].into_iter().find(|key| has(key)) else { return Ok(()) };
    if has("rota") && has("daily_rota") {
        return Err(record.error("daily_rota", "a rota turns by the week or by the day; remove one"));
    }
    if !has("rota_from") {
        return Err(record.error(key, "a rota needs the day on which its first turn begins; add `Rota from`"));
    }
    Ok(())
}

/// A person with a `Rota from` has a calendar of weekly turns, which all who have the same rota share.
pub(super) fn of_person(assembly: &mut Assembly, record: &mut Record) -> Parsed {
    let Some(from) = record.take("rota_from") else { return Ok(()) };
    let Some(turns) = record.take_text("calendar") else {
        return Err(
            record.error("rota_from", "this row has no `Rota`; list its calendars, such as `early, late`")
        );
    };
    let weeks = decode(&turns, Kind::Turns).map_err(|cause| record.error("calendar", cause))?;
    let name = format!("{turns} from {}", bare(&from));
    let path = ["calendars", &name];
    assembly.origin.mark(&path, record.place_of("calendar").clone());
    *assembly.at(&path) = json!({"rota": {"from": from, "weeks": weeks}});
    record.fields.insert("calendar".to_owned(), name.into());
    Ok(())
}

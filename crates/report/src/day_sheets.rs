//! Which day sheets a report carries.

use elbowroom_formats::day_sheets::{DaySheet, Rosters, WorkerKind};

/// Equipment has an entry for each unit of each task. Above so many, those would be most of the file.
const MOST_UNIT_ENTRIES: usize = 30_000;

/// The sheets of people and of units on shifts, or else those of the equipment. `None` if those are too many.
pub fn day_sheets(rosters: &Rosters) -> Option<Vec<DaySheet>> {
    let has_crews = rosters.all.iter().any(|roster| roster.kind != WorkerKind::Unit);
    if !has_crews && rosters.all.iter().map(|roster| roster.entries.len()).sum::<usize>() > MOST_UNIT_ENTRIES
    {
        return None;
    }
    let mut sheets = rosters.day_sheets(None);
    sheets.retain(|sheet| sheet.kind != WorkerKind::Unit || !has_crews);
    sheets.sort_by_key(|sheet| (sheet.day, sheet.shift));
    Some(sheets)
}

//! A work order's priority, as the weight of its job.

use rustc_hash::FxHashMap;

use super::TaskList;
use crate::sheets::columns::{is_among, plain};

/// From the most urgent to the least.
const LEVELS: [&str; 5] = [
    "emergency critical highest veryhigh immediate",
    "urgent a",
    "high b",
    "medium normal standard routine c",
    "low lowest verylow d",
];

/// The lower, the more urgent: `1`, `P2`, `3 - Medium` or `low`.
pub(in crate::sheets) fn urgency(text: &str) -> Option<u32> {
    let digits = text.trim_start_matches(['P', 'p']).split(|letter: char| !letter.is_ascii_digit()).next()?;
    digits
        .parse()
        .ok()
        .or_else(|| LEVELS.iter().position(|words| is_among(&plain(text), words)).map(|level| level as u32))
}

/// The least urgent jobs count 1 when late, the next 2, and so on. A job is as urgent as its most urgent row.
pub(super) fn read(list: &mut TaskList) {
    let stated: Vec<_> =
        list.rows.iter_mut().map(|row| urgency(&row.record.take_text("priority")?)).collect();
    let mut jobs = FxHashMap::default();
    for (index, (row, level)) in
        list.rows.iter().zip(stated).enumerate().filter(|(_, (row, _))| !row.is_left_out)
    {
        if let Some(level) = level.filter(|_| row.owner.first().is_some_and(|section| section == "jobs")) {
            let (most, _) = jobs.entry(row.owner.clone()).or_insert((level, index));
            *most = level.min(*most);
        }
    }
    let mut levels: Vec<_> = jobs.values().map(|&(level, _)| level).collect();
    levels.sort_unstable();
    levels.dedup();
    if levels.len() < 2 || list.has_table_of_jobs || list.table.has("weight") {
        return;
    }
    for (level, index) in jobs.into_values() {
        list.rows[index].record.derive(
            "weight",
            levels.len() - levels.partition_point(|&other| other < level),
            "priority",
        );
    }
    let warning = format!(
        "by `{}`, in which a lower number is more urgent, a late job counts from 1 to {} times; for weights as they stand, add {}",
        list.heading("priority"),
        levels.len(),
        list.flag("priority", "weight")
    );
    list.warn("priority", warning);
}

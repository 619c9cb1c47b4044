//! Which rows are summaries of others: by levels, outline numbers, a column of parents, indents, rows of titles,
//! marks or dates.

use elbowroom_model::limits;
use elbowroom_model::time::parse_length;
use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value;

use super::{Row, TaskList, counted, spans};
use crate::error::Parsed;
use crate::sheets::cells::{Kind, bare, decode};
use crate::sheets::columns::{is_among, plain};
use crate::sheets::known::names_in;
use crate::sheets::week::USUAL_DAY;

/// What a summary's row only sums up from its tasks.
const SUMMED_UP: [&str; 10] = [
    "duration",
    "least",
    "most",
    "effort",
    "crew",
    "cost",
    "started",
    "finished",
    "remaining",
    "percent_complete",
];

pub(super) type Parents = Vec<Option<usize>>;

/// `1` for `1.0` and `1.`, which are other ways to number the top level.
pub(in crate::sheets) fn outline_number(text: &str) -> &str {
    text.trim_end_matches('.').trim_end_matches(".0")
}

/// Whether a cell says that its row is a summary.
pub(in crate::sheets) fn marks_summary(text: &str) -> bool {
    decode(text, Kind::Flag).is_ok_and(|flag| flag == true)
        || is_among(&plain(text), "summary summarytask wbssummary")
}

pub(super) fn read(list: &mut TaskList) -> Parsed {
    for row in &mut list.rows {
        // A spreadsheet with decimal commas takes `1.2` for a number.
        if let Some(Value::String(number)) = row.record.fields.get_mut("wbs") {
            *number = number.replace(',', ".");
            if number.contains("E+")
                && let Ok(figure) = number.parse::<f64>()
            {
                *number = figure.to_string();
            }
        }
    }
    let rows = &list.rows;
    let parents = if list.table.has("outline_level") {
        by_levels(rows, |row| row.record.fields.get("outline_level")?.as_f64())
    } else if list.table.has("wbs")
        && let parents = by_numbers(rows, |row| row.record.text("wbs"))
        && parents.iter().any(Option::is_some)
    {
        if follows_parent(rows, &parents) {
            list.warn("wbs", format!("tasks follow the rows that `{}` would make their summaries, so all rows are planned as work", list.heading("wbs")));
            Vec::new()
        } else {
            parents
        }
    } else if list.is_exact {
        Vec::new()
    } else if list.table.has("group") {
        by_groups(list)
    } else {
        by_convention(list)
    };
    let mut depths = vec![0; parents.len()];
    for (index, parent) in parents.into_iter().enumerate() {
        let Some(parent) = parent else { continue };
        depths[index] = depths[parent] + 1;
        if depths[index] > limits::DEPTH {
            return Err(list.rows[index]
                .record
                .error("group", format!("groups nest more than {} deep", limits::DEPTH)));
        }
        (list.rows[index].parent, list.rows[parent].is_summary) = (Some(parent), true);
    }
    warn_of_lost_numbers(list);
    drop_needs_of_summaries(list);
    for row in &mut list.rows {
        let summed_up = SUMMED_UP.into_iter().filter(|_| row.is_summary);
        for key in summed_up.chain(["outline_level", "wbs", "summary"]) {
            row.record.take(key);
        }
    }
    Ok(())
}

/// The first sign of an outline by which the summaries are long enough to be ones.
fn by_convention(list: &mut TaskList) -> Parents {
    let rows = &list.rows;
    let mut found = vec![
        ("ids", by_numbers(rows, |row| Some(&row.stated))),
        ("indents", by_levels(rows, |row| Some(row.record.indent as f64))),
        ("rows of titles", by_titles(rows)),
        if list.table.has("summary") { ("marks", by_marks(rows)) } else { ("dates", spans::parents(rows)) },
    ];
    found.retain(|(_, parents)| parents.iter().any(Option::is_some) && !follows_parent(rows, parents));
    let Some(position) = found.iter().position(|(_, parents)| are_sums(rows, parents)) else {
        if let Some((sign, _)) = found.first().filter(|(sign, _)| *sign != "dates") {
            let warning = format!(
                "the {sign} look like an outline, but a row is shorter than one under it, so all are planned as work; to make summaries, add a column `Outline level`"
            );
            list.warn(list.naming, warning);
        }
        return Vec::new();
    };
    let (sign, parents) = found.swap_remove(position);
    let summaries = counted(parents.iter().flatten().collect::<FxHashSet<_>>().len(), "row");
    list.warn(list.naming, format!("going by the {sign}, the rows that sum up others are groups, and no work of their own: {summaries}"));
    parents
}

/// A summary's row usually lists what its tasks need.
fn drop_needs_of_summaries(list: &mut TaskList) {
    let summaries = list.rows.iter_mut().filter(|row| row.is_summary && !list.is_exact);
    let count = summaries.filter_map(|row| row.record.take("needs")).count();
    if count > 0 {
        let warning = format!(
            "only tasks have needs, so those of {} are left out; what a summary takes all along goes in a column `Holds`",
            counted(count, "summary row")
        );
        list.warn(if list.table.has("needs") { "needs" } else { "craft" }, warning);
    }
}

/// A row above `1.1` whose own outline number is missing or wrong may well be its summary.
fn warn_of_lost_numbers(list: &mut TaskList) {
    let is_orphan = |row: &Row| {
        row.parent.is_none() && row.record.text("wbs").is_some_and(|number| number.ends_with(".1"))
    };
    let is_unnumbered =
        |row: &Row| row.record.text("wbs").is_none_or(|number| !number.contains('.') || number.contains('E'));
    if let Some(pair) = list.rows.windows(2).find(|pair| is_orphan(&pair[1]) && is_unnumbered(&pair[0])) {
        let number = pair[1].record.text("wbs").unwrap_or_default();
        let warning = format!(
            "this row is planned as a task, since `{number}` below it does not go on from its number; if it is a summary, mend that"
        );
        list.warnings.push(pair[0].record.error("wbs", warning));
    }
}

/// Each row lies under the nearest above it with a lower level.
fn by_levels(rows: &[Row], level_of: impl Fn(&Row) -> Option<f64>) -> Parents {
    let mut open: Vec<(f64, usize)> = Vec::new();
    let parent = |(index, row): (usize, &Row)| {
        let level = level_of(row)?;
        while open.pop_if(|&mut (outer, above)| outer >= level || rows[above].owner != row.owner).is_some() {}
        let parent = open.last().map(|&(_, parent)| parent);
        open.push((level, index));
        parent
    };
    rows.iter().enumerate().map(parent).collect()
}

/// `1.2.3` lies under `1.2`, or else under `1`.
fn by_numbers<'a>(rows: &'a [Row], number_of: impl Fn(&'a Row) -> Option<&'a str>) -> Parents {
    let mut above = FxHashMap::default();
    let parent = |(index, row): (usize, &'a Row)| {
        let number = outline_number(number_of(row)?);
        let parent =
            number.rmatch_indices('.').find_map(|(dot, _)| above.get(&(&row.owner, &number[..dot])).copied());
        above.insert((&row.owner, number), index);
        parent
    };
    rows.iter().enumerate().map(parent).collect()
}

/// A row with nothing but a name heads those below it, if the list begins with one and none is without tasks.
fn by_titles(rows: &[Row]) -> Parents {
    let is_title = |row: &Row| row.record.fields.keys().all(|key| key == "name");
    let is_empty_section = |pair: &[Row]| is_title(&pair[0]) && is_title(&pair[1]);
    let is_regular = rows.first().is_some_and(is_title)
        && !rows.last().is_some_and(is_title)
        && !rows.windows(2).any(is_empty_section);
    // A lone title is as likely a task whose duration was forgotten.
    if !is_regular || rows.iter().filter(|row| is_title(row)).count() < 2 {
        return Vec::new();
    }
    by_levels(rows, |row| Some(if is_title(row) { 0.0 } else { 1.0 }))
}

/// A marked row heads those below it. One that another follows at once heads that too.
fn by_marks(rows: &[Row]) -> Parents {
    let is_marked = |row: &Row| row.record.text("summary").is_some_and(marks_summary);
    let (mut outer, mut inner, mut parents) = (None, None, Parents::new());
    for (at, row) in rows.iter().enumerate() {
        let parent = if !is_marked(row) {
            inner
        } else if rows.get(at + 1).is_some_and(is_marked) {
            let chained = outer.filter(|&outer| outer + 1 == at);
            outer = Some(at);
            chained
        } else {
            inner = Some(at);
            outer
        };
        parents.push(parent.filter(|&parent: &usize| rows[parent].owner == row.owner));
    }
    parents
}

/// Whether by their planned dates a row starts with another.
pub(super) fn starts_with(row: &Row, other: &Row) -> bool {
    row.record.has("planned_start")
        && row.record.fields.get("planned_start") == other.record.fields.get("planned_start")
}

/// Whether some row waits for the one above it in the outline, which so is work of its own.
fn follows_parent(rows: &[Row], parents: &Parents) -> bool {
    let mut pairs = rows.iter().zip(parents).filter_map(|(row, parent)| Some((row, &rows[(*parent)?])));
    pairs.any(|(row, parent)| {
        let is_parent = |name: &String| *name == parent.stated;
        !starts_with(row, parent)
            && row.record.fields.get("after").is_some_and(|after| names_in(after).iter().any(is_parent))
    })
}

/// Whether no parent is shorter than a task under it. If one is, it is work of its own.
fn are_sums(rows: &[Row], parents: &Parents) -> bool {
    let length = |row: &Row| {
        let stated =
            row.record.fields.get(row.work_key()?).filter(|value| !matches!(value, Value::Array(_)))?;
        parse_length(&bare(stated))
            .map(|length| length.minutes + length.days * USUAL_DAY)
            .filter(|&length| length > 0.0)
    };
    let pairs =
        rows.iter().zip(parents).filter_map(|(row, parent)| length(row).zip(length(&rows[(*parent)?])));
    pairs.into_iter().all(|(own, of_parent)| own <= of_parent)
}

/// A group is another row, by its id or its name, or else only a label such as a phase.
fn by_groups(list: &mut TaskList) -> Parents {
    let mut named = FxHashMap::default();
    let mut names_itself = false;
    let mut parents = Parents::new();
    for (index, row) in list.rows.iter().enumerate() {
        let group = row.record.text("group");
        names_itself |= group == Some(&row.stated);
        parents.push(group.and_then(|group| named.get(&(&row.owner, group)).copied()));
        named.extend(row.record.text("name").map(|name| ((&row.owner, name), index)));
        named.insert((&row.owner, row.stated.as_str()), index);
    }
    if !names_itself && are_sums(&list.rows, &parents) {
        return parents;
    }
    let (heading, taken) = (
        list.heading("group").to_owned(),
        list.rows.iter().map(|row| row.stated.clone()).collect::<FxHashSet<_>>(),
    );
    for row in &mut list.rows {
        if let Some(Value::String(label)) = row
            .record
            .fields
            .get_mut("group")
            .filter(|label| label.as_str().is_some_and(|label| taken.contains(label)))
        {
            *label = format!("{heading} {label}");
        }
    }
    Vec::new()
}

//! What the cells of a column look like.

use elbowroom_model::time::parse_length;
use rustc_hash::FxHashSet;

use super::MOSTLY;
use crate::sheets::cells::{Kind, decode, is_date, leaves, number};
use crate::sheets::columns::{Column, is_among, plain};
use crate::sheets::headings::Meaning;
use crate::sheets::known::{Names, names_in};
use crate::sheets::located::Located;
use crate::sheets::references::link_kind;
use crate::sheets::task_list::{day_in, operation_number, outline_number, share_done, time_of_day, urgency};
use crate::text::narrowed;

/// The share of a column of names that must differ from each other.
const DISTINCT_NAMES: f64 = 0.6;

/// Order numbers have at least this many digits, and the numbers of steps have fewer.
const DIGITS_OF_ORDER: usize = 4;

pub(super) fn as_number(text: &str) -> Option<f64> {
    number(&narrowed(text)).ok()??.as_f64()
}

pub(in crate::sheets) fn is_whole(text: &str) -> bool {
    as_number(text).is_some_and(|number| number >= 0.0 && number.fract() == 0.0) && !text.contains([',', '%'])
}

/// A number, with or without a unit of time.
pub(super) fn is_length(text: &str) -> bool {
    let is_one = |value: &serde_json::Value| {
        value
            .as_f64()
            .or_else(|| Some(parse_length(value.as_str()?).filter(|length| !length.is_percent)?.minutes))
            .is_some_and(|length| length >= 0.0)
    };
    decode(text, Kind::Duration).is_ok_and(|value| leaves(&value).into_iter().all(is_one))
}

/// `2h` or `5 days`, but not `08:00`, which may be a time of day.
pub(super) fn has_unit(text: &str) -> bool {
    is_length(text) && text.contains(char::is_alphabetic) && as_number(text).is_none()
}

/// What no heading is.
pub(in crate::sheets) fn is_figure(text: &str) -> bool {
    is_length(text) || is_date(text)
}

pub(super) fn is_flag(text: &str) -> bool {
    decode(text, Kind::Flag).is_ok()
}

/// Whether no cell recurs within a job.
pub(in crate::sheets) fn is_unique(table: &Located, position: usize) -> bool {
    let scopes: Vec<_> = ["job", "routine", "order"]
        .into_iter()
        .filter_map(|key| table.position(key))
        .filter(|&at| at != position)
        .collect();
    let (mut seen, mut scope) = (FxHashSet::default(), vec![""; scopes.len()]);
    table.sample().iter().all(|(_, cells)| {
        let text = |at: usize| cells.get(at).map(String::as_str).filter(|text| !text.is_empty());
        for (name, &at) in scope.iter_mut().zip(&scopes) {
            *name = text(at).unwrap_or(name);
        }
        text(position).is_none_or(|text| seen.insert((scope.clone(), text)))
    })
}

/// Whether nearly every row has words of its own here.
pub(super) fn are_names(table: &Located, position: usize) -> bool {
    let distinct: FxHashSet<_> = table.texts(position).collect();
    let is_distinct = distinct.len() as f64 >= DISTINCT_NAMES * table.sample().len() as f64;
    (is_distinct || table.has("job") && is_unique(table, position))
        && table.share(position, |text| !is_figure(text)) > MOSTLY
}

/// Whether it counts 1, 2, 3 or 0, 1, 2.
pub(super) fn is_count_of_rows(table: &Located, position: usize) -> bool {
    let counts_from = |first: usize| {
        table
            .texts(position)
            .map(as_number)
            .eq((first..first + table.sample().len()).map(|count| Some(count as f64)))
    };
    counts_from(0) || counts_from(1)
}

/// Whether it goes 1, 1.1, 1.2, 2: each number follows its parent or its sibling.
pub(super) fn is_outline(table: &Located, position: usize) -> bool {
    let numbers: Option<Vec<Vec<u32>>> = table
        .texts(position)
        .map(|text| outline_number(text).split('.').map(|part| part.parse().ok()).collect())
        .collect();
    let follows = |pair: &[Vec<u32>]| match pair[1].split_last() {
        Some((1, parent)) if parent == pair[0] => true,
        Some((last, parent)) => {
            pair[0].starts_with(parent)
                && pair[0].get(parent.len()).is_some_and(|before| last.checked_sub(1) == Some(*before))
        }
        None => false,
    };
    numbers.is_some_and(|numbers| {
        numbers.len() == table.sample().len()
            && numbers.iter().filter(|number| number.len() > 1).count() > 1
            && numbers[0].len() == 1
            && numbers.windows(2).all(follows)
    })
}

/// Some headings leave a choice between two keys to the cells.
pub(super) fn refined(table: &Located, position: usize, (column, unit): Meaning) -> Meaning {
    let are_times = || table.all(position, |text| time_of_day(text).is_some());
    let are_steps = || table.all(position, |text| is_whole(text) && text.len() < DIGITS_OF_ORDER);
    let has_operations =
        || table.has("sequence") || table.position("task").is_some_and(|at| table.all(at, is_whole));
    let key = match column.key {
        "planned_start" if are_times() => "start_time",
        "planned_finish" if are_times() => "finish_time",
        "order"
            if plain(table.heading(position)) == "order"
                && table.has("job")
                && are_steps()
                && !has_operations() =>
        {
            "sequence"
        }
        "wbs" if plain(table.heading(position)) == "outline" && are_steps() => "outline_level",
        "percent_complete" if table.all(position, is_date) => "finished",
        key => key,
    };
    (Column::of_tasks(key), unit)
}

/// Whether the cells of a column bear out the key that the words of its heading suggest.
pub(super) fn fits(table: &Located, position: usize, column: &Column, supply: &Names) -> bool {
    let all = |test: &dyn Fn(&str) -> bool| table.all(position, test);
    // A table that has no other way to tell how long its tasks take is better refused for a bad cell.
    let needed = |test: &dyn Fn(&str) -> bool| {
        if table.has("duration") { all(test) } else { table.share(position, test) > MOSTLY }
    };
    let is_moment = |text: &str| is_date(day_in(&narrowed(text)));
    let is_supplied = |text: &str| {
        decode(text, Kind::Amounts)
            .is_ok_and(|needs| supply.is_empty() || names_in(&needs).iter().all(|name| supply.has(name)))
    };
    let names_tasks = || table.position("task").is_none_or(|at| table.all(at, is_whole));
    match column.key {
        "name" => names_tasks() && table.share(position, |text| !is_figure(text) && !is_flag(text)) > MOSTLY,
        "duration" => needed(&is_length),
        "least" | "most" | "remaining" | "setup" => all(&is_length),
        // These are judged as a pair, or under any heading.
        "from_event" | "to_event" | "summary" => false,
        "effort" => !table.has("duration") && all(&is_length),
        "crew" => all(&is_whole),
        // Links are judged together with the ids that they name.
        "after" | "before" => false,
        "link_type" => all(&|text| text.split([',', ';']).all(|kind| link_kind(kind).is_some())),
        "lag" => all(&|text| text.split([',', ';']).all(|lag| parse_length(lag).is_some())),
        "sequence" => {
            all(&|text| is_whole(text) || as_number(text).is_none() && operation_number(text).is_some())
        }
        "outline_level" => all(&is_whole) && are_levels(table, position),
        "group" => !table.has_any(&["wbs", "outline_level"]),
        // Two columns of tasks with the same name need telling apart. Otherwise their ids stay as they are.
        "job" => {
            table.has_any(&["order", "sequence", "arrival", "departure"])
                || ["id", "task", "name"]
                    .iter()
                    .find_map(|key| table.position(key))
                    .is_some_and(|at| !is_unique(table, at))
        }
        "craft" | "needs" => all(&is_supplied),
        "planned_start" | "planned_finish" => {
            needed(&is_moment)
                || !table.has("duration") && all(&is_length)
                || column.key == "planned_start" && all(&is_whole)
        }
        "started" | "finished" | "deadline" | "constraint_date" => all(&is_moment),
        "constraint_type" => all(&|text| !is_figure(text)),
        "task_mode" => all(&|text| is_among(&plain(text), "autoscheduled manuallyscheduled auto manual")),
        "percent_complete" => all(&|text| share_done(text).is_some()),
        "active" | "milestone" => all(&is_flag),
        "priority" => all(&|text| urgency(text).is_some()),
        _ => all(&|_| true),
    }
}

/// Whether it starts at the top, and never goes down by more than one. `Level` may as well be a floor or a grade.
fn are_levels(table: &Located, position: usize) -> bool {
    let levels: Vec<_> = table.texts(position).filter_map(as_number).collect();
    let is_summed = |pair: &[(usize, &[String])]| {
        let level = |cells: &[String]| cells.get(position).and_then(|text| as_number(text));
        let length = |cells| {
            table.cell(cells, "duration").and_then(parse_length).map(|length| length.minutes + length.days)
        };
        level(pair[0].1) >= level(pair[1].1)
            || length(pair[0].1).is_none()
            || length(pair[0].1) >= length(pair[1].1) && plain(table.heading(position)) != "level"
    };
    levels.windows(2).all(|pair| pair[1] >= levels[0] && pair[1] <= pair[0] + 1.0)
        && table.sample().windows(2).all(is_summed)
}

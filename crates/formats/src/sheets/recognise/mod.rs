//! Settles what each column means. The user's mapping comes first, then a heading that we know, then the words of a
//! heading together with cells that fit, and then the cells alone.

pub(super) mod chart;
mod exports;
mod guesses;
mod links;
mod needs;
pub(super) mod values;
pub(super) mod words;

use std::cmp::Reverse;

pub(super) use guesses::{Guess, guesses};

use super::cells::{Kind, is_date};
use super::columns::{Subject, plain};
use super::grid::Grid;
use super::known::{Known, Names};
use super::located::{Basis, Located, Use};
use super::mapping::Mapping;
use super::{locate, tentative};

/// Columns that other programs' exports have with other contents, and that no plan's safety depends on.
const INCIDENTAL: [&str; 5] = ["cost", "weight", "mode", "chance", "spread"];

/// The headings of the three estimates of PERT in textbooks.
const ESTIMATES: [[&str; 3]; 2] = [["o", "m", "p"], ["a", "m", "b"]];
const BEFORE_ESTIMATES: [&str; 6] = ["", "t", "d", "dur", "duration", "time"];

/// The share of a column's cells that must fit, where the table cannot do without it. The others are then errors.
const MOSTLY: f64 = 0.5;

/// The keys that may give the rows their names. The first that a table has does.
pub(super) const NAMING_ROWS: [&str; 6] = ["id", "task", "name", "sequence", "wbs", "order"];

pub(super) struct Recognised<'a> {
    /// One entry for each grid.
    pub tables: Vec<Option<Located<'a>>>,
    pub known: Known,
    /// Where no table lists tasks, the one that comes nearest.
    pub attempt: Option<Located<'a>>,
}

pub(super) fn tables<'a>(grids: &'a [Grid], mapping: &Mapping) -> Recognised<'a> {
    let mut tables = locate::tables(grids, mapping);
    let all = |tables: &[Option<Located<'a>>]| Names::of_supply(&tables.iter().flatten().collect::<Vec<_>>());
    let mut attempt = None;
    if tables.iter().flatten().any(|table| table.subject.lists_tasks()) {
        let supply = all(&tables);
        tables.iter_mut().flatten().for_each(|table| columns(table, &supply));
    } else {
        attempt = find_tasks(grids, &mut tables, mapping);
    }
    let known = Known::of(&tables.iter().flatten().collect::<Vec<_>>());
    tentative::settle(grids, &mut tables, &known);
    for table in tables.iter_mut().flatten().filter(|table| table.subject.lists_tasks()) {
        links::by_values(table, true);
    }
    Recognised { tables, known, attempt }
}

/// Puts in the likeliest table of tasks, and any with the same headings. Returns it if it lacks what such a table needs.
fn find_tasks<'a>(
    grids: &'a [Grid],
    tables: &mut [Option<Located<'a>>],
    mapping: &Mapping,
) -> Option<Located<'a>> {
    let mut attempts = Vec::new();
    for (index, grid) in grids.iter().enumerate() {
        let may_list_tasks =
            matches!(Subject::of_sheet(&grid.name), None | Some(Subject::Tasks | Subject::Jobs));
        let Some(mut table) = may_list_tasks.then(|| locate::as_tasks(grid, mapping)).flatten() else {
            continue;
        };
        let others: Vec<_> =
            tables.iter().flatten().filter(|other| !std::ptr::eq(other.grid, grid)).collect();
        columns(&mut table, &Names::of_supply(&others));
        attempts.push((index, table));
    }
    let is_enough = |table: &Located| {
        let is_routing = table.has("job") && table.has_any(&["needs", "craft"]);
        (table.has_any(&NAMING_ROWS) || is_routing) && table.has_work()
    };
    let used = |table: &Located| table.examined().count() - table.unknown().len();
    attempts.sort_by_key(|(_, table)| Reverse((is_enough(table), used(table))));
    let headings =
        |table: &Located| table.examined().map(|(_, column)| column.heading.clone()).collect::<Vec<_>>();
    let (_, best) = attempts.first()?;
    if !is_enough(best) {
        return Some(attempts.swap_remove(0).1);
    }
    let best = headings(best);
    for (index, table) in attempts.into_iter().filter(|(_, table)| headings(table) == best) {
        tables[index] = Some(table);
    }
    None
}

/// Gives a use to each column of a table that its words or values reveal.
fn columns(table: &mut Located, supply: &Names) {
    if table.subject.lists_tasks() || table.subject == Subject::Modes {
        needs::amounts(table, supply);
    }
    if !table.subject.lists_tasks() {
        return;
    }
    three_estimates(table);
    exports::machine_notation(table);
    exports::events(table);
    by_words(table, supply);
    exports::ids_that_parents_name(table);
    exports::jobs_of_operations(table);
    exports::crew_sizes(table);
    withdraw_misfits(table);
    exports::summaries(table);
    needs::crafts(table);
    links::by_heading(table);
    links::by_values(table, false);
    work_by_values(table);
    exports::due_as_finish(table);
    exports::units_of_time(table);
    exports::refuse_operations_side_by_side(table);
    names_by_values(table);
    exports::jobs_of_unnamed_operations(table);
    dates_by_values(table);
}

fn three_estimates(table: &mut Located) {
    // Between a minimum and a maximum, the mode is the likeliest value.
    if let Some(mode) =
        table.position("mode").filter(|_| table.has("least") && table.has("most") && !table.has_work())
    {
        table.recognise(mode, "duration");
    }
    // `dur_m` has been taken for minutes.
    let mut open = table.unknown();
    open.extend(table.position("duration").filter(|_| table.basis("duration") == Some(Basis::Heading)));
    let headed = |name: String| {
        open.iter().copied().find(|&at| plain(table.heading(at)) == name && table.all(at, values::is_length))
    };
    let with_stem = |stem: &str| {
        ESTIMATES.iter().find_map(|letters| {
            letters.iter().map(|letter| headed(format!("{stem}{letter}"))).collect::<Option<Vec<_>>>()
        })
    };
    let is_free = |positions: &Vec<usize>| {
        !table.has_any(&["least", "most"]) && table.position("duration").is_none_or(|at| at == positions[1])
    };
    if let Some(positions) = BEFORE_ESTIMATES.into_iter().find_map(with_stem).filter(is_free) {
        for (position, key) in positions.into_iter().zip(["least", "duration", "most"]) {
            table.recognise(position, key);
        }
    }
}

/// Reads the columns whose headings have our words among others, such as `Planned duration`, if their cells fit.
fn by_words(table: &mut Located, supply: &Names) {
    let mut named: Vec<_> = table
        .unknown()
        .into_iter()
        .filter(|&position| table.subject.tentative(table.heading(position)).is_none())
        .filter_map(|position| Some((position, words::meaning(table.heading(position))?)))
        .collect();
    // What else fits depends on whether there are durations. Dates come before day numbers.
    named.sort_by_key(|&(position, (column, _))| {
        (column.key != "duration", column.key == "order", table.share(position, is_date) < MOSTLY)
    });
    for (position, meaning) in named {
        let (column, unit) = values::refined(table, position, meaning);
        if (column.adds_up() || !table.has(column.key)) && values::fits(table, position, column, supply) {
            table.set_use(position, Use::Key((column, unit), Basis::Values));
        }
    }
    // A vehicle is a job only beside orders or operations, which may stand to its right.
    let is_job = |&position: &usize| {
        words::meaning(table.heading(position))
            .is_some_and(|(column, _)| column.key == "job" && values::fits(table, position, column, supply))
    };
    if let Some(position) = table.unknown().into_iter().find(is_job).filter(|_| !table.has("job")) {
        table.recognise(position, "job");
    }
    // `Date`, beside times of day.
    if table.has("start_time") && !table.has("planned_start") {
        let dated = table.unknown().into_iter().find(|&position| table.all(position, is_date));
        dated.into_iter().for_each(|position| table.recognise(position, "planned_start"));
    }
}

/// Takes back a key from a column that cannot mean it.
fn withdraw_misfits(table: &mut Located) {
    let is_number = |text: &str| table.grid.decode(text, Kind::Number).is_ok();
    let is_filled = |position: usize| table.texts(position).next().is_some();
    let mut misfits: Vec<_> = INCIDENTAL
        .into_iter()
        .filter(|key| {
            table.position(key).is_some_and(|at| is_filled(at) && table.share(at, is_number) < MOSTLY)
        })
        .collect();
    let is_flow = |text: &str| text.starts_with(['[', '{']) || text.starts_with("json:");
    let lacks = [
        ("links", table.position("links").is_some_and(|at| table.all(at, |text| !is_flow(text)))),
        ("amount", !table.has_any(&["needs", "craft"])),
        ("setup", !table.has("duration")),
        // Only a job has a weight. A task's is its share of the progress.
        ("weight", !table.has_any(&["job", "order"])),
        ("least", !table.has("most")),
        ("most", !table.has("least")),
        ("start_time", !table.has("planned_start")),
        (
            "finish_time",
            !table.has("start_time") && !table.has("planned_finish") || !table.has("planned_start"),
        ),
        ("planned_finish", !table.has("planned_start")),
        ("constraint_type", !table.has("constraint_date")),
        ("constraint_date", !table.has("constraint_type")),
        (
            "priority",
            table.has("weight")
                || !table.has_any(&["job", "order"])
                || !table.has_any(&["order", "sequence", "craft"]),
        ),
    ];
    misfits.extend(lacks.into_iter().filter(|&(_, is_lacking)| is_lacking).map(|(key, _)| key));
    for key in misfits {
        if let Some(position) = table.position(key).filter(|_| table.basis(key) != Some(Basis::Mapping)) {
            table.set_use(position, Use::Unknown);
        }
    }
}

/// Durations that state their unit need no heading, and nor does an outline.
fn work_by_values(table: &mut Located) {
    let tentative = |table: &Located, position: usize| table.subject.tentative(table.heading(position));
    let effort = table.unknown().into_iter().find_map(|position| {
        Some((position, tentative(table, position).filter(|(column, _)| column.key == "effort")?))
    });
    if let Some((position, meaning)) = effort.filter(|_| !table.has_work()) {
        table.set_use(position, Use::Key(meaning, Basis::Heading));
    }
    let open: Vec<_> =
        table.unknown().into_iter().filter(|&position| tentative(table, position).is_none()).collect();
    // In a list without headings, the one column of numbers beside the ids and links can hardly be anything else.
    let is_bare = table.has("after") && table.examined().all(|(_, column)| !column.has_heading);
    let is_timed = if is_bare { values::is_length } else { values::has_unit };
    let timed: Vec<_> = open.iter().copied().filter(|&position| table.all(position, is_timed)).collect();
    if let [only] = timed[..]
        && !table.has_work()
        && effort.is_none()
    {
        table.recognise(only, "duration");
    }
    if !table.has_any(&["wbs", "outline_level", "group"])
        && let Some(position) = open.into_iter().find(|&position| values::is_outline(table, position))
    {
        table.recognise(position, "wbs");
    }
}

/// Two columns of dates, under headings that say nothing to us, may be the start and the finish. The list's
/// durations must then bear that out, so there may be none that are not known yet.
fn dates_by_values(table: &mut Located) {
    let open = table.unknown();
    let dated: Vec<_> = open.iter().copied().filter(|&position| table.all(position, is_date)).collect();
    let may_be_durations = |&position: &usize| {
        table.all(position, values::is_length) && !values::is_count_of_rows(table, position)
    };
    let [start, finish] = dated[..] else { return };
    let is_free = !table.has_any(&["planned_start", "effort"])
        && (table.has("duration") || !open.iter().any(may_be_durations));
    if is_free
        && finish == start + 1
        && dated.iter().all(|&position| guesses::is_foreign_to_dates(table.heading(position)))
    {
        table.recognise(start, "planned_start");
        table.recognise(finish, "planned_finish");
    }
}

/// A table without a heading for its tasks has them in its first column of text that does not recur.
fn names_by_values(table: &mut Located) {
    if table.has_any(&["task", "name"]) {
        return;
    }
    let has_id = table.has_any(&["id", "wbs", "sequence"]);
    let mut open = table.unknown();
    open.retain(|&position| table.subject.tentative(table.heading(position)).is_none());
    if !has_id {
        // With no other, each phase or job is a task.
        let stated = ["group", "job"].into_iter().filter(|key| table.basis(key) == Some(Basis::Heading));
        open.extend(
            stated
                .filter_map(|key| table.position(key))
                .filter(|&position| values::is_unique(table, position)),
        );
    }
    let mut texts = open.iter().copied().filter(|&position| values::are_names(table, position));
    let text = texts.clone().find(|&position| values::is_unique(table, position)).or(texts.next());
    let numbered = || open.iter().copied().find(|&position| values::is_count_of_rows(table, position));
    match (text, has_id) {
        (Some(position), _) => table.recognise(position, if has_id { "name" } else { "task" }),
        (None, false) if let Some(position) = numbered() => table.recognise(position, "id"),
        (None, _) => {}
    }
}

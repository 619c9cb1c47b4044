//! Columns that are known by their neighbours, as in the exports of maintenance and planning systems.

use rustc_hash::FxHashSet;

use super::values::{as_number, is_flag, is_length, is_unique, is_whole};
use super::{MOSTLY, NAMING_ROWS, words};
use crate::sheets::cells::is_date;
use crate::sheets::columns::{is_among, plain};
use crate::sheets::error_at;
use crate::sheets::located::{Basis, Located, Use};
use crate::sheets::references::folded;
use crate::sheets::task_list::{marks_summary, unit_in_cell};

/// Words of a heading over units of time.
const OF_UNITS: &str = "unit units un uom einheit eenheid unité unidad";

/// Headings that say what kind of row each is.
const OF_ROW_KINDS: &str = "type tasktype rowtype activitytype kind";

fn cell(cells: &[String], position: usize) -> Option<&str> {
    cells.get(position).map(String::as_str).filter(|text| !text.is_empty())
}

/// SAP gives each length its unit in the next column.
pub(super) fn units_of_time(table: &mut Located) {
    let Some(work) = table.position("duration").or(table.position("effort")).filter(|_| !table.has("unit"))
    else {
        return;
    };
    let is_of_work = |&position: &usize| {
        let is_headed = words::of(table.heading(position)).iter().any(|word| is_among(word, OF_UNITS));
        let follows_another = position.checked_sub(1).is_some_and(|left| {
            left != work
                && words::meaning(table.heading(left)).is_some_and(|(column, _)| column.kind.is_time())
        });
        if is_headed {
            !follows_another && table.share(position, |text| unit_in_cell(text).is_some()) > MOSTLY
        } else {
            // Single letters may be sizes or shifts.
            position == work + 1 && table.all(position, |text| text.len() > 1 && unit_in_cell(text).is_some())
        }
    };
    let mut open = table.unknown();
    open.extend(table.position("amount"));
    open.sort_by_key(|&position| (position < work, position.abs_diff(work)));
    if let Some(position) = open.into_iter().find(is_of_work) {
        table.recognise(position, "unit");
    }
}

/// To the right of a craft, `Number` counts its people.
pub(super) fn crew_sizes(table: &mut Located) {
    let Some((craft, number)) = table.position("craft").zip(table.position("id")) else { return };
    if craft < number
        && table.basis("id") == Some(Basis::Heading)
        && is_among(&plain(table.heading(number)), "number no nr")
        && !table.has_any(&["crew", "amount"])
        && table.all(number, is_whole)
    {
        table.recognise(number, "crew");
    }
}

/// Maximo gives each task an order number of its own, by which others name it as their parent. Its `Task id` is then
/// the number of the operation.
pub(super) fn ids_that_parents_name(table: &mut Located) {
    let Some((parent, order)) = table.position("group").zip(table.position("order")) else { return };
    let orders: FxHashSet<_> = table.texts(order).map(folded).collect();
    if orders.len() < table.sample().len()
        || table.share(parent, |text| orders.contains(&folded(text))) <= MOSTLY
        || table.basis("id") == Some(Basis::Mapping)
    {
        return;
    }
    match table.position("id") {
        Some(id) if !table.has("sequence") && table.all(id, is_whole) => table.recognise(id, "sequence"),
        Some(id) => table.set_use(id, Use::Unknown),
        None => {}
    }
    table.recognise(order, "id");
}

/// Where the numbers of operations begin anew, the column that changes just then has the jobs.
pub(super) fn jobs_of_operations(table: &mut Located) {
    let numbered = table.position("task").filter(|&task| table.all(task, is_whole));
    let Some(numbers) = table.position("sequence").or(numbered) else { return };
    if table.has_any(&["job", "order", "routine", "group"]) || is_unique(table, numbers) {
        return;
    }
    let tells_apart = |&position: &usize| {
        let (mut seen, mut jobs) = (FxHashSet::default(), FxHashSet::default());
        let mut job = None;
        let are_unique = table.sample().iter().all(|(_, cells)| {
            job = cell(cells, position).or(job);
            jobs.insert(job);
            job.is_some() && seen.insert((job, cell(cells, numbers)))
        });
        position < numbers && are_unique && jobs.len() < seen.len()
    };
    if let Some(position) = table.unknown().into_iter().find(tells_apart) {
        table.recognise(position, "job");
    }
}

/// A routing may list only each job's machines, in order. The jobs are then in the first column, in runs of rows.
pub(super) fn jobs_of_unnamed_operations(table: &mut Located) {
    if table.has_any(&NAMING_ROWS)
        || table.has("job")
        || !table.has_any(&["needs", "craft"])
        || table.unknown().first() != Some(&0)
    {
        return;
    }
    let mut runs: Vec<_> = table.texts(0).collect();
    runs.dedup();
    if runs.len() < table.sample().len() && runs.iter().collect::<FxHashSet<_>>().len() == runs.len() {
        table.recognise(0, "job");
    }
}

/// A column that marks some rows as summaries.
pub(super) fn summaries(table: &mut Located) {
    let is_marking = |&position: &usize| {
        let name = plain(table.heading(position));
        let is_headed = is_among(&name, "summary issummary") && table.all(position, is_flag)
            || is_among(&name, OF_ROW_KINDS) && !table.texts(position).any(is_flag);
        is_headed && table.texts(position).any(marks_summary)
    };
    if let Some(position) = table.unknown().into_iter().find(is_marking).filter(|_| !table.has("summary")) {
        table.recognise(position, "summary");
    }
}

/// In an activity-on-arrow network each row leads from one numbered event to a later one.
pub(super) fn events(table: &mut Located) {
    let headed = |plainly: &str, key: &str| {
        table.unknown().into_iter().find(|&position| {
            let heading = table.heading(position);
            let is_meant = plain(heading) == plainly || words::key_of(heading) == Some(key);
            is_meant && table.all(position, is_whole)
        })
    };
    let Some((from, to)) = headed("from", "from_event").zip(headed("to", "to_event")) else { return };
    let number = |cells: &[String], position: usize| cell(cells, position).and_then(as_number);
    // `From` and `To` may also be times, which then differ by the duration.
    let are_times = |(_, cells): &(usize, &[String])| {
        let duration = table.position("duration").and_then(|duration| number(cells, duration));
        let between = number(cells, to).zip(number(cells, from)).map(|(to, from)| to - from);
        duration.is_none_or(|duration| [Some(duration), Some(duration - 1.0)].contains(&between))
    };
    let may_be_times = plain(table.heading(from)) == "from" && table.sample().iter().all(are_times);
    if !may_be_times {
        table.recognise(from, "from_event");
        table.recognise(to, "to_event");
    }
}

/// Trackers such as Jira and Asana draw a task from its start to its due date, and have no duration.
pub(super) fn due_as_finish(table: &mut Located) {
    let target = || {
        table
            .unknown()
            .into_iter()
            .find(|&position| is_among(&plain(table.heading(position)), "target targetdate"))
    };
    let Some(due) =
        table.position("due").filter(|_| table.basis("due") != Some(Basis::Mapping)).or_else(target)
    else {
        return;
    };
    let may_be_work =
        |position: usize| words::unit_in(table.heading(position)).is_some() && table.all(position, is_length);
    if table.has("planned_start")
        && !table.has_work()
        && table.all(due, is_date)
        && !table.unknown().into_iter().any(may_be_work)
    {
        table.recognise(due, "planned_finish");
    }
}

/// In the theory of machine scheduling, `p` is the processing time, `r` the release and `d` the due date.
pub(super) fn machine_notation(table: &mut Located) {
    let headed = |letter: char| {
        table.examined().map(|(position, _)| position).find(|&position| {
            let is_meant = plain(table.heading(position))
                .strip_prefix(letter)
                .is_some_and(|rest| ["", "j", "i", "1"].contains(&rest));
            let is_open = matches!(table.columns[position].used, Use::Unknown | Use::Key(_, Basis::Heading));
            is_meant && is_open && table.all(position, is_length)
        })
    };
    let (Some(time), release, due) = (headed('p'), headed('r'), headed('d')) else { return };
    if release.or(due).is_none() || table.position("duration").is_some_and(|duration| Some(duration) != due) {
        return;
    }
    for (position, key) in [(due, "due"), (release, "release"), (Some(time), "duration")] {
        if let Some(position) = position {
            table.recognise(position, key);
        }
    }
}

/// Under `Time 1`, `Time 2` and so on, each row is a whole job, and its first time alone would be far too short.
pub(super) fn refuse_operations_side_by_side(table: &mut Located) {
    let Some(first) = table.position("duration").filter(|_| table.basis("duration") != Some(Basis::Mapping))
    else {
        return;
    };
    let is_next = |&position: &usize| {
        let heading = table.heading(position);
        heading.contains(char::is_numeric)
            && words::of(heading) == words::of(table.heading(first))
            && table.all(position, is_length)
    };
    if let Some(next) = table.unknown().into_iter().find(is_next) {
        let message = format!(
            "`{}` and `{}` look like the durations of several operations in one row; give each operation a row, under `Job`, `Operation`, `Machine` and `Duration`",
            table.heading(first),
            table.heading(next)
        );
        table.refusal.get_or_insert(error_at(table.place_of_heading(next), message));
    }
}

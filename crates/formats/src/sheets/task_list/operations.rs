//! The operations of a routing or a work order follow their numbers.

use elbowroom_model::limits;
use rustc_hash::{FxHashMap, FxHashSet};

use super::links::RowLink;
use super::{Row, TaskList, progress};
use crate::error::Parsed;
use crate::sheets::columns::{is_among, plain};
use crate::sheets::located::Basis;
use crate::sheets::recognise::NAMING_ROWS;
use crate::sheets::record::Record;
use crate::sheets::references::folded;

/// Under these headings, a task's number is its place in an order.
const NUMBERED: &str = "operation step vorgang";

/// What the first row of a work order may say for all its rows.
const OF_WHOLE_ORDER: [&str; 4] = ["status", "release", "due", "deadline"];

/// `10` for `10` or `OP10`.
pub(in crate::sheets) fn operation_number(text: &str) -> Option<f64> {
    let number = match text.split_at_checked(2) {
        Some((prefix, rest)) if prefix.eq_ignore_ascii_case("op") => rest.trim_start_matches([' ', '-', '.']),
        _ => text,
    };
    number.parse().ok().filter(|number: &f64| number.is_finite())
}

/// Gives all rows of an order what only its first row states.
pub(super) fn fill_orders(list: &mut TaskList) {
    let is_same_order = |one: &Row, other: &Row| (&one.owner, &one.order) == (&other.owner, &other.order);
    if list.is_exact || !list.table.has("order") {
        return;
    }
    // A job's dates are lifted to it later.
    let are_jobs =
        list.rows.windows(2).all(|pair| pair[0].owner != pair[1].owner || pair[0].order == pair[1].order);
    for key in OF_WHOLE_ORDER.into_iter().filter(|&key| key == "status" || !are_jobs) {
        let orders = || list.rows.chunk_by(is_same_order);
        let is_on_first_rows = orders().any(|rows| rows.len() > 1 && rows[0].record.has(key))
            && orders().all(|rows| rows[1..].iter().all(|row| !row.record.has(key)));
        // If only first rows are done, their orders may have just begun.
        let is_of_orders = key != "status"
            || orders().any(|rows| rows[0].record.text(key).is_some_and(|status| !progress::is_done(status)));
        if !is_on_first_rows || !is_of_orders {
            continue;
        }
        for rows in list.rows.chunk_by_mut(is_same_order) {
            let [first, rest @ ..] = rows else { continue };
            let Some(value) = first.record.fields.get(key) else { continue };
            for row in rest {
                row.record.derive(key, value.clone(), key);
                row.record.assume_unit(key, first.record.unit_of(key));
            }
        }
        let warning = format!(
            "only an order's first row has a `{}`, so it holds for the whole order",
            list.heading(key)
        );
        list.warn(key, warning);
    }
}

/// Copies the tasks' names to `sequence`, if they are operation numbers. Under any heading, numbers that begin anew
/// in each job are.
pub(super) fn find_numbers(list: &TaskList, records: &mut [Record]) {
    let Some(heading) = list
        .table
        .heading("task")
        .filter(|heading| heading.basis != Basis::Mapping && !list.table.has("sequence"))
    else {
        return;
    };
    let names = records.iter().filter_map(|record| record.text("task"));
    // A few may be such as `20A`, and then the rows give the order.
    let numbers: Vec<_> = names.clone().filter_map(|name| folded(name).parse::<u64>().ok()).collect();
    if 2 * numbers.len() <= names.count() {
        return;
    }
    let recur = (list.table.has("job") || list.table.has("order"))
        && numbers.iter().collect::<FxHashSet<_>>().len() < numbers.len();
    if is_among(&plain(&heading.text), NUMBERED) || recur {
        for record in records {
            record
                .fields
                .extend(record.fields.get("task").cloned().map(|number| ("sequence".to_owned(), number)));
        }
    }
}

/// Numbers the rows of each job, in a routing that has only jobs, machines and times.
pub(super) fn number_unnamed(list: &mut TaskList, records: &mut [Record]) {
    if NAMING_ROWS.iter().any(|key| list.table.has(key)) {
        return;
    }
    let (mut counts, mut job) = (FxHashMap::default(), String::new());
    for record in records {
        job = record.text("job").map_or(job, str::to_owned);
        let count = counts.entry(job.clone()).or_insert(0);
        *count += 1;
        for key in ["task", "sequence"] {
            record.derive(key, count.to_string(), "job");
        }
    }
    list.warn(
        "job",
        "no column names the tasks, so each job's rows are its operations 1, 2, 3, in turn".to_owned(),
    );
}

/// Links each operation to those with the number before its own, unless the sheet has links of its own among them.
pub(super) fn chain(list: &mut TaskList) -> Parsed {
    let numbers: Vec<_> = list.rows.iter_mut().map(|row| row.record.take_text("sequence")).collect();
    let key = if list.table.has("sequence") { "sequence" } else { "task" };
    let is_mapped = list.table.heading("sequence").is_some_and(|heading| heading.basis == Basis::Mapping);
    let has_own_links = |row: &Row| {
        row.links.iter().any(|link| {
            link.from.is_none_or(|from| {
                (&list.rows[from].owner, &list.rows[from].order) == (&row.owner, &row.order)
            })
        })
    };
    if numbers.iter().all(Option::is_none) {
        return Ok(());
    }
    if !is_mapped && list.rows.iter().any(has_own_links) {
        if key == "sequence" && list.naming != key {
            let warning = format!(
                "the links give the order, and `{}` does not; to follow both, add {}",
                list.heading(key),
                list.flag(key, key)
            );
            list.warn(key, warning);
        }
        return Ok(());
    }
    let mut links = Vec::new();
    for mut operations in routings(list, &numbers) {
        operations.sort_by(|one, other| one.0.total_cmp(&other.0));
        let steps: Vec<_> = operations.chunk_by(|one, other| one.0 == other.0).collect();
        for pair in steps.windows(2) {
            let count = links.len() + pair[0].len() * pair[1].len();
            limits::check(count, limits::LINKS, "these numbers give", "links")
                .map_err(|cause| list.remark(key, cause))?;
            links.extend(
                pair[1]
                    .iter()
                    .flat_map(|&(_, after)| pair[0].iter().map(move |&(_, before)| (before, after))),
            );
        }
    }
    if !links.is_empty() && !is_mapped && list.table.has(key) {
        let undo = list.flag(key, if list.naming == key { "task" } else { "ignore" });
        list.warn(
            key,
            format!(
                "operations follow each other by their numbers in `{}`; if they need not, add {undo}",
                list.heading(key)
            ),
        );
    }
    for (before, after) in links {
        list.rows[after].link(RowLink::to(before));
    }
    Ok(())
}

/// The number and row of each operation, for each job or work order. Where the numbers begin anew in each group, each
/// group is one. Where they are no numbers, the rows give the order.
fn routings(list: &TaskList, numbers: &[Option<String>]) -> Vec<Vec<(f64, usize)>> {
    let numbered = list.rows.iter().zip(numbers).enumerate().filter(|(_, (row, _))| !row.is_summary);
    let numbered: Vec<_> =
        numbered.filter_map(|(index, (row, number))| Some((index, row, number.as_deref()?))).collect();

    let are_numbers = numbered.iter().all(|(.., number)| operation_number(number).is_some());
    let mut groups = FxHashMap::default();
    let group_of = |row: &'_ Row| (row.parent, row.record.text("group").map(str::to_owned));
    let begin_anew = numbered.iter().any(|&(_, row, number)| {
        *groups.entry((&row.owner, &row.order, number)).or_insert_with(|| group_of(row)) != group_of(row)
    });
    let (mut places, mut routings) = (FxHashMap::default(), Vec::<Vec<_>>::new());
    for (index, row, number) in numbered {
        let place = *places
            .entry((&row.owner, &row.order, begin_anew.then(|| group_of(row))))
            .or_insert(routings.len());
        routings.resize_with(routings.len().max(place + 1), Vec::new);
        routings[place]
            .push((operation_number(number).filter(|_| are_numbers).unwrap_or(index as f64), index));
    }
    routings
}

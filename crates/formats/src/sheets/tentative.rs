//! Decides, for a whole column at a time, whether a heading such as `Crew` or `Rate` means our key.
//!
//! Planners' sheets have such columns with other meanings. A column is ours only if each of its cells fits.

use rustc_hash::FxHashMap;
use serde_json::Value;

use super::cells::{is_blank, is_error};
use super::columns::{Column, Naming, Subject, plain};
use super::fit::{self, Context};
use super::grid::Grid;
use super::headings::{Meaning, is_marked};
use super::known::Known;
use super::located::{Basis, Located, Use};
use super::{error_at, filled};

/// A cell that keeps its column from being ours.
struct Misfit {
    row: usize,
    reason: String,
    /// Whether another cell of the column does fit.
    is_exception: bool,
}

/// Adds the tentative columns that fit to their tables, and notes why the others do not.
pub(super) fn settle(grids: &[Grid], located: &mut [Option<Located>], known: &Known) {
    let states_travel = grids.iter().zip(&*located).any(|(grid, table)| sets_travel(grid, table.as_ref()));
    let mut tables: Vec<_> = located.iter_mut().flatten().collect();

    for table in &mut tables {
        admit_by_form(table, known);
    }
    // Columns depend on each other, so dropping one may take the sense from another.
    loop {
        let has = |key: &str| tables.iter().any(|table| table.has(key));
        let has_choices = has("optional") || has("alternatives");
        let has_travel = states_travel || has("travel");
        let mut has_dropped = false;
        for table in &mut tables {
            let context = Context { known, table, has_choices, has_travel };
            if let Some((position, column, misfit)) = first_without_sense(&context) {
                withdraw(table, position);
                explain(table, position, column, misfit);
                has_dropped = true;
            }
        }
        if !has_dropped {
            return;
        }
    }
}

/// The heading then means what else it can, as `Requires` means `Needs`.
fn withdraw(table: &mut Located, position: usize) {
    let other = table.subject.column(table.heading(position)).filter(|(column, _)| !table.has(column.key));
    table.set_use(position, other.map_or(Use::Unknown, |meaning| Use::Key(meaning, Basis::Heading)));
}

/// Whether `Travel` is among a grid's settings.
fn sets_travel(grid: &Grid, table: Option<&Located>) -> bool {
    let rows = if grid.is_settings() { grid.rows.len() } else { table.map_or(0, |table| table.index) };
    grid.rows[..rows].iter().any(|(_, cells)| {
        let mut cells = filled(cells).map(|(_, cell)| cell);
        let (Some(name), Some(text)) = (cells.next(), cells.next()) else { return false };
        setting(grid, name, text).is_some_and(|(column, _)| column.key == "travel")
    })
}

/// A tentative setting. Above the headings it may be part of a title, so there it must fit.
pub(super) fn setting(grid: &Grid, name: &str, text: &str) -> Option<Meaning> {
    let fits = |column: &Column| {
        grid.decode(text, column.kind).is_ok_and(|value| fit::form(column, text, &value).is_ok())
    };
    Subject::Settings.tentative(name).filter(|(column, _)| grid.is_settings() || fits(column))
}

/// The tentative columns that a table's headings name, with their positions.
pub(super) fn candidates(table: &Located) -> Vec<(usize, Meaning)> {
    let is_open = |used: &Use| matches!(used, Use::Unknown | Use::Key(_, Basis::Heading));
    let open = table.examined().filter(|(_, column)| is_open(&column.used));
    open.filter_map(|(position, column)| Some((position, table.subject.tentative(&column.heading)?)))
        .collect()
}

fn admit_by_form(table: &mut Located, known: &Known) {
    for (position, meaning @ (column, _)) in candidates(table) {
        if is_marked(table.heading(position)) {
            table.set_use(position, Use::Key(meaning, Basis::Heading));
            continue;
        }
        let is_empty = cells_of(table, position, column).next().is_none();
        if is_empty || table.has(column.key) {
            continue;
        }
        // With no durations at all, a bad effort is better refused than passed over.
        let is_needed = column.key == "effort" && !known.has_durations;
        match judge(table, position, column, |_, text, value| fit::form(column, text, value)) {
            Some(misfit) if !is_needed => explain(table, position, column, misfit),
            _ => table.set_use(position, Use::Key(meaning, Basis::Heading)),
        }
    }
}

fn first_without_sense(context: &Context) -> Option<(usize, &'static Column, Misfit)> {
    let table = context.table;
    for column in table.subject.columns().iter().filter(|column| column.naming == Naming::Tentative) {
        let Some(position) = table.position(column.key) else { continue };
        let is_stated = is_marked(table.heading(position)) || table.basis(column.key) == Some(Basis::Mapping);
        if is_stated || column.key == "effort" && !context.known.has_durations {
            continue;
        }
        // The rows of one resource share its rate, its area and its equipment.
        let mut earlier = FxHashMap::default();
        let misfit = judge(table, position, column, |cells, _, value| {
            if let Some(resource) = table.cell(cells, "resource")
                && earlier.entry(resource).or_insert_with(|| value.clone()) != value
            {
                return Err(format!("another row gives `{resource}` another value; make them agree"));
            }
            context.sense(column.key, cells, value)
        });
        if let Some(misfit) = misfit {
            return Some((position, column, misfit));
        }
    }
    None
}

/// The cells of a column that are not blank, each with its row's number and cells.
fn cells_of<'a>(
    table: &Located<'a>,
    position: usize,
    column: &Column,
) -> impl Iterator<Item = (usize, &'a [String], &'a str)> {
    let cells =
        table.rows.iter().filter_map(move |&(row, cells)| Some((row, cells, cells.get(position)?.as_str())));
    // An error is refused when the column is read.
    cells.filter(|(.., text)| !is_blank(text, column.kind) && !is_error(text))
}

/// The first cell of a column that cannot be read, or that `check` refuses.
fn judge<'a>(
    table: &Located<'a>,
    position: usize,
    column: &Column,
    mut check: impl FnMut(&'a [String], &str, &Value) -> Result<(), String>,
) -> Option<Misfit> {
    let (mut first, mut is_exception) = (None, false);
    for (row, cells, text) in cells_of(table, position, column) {
        match table.grid.decode(text, column.kind).and_then(|value| check(cells, text, &value)) {
            Ok(()) => is_exception = true,
            Err(reason) => first = first.or(Some((row, reason))),
        }
    }
    first.map(|(row, reason)| Misfit { row, reason, is_exception })
}

/// Warns where our key may well have been meant: some cells fit, or the heading is the key's own and no other's.
fn explain(table: &mut Located, position: usize, column: &Column, misfit: Misfit) {
    let heading = table.heading(position);
    let is_own = plain(heading) == plain(column.key) && table.subject.column(heading).is_none();
    if is_own || misfit.is_exception {
        let warning = format!("the column `{heading}` is not read as `{}`: {}", column.key, misfit.reason);
        table.misfits.push(error_at(table.grid.place(misfit.row, position), warning));
    }
}

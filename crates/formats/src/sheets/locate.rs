//! Finds the table in each grid: what it lists, where its headings are, and which columns they name.

use std::cmp::Reverse;

use super::cells::{Kind, is_blank, is_date};
use super::columns::{Subject, is_among, plain};
use super::grid::Grid;
use super::headings::{Meaning, unit};
use super::located::{Basis, Located, LocatedColumn, MOST_HEADINGS, Use};
use super::mapping::{Mapping, comparable, flag};
use super::recognise::{chart, values, words};
use super::{error_at, filled};
use crate::error::column_letters;
use crate::text::narrowed;

/// How far down the headings may stand.
const HEADINGS_WITHIN: usize = 40;

/// The tables that known headings reveal, with one entry for each grid.
pub(super) fn tables<'a>(grids: &'a [Grid], mapping: &Mapping) -> Vec<Option<Located<'a>>> {
    let all = |counts_effort| {
        let table = |grid: &'a Grid| {
            let (subject, index) = Search { grid, mapping, counts_effort }.find_headings()?;
            Some(table_at(grid, subject, index, true, mapping))
        };
        grids.iter().map(|grid| if grid.is_settings() { None } else { table(grid) }).collect::<Vec<_>>()
    };
    let found = all(false);
    // Beside a table of tasks, a sheet of names and man-hours is more likely a time sheet.
    if found.iter().flatten().any(|table| table.subject.lists_tasks()) { found } else { all(true) }
}

/// The grid as a table of tasks, though it lacks the headings that would show that. It may have none at all.
pub(super) fn as_tasks<'a>(grid: &'a Grid, mapping: &Mapping) -> Option<Located<'a>> {
    let top = &grid.rows[..grid.rows.len().min(HEADINGS_WITHIN)];
    let hints = |cells: &[String]| {
        let (chart, subject) = (chart::columns(cells, &[]), Subject::Tasks);
        let own = filled(cells).take(MOST_HEADINGS).filter(|(position, _)| !chart.contains(position));
        let is_known = |text: &str| {
            subject.column(text).or(subject.tentative(text)).or_else(|| words::meaning(text)).is_some()
        };
        own.map(
            |(_, text)| {
                if mapping.find(&grid.name, text).is_some() { 2 } else { usize::from(is_known(text)) }
            },
        )
        .sum::<usize>()
    };
    let has_values = |cells: &[String]| {
        let chart = chart::columns(cells, &[]);
        filled(cells).any(|(position, text)| !chart.contains(&position) && values::is_figure(text))
    };
    let hinted = top
        .iter()
        .enumerate()
        .filter(|(_, (_, cells))| !has_values(cells))
        .map(|(index, (_, cells))| (hints(cells), index));
    if let Some((_, index)) = hinted.filter(|&(hints, _)| hints > 1).min_by_key(|&(hints, _)| Reverse(hints))
    {
        return Some(table_at(grid, Subject::Tasks, index, true, mapping));
    }
    // Titles and settings fill fewer cells than the table does.
    let widest = top.iter().map(|(_, cells)| filled(cells).count()).max()?;
    let is_setting = |cells: &[String]| {
        // A list without headings may begin with the task `start`.
        let is_named = Subject::Settings
            .column(&cells[0])
            .is_some_and(|(column, _)| column.key != "start" || cells.iter().any(|text| is_date(text)));
        filled(cells).count() == 2 && has_values(cells) && is_named
    };
    let index = top.iter().position(|(_, cells)| {
        filled(cells).count() > (widest / 2).max(1).min(widest - 1) && !is_setting(cells)
    })?;
    if !has_values(&top[index].1) {
        return Some(table_at(grid, Subject::Tasks, index, true, mapping));
    }
    // Without headings, the first tasks have no links, and so fill few cells too.
    let is_task = |(_, cells): &&(usize, Vec<String>)| {
        filled(cells).count() > 1 && has_values(cells) && !is_setting(cells)
    };
    let first = index - top[..index].iter().rev().take_while(is_task).count();
    Some(table_at(grid, Subject::Tasks, first, false, mapping))
}

struct Search<'a> {
    grid: &'a Grid,
    mapping: &'a Mapping,
    counts_effort: bool,
}

impl Search<'_> {
    /// The subject, and the index of the row of headings.
    fn find_headings(&self) -> Option<(Subject, usize)> {
        let best = |subjects: &[Subject], is_named| {
            let rows = self.grid.rows.iter().enumerate().take(HEADINGS_WITHIN);
            let fits = rows.flat_map(|(index, (_, cells))| {
                subjects.iter().map(move |&subject| (self.score(subject, cells, is_named), subject, index))
            });
            let (_, subject, index) =
                fits.filter(|&(fit, ..)| fit > 0).min_by_key(|&(fit, ..)| Reverse(fit))?;
            Some((subject, index))
        };
        let named = Subject::of_sheet(&self.grid.name);
        let any = || best(&Subject::all().collect::<Vec<_>>(), false);
        // A sheet called "Trains" or "Dependencies" may well list the tasks.
        let may_list_tasks = matches!(named, Some(Subject::Jobs | Subject::Links | Subject::Assignments));
        let tasks = may_list_tasks.then(|| best(&[Subject::Tasks], false)).flatten();
        tasks.or_else(|| best(named.as_slice(), true)).or_else(any)
    }

    /// How many headings of this subject a row has, if it has those that a table cannot do without.
    fn score(&self, subject: Subject, cells: &[String], is_named: bool) -> usize {
        let chart = if subject.lists_tasks() { chart::columns(cells, &[]) } else { 0..0 };
        let headings = filled(cells).take(MOST_HEADINGS).filter(|(position, _)| !chart.contains(position));
        let key = |(_, heading): (usize, &String)| match stated_use(subject, heading, self.grid, self.mapping)
        {
            Use::Key((column, _), _) => Some(column.key),
            _ => None,
        };
        let keys: Vec<_> = headings.clone().filter_map(key).collect();
        let has = |wanted: &[&str]| wanted.iter().any(|key| keys.contains(key));
        let is_effort = |(_, cell): (usize, &String)| {
            subject.tentative(cell).is_some_and(|(column, _)| column.key == "effort")
        };
        let has_work =
            || has(&["duration", "least", "effort"]) || self.counts_effort && headings.clone().any(is_effort);
        let is_enough = match subject {
            Subject::Settings => false,
            Subject::Tasks | Subject::Routines if is_named => has(&["task", "id", "name"]),
            Subject::Tasks => has(&["task", "id", "name"]) && has_work(),
            Subject::Jobs if is_named => has(&["job", "id", "name"]),
            Subject::Modes => is_named && has(&["task"]),
            Subject::Links => is_named && has(&["predecessor"]) && has(&["successor"]),
            Subject::Assignments => is_named && has(&["task"]) && has(&["resource"]),
            Subject::Jobs | Subject::People | Subject::Resources => {
                has(&[subject.columns()[0].key]) && (is_named || keys.len() > 1)
            }
            _ => is_named && has(&[subject.columns()[0].key]),
        };
        // Any other table may share some headings with the tasks.
        if is_enough { keys.len() + if subject == Subject::Tasks { MOST_HEADINGS } else { 0 } } else { 0 }
    }
}

/// What the mapping, or else the heading, says that a column is.
fn stated_use(subject: Subject, heading: &str, grid: &Grid, mapping: &Mapping) -> Use {
    match mapping.find(&grid.name, heading) {
        Some(entry) if entry.is_ignored() => Use::Ignored,
        Some(entry) if let Some((column, unit)) = entry.column(subject) => {
            let unit = unit.or_else(|| words::unit_in(heading)).filter(|_| column.kind.is_time());
            Use::Key((column, unit), Basis::Mapping)
        }
        _ => subject.column(heading).map_or(Use::Unknown, |meaning| Use::Key(meaning, Basis::Heading)),
    }
}

fn table_at<'a>(
    grid: &'a Grid,
    subject: Subject,
    index: usize,
    has_headings: bool,
    mapping: &Mapping,
) -> Located<'a> {
    let headings = if has_headings { &grid.rows[index].1[..] } else { &[] };
    let width = grid.rows[index..].iter().map(|(_, cells)| cells.len()).max().unwrap_or(0);
    let above = index.checked_sub(1).map_or(&[][..], |above| &grid.rows[above].1);
    let chart = if subject.lists_tasks() { chart::columns(headings, above) } else { 0..0 };
    let below = grid.rows.get(index + 1).filter(|_| has_headings).map_or(&[][..], |(_, cells)| cells);
    let units = units_in(
        &below[..below.len().min(if chart.is_empty() { width } else { chart.start })],
        headings,
        subject,
    );
    let column = |position: usize| {
        let written = headings.get(position).filter(|heading| !heading.is_empty());
        let by_letter = || format!("column {}", column_letters(position + 1));
        // A mapping tells two columns with the same heading apart by their letters.
        let is_mapped_by_letter = position < MOST_HEADINGS
            && subject.lists_tasks()
            && mapping.find(&grid.name, &by_letter()).is_some();
        LocatedColumn {
            heading: written
                .filter(|_| !is_mapped_by_letter)
                .map(|_| in_full(headings, above, position))
                .unwrap_or_else(by_letter),
            has_heading: written.is_some() || is_mapped_by_letter,
            unit: units.as_ref().and_then(|units| *units.get(position)?),
            used: if chart.contains(&position) { Use::Chart } else { Use::Unknown },
        }
    };
    let first_row = index + usize::from(has_headings) + usize::from(units.is_some());
    let mut table =
        Located::new(grid, subject, [index, first_row], headings, (0..width).map(column).collect());
    assign_stated_uses(&mut table, mapping);
    table
}

/// A heading that recurs, such as `Start`, is told apart by the one above it, such as `Planned` or `Actual`.
fn in_full(headings: &[String], above: &[String], position: usize) -> String {
    let (own, examined) = (&headings[position], &headings[..headings.len().min(MOST_HEADINGS)]);
    let over = |position: usize| above.iter().take(position + 1).rfind(|text| !text.is_empty());
    let is_told_apart = position < MOST_HEADINGS
        && filled(examined).any(|(other, text)| text == own && over(other) != over(position));
    match over(position).filter(|text| is_told_apart && !values::is_figure(text)) {
        Some(upper) => format!("{upper} {own}"),
        None => own.clone(),
    }
}

/// The unit under each heading, if this row gives units and no task.
fn units_in(cells: &[String], headings: &[String], subject: Subject) -> Option<Vec<Option<&'static str>>> {
    let unit_of = |text: &String| {
        unit(narrowed(text).to_lowercase().trim_matches(['(', ')', '[', ']', '.']).trim_start_matches("in "))
    };
    let is_notation = |text: &String| {
        let is_format = ["yy", "dd", "hh"].iter().any(|letters| text.to_lowercase().contains(letters));
        is_blank(text, Kind::Names)
            || is_format
            || text.starts_with(['(', '['])
            || is_among(&plain(text), "# text id name date list")
    };
    let meaning = |position: usize| headings.get(position).and_then(|heading| subject.column(heading));
    let is_timed = |position| meaning(position).is_some_and(|(column, _)| column.kind.is_time());
    let is_unit = |(position, text): (usize, &String)| {
        unit_of(text).is_some() && (meaning(position).is_none() || is_timed(position))
    };
    let gives_units = filled(cells).any(|cell| is_timed(cell.0) && is_unit(cell))
        || filled(cells).all(|cell| is_unit(cell) || is_notation(cell.1))
            && filled(cells).any(|cell| is_unit(cell) || is_blank(cell.1, Kind::Names));
    let has_digits = cells.iter().any(|text| text.contains(char::is_numeric));
    (gives_units && !has_digits).then(|| cells.iter().map(unit_of).collect())
}

/// Where several headings name one key, the one with the best claim has it.
fn assign_stated_uses(table: &mut Located, mapping: &Mapping) {
    let mut claims = Vec::new();
    for position in 0..table.columns.len() {
        match stated_use(table.subject, table.heading(position), table.grid, mapping) {
            Use::Key(_, Basis::Heading) if matches!(table.columns[position].used, Use::Chart) => {}
            Use::Key(meaning, basis) => {
                claims.push((claim(table, position, meaning, basis), position, meaning, basis))
            }
            Use::Ignored => table.columns[position].used = Use::Ignored,
            _ => {}
        }
    }
    claims.sort_by_key(|&(claim, position, ..)| (Reverse(claim), position));
    if let Some(&(_, position, ..)) = claims.get(MOST_HEADINGS) {
        let message = format!("more than {MOST_HEADINGS} columns have a meaning, which is the limit");
        table.refusal = Some(error_at(table.place_of_heading(position), message));
    }
    for &(claim, position, meaning @ (column, unit), basis) in claims.iter().take(MOST_HEADINGS) {
        let heading = table.heading(position);
        if let Some((unit, below)) =
            unit.zip(table.columns[position].unit).filter(|(unit, below)| unit != below)
        {
            let message =
                format!("`{heading}` counts in {unit}, but the row below it says {below}; remove one");
            table.refusal.get_or_insert(error_at(table.place_of_heading(position), message));
        }
        let Some(&(best, first, ..)) =
            claims.iter().find(|other| other.2.0.key == column.key).filter(|other| other.1 != position)
        else {
            table.set_use(position, Use::Key(meaning, basis));
            continue;
        };
        let (heading, other) = (table.heading(position), table.heading(first));
        // Beside `Needs`, the heading `Requires` cannot mean the same.
        if column.adds_up() && claim != Claim::Doubtful {
            table.set_use(position, Use::Key(meaning, basis));
        } else if claim == best && !matches!(column.key, "name" | "task" | "id")
            || claim == Claim::OwnName && best == Claim::OwnName && column.key != "name"
        {
            let meant = if comparable(heading) == comparable(other) {
                format!("column {}", column_letters(position + 1))
            } else {
                heading.to_owned()
            };
            let message = format!(
                "`{other}` and `{heading}` both mean `{}`; rename one, or add {}",
                column.heading(),
                flag(&meant, "ignore")
            );
            table.refusal.get_or_insert(error_at(table.place_of_heading(position), message));
        }
    }
}

/// How surely a heading names its key.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Claim {
    /// It may name another key too, or its cells suggest another.
    Doubtful,
    /// Such as `Hours`.
    UnitAlone,
    Alias,
    OwnName,
    Mapped,
}

fn claim(table: &Located, position: usize, (column, _): Meaning, basis: Basis) -> Claim {
    let heading = table.heading(position);
    let name = plain(heading);
    // Beside another column of tasks, numbers are operation numbers, and names that recur are phases.
    let is_poor_name = || table.all(position, values::is_whole) || !values::is_unique(table, position);
    match basis {
        Basis::Mapping => Claim::Mapped,
        _ if table.subject.tentative(heading).is_some() || column.key == "task" && is_poor_name() => {
            Claim::Doubtful
        }
        _ if name.starts_with(&plain(column.key)) => Claim::OwnName,
        _ if unit(&name).is_some() => Claim::UnitAlone,
        _ => Claim::Alias,
    }
}

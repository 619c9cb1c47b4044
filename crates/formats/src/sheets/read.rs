//! From the grids of a file to a problem.

use elbowroom_model::spec::unknown;

use super::assemble::Assembly;
use super::columns::Subject;
use super::grid::Grid;
use super::located::Located;
use super::mapping::Mapping;
use super::readings::ColumnReadings;
use super::recognise::{self, Guess, Recognised};
use super::record::Record;
use super::tables::{self, Table};
use super::task_list::Findings;
use super::{assume, filled, spelling, task_list, tasks, working_days};
use crate::error::Parsed;
use crate::mending::CellMend;
use crate::native::Syntax;
use crate::{Contents, FileError, Place};

/// What the user says of a spreadsheet, beside what it says itself.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub mapping: Mapping,
    /// In place of the setting `Start`.
    pub start: Option<String>,
    /// The sheets join a running day, whose routines and resources they may use without listing them.
    pub joins_a_day: bool,
    /// These hold for any file.
    pub mends: Vec<CellMend>,
}

pub(crate) fn read(grids: &[Grid], options: &Options, warnings: Vec<FileError>) -> Parsed<Contents> {
    if grids.iter().any(|grid| {
        grid.rows.first().is_some_and(|(_, cells)| cells.iter().any(|cell| cell == "Window opens"))
    }) {
        return Err(
            "these are the tables of a plan, which are for people; give the plan's .json, or the problem"
                .into(),
        );
    }
    let recognised = recognise::tables(grids, &options.mapping);
    let mut columns = ColumnReadings::default();
    let mut guess = |table: &Located| {
        let guesses = recognise::guesses(table, &recognised.known.supply);
        columns.add(table, &guesses);
        guesses
    };
    let guesses: Vec<_> =
        recognised.tables.iter().map(|table| table.as_ref().map(&mut guess).unwrap_or_default()).collect();
    recognised.attempt.iter().for_each(|attempt| drop(guess(attempt)));
    let read = problem(grids, &recognised, &guesses, options, warnings, &mut columns);
    let columns = Some(Box::new(columns));
    match read {
        Ok(mut contents) => {
            contents.origin.columns = columns;
            Ok(contents)
        }
        Err(error) => Err(FileError { columns, ..error }),
    }
}

fn problem(
    grids: &[Grid],
    recognised: &Recognised,
    guesses: &[Vec<Guess>],
    options: &Options,
    warnings: Vec<FileError>,
    columns: &mut ColumnReadings,
) -> Parsed<Contents> {
    let mut assembly = Assembly { warnings, ..Assembly::default() };
    check_mapping(grids, recognised, &options.mapping, &mut assembly.warnings)?;
    let (mut settings, mut tables) = (Record::new(Place::Line(1)), Vec::new());
    for ((grid, located), guesses) in grids.iter().zip(&recognised.tables).zip(guesses) {
        // The lines of a text file before its first `[Tasks]` are titles or settings, as those above a table are.
        let is_preamble = grid.name.is_empty() && std::ptr::eq(grid, &grids[0]) && grids.len() > 1;
        let above = located
            .as_ref()
            .map_or(if is_preamble || grid.is_settings() { grid.rows.len() } else { 0 }, |table| table.index);
        tables::read_settings(grid, above, &options.mapping, &mut settings)?;
        match located {
            None if is_preamble && grid.rows.iter().all(|(_, cells)| filled(cells).count() <= 2) => {}
            Some(located) => {
                tables.push(tables::read(located, guesses, settings.has("format"), &mut assembly.warnings)?)
            }
            None => assembly.warnings.extend(tables::left_out(grid)),
        }
    }
    let lists_tasks = |table: &&Table| table.subject.lists_tasks();
    let is_enough =
        |table: &&Table| lists_tasks(table) || options.joins_a_day && table.subject == Subject::Jobs;
    if tables.iter().filter(is_enough).all(|table| table.records.is_empty()) {
        return Err(no_tasks(recognised.attempt.as_ref()));
    }
    override_settings(&mut settings, options);
    let Findings { week, unused } =
        task_list::interpret(&mut tables, &mut settings, &recognised.known, &mut assembly.warnings)?;
    columns.withdraw(&unused);
    assume::timescale(&mut tables, &mut settings, options.joins_a_day, &mut assembly.warnings)?;
    let counts_days = working_days::counts_days(&tables);
    for (column, place, _) in &settings.sources {
        assembly.origin.mark(&[column.key], place.clone());
    }
    assembly.root = settings.fields.into();
    let is_work = |table: &Table| lists_tasks(&table) || table.subject == Subject::Modes;
    let (mut work, rest): (Vec<_>, Vec<_>) = tables.into_iter().partition(is_work);
    for table in rest {
        assembly.add_table(table)?;
    }
    work.sort_by_key(|table| table.subject == Subject::Modes);
    tasks::add(&mut assembly, work)?;

    let Assembly { root, origin, mut warnings, .. } = assembly;
    let mut spec = Syntax::Json.parse(&root.to_string()).map_err(|error| origin.remark(&error))?;
    spelling::needs(&mut spec);
    spelling::links(&mut spec);
    spelling::turns(&mut spec);
    if !options.joins_a_day {
        assume::resources(&mut spec, &mut warnings);
    }
    spelling::areas(&mut spec);
    assume::shifts(&mut spec);
    working_days::assume(&mut spec, counts_days, week, &mut warnings);
    Ok(Contents { spec, origin, warnings, ..Contents::default() })
}

fn override_settings(settings: &mut Record, options: &Options) {
    let order = options.mapping.date_order().and_then(|order| serde_json::to_value(order).ok());
    for (key, value) in [("start", options.start.clone().map(Into::into)), ("date_order", order)] {
        let Some(value) = value else { continue };
        settings.fields.insert(key.to_owned(), value);
        settings.sources.retain(|(column, ..)| column.key != key);
    }
}

/// A heading that is mistyped in a mapping would leave its column unread.
fn check_mapping(
    grids: &[Grid],
    recognised: &Recognised,
    mapping: &Mapping,
    warnings: &mut Vec<FileError>,
) -> Parsed {
    if mapping.all().is_empty() {
        return Ok(());
    }
    let tables: Vec<_> = recognised.tables.iter().flatten().chain(&recognised.attempt).collect();
    let mut names = Vec::new();
    for table in &tables {
        let above = table.grid.rows[..table.index]
            .iter()
            .filter_map(|(_, cells)| filled(cells).next())
            .map(|(_, name)| name);
        names.extend(
            table
                .columns
                .iter()
                .map(|column| &column.heading)
                .chain(above)
                .map(|name| (&table.grid.name, name)),
        );
    }
    for grid in grids.iter().filter(|grid| grid.is_settings()) {
        names.extend(
            grid.rows
                .iter()
                .filter_map(|(_, cells)| filled(cells).next())
                .map(|(_, name)| (&grid.name, name)),
        );
    }
    for entry in
        mapping.all().iter().filter(|entry| !names.iter().any(|(sheet, name)| entry.is_for(sheet, name)))
    {
        let cause = unknown("column", &entry.heading, names.iter().map(|(_, name)| name.as_str()));
        if !entry.is_saved {
            return Err(format!("the mapping does not fit this file: {cause}").into());
        }
        warnings.push(format!("a line of the saved mapping is not used: {cause}").into());
    }
    Ok(())
}

fn no_tasks(attempt: Option<&Located>) -> FileError {
    let Some(table) = attempt.filter(|table| !table.rows.is_empty() && table.columns.len() > 1) else {
        return "no tasks were found; they need a row of headings with at least `Task` and `Duration`, and a row each".into();
    };
    let cause = if table.has_work() {
        "no column names the tasks; say which does, or head it `Task`"
    } else {
        "no column tells how long the tasks take; say which has their durations, or head it `Duration`"
    };
    FileError {
        place: Some(table.place_of_heading(0)),
        ..FileError::new(format!("no tasks were found, since {cause}"))
    }
}

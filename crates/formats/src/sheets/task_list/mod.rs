//! Turns a task list, as people keep it or programs export it, into rows that have only native keys.
//!
//! Each step takes its own keys out of the records, and tells in a warning what it made of them.

mod arrows;
mod calendar;
mod dates;
mod index;
mod lengths;
mod links;
mod names;
mod needs;
mod operations;
mod outline;
mod priority;
mod progress;
mod repeats;
mod spans;

pub(super) use dates::{day_in, time_of_day};
use elbowroom_model::spec::DateOrder;
use jiff::civil::DateTime;
pub(super) use lengths::unit_in_cell;
pub(super) use operations::operation_number;
pub(super) use outline::{marks_summary, outline_number};
pub(super) use priority::urgency;
pub(super) use progress::share_done;

use self::links::RowLink;
use super::columns::Subject;
use super::error_at;
use super::known::Known;
use super::mapping::flag;
use super::record::Record;
use super::tables::Table;
use super::week::Week;
use crate::error::Parsed;
use crate::{FileError, Place};

/// The path of a job or a routine; empty for the top level.
pub(super) type Owner = Vec<String>;

struct Row {
    record: Record,
    owner: Owner,
    /// What the sheet calls it, which other rows may share.
    stated: String,
    /// Its name in the document.
    key: String,
    /// Its work order, where that is not its job.
    order: Option<String>,
    /// The row of the summary that it lies under.
    parent: Option<usize>,
    is_summary: bool,
    /// It is inactive or cancelled.
    is_left_out: bool,
    links: Vec<RowLink>,
    /// The rows of the machines that could do it, if there are several.
    modes: Vec<Record>,
    /// Its start and finish in the sheet.
    planned: [Option<DateTime>; 2],
}

struct TaskList<'a> {
    /// Less its records, which are in `rows`.
    table: &'a Table,
    rows: Vec<Row>,
    /// The key of the column that gives the rows their names.
    naming: &'static str,
    settings: &'a mut Record,
    known: &'a Known,
    warnings: &'a mut Vec<FileError>,
    /// Elbowroom wrote the file, so nothing in it is left to convention.
    is_exact: bool,
    /// No other table has tasks that its links might name.
    is_alone: bool,
    has_table_of_jobs: bool,
    date_order: Option<DateOrder>,
    findings: &'a mut Findings,
}

/// What the lists show beyond their own rows.
#[derive(Default)]
pub(super) struct Findings {
    /// The week that their dates follow.
    pub week: Option<Week>,
    /// The headings of the columns that were recognised, and could not be used after all.
    pub unused: Vec<Place>,
}

pub(super) fn interpret(
    tables: &mut Vec<Table>,
    settings: &mut Record,
    known: &Known,
    warnings: &mut Vec<FileError>,
) -> Parsed<Findings> {
    let is_exact = settings.has("format");
    if !is_exact {
        tables.iter_mut().for_each(names::drop_zero_fractions);
    }
    let mut records_of = |subject: Subject| -> Vec<Record> {
        tables.extract_if(.., |table| table.subject == subject).flat_map(|table| table.records).collect()
    };
    let mut attached =
        links::Attached { links: records_of(Subject::Links), needs: records_of(Subject::Assignments) };
    let is_alone = tables.iter().filter(|table| table.subject.lists_tasks()).count() == 1;
    let has_table_of_jobs = tables.iter().any(|table| table.subject == Subject::Jobs);
    let (mut findings, mut modes) = (Findings::default(), Vec::new());
    for table in
        tables.iter_mut().filter(|table| table.subject.lists_tasks() || table.subject == Subject::Modes)
    {
        let mut records = std::mem::take(&mut table.records);
        needs::gather(table, &mut records, warnings)?;
        if table.subject != Subject::Modes {
            let (rows, naming, date_order) = (Vec::new(), "task", None);
            let mut list = TaskList {
                table,
                rows,
                naming,
                settings,
                known,
                warnings,
                is_exact,
                is_alone,
                has_table_of_jobs,
                date_order,
                findings: &mut findings,
            };
            list.interpret(records, &mut attached)?;

            records = list.into_records(&mut modes);
        }
        table.records = records;
    }
    if !modes.is_empty() {
        let (headings, others) = Default::default();
        tables.push(Table { subject: Subject::Modes, records: modes, headings, linked_by: None, others });
    }
    attached.refuse_rest().map(|()| findings)
}

impl TaskList<'_> {
    fn interpret(&mut self, records: Vec<Record>, attached: &mut links::Attached) -> Parsed {
        names::read(self, records)?;
        lengths::read(self)?;
        repeats::join(self);
        operations::fill_orders(self);
        outline::read(self)?;
        names::tell_apart(self);
        links::read(self, attached)?;
        operations::chain(self)?;
        arrows::link(self)?;
        progress::leave_out(self);
        links::bridge(self);
        dates::read(self)?;
        progress::read(self)?;
        priority::read(self);
        links::write(self);
        Ok(())
    }

    /// The records of the tasks. Those of their modes are added to `all_modes`.
    fn into_records(self, all_modes: &mut Vec<Record>) -> Vec<Record> {
        let keys: Vec<_> = self.rows.iter().map(|row| row.key.clone()).collect();
        let mut records = Vec::new();
        for Row { mut record, mut modes, owner, key, parent, .. } in
            self.rows.into_iter().filter(|row| !row.is_left_out)
        {
            for named in modes.iter_mut().chain([&mut record]) {
                if let [section, name] = &owner[..] {
                    named.fields.insert(
                        if section == "jobs" { "job" } else { "routine" }.to_owned(),
                        name.clone().into(),
                    );
                }
                named.fields.insert("task".to_owned(), key.clone().into());
            }
            record.fields.extend(parent.map(|parent| ("group".to_owned(), keys[parent].clone().into())));
            records.push(record);
            all_modes.extend(modes);
        }
        records
    }

    /// The heading of the column with this key, as the sheet has it.
    fn heading(&self, key: &str) -> &str {
        self.table.heading(key).map_or("", |heading| &heading.text)
    }

    /// The flag that gives the column with this key another meaning.
    fn flag(&self, key: &str, meaning: &str) -> String {
        flag(self.heading(key), meaning)
    }

    /// Something to say about the column with this key.
    fn remark(&self, key: &str, message: String) -> FileError {
        match self.table.heading(key) {
            Some(heading) => error_at(heading.place.clone(), message),
            None => message.into(),
        }
    }

    fn warn(&mut self, key: &str, message: String) {
        self.warnings.push(self.remark(key, message));
    }

    /// The rows that are work.
    fn tasks(&self) -> impl Iterator<Item = &Row> + Clone {
        self.rows.iter().filter(|row| row.is_task())
    }
}

impl Row {
    fn is_task(&self) -> bool {
        !self.is_summary && !self.is_left_out
    }

    /// The key under which it says how long it takes.
    fn work_key(&self) -> Option<&'static str> {
        ["duration", "effort"].into_iter().find(|key| self.record.has(key))
    }
}

pub(super) fn owner_of(record: &mut Record) -> Parsed<Owner> {
    match (record.take_text("job"), record.take_text("routine")) {
        (Some(_), Some(_)) => Err(record.error(
            "routine",
            "a task is in a job or in a routine; give a job its routine in the table of jobs",
        )),
        (Some(job), None) => Ok(vec!["jobs".to_owned(), job]),
        (None, Some(routine)) => Ok(vec!["routines".to_owned(), routine]),
        (None, None) => Ok(Vec::new()),
    }
}

/// `1 task` or `2 tasks`.
fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

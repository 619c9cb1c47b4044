//! Reads a file by Project's own rules. A task's id is its UID.
//!
//! Project allows much that a problem does not: constraints that overrule links, overloaded resources, and people who
//! work on one task at different hours. So the reader first works out Project's dates (`dates`), then eases what
//! could have no plan at those dates (`allocation`), and only then writes the problem (`document`). Whatever it eases
//! or leaves out goes into `notices`.

mod allocation;
mod availability;
mod bookings;
mod calendars;
mod causes;
mod constraints;
mod dates;
mod document;
mod exceptions;
mod holds;
mod levelling;
mod links;
mod notices;
mod order;
mod placement;
mod progress;
mod resources;
mod rows;
mod supply;
mod work;

use self::calendars::CalendarTable;
use self::notices::Notices;
use self::resources::Resource;
use self::rows::Row;
use super::tree::{self, Element};
use crate::Contents;
use crate::error::Parsed;
use crate::working_time::Moment;

/// What a file states.
struct ProjectFile<'a> {
    root: &'a Element,
    start: Moment,
    /// Whether a constraint overrules a link that it contradicts.
    honors_constraints: bool,
    /// Whether a link holds back what is left of work that started out of sequence.
    splits_work_in_progress: bool,
    /// The active tasks, each summary before its members.
    rows: Vec<Row<'a>>,
    resources: Vec<Resource<'a>>,
}

pub(crate) fn read(text: &str) -> Parsed<Contents> {
    let root = tree::parse(text)?;
    if !root.is_named("Project") {
        let found = &root.name;
        return Err(root.error(format!("expected Microsoft Project's `<Project>`, found `<{found}>`")));
    }
    let mut notices = Notices::default();
    let mut calendars = CalendarTable::read(&root, &mut notices)?;
    let mut rows = rows::read(&root, &calendars, &mut notices)?;
    let resources = resources::read(&root, &mut rows, &calendars, &mut notices)?;
    let start = root.moment("StartDate")?.or(rows.iter().filter_map(|row| row.saved_start).min());
    if root.flag("ScheduleFromStart")? == Some(false) {
        notices.add("the project is scheduled from its finish, but is planned from its start".into());
    }
    let mut file = ProjectFile {
        root: &root,
        start: start.ok_or_else(|| root.error("the project has no `StartDate`"))?,
        honors_constraints: root.flag("HonorConstraints")?.unwrap_or(true),
        splits_work_in_progress: root.flag("SplitsInProgressTasks")?.unwrap_or(true),
        rows,
        resources,
    };
    let mut dates = dates::work_out(&file, &mut calendars, &mut notices)?;
    allocation::ease(&mut file, &mut dates, &mut calendars, &mut notices);
    let contents = document::write(&file, &dates, &calendars)?;
    Ok(Contents { warnings: notices.into_warnings(), may_be_empty: true, ..contents })
}

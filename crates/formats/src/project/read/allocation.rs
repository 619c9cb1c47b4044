//! Eases the over-allocation that Project only flags, where it would leave a problem with no plan.
//!
//! Tasks that merely compete for a resource are left alone, since putting them in order is what a plan is for.

use super::ProjectFile;
use super::calendars::CalendarTable;
use super::notices::Notices;
use super::placement::Dates;
use super::rows;
use super::{availability, holds, levelling};

pub(super) fn ease(
    file: &mut ProjectFile,
    dates: &mut Dates,
    calendars: &mut CalendarTable,
    notices: &mut Notices,
) {
    availability::fit_tasks(file, dates, calendars, notices);
    holds::fit_to_tasks(file, dates, notices);
    levelling::ease(file, dates, calendars, notices);
    free_resources_from_calendars(file, dates, calendars);
}

/// In a problem a resource's calendar binds every task that uses it. Each task has the hours in which it works as its own
/// calendar, so a resource can do without one where some task ignores it.
fn free_resources_from_calendars(file: &mut ProjectFile, dates: &Dates, calendars: &mut CalendarTable) {
    for (index, placement) in dates.placements.iter().enumerate() {
        let summaries = rows::outwards(&file.rows, index).skip(1);
        let held: Vec<_> =
            summaries.flat_map(|row| &file.rows[row].assignments).map(|held| held.demand).collect();
        for part in placement.parts.iter().filter(|part| part.length > 0 && !placement.progress.is_done()) {
            for demand in part.demands.iter().chain(&held).filter(|demand| demand.units > 0) {
                let calendar = &mut file.resources[demand.resource].calendar;
                *calendar = calendar.filter(|&own| calendars.both(part.calendar, own) == part.calendar);
            }
        }
    }
}

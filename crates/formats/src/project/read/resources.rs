//! Reads Project's resources and assignments.

use elbowroom_model::limits;
use rustc_hash::{FxHashMap, FxHashSet};

use super::calendars::{CalendarIndex, CalendarTable};
use super::notices::Notices;
use super::rows::{LONGEST_SPAN, Row};
use crate::error::Parsed;
use crate::project::codes::{SECONDS_IN_A_TENTH, WORK_RESOURCE};
use crate::project::tree::Element;
use crate::working_time::{DAY, MINUTE, Moment, Seconds, date_of};

/// Into how many parts a resource may be cut, so that shares such as 75% are whole.
const PARTS: [f64; 8] = [1.0, 2.0, 4.0, 5.0, 10.0, 20.0, 50.0, 100.0];

/// Project writes dates in these years for "no limit".
const FIRST_YEAR: i16 = 1984;
const LAST_YEAR: i16 = 2049;

/// The `ResourceUID` of an assignment that stands for nobody.
const UNASSIGNED: &str = "-65535";

pub(super) struct Resource<'a> {
    pub element: &'a Element,
    pub name: String,
    pub calendar: Option<CalendarIndex>,
    /// Never empty. It has no units outside these.
    pub availability: Vec<Availability>,
    /// The units that make 100%.
    pub parts: u32,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Availability {
    /// `None` is no limit.
    pub from: Option<Moment>,
    pub to: Option<Moment>,
    pub units: u32,
}

/// So many units of a resource, which is given by its position.
#[derive(Clone, Copy)]
pub(super) struct Demand {
    pub resource: usize,
    pub units: u32,
}

/// Its times are its work over its share: how long the resource is at the task.
pub(super) struct Assignment {
    pub demand: Demand,
    /// `None` if the file states no work, or spreads it unevenly.
    pub length: Option<Seconds>,
    /// Given once any of its work is done.
    pub remaining: Option<Seconds>,
    /// The working time from the task's start to its own.
    pub delay: Option<Seconds>,
    pub saved_span: Option<(Moment, Moment)>,
}

impl Resource<'_> {
    pub fn most_units(&self) -> u32 {
        self.availability.iter().map(|period| period.units).max().unwrap_or(0)
    }

    /// The moments at which its availability changes.
    pub fn changes(&self) -> impl Iterator<Item = Moment> {
        self.availability.iter().flat_map(|period| [period.from, period.to]).flatten()
    }

    /// The fewest units that it has at any moment of a span.
    pub fn least_units(&self, (start, end): (Moment, Moment)) -> u32 {
        let units_at = |moment: Moment| {
            let covers = |period: &&Availability| {
                period.from <= Some(moment) && period.to.is_none_or(|to| moment < to)
            };
            self.availability
                .iter()
                .filter(covers)
                .fold(0, |units: u32, period| units.saturating_add(period.units))
        };
        let falls =
            self.availability.iter().filter_map(|period| period.to).filter(|to| (start..end).contains(to));
        falls.chain([start]).map(units_at).min().unwrap_or(0)
    }
}

/// The work resources. Their assignments are added to the rows.
pub(super) fn read<'a>(
    project: &'a Element,
    rows: &mut [Row],
    calendars: &CalendarTable,
    notices: &mut Notices,
) -> Parsed<Vec<Resource<'a>>> {
    let by_uid: FxHashMap<_, _> =
        rows.iter().enumerate().map(|(index, row)| (row.uid.clone(), index)).collect();
    let mut assigned: FxHashMap<String, Vec<(usize, &Element)>> = FxHashMap::default();
    for assignment in project.list("Assignments", "Assignment") {
        let row = assignment.uid("TaskUID").and_then(|uid| by_uid.get(&uid));
        if let Some((&row, resource)) = row.zip(assignment.uid("ResourceUID")) {
            assigned.entry(resource).or_default().push((row, assignment));
        }
    }
    let (mut resources, mut names) = (Vec::new(), FxHashSet::default());
    for element in project.list("Resources", "Resource") {
        let Some(uid) = element.uid("UID") else { continue };
        let assignments = assigned.remove(&uid).unwrap_or_default();
        if element.is("IsNull")? || uid == "0" && element.get("Name").is_none() {
            continue;
        }
        let mut name = element.get("Name").unwrap_or("resource").to_owned();
        while !names.insert(name.clone()) {
            name = format!("{name} ({uid})");
        }
        if element.number("Type")?.is_some_and(|kind| kind as i64 != WORK_RESOURCE)
            || element.is("IsCostResource")?
        {
            notices.add(element.error(format!("`{name}` is a material or a cost, and is left out")));
            continue;
        }
        let shares = assignments.iter().map(|(_, assignment)| assigned_share(assignment));
        let shares = shares.collect::<Parsed<Vec<_>>>()?;
        let resource = resource(element, name, &shares, calendars.of(element, notices), notices)?;
        for ((row, element), share) in assignments.into_iter().zip(shares).filter(|&(_, share)| share > 0.0) {
            let demand = Demand { resource: resources.len(), units: units(share, resource.parts) };
            add_assignment(&mut rows[row].assignments, assignment(element, demand, share)?);
        }
        resources.push(resource);
    }
    assigned.remove(UNASSIGNED);
    for &(row, _) in assigned.values().flatten() {
        notices
            .add_task("assignments of resources that are not in this file are left out", rows[row].element);
    }
    Ok(resources)
}

/// A number of units, of which 1 is 100%.
fn share(owner: &Element, name: &str) -> Parsed<f64> {
    match owner.number(name)?.unwrap_or(1.0) {
        share if (0.0..=limits::CAPACITY as f64).contains(&share) => Ok(share),
        share => {
            Err(owner.error(format!("`{name}` is {share}, which is not from 0 to {}", limits::CAPACITY)))
        }
    }
}

/// Where work is spread thin over a fixed duration, Project keeps the `Units` that were typed, and shows the real share
/// as the peak.
fn assigned_share(assignment: &Element) -> Parsed<f64> {
    let typed = share(assignment, "Units")?;
    let is_flat = assignment.code("WorkContour")? == 0;
    Ok(assignment.number("PeakUnits")?.filter(|&peak| is_flat && 0.0 < peak && peak < typed).unwrap_or(typed))
}

/// Any share at all takes a unit.
fn units(share: f64, parts: u32) -> u32 {
    ((share * f64::from(parts)).round() as u32).max(u32::from(share > 0.0))
}

fn resource<'a>(
    element: &'a Element,
    name: String,
    assigned_shares: &[f64],
    calendar: Option<CalendarIndex>,
    notices: &mut Notices,
) -> Parsed<Resource<'a>> {
    let mut periods = Vec::new();
    for period in element.list("AvailabilityPeriods", "AvailabilityPeriod") {
        periods.push((period, share(period, "AvailableUnits")?));
    }
    if periods.is_empty() {
        periods.push((element, share(element, "MaxUnits")?));
    }
    let shares = periods.iter().map(|(_, share)| share).chain(assigned_shares);
    let is_whole =
        |parts: &f64| shares.clone().all(|share| (share * parts - (share * parts).round()).abs() < 1e-6);
    let parts = PARTS.into_iter().find(is_whole).unwrap_or(PARTS[PARTS.len() - 1]) as u32;
    if parts > 1 {
        notices.add(
            element.error(format!("`{name}` is shared out, so each 100% of it counts as {parts} units")),
        );
    }
    let mut availability = Vec::new();
    for (period, share) in periods {
        let from = period.moment("AvailableFrom")?.filter(|&from| date_of(from).year() > FIRST_YEAR);
        let to = period.moment("AvailableTo")?.filter(|&to| date_of(to).year() < LAST_YEAR);
        // Project ends a day at 23:59.
        let to =
            to.map(|to| if to.rem_euclid(DAY) >= DAY - MINUTE { to + DAY - to.rem_euclid(DAY) } else { to });
        if from.zip(to).is_some_and(|(from, to)| to <= from) {
            return Err(period.error(format!("this availability of `{name}` ends before it begins")));
        }
        availability.push(Availability { from, to, units: units(share, parts) });
    }
    Ok(Resource { element, name, calendar, availability, parts })
}

fn assignment(element: &Element, demand: Demand, share: f64) -> Parsed<Assignment> {
    // Overtime is done outside working hours, and so takes none of them.
    let time_for = |work: &str, overtime: &str| -> Parsed<Option<Seconds>> {
        let Some(work) = element.seconds(work)? else { return Ok(None) };
        let regular = (work - element.seconds(overtime)?.unwrap_or(0)).max(0) as f64;
        let minutes = (regular / share / MINUTE as f64).round();
        Ok(Some(((minutes * MINUTE as f64) as Seconds).min(LONGEST_SPAN)))
    };
    let is_flat = element.code("WorkContour")? == 0;
    let has_begun = element.seconds("ActualWork")?.is_some_and(|work| work > 0);
    let delay = element.code("Delay")?.saturating_mul(SECONDS_IN_A_TENTH).clamp(0, LONGEST_SPAN);
    // A levelling delay is left out, so dates that include it say nothing of the assignment's own delay.
    let is_levelled = element.code("LevelingDelay")? != 0;
    Ok(Assignment {
        demand,
        length: time_for("Work", "OvertimeWork")?.filter(|&length| is_flat && length > 0),
        remaining: time_for("RemainingWork", "RemainingOvertimeWork")?
            .filter(|&left| has_begun && (is_flat || left == 0)),
        delay: (delay > 0 || is_levelled).then_some(delay),
        saved_span: element.moment("Start")?.zip(element.moment("Finish")?),
    })
}

/// A resource that is assigned twice to a task gives both shares, for all of it.
fn add_assignment(assignments: &mut Vec<Assignment>, new: Assignment) {
    match assignments.last_mut() {
        Some(known) if known.demand.resource == new.demand.resource => {
            let demand = Demand { units: known.demand.units.saturating_add(new.demand.units), ..new.demand };
            *known = Assignment { demand, length: None, remaining: None, delay: None, saved_span: None };
        }
        _ => assignments.push(new),
    }
}

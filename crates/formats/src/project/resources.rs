//! Reads Project's resources and assignments.

use elbowroom_model::spec::{self, Count, Map, ResourceDetails, Unit, UnitDetails, Units};
use rustc_hash::FxHashMap;

use super::calendars::CalendarTable;
use super::tree::Element;
use crate::FileError;
use crate::error::Parsed;
use crate::text::written;

/// Into how many parts a resource may be cut, so that shares such as 75% are whole.
const PARTS: [f64; 8] = [1.0, 2.0, 4.0, 5.0, 10.0, 20.0, 50.0, 100.0];

#[derive(Default)]
pub(super) struct Supply {
    pub resources: Map<ResourceDetails>,
    /// By the task's UID.
    pub needs: FxHashMap<String, Map<spec::Need>>,
}

pub(super) fn read(
    project: &Element,
    calendars: &mut CalendarTable,
    warnings: &mut Vec<FileError>,
) -> Parsed<Supply> {
    let mut assigned: FxHashMap<&str, Vec<(&str, f64)>> = FxHashMap::default();
    for assignment in project.list("Assignments", "Assignment") {
        if let Some((task, resource)) = assignment.get("TaskUID").zip(assignment.get("ResourceUID")) {
            assigned.entry(resource).or_default().push((task, assignment.number("Units")?.unwrap_or(1.0)));
        }
    }
    let mut supply = Supply::default();
    for resource in project.list("Resources", "Resource").filter(|resource| !resource.is("IsNull")) {
        let Some(uid) = resource.get("UID").filter(|&uid| uid != "0" || resource.get("Name").is_some())
        else {
            continue;
        };
        let name = resource.get("Name").unwrap_or("resource");
        let name =
            if supply.resources.contains_key(name) { format!("{name} ({uid})") } else { name.to_owned() };
        if resource.get("Type").is_some_and(|kind| kind != "1") || resource.is("IsCostResource") {
            warnings.push(resource.error(format!("`{name}` is a material or a cost, and is left out")));
            continue;
        }
        supply.add(name, resource, &assigned.remove(uid).unwrap_or_default(), calendars, warnings)?;
    }
    Ok(supply)
}

/// Project writes 1984 and 2049 for "no limit", and 23:59 for the end of a day.
fn availability(period: &Element) -> Parsed<Option<String>> {
    let from = period.date("AvailableFrom")?.filter(|from| from.year() > 1984);
    let to = period.date("AvailableTo")?.filter(|to| to.year() < 2049);
    let end = |to: jiff::civil::DateTime| {
        if (to.hour(), to.minute()) == (23, 59) { to.date().to_string() } else { written(to) }
    };
    let first = from.map_or("1984-01-01".to_owned(), written);
    let last = to.map_or("2049-12-31".to_owned(), end);
    Ok((from.is_some() || to.is_some()).then(|| format!("{first}..{last}")))
}

impl Supply {
    /// `tasks` are the UIDs of those that need the resource, each with its share.
    fn add(
        &mut self,
        name: String,
        resource: &Element,
        tasks: &[(&str, f64)],
        calendars: &mut CalendarTable,
        warnings: &mut Vec<FileError>,
    ) -> Parsed {
        let mut periods = Vec::new();
        for period in resource.list("AvailabilityPeriods", "AvailabilityPeriod") {
            periods.push((period, period.number("AvailableUnits")?.unwrap_or(1.0)));
        }
        let most = resource.number("MaxUnits")?.unwrap_or(1.0);
        let shares =
            tasks.iter().map(|task| task.1).chain(periods.iter().map(|period| period.1)).chain([most]);
        let is_whole =
            |parts: &f64| shares.clone().all(|share| (share * parts - (share * parts).round()).abs() < 1e-6);
        let parts = PARTS.into_iter().find(is_whole).unwrap_or(100.0);
        if parts > 1.0 {
            let warning = format!("`{name}` is shared out, so each 100% of it counts as {parts} units");
            warnings.push(resource.error(warning));
        }
        let count = |share: f64| {
            Count::new((share * parts).round()).map_err(|cause| resource.error(format!("`{name}`: {cause}")))
        };
        let mut entries = Vec::new();
        for (number, (period, share)) in (1..).zip(periods) {
            let calendar = availability(period)?.map(|open| {
                let name = format!("{name}, period {number}");
                let open = [open].into_iter().collect();
                calendars.named.insert(name.clone(), spec::Calendar { open, ..Default::default() });
                name
            });
            let units = Some(count(share)?);
            entries.push(Unit::Detailed(UnitDetails { units, calendar, ..Default::default() }));
        }
        let units = if entries.is_empty() { Units::Count(count(most)?) } else { Units::Each(entries) };
        for &(task, share) in tasks {
            let need = spec::Need::Units(count(share)?);
            self.needs.entry(task.to_owned()).or_default().insert(name.clone(), need);
        }
        let calendar = calendars.of(resource);
        self.resources.insert(name, ResourceDetails { units: Some(units), calendar, ..Default::default() });
        Ok(())
    }

    /// Project lets each resource work its own hours on a task, but here a task works only while all are on duty.
    /// So of the resources of one task that work different weeks, only those on the project's week keep theirs.
    pub fn reconcile(&mut self, calendars: &CalendarTable, usual: &str, warnings: &mut Vec<FileError>) {
        let week = |calendar: &String| calendars.named.get(calendar).map(|calendar| &calendar.hours);
        let mut odd = std::collections::BTreeSet::new();
        for needs in self.needs.values() {
            let calendar_of = |name: &String| self.resources[name].calendar.as_ref();
            let weeks: Vec<_> =
                needs.keys().filter_map(|name| Some((name, week(calendar_of(name)?)))).collect();
            if weeks.iter().any(|(_, other)| *other != weeks[0].1) {
                let unusual = weeks.iter().filter(|(_, own)| *own != week(&usual.to_owned()));
                odd.extend(unusual.map(|&(name, _)| name));
            }
        }
        for name in odd {
            self.resources[name].calendar = Some(usual.to_owned());
            warnings.push(format!("`{name}` shares a task with a resource that works other hours, so it gets the project's calendar").into());
        }
    }
}

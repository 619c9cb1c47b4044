//! States a file's calendars and resources as a problem's.

use elbowroom_model::Spec;
use elbowroom_model::spec::{self, Count, ResourceDetails, Scalar, Unit, UnitDetails, Units};

use super::calendars::CalendarTable;
use super::resources::{Availability, Resource};
use crate::project::codes::UNITS_IN_WHOLE;
use crate::text::written;
use crate::working_time::{DAY, Moment, date_of};

pub(super) fn at(moment: Moment) -> Scalar {
    Scalar::Text(written(date_of(moment)))
}

pub(super) fn period(from: Moment, to: Moment) -> String {
    format!("{}..{}", at(from), at(to))
}

/// The calendar of a period; `None` if it covers all time from `origin` on.
fn calendar_of(availability: &Availability, origin: Moment) -> Option<spec::Calendar> {
    let mut calendar = spec::Calendar::default();
    match (availability.from, availability.to) {
        (from, Some(to)) => calendar.open.push(period(from.unwrap_or(origin.min(to - DAY)), to)),
        (Some(from), None) if from > origin => calendar.closed.push(period(origin, from)),
        (_, None) => return None,
    }
    Some(calendar)
}

pub(super) fn add_resource(resource: &Resource, calendars: &CalendarTable, origin: Moment, spec: &mut Spec) {
    let mut entries = Vec::new();
    for (number, availability) in (1..).zip(&resource.availability) {
        let mut entry = UnitDetails { units: Some(Count(availability.units)), ..Default::default() };
        if let Some(calendar) = calendar_of(availability, origin) {
            let name = format!("{}, period {number}", resource.name);
            spec.calendars.insert(name.clone(), calendar);
            entry.calendar = Some(name);
        }
        entries.push(entry);
    }
    let units = match &entries[..] {
        [UnitDetails { units: Some(count), calendar: None, .. }] => Units::Count(*count),
        _ => Units::Each(entries.into_iter().map(Unit::Detailed).collect()),
    };
    let calendar = resource.calendar.map(|index| calendars.name(index).to_owned());
    let meta = (resource.parts > 1).then(|| serde_json::json!({UNITS_IN_WHOLE: resource.parts}));
    let details = ResourceDetails { units: Some(units), calendar, meta, ..Default::default() };
    spec.resources.insert(resource.name.clone(), spec::Resource::Detailed(Box::new(details)));
}

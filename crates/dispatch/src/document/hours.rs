//! Overtime, and the other dated periods of calendars and people.

use elbowroom_model::spec::{self, List, Person, Resource};
use elbowroom_model::{Spec, Timescale};

use super::timescale;

/// A person with overtime has a calendar of their own, whose base is their usual one.
pub(super) fn own_calendar(person: &str) -> String {
    format!("{person}, with overtime")
}

fn person_mut<'s>(spec: &'s mut Spec, name: &str) -> Result<&'s mut Person, String> {
    if !spec.people.contains_key(name) {
        return Err(spec::unknown("person", name, spec.people.keys().map(String::as_str)));
    }
    Ok(&mut spec.people[name])
}

/// Changes a person, who is shown with their usual calendar. Their overtime stays.
pub(super) fn edit_person(
    spec: &mut Spec,
    name: &str,
    edit: impl FnOnce(&Person) -> Result<Person, String>,
) -> Result<(), String> {
    let (own, mut person) = (own_calendar(name), person_mut(spec, name)?.clone());
    let overtime = spec.calendars.get_mut(&own);
    if let Some(overtime) = overtime.as_ref().filter(|_| person.calendar.as_ref() == Some(&own)) {
        person.calendar.clone_from(&overtime.base);
    }
    let mut person = edit(&person)?;
    if let Some(overtime) = overtime
        && person.calendar.as_ref().is_some_and(|usual| *usual != own)
    {
        overtime.base = person.calendar.replace(own);
    }
    spec.people[name] = person;
    Ok(())
}

/// Puts a person on duty for a period, even one in which they have leave.
pub(super) fn add_own_overtime(spec: &mut Spec, name: &str, period: &str) -> Result<(), String> {
    let (scale, own) = (timescale(spec)?, own_calendar(name));
    let person = person_mut(spec, name)?;
    let leave = without_period(&scale, &person.leave, scale.period(period)?)?;
    let had_leave = std::mem::replace(&mut person.leave, leave) != person.leave;
    let Some(calendar) = &mut person.calendar else {
        return if had_leave {
            Ok(())
        } else {
            Err(format!("`{name}` has no calendar, and so is always on duty"))
        };
    };
    let usual = std::mem::replace(calendar, own.clone());
    if usual != own {
        spec.calendars.entry(own.clone()).or_default().base = Some(usual);
    }
    add_period(spec, &own, period)
}

pub(super) fn without_period(
    scale: &Timescale,
    periods: &List,
    [from, until]: [f64; 2],
) -> Result<List, String> {
    let mut left = List::default();
    for written in periods.iter() {
        let [begins, ends] = scale.period(written)?;
        if ends <= from || begins >= until {
            left.push(written.clone());
            continue;
        }
        let parts = [[begins, from], [until, ends]].into_iter().filter(|[from, until]| from < until);
        left.extend(parts.map(|part| scale.write_period(part)));
    }
    Ok(left)
}

fn has_usual_hours(calendar: &spec::Calendar) -> bool {
    calendar.base.is_some() || calendar.rota.is_some() || !calendar.hours.is_empty()
}

/// Puts a calendar on duty for a further period.
pub(super) fn add_period(spec: &mut Spec, name: &str, period: &str) -> Result<(), String> {
    let unknown = spec::unknown("calendar", name, spec.calendars.keys().map(String::as_str));
    let calendar = spec.calendars.get_mut(name).ok_or(unknown)?;
    if !has_usual_hours(calendar) && calendar.open.is_empty() {
        // Its first `open` period would become its only one.
        let usual = std::mem::take(calendar);
        calendar.base = Some(format!("{name}, as usual"));
        calendar.open = List(vec![period.to_owned()]);
        spec.calendars.insert(format!("{name}, as usual"), usual);
    } else if !calendar.open.iter().any(|known| known == period) {
        calendar.open.push(period.to_owned());
    }
    Ok(())
}

/// Visits each list of dated periods, and says whether its meaning would change if it were empty.
pub(super) fn visit_periods(spec: &mut Spec, mut visit: impl FnMut(&mut List, bool)) {
    for calendar in spec.calendars.values_mut() {
        visit(&mut calendar.closed, false);
        let is_needed = !has_usual_hours(calendar);
        visit(&mut calendar.open, is_needed);
    }
    spec.people.values_mut().for_each(|person| visit(&mut person.leave, false));
    for resource in spec.resources.values_mut() {
        let units = match resource {
            Resource::Plain(units) => Some(units),
            Resource::Detailed(details) => {
                visit(&mut details.closed, false);
                details.units.as_mut()
            }
        };
        let Some(spec::Units::Each(units)) = units else { continue };
        for unit in units {
            if let spec::Unit::Detailed(unit) = unit {
                visit(&mut unit.closed, false);
            }
        }
    }
}

/// Drops the leave, closures and overtime that ended before this time, in ticks of `scale`.
pub fn forget_periods(spec: &mut Spec, scale: &Timescale, before: f64) {
    visit_periods(spec, |periods, needs_one| {
        let last = periods.last().cloned();
        periods.retain(|period| !scale.period(period).is_ok_and(|[_, until]| until < before));
        if needs_one && periods.is_empty() {
            periods.extend(last);
        }
    });
}

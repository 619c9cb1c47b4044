//! The overtime that events have given. It is noted beside the calendars, so that it can be listed and taken back.

use elbowroom_model::Spec;
use elbowroom_model::spec::List;
use serde::{Deserialize, Serialize};

use super::hours::{add_own_overtime, add_period, own_calendar, without_period};
use super::{Document, timescale};

/// Stored in logs and databases: fields may be added, with defaults, but never changed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct GivenOvertime {
    /// A person, or a calendar.
    pub name: String,
    pub is_person: bool,
    pub period: String,
    /// The leave that it took the place of.
    pub leave: List,
}

impl GivenOvertime {
    /// The calendar that has its period.
    pub(super) fn calendar(&self) -> String {
        if self.is_person { own_calendar(&self.name) } else { self.name.clone() }
    }

    /// Notes the person's leave that falls within its period.
    fn note_leave(&mut self, spec: &Spec) -> Result<(), String> {
        let scale = timescale(spec)?;
        let [from, until] = scale.period(&self.period)?;
        for leave in spec.people.get(&self.name).iter().flat_map(|person| person.leave.iter()) {
            let [begins, ends] = scale.period(leave)?;
            let shared = [begins.max(from), ends.min(until)];
            self.leave.extend((shared[0] < shared[1]).then(|| scale.write_period(shared)));
        }
        Ok(())
    }

    pub(super) fn is_in(&self, spec: &Spec) -> bool {
        spec.calendars.get(&self.calendar()).is_some_and(|calendar| calendar.open.contains(&self.period))
    }
}

pub(super) fn give(document: &mut Document, name: &str, is_person: bool, period: &str) -> Result<(), String> {
    let mut given =
        GivenOvertime { name: name.to_owned(), is_person, period: period.to_owned(), leave: List::default() };
    let spec = document.edit();
    let is_known = given.is_in(spec);
    if is_person {
        given.note_leave(spec)?;
        add_own_overtime(spec, name, period)?;
    } else {
        add_period(spec, name, period)?;
    }
    document.overtime.extend((!is_known).then_some(given));
    Ok(())
}

/// Takes back what was given within a period: of one entry alone, if that ends with the period and covers it. The leave
/// that it replaced holds again, unless other overtime is left there.
pub(super) fn end(document: &mut Document, name: &str, is_person: bool, period: &str) -> Result<(), String> {
    let scale = timescale(document.edit())?;
    let ([from, until], mut kept, mut is_found) = (scale.period(period)?, Vec::new(), false);
    let is_own = |given: &GivenOvertime| given.name == name && given.is_person == is_person;
    let covering = document.overtime.iter().filter(|given| is_own(given)).filter_map(|given| {
        let [begins, ends] = scale.period(&given.period).ok()?;
        (begins <= from && ends == until).then(|| (begins, given.period.clone()))
    });
    let meant = covering.max_by(|one, other| one.0.total_cmp(&other.0)).map(|(_, period)| period);
    for given in std::mem::take(&mut document.overtime) {
        let left = without_period(&scale, &List(vec![given.period.clone()]), [from, until])?;
        let is_meant = is_own(&given) && meant.as_ref().is_none_or(|meant| *meant == given.period);
        if !is_meant || left.contains(&given.period) {
            kept.push(given);
            continue;
        }
        is_found = true;
        let spec = document.edit();
        if let Some(calendar) = spec.calendars.get_mut(&given.calendar()) {
            calendar.open.retain(|open| *open != given.period);
            calendar.open.extend(left.iter().cloned());
        }
        if let Some(person) = spec.people.get_mut(name) {
            let later = without_period(&scale, &given.leave, [f64::MIN, from])?;
            person.leave.extend(without_period(&scale, &later, [until, f64::MAX])?.0);
        }
        let leave = without_period(&scale, &given.leave, [from, until])?;
        let part =
            |period: &String| GivenOvertime { period: period.clone(), leave: leave.clone(), ..given.clone() };
        kept.extend(left.iter().map(part));
    }
    for given in kept.iter_mut().filter(|given| is_person && is_own(given)) {
        let ([begins, ends], known) = (scale.period(&given.period)?, given.leave.len());
        if begins < until && ends > from {
            given.note_leave(document.edit())?;
        }
        if given.leave.len() > known {
            add_own_overtime(document.edit(), name, &given.period)?;
        }
    }
    document.overtime = kept;
    if is_found { Ok(()) } else { Err(format!("no event has given `{name}` overtime in that period")) }
}

/// Puts people back on their usual calendars, and takes the given periods out of those.
pub fn without_overtime(spec: &mut Spec, overtime: &[GivenOvertime]) {
    for given in overtime {
        if let Some(calendar) = spec.calendars.get_mut(&given.calendar()) {
            calendar.open.retain(|open| *open != given.period);
        }
    }
    for (name, person) in spec.people.iter_mut() {
        let own = own_calendar(name);
        if let Some(calendar) = spec.calendars.shift_remove(&own).filter(|_| person.calendar == Some(own)) {
            person.calendar = calendar.base;
        }
    }
}

/// Whether a calendar only adds overtime to one person's usual hours.
pub fn is_for_overtime(spec: &Spec, calendar: &str) -> bool {
    calendar.strip_suffix(&own_calendar("")).is_some_and(|person| spec.people.contains_key(person))
}

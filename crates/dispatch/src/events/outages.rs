//! `outage` and `restore`.

use std::cmp::Reverse;

use elbowroom_model::{Pool, PoolId, REAL_NEVER, Resource, TaskId, Unit, spec};
use ordered_float::OrderedFloat;

use super::context::{Change, EventContext, Fitting, Prepared, Remarks, one_of};
use super::history::{Inverse, UNDO_DEPTH};
use super::report::{self, RunningWork};
use crate::forecast::{LivePlan, View};
use crate::refusal::{Code, Refusal};
use crate::state::{Catalog, DayState, Outage, SupplyState, Taken, is_called};

/// What an outage is about.
enum OutageSubject<'p> {
    /// One person, or one unit.
    One(Taken),
    AnyOf(&'p Resource),
}

fn subject<'p>(catalog: &'p Catalog, name: &str, unit: Option<&str>) -> Result<OutageSubject<'p>, String> {
    let problem = &*catalog.problem;
    let person = |name: &str| catalog.person(name).map(|person| OutageSubject::One(Taken::Person(person)));
    let one = |unit| OutageSubject::One(Taken::Units { units: vec![unit], pending: 0 });
    if let Some(person) = person(name) {
        return Ok(person);
    }
    let Some(resource) = catalog.resource(name) else {
        let units = problem.resources.iter().flat_map(|resource| Unit::of_resource(problem, resource));
        let resources = problem.resources.iter().map(|resource| &*resource.name);
        let known = resources.chain(problem.people.iter().map(|person| &*person.name));
        return match units.filter(|unit| unit.own_name(problem) == Some(name)).collect::<Vec<_>>()[..] {
            [] => Err(spec::unknown("resource or person", name, known)),
            [unit] => Ok(one(unit)),
            _ => Err(format!("several resources have a unit `{name}`; give `resource` and `unit`")),
        };
    };
    let Some(unit) = unit else { return Ok(OutageSubject::AnyOf(resource)) };
    let named = Unit::of_resource(problem, resource).find(|own| own.own_name(problem) == Some(unit));
    let has_number = |own: &Unit| own.person(problem).is_none() && is_called(problem, *own, unit);
    let found = named.or_else(|| Unit::of_resource(problem, resource).find(has_number));
    found.map(one).or_else(|| person(unit)).ok_or_else(|| format!("`{name}` has no unit `{unit}`"))
}

impl EventContext<'_> {
    pub(super) fn outage(self, report: &report::Outage) -> Prepared {
        let invalid = |text: &str| Code::InvalidEvent.because(text);
        let name = one_of(["resource", "person"], &report.resource, &report.person)?;
        let from = self.moment_or("from", &report.from, self.now)?;
        let until = self.moment_or("until", &report.until, REAL_NEVER)?;
        if until <= self.now.max(from) {
            let scale = &self.day.problem().timescale;
            let [until, first] = [until, self.now.max(from)].map(|time| scale.show_moment(time));
            return Err(invalid(&format!(
                "`until` must be after `at` and `from`, but {until} is not after {first}; leave it out if nobody knows yet"
            )));
        }
        let stops_work = matches!(report.running, Some(RunningWork::Move | RunningWork::Pause));
        let is_announced = from > self.now;
        if stops_work && is_announced {
            return Err(invalid("`running` is for an outage that has begun; send it then"));
        }
        let (mut draft, problem) = (self.draft(Fitting::Keep), self.day.problem());
        let (serial, count) = (self.serial, report.units.map_or(1, |units| units.0 as usize));
        let mut taken = match self.subject(name, report.unit.as_deref())? {
            OutageSubject::One(taken) if count == 1 => taken,
            OutageSubject::One(_) => {
                return Err(invalid("`units` does not go with one unit or person by name"));
            }
            OutageSubject::AnyOf(resource) => {
                let all = Unit::of_resource(problem, resource).count();
                if !(1..=all).contains(&count) {
                    return Err(invalid(&format!(
                        "`units` must be from 1 to {all}, which is all that `{name}` has"
                    )));
                }
                if is_announced {
                    take_later(&draft.day, self.live, resource, count, [from, until])
                } else {
                    take(&draft.day, self.live, resource, &[], count, serial)
                }
            }
        };
        if let (Taken::Units { pending, .. }, true) = (&mut taken, stops_work) {
            *pending = 0;
        }
        let outage =
            Outage { serial, subject: name.to_owned(), from, until, taken, is_announced, stops_work };
        tell_of_running_work(self.live.view(self.day), &outage, &mut draft.remarks);
        let outages = &mut draft.day.outages;
        outages
            .list
            .retain(|old| old.until > self.now || old.serial.saturating_add(UNDO_DEPTH as u64) > serial);
        outages.list.push(outage);
        outages.reindex();
        Ok((Change::Draft(draft), Some(Inverse::outages(vec![(serial, from.min(self.now))]))))
    }

    /// Ends the outage with this number. Without one, it ends those that have begun or, if there are none, those that
    /// are announced. One unit comes back alone.
    pub(super) fn restore(self, name: &str, unit: Option<&str>, number: Option<u64>) -> Prepared {
        let mut draft = self.draft(Fitting::Keep);
        let subject = self.subject(name, unit)?;
        let is_meant = |outage: &Outage| match &subject {
            _ if outage.until <= self.now.max(outage.from) => false,
            _ if number.is_some_and(|number| number != outage.serial + 1) => false,
            OutageSubject::One(Taken::Units { units, .. }) => outage.units().contains(&units[0]),
            OutageSubject::One(person) => *person == outage.taken,
            OutageSubject::AnyOf(_) if matches!(outage.taken, Taken::Person(_)) => outage.subject == name,
            OutageSubject::AnyOf(resource) => {
                outage.units().iter().any(|unit| resource.pools.contains(&unit.pool))
            }
        };
        let alone = match &subject {
            OutageSubject::One(Taken::Units { units, .. }) => Some(units[0]),
            _ => None,
        };
        let alone = alone.filter(|_| self.recorded.is_none_or(|recorded| recorded.splits_outage));
        let outages = &mut draft.day.outages;
        let has_begun = outages.list.iter().any(|outage| is_meant(outage) && outage.from <= self.now);
        let (mut ended, mut parts) = (Vec::new(), Vec::new());
        for outage in &mut outages.list {
            if !is_meant(outage) || (outage.from <= self.now) != has_begun {
                continue;
            }
            let ending = match alone.and_then(|unit| outage.split_off(unit, self.serial)) {
                Some(part) => parts.push_mut(part),
                None => outage,
            };
            ended.push((ending.serial, std::mem::replace(&mut ending.until, self.now)));
        }
        if ended.is_empty() {
            return Err(Code::WrongStatus.because(format!("`{name}` has no such outage now")));
        }
        draft.splits_outage = !parts.is_empty();
        outages.list.extend(parts);
        outages.reindex();
        Ok((Change::Draft(draft), Some(Inverse::outages(ended))))
    }

    fn subject(&self, name: &str, unit: Option<&str>) -> Result<OutageSubject<'_>, Refusal> {
        subject(&self.day.catalog, name, unit).map_err(|text| Code::UnknownName.because(text))
    }
}

/// Lists the work under way that has what an outage takes, and is forecast to have it still when that begins.
fn tell_of_running_work(View { day, order, forecast, .. }: View, outage: &Outage, remarks: &mut Remarks) {
    let (problem, claims) = (day.problem(), SupplyState::of(day, &order.bookings).claims);
    let units = match outage.taken {
        Taken::Person(person) => vec![Unit::of_person(problem, person)],
        Taken::Units { .. } => outage.units().to_vec(),
    };
    let lasts = |&claim: &TaskId| {
        let end = forecast.times[problem.freed_by(claim)].end;
        day.holds_units(claim) && (!outage.is_announced || outage.from <= day.now || end > outage.from)
    };
    for unit in units {
        let Some(claim) = claims[day.catalog.slot(unit)].filter(lasts) else { continue };
        let id = day.catalog.id(claim);
        if !remarks.affected.iter().any(|known| known == id) {
            remarks.affected.push(id.to_owned());
        }
        if !outage.stops_work && !matches!(outage.taken, Taken::Person(_)) {
            let unit = day.name_or_label(unit);
            let fix = "an outage with `running` as `move` or `pause` takes it at once";
            remarks.notes.push(format!("`{id}` has `{unit}`, and keeps it until it ends; {fix}"));
        }
    }
}

/// The same for the announced outages that have begun since a time, as work may have overrun into them.
pub fn tell_of_begun_outages(view: View, since: f64, remarks: &mut Remarks) {
    let has_begun =
        |outage: &&Outage| outage.is_announced && since < outage.from && outage.from <= view.day.now;
    for outage in view.day.outages.after(view.day.now).filter(has_begun) {
        tell_of_running_work(view, outage, remarks);
    }
}

/// Chooses the units of an announced outage: of those on duty then, the ones that the forecast uses least.
fn take_later(
    day: &DayState,
    live: &LivePlan,
    of: &Resource,
    count: usize,
    [from, until]: [f64; 2],
) -> Taken {
    let (catalog, problem, times) = (&*day.catalog, day.problem(), &live.forecast.times);
    let mut uses = vec![(false, 0); catalog.unit_count];
    for task in day.facts.ids().filter(|&task| day.is_listed(task) || day.holds_units(task)) {
        if times[task].start < until && times[problem.freed_by(task)].end > from {
            for slot in live.order.bookings[task].taken().map(|unit| catalog.slot(unit)) {
                uses[slot] = (uses[slot].0 || day.has_started(task), uses[slot].1 + 1);
            }
        }
    }
    let is_out =
        |unit| day.outages.after(from).any(|other| other.from < until && other.units().contains(&unit));
    let mut units: Vec<_> = Unit::of_resource(problem, of).collect();
    units.sort_by_cached_key(|&unit| {
        (is_out(unit), is_off_duty(day, unit.pool, from), uses[catalog.slot(unit)], Reverse(unit))
    });
    units.truncate(count);
    Taken::Units { units, pending: 0 }
}

/// Adds `count` units to those that an outage has: first the idle ones that are wanted last, and then those
/// that should be freed first.
fn take(day: &DayState, live: &LivePlan, of: &Resource, firm: &[Unit], count: usize, serial: u64) -> Taken {
    let (catalog, problem, times) = (&*day.catalog, day.problem(), &live.forecast.times);
    let claims = SupplyState::of(day, &live.order.bookings).claims;
    let mut wanted = vec![REAL_NEVER; catalog.unit_count];
    for task in live.order.waiting(day) {
        let crew = live.forecast.crew(task).into_iter().flatten().copied();
        for slot in live.order.bookings[task].taken().chain(crew).map(|unit| catalog.slot(unit)) {
            wanted[slot] = wanted[slot].min(times[task].start);
        }
    }
    let others =
        day.outages.after(day.now).filter(|outage| outage.serial != serial && outage.from <= day.now);
    let out: Vec<_> = others.flat_map(Outage::units).collect();
    let rank = |unit: Unit| {
        let user = claims[catalog.slot(unit)].filter(|&task| !live.has_freed(day, task));
        let time = user.map_or(-wanted[catalog.slot(unit)], |task| times[problem.freed_by(task)].end);
        let (is_out, is_busy) = (out.contains(&&unit), user.is_some());
        (is_out, is_off_duty(day, unit.pool, day.now), is_busy, OrderedFloat(time), Reverse(unit))
    };
    let mut ranked: Vec<_> =
        Unit::of_resource(problem, of).filter(|unit| !firm.contains(unit)).map(rank).collect();
    ranked.sort_unstable();
    ranked.truncate(count);
    ranked.sort_by_key(|&(_, _, is_busy, ..)| is_busy);
    let pending = ranked.iter().filter(|&&(_, _, is_busy, ..)| is_busy).count();
    let chosen = ranked.iter().map(|&(.., Reverse(unit))| unit);
    Taken::Units { units: firm.iter().copied().chain(chosen).collect(), pending }
}

/// Losing a unit that is off duty at the time would not be the loss that was reported.
fn is_off_duty(day: &DayState, pool: PoolId, time: f64) -> bool {
    let problem = day.problem();
    match &problem.pools[pool] {
        Pool { person: Some(person), .. } => !day.outages.is_on_duty(problem, *person, time),
        Pool { calendar, .. } => {
            calendar.is_some_and(|id| problem.calendars.get(id).open_until(time) <= time)
        }
    }
}

/// Gives the outages that still lack units those that have been freed. Returns whether there were any.
pub fn take_freed_units(day: &mut DayState, live: &LivePlan) -> bool {
    let mut has_changed = false;
    for index in 0..day.outages.list.len() {
        let Outage { serial, subject, until, taken, .. } = &day.outages.list[index];
        let Taken::Units { units, pending: pending @ 1.. } = taken else { continue };
        let Some(resource) = day.catalog.resource(subject).filter(|_| *until > day.now) else { continue };
        let taken = take(day, live, resource, &units[..units.len() - pending], *pending, *serial);
        if matches!(taken, Taken::Units { pending: left, .. } if left < *pending) {
            (day.outages.list[index].taken, has_changed) = (taken, true);
            day.outages.reindex();
        }
    }
    has_changed
}

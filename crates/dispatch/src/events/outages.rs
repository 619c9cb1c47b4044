//! `outage` and `restore`.

use std::cmp::Reverse;

use elbowroom_model::spec::{Count, Scalar};
use elbowroom_model::{Pool, PoolId, Problem, REAL_NEVER, Resource, Unit, spec};
use ordered_float::OrderedFloat;

use super::context::{Change, EventContext, Fitting, Prepared};
use super::history::{Inverse, UNDO_DEPTH};
use crate::forecast::LivePlan;
use crate::state::{Catalog, DayState, Outage, SupplyState, Taken, is_called};

fn units_of(problem: &Problem, resource: &Resource) -> impl Iterator<Item = Unit> + Clone {
    resource.pools.iter().flat_map(|&pool| Unit::all_of(problem, pool))
}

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
        let units = problem.resources.iter().flat_map(|resource| units_of(problem, resource));
        let resources = problem.resources.iter().map(|resource| &*resource.name);
        let known = resources.chain(problem.people.iter().map(|person| &*person.name));
        return match units.filter(|unit| unit.own_name(problem) == Some(name)).collect::<Vec<_>>()[..] {
            [] => Err(spec::unknown("resource or person", name, known)),
            [unit] => Ok(one(unit)),
            _ => Err(format!("several resources have a unit `{name}`; give `resource` and `unit`")),
        };
    };
    let Some(unit) = unit else { return Ok(OutageSubject::AnyOf(resource)) };
    let named = units_of(problem, resource).find(|own| own.own_name(problem) == Some(unit));
    let has_number = |own: &Unit| own.person(problem).is_none() && is_called(problem, *own, unit);
    let found = named.or_else(|| units_of(problem, resource).find(has_number));
    found.map(one).or_else(|| person(unit)).ok_or_else(|| format!("`{name}` has no unit `{unit}`"))
}

impl EventContext<'_> {
    pub(super) fn outage(
        self,
        name: &str,
        unit: Option<&str>,
        units: Option<Count>,
        until: &Option<Scalar>,
    ) -> Prepared {
        let until = self.moment_or("until", until, REAL_NEVER)?;
        if until <= self.now {
            return Err("`until` must be after `at`; leave it out if nobody knows yet".into());
        }
        let (mut draft, problem) = (self.draft(Fitting::Keep), self.day.problem());
        let (serial, count) = (self.serial, units.map_or(1, |units| units.0 as usize));
        let taken = match subject(&self.day.catalog, name, unit)? {
            OutageSubject::One(taken) if count == 1 => taken,
            OutageSubject::One(_) => return Err("`units` does not go with one unit or person by name".into()),
            OutageSubject::AnyOf(resource) => {
                let all = units_of(problem, resource).count();
                if !(1..=all).contains(&count) {
                    return Err(format!("`units` must be from 1 to {all}, which is all that `{name}` has"));
                }
                take(&draft.day, self.live, resource, &[], count, serial)
            }
        };
        let outages = &mut draft.day.outages;
        outages.list.retain(|old| old.until > self.now || old.serial + UNDO_DEPTH as u64 > serial);
        outages.list.push(Outage { serial, subject: name.to_owned(), from: self.now, until, taken });
        outages.reindex();
        Ok((Change::Draft(draft), Some(Inverse::Outages(vec![(serial, self.now)]))))
    }

    pub(super) fn restore(self, name: &str, unit: Option<&str>) -> Prepared {
        let mut draft = self.draft(Fitting::Keep);
        let subject = subject(&self.day.catalog, name, unit)?;
        let is_meant = |outage: &Outage| match &subject {
            OutageSubject::One(Taken::Units { units, .. }) => outage.units().contains(&units[0]),
            OutageSubject::One(person) => *person == outage.taken,
            OutageSubject::AnyOf(_) if matches!(outage.taken, Taken::Person(_)) => outage.subject == name,
            OutageSubject::AnyOf(resource) => {
                outage.units().iter().any(|unit| resource.pools.contains(&unit.pool))
            }
        };
        let open =
            draft.day.outages.list.iter_mut().filter(|outage| outage.until > self.now && is_meant(outage));
        let ended: Vec<_> =
            open.map(|outage| (outage.serial, std::mem::replace(&mut outage.until, self.now))).collect();
        if ended.is_empty() {
            return Err(format!("`{name}` has no such outage now"));
        }
        draft.day.outages.reindex();
        Ok((Change::Draft(draft), Some(Inverse::Outages(ended))))
    }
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
    let others = day.outages.after(day.now).filter(|outage| outage.serial != serial);
    let out: Vec<_> = others.flat_map(Outage::units).collect();
    let rank = |unit: Unit| {
        let user = claims[catalog.slot(unit)].filter(|&task| !live.has_freed(day, task));
        let time = user.map_or(-wanted[catalog.slot(unit)], |task| times[problem.freed_by(task)].end);
        let (is_out, is_busy) = (out.contains(&&unit), user.is_some());
        (is_out, is_off_duty(day, unit.pool), is_busy, OrderedFloat(time), Reverse(unit))
    };
    let mut ranked: Vec<_> = units_of(problem, of).filter(|unit| !firm.contains(unit)).map(rank).collect();
    ranked.sort_unstable();
    ranked.truncate(count);
    ranked.sort_by_key(|&(_, _, is_busy, ..)| is_busy);
    let pending = ranked.iter().filter(|&&(_, _, is_busy, ..)| is_busy).count();
    let chosen = ranked.iter().map(|&(.., Reverse(unit))| unit);
    Taken::Units { units: firm.iter().copied().chain(chosen).collect(), pending }
}

/// Losing a unit that is off duty now would not be the loss that was reported.
fn is_off_duty(day: &DayState, pool: PoolId) -> bool {
    let problem = day.problem();
    match &problem.pools[pool] {
        Pool { person: Some(person), .. } => !day.outages.is_on_duty(problem, *person, day.now),
        Pool { calendar, .. } => {
            calendar.is_some_and(|id| problem.calendars.get(id).open_until(day.now) <= day.now)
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

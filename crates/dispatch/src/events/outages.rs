//! `outage` and `restore`.

use elbowroom_model::spec::{Count, Scalar};
use elbowroom_model::{Pool, PoolId, Problem, Resource, Unit, spec};
use ordered_float::OrderedFloat;

use super::undo::UNDO_DEPTH;
use super::{Change, Desk, Goal, Inverse, Prepared};
use crate::state::{Floor, Layout, Outage, REAL_NEVER, Taken, World, is_called};

fn units_of(problem: &Problem, resource: &Resource) -> impl Iterator<Item = Unit> + Clone {
    resource.pools.iter().flat_map(|&pool| Unit::all_of(problem, pool))
}

/// What an outage is about: one person, one unit, or else any units of a resource.
fn subject<'p>(
    problem: &'p Problem,
    name: &str,
    unit: Option<&str>,
) -> Result<Result<Taken, &'p Resource>, String> {
    let person = |name: &str| {
        problem.people.ids().find(|&person| problem.people[person].name == name).map(Taken::Person)
    };
    let one = |unit| Taken::Units { units: vec![unit], pending: 0 };
    if let Some(person) = person(name) {
        return Ok(Ok(person));
    }
    let Some(resource) = problem.resources.iter().find(|resource| resource.name == name) else {
        let mut units = problem
            .resources
            .iter()
            .flat_map(|resource| units_of(problem, resource))
            .filter(|unit| unit.own_name(problem) == Some(name));
        let known = problem
            .resources
            .iter()
            .map(|resource| &*resource.name)
            .chain(problem.people.iter().map(|person| &*person.name));
        return match (units.next(), units.next()) {
            (Some(unit), None) => Ok(Ok(one(unit))),
            (Some(_), _) => {
                Err(format!("several resources have a unit `{name}`; give `resource` and `unit`"))
            }
            _ => Err(spec::unknown("resource or person", name, known)),
        };
    };
    let Some(unit) = unit else { return Ok(Err(resource)) };
    let named = units_of(problem, resource).find(|own| own.own_name(problem) == Some(unit));
    let found = named.or_else(|| {
        units_of(problem, resource)
            .find(|own| own.person(problem).is_none() && is_called(problem, *own, unit))
    });
    found.map(one).or_else(|| person(unit)).map(Ok).ok_or_else(|| format!("`{name}` has no unit `{unit}`"))
}

impl Desk<'_> {
    pub(super) fn outage(
        self,
        name: &str,
        unit: Option<&str>,
        units: Option<Count>,
        until: &Option<Scalar>,
    ) -> Prepared {
        let until = until.as_ref().map_or(Ok(REAL_NEVER), |until| self.moment("until", until))?;
        if until <= self.now {
            return Err("`until` must be after `at`; leave it out if nobody knows yet".into());
        }
        let (mut draft, problem) = (self.draft(Goal::Keep), self.world.problem());
        let (serial, count) = (self.dispatcher.events, units.map_or(1, |units| units.0 as usize));
        let taken = match subject(problem, name, unit)? {
            Ok(taken) if count == 1 => taken,
            Ok(_) => return Err("`units` does not go with one unit or person by name".into()),
            Err(resource) => match units_of(problem, resource).count() {
                all if (1..=all).contains(&count) => {
                    take(&draft.world, self.layout, resource, &[], count, serial)
                }
                all => {
                    return Err(format!("`units` must be from 1 to {all}, which is all that `{name}` has"));
                }
            },
        };
        let outages = &mut draft.world.outages;
        outages.list.retain(|old| old.until > self.now || old.serial + UNDO_DEPTH as u64 > serial);
        outages.list.push(Outage { serial, subject: name.to_owned(), from: self.now, until, taken });
        outages.index();
        Ok((Change::Draft(draft), Some(Inverse::Outages(vec![(serial, self.now)]))))
    }

    pub(super) fn restore(self, name: &str, unit: Option<&str>) -> Prepared {
        let (mut draft, problem) = (self.draft(Goal::Keep), self.world.problem());
        let subject = subject(problem, name, unit)?;
        let is_meant = |outage: &Outage| match (&subject, &outage.taken) {
            (Ok(Taken::Units { units: one, .. }), Taken::Units { units, .. }) => units.contains(&one[0]),
            (Ok(person), taken) => person == taken,
            (Err(resource), Taken::Units { units, .. }) => {
                units.iter().any(|unit| resource.pools.contains(&unit.pool))
            }
            (Err(_), Taken::Person(_)) => outage.subject == name,
        };
        let open =
            draft.world.outages.list.iter_mut().filter(|outage| outage.until > self.now && is_meant(outage));
        let ended: Vec<_> =
            open.map(|outage| (outage.serial, std::mem::replace(&mut outage.until, self.now))).collect();
        if ended.is_empty() {
            return Err(format!("`{name}` has no such outage now"));
        }
        draft.world.outages.index();
        Ok((Change::Draft(draft), Some(Inverse::Outages(ended))))
    }
}

/// Adds `count` units to those that an outage has: first the idle ones that are wanted last, and then those
/// that should be freed first.
fn take(
    world: &World,
    layout: &Layout,
    resource: &Resource,
    firm: &[Unit],
    count: usize,
    serial: u64,
) -> Taken {
    let (catalog, problem, times) = (&*world.catalog, world.problem(), &layout.forecast.times);
    let claims = Floor::of(world, &layout.order.bookings).claims;
    let mut wanted = vec![REAL_NEVER; catalog.unit_count];
    for task in layout.order.waiting(world) {
        let crew = layout.forecast.staffed.iter().flat_map(|staffed| staffed.crews[task].iter().copied());
        for slot in layout.order.bookings[task]
            .seats
            .iter()
            .map(|seat| seat.unit)
            .chain(crew)
            .map(|unit| catalog.slot(unit))
        {
            wanted[slot] = wanted[slot].min(times[task].start);
        }
    }
    let others =
        world.outages.list.iter().filter(|outage| outage.serial != serial && outage.until > world.now);
    let out: Vec<_> = others
        .flat_map(|outage| if let Taken::Units { units, .. } = &outage.taken { &units[..] } else { &[] })
        .collect();
    let off_duty = off_duty(world, resource);
    let rank = |unit: Unit| {
        let claim = claims[catalog.slot(unit)];
        let is_busy = !layout.has_freed(world, claim);
        let time = claim
            .filter(|_| is_busy)
            .map_or(-wanted[catalog.slot(unit)], |task| times[problem.freed_by(task)].end);
        (
            out.contains(&&unit),
            off_duty.contains(&unit.pool),
            is_busy,
            OrderedFloat(time),
            std::cmp::Reverse(unit),
        )
    };
    let mut ranked: Vec<_> =
        units_of(problem, resource).filter(|unit| !firm.contains(unit)).map(rank).collect();
    ranked.sort_unstable();
    ranked.truncate(count);
    ranked.sort_by_key(|rank| rank.2);
    let pending = ranked.iter().filter(|rank| rank.2).count();
    Taken::Units { units: firm.iter().copied().chain(ranked.iter().map(|rank| rank.4.0)).collect(), pending }
}

/// The pools of a resource that are off duty now. Losing one of those would not be the loss that was reported.
fn off_duty(world: &World, resource: &Resource) -> Vec<PoolId> {
    let problem = world.problem();
    let is_off_duty = |&pool: &PoolId| match &problem.pools[pool] {
        Pool { person: Some(person), .. } => !world.outages.is_on_duty(problem, *person, world.now),
        Pool { calendar, .. } => {
            calendar.is_some_and(|id| problem.calendars.get(id).open_until(world.now) <= world.now)
        }
    };
    resource.pools.iter().copied().filter(is_off_duty).collect()
}

/// Gives the outages that still lack units those that have been freed. Returns whether there were any.
pub fn take_freed_units(world: &mut World, layout: &Layout) -> bool {
    let mut has_changed = false;
    for index in 0..world.outages.list.len() {
        let Outage { serial, subject, until, taken: Taken::Units { units, pending }, .. } =
            &world.outages.list[index]
        else {
            continue;
        };
        if *pending == 0 || *until <= world.now {
            continue;
        }
        let Some(resource) = world.problem().resources.iter().find(|resource| resource.name == *subject)
        else {
            continue;
        };
        let taken = take(world, layout, resource, &units[..units.len() - pending], *pending, *serial);
        if matches!(taken, Taken::Units { pending: left, .. } if left < *pending) {
            (world.outages.list[index].taken, has_changed) = (taken, true);
            world.outages.index();
        }
    }
    has_changed
}

//! Writes all that has happened into the problem's document, so that it can be planned or saved.

use elbowroom_execute::{EPSILON, is_never};
use elbowroom_model::spec::{Count, List, Map, SavedDay, SavedHold, SavedOutage, Scalar};
use elbowroom_model::{ByTask, Id, Law, Role, Spec, TaskId, Unit, spec};

use super::compose::assignments;
use super::relaxation::Relaxation;
use crate::document::{close_units, expand_routine};
use crate::state::{Booking, DayState, Outage, Status, SupplyState, Taken};

/// It needs no order and no forecast, so that work which has no place yet can be stated too.
pub struct Statement<'a> {
    pub day: &'a DayState,
    pub bookings: &'a ByTask<Booking>,
    pub relaxation: &'a Relaxation,
}

/// A time by which all work could have been done, one task after another, after every stated date.
pub fn far_end(day: &DayState) -> f64 {
    let tasks = &day.problem().tasks;
    let dates = tasks.iter().flat_map(|task| [task.release, task.deadline, task.due]).map(|time| time as f64);
    let work = tasks.iter().map(|task| task.modes[0].duration as f64).sum::<f64>();
    (dates.filter(|&time| !is_never(time)).fold(day.now, f64::max) + work).ceil()
}

impl Statement<'_> {
    /// `spec` is the day's own problem, after so many events.
    pub fn write(&self, mut spec: Spec, events: u64) -> Result<Spec, String> {
        let (day, problem) = (self.day, self.day.problem());
        let relaxed = self.relaxation.apply(day, &mut spec)?;
        let mut saved = SavedDay { events, relaxed: List(relaxed), ..SavedDay::default() };
        spec.now = Some(self.moment(day.now.max(0.0), f64::floor));
        for (id, task) in problem.tasks.entries() {
            if matches!(task.role, Role::Work | Role::Opens { .. }) {
                self.write_task(&mut spec, &mut saved, id)?;
            }
        }
        let claims = SupplyState::of(day, self.bookings).claims;
        for outage in day.outages.after(day.now) {
            self.write_outage(&mut spec, &mut saved, outage, &claims);
        }
        self.write_hours(&mut spec);
        spec.dispatch = Some(saved);
        Ok(spec)
    }

    /// Lists what each person has done, where their caps or their travel depend on it.
    fn write_hours(&self, spec: &mut Spec) {
        let (day, problem) = (self.day, self.day.problem());
        let stated = problem.people.entries().flat_map(|(id, person)| {
            person.worked.iter().map(move |&((from, to), setting)| (id, [from as f64, to as f64], setting))
        });
        let lived =
            day.worked_by(day.now).into_iter().map(|worked| (worked.person, worked.period, worked.setting));
        spec.people.values_mut().for_each(|person| person.worked.clear());
        for (person, period, setting) in stated.chain(lived) {
            let period = period.map(|time| self.rounded(time, f64::floor));
            let [kind, place] =
                [setting.kind, setting.place].map(|name| name.map(|name| problem.kinds[name].clone()));
            let worked = spec::Worked { period: problem.timescale.write_period(period), kind, place };
            let listed = &mut spec.people[&problem.people[person].name].worked;
            if period[0] < period[1] && !listed.contains(&worked) {
                listed.push(worked);
            }
        }
    }

    /// A problem file keeps times to the second, or to a thousandth.
    fn rounded(&self, ticks: f64, round: fn(f64) -> f64) -> f64 {
        let scale = &self.day.problem().timescale;
        let steps = if scale.has_dates() { 60.0 } else { 1000.0 };
        let exact = scale.number(ticks) * steps;
        scale
            .ticks(if (exact - exact.round()).abs() < EPSILON { exact.round() } else { round(exact) } / steps)
    }

    fn moment(&self, ticks: f64, round: fn(f64) -> f64) -> Scalar {
        self.day.problem().timescale.write_moment(self.rounded(ticks, round))
    }

    fn span(&self, ticks: f64) -> spec::Duration {
        self.day.problem().timescale.write_span(self.rounded_work(ticks)).into()
    }

    /// Work that is left must not be rounded away.
    fn rounded_work(&self, ticks: f64) -> f64 {
        let least = 10.0 * EPSILON * self.day.problem().timescale.ticks_per_unit as f64;
        self.rounded(ticks.max(least), f64::ceil)
    }

    /// The least, likely and most that are `left` of a duration with bounds, once so much has been `worked`.
    fn range_left(&self, law: &Law, worked: f64, left: f64) -> Option<spec::Duration> {
        let likely = self.rounded_work(left);
        let [least, most] = law.bounds_of_rest(worked, likely)?;
        let (least, most) =
            (self.rounded(least, f64::floor).clamp(0.0, likely), self.rounded(most, f64::ceil).max(likely));
        Some(spec::Duration::Range(
            [least, likely, most].map(|ticks| self.day.problem().timescale.write_span(ticks)),
        ))
    }

    /// Writes the facts of a task, a group or a job.
    fn write_task(&self, spec: &mut Spec, saved: &mut SavedDay, id: TaskId) -> Result<(), String> {
        let (task, using) = (&self.day.problem().tasks[id], self.using(spec, id));
        if let Some(job) = spec.jobs.get_mut(&task.id) {
            job.using = using.or(job.using.take());
            return Ok(());
        }
        if let Some((job, name)) = spec.job_and_name(&task.id)
            && spec
                .routine_of(job)
                .and_then(|tasks| tasks.find(name))
                .is_some_and(|task| task.start.is_some())
        {
            // A routine's pin can only be replaced, not removed.
            expand_routine(spec, job)?;
        }
        let mut written = spec.task_mut(&task.id).map(std::mem::take).unwrap_or_default();
        written.using = using.or(written.using.take());
        if task.is_work() {
            self.write_progress(spec, saved, id, &mut written);
        }
        if let Some(task) = spec.task_mut(&task.id) {
            *task = written;
        }
        Ok(())
    }

    /// The people and units of work that has begun, for those of its needs that name a resource or a skill.
    fn using(&self, spec: &Spec, task: TaskId) -> Option<Map<List>> {
        let (day, booking, id) = (self.day, &self.bookings[task], self.day.catalog.id(task));
        let (problem, has_ended) = (day.problem(), !day.holds_units(task));
        // The next task on a unit with setups depends on which unit this one took, unless the problem says already.
        let label = problem.labels.get(task.index());
        let leaves_setup = label.is_some_and(|label| label.finished.is_none())
            && booking.taken().any(|unit| problem.pools[unit.pool].setup.is_some());
        match day.status(task) {
            Status::Running { .. } => {}
            Status::Done { .. }
                if !has_ended || leaves_setup || !day.catalog.shop.partners[task].is_empty() => {}
            _ => return None,
        }
        let mode = label.and_then(|label| label.first_mode).map(|first| first - 1 + booking.mode);
        let of_mode = mode.and_then(|mode| spec.stated(id, |task| &task.modes)?.get(mode)?.needs.as_ref());
        let of_job = spec.jobs.get(id).and_then(|job| job.holds.as_ref());
        // A part has the needs of its whole task.
        let whole = label.filter(|label| label.is_part).map(|_| problem.id_of_whole(task));
        let needs = spec
            .stated(id, |task| &task.needs)
            .or(whole.and_then(|whole| spec.stated(whole, |task| &task.needs)));
        let own = of_job.or(needs).or(spec.stated(id, |task| &task.holds));
        let needed = |name: &str| [of_mode, own].into_iter().flatten().find_map(|needs| needs.get(name));
        let crew = if has_ended {
            day.crews.get(&task).map(|own| own.first_crew.clone())
        } else {
            day.crew_at_work(task)
        };
        let mut using = Map::<List>::default();
        for assigned in assignments(problem, task, booking, &crew.unwrap_or_default()) {
            let name = assigned.person.or(assigned.name).or(assigned.unit.map(|unit| unit.to_string()));
            using.entry(assigned.resource).or_default().extend(name);
        }
        // The needs of finished work may have been changed since.
        let built = &booking.mode(problem, task).needs;
        let fewest =
            |name: &str| match built.iter().find(|need| problem.resources[need.resource].name == name) {
                // A crew may be short, and a resource may come with another.
                Some(need) if label.is_some_and(|label| label.has_effort) || is_implied(spec, name) => {
                    Some(need.least())
                }
                _ => needed(name).map(spec::Need::units),
            };
        using.retain(|name, units| fewest(name).is_some_and(|fewest| fewest as usize <= units.len()));
        (!using.is_empty()).then_some(using)
    }

    fn write_progress(&self, spec: &Spec, saved: &mut SavedDay, task: TaskId, written: &mut spec::Task) {
        let (day, label) = (self.day, &self.day.problem().labels[task]);
        let clock = day.clock(task, &self.bookings[task], self.bookings);
        let mode = label.first_mode.map(|first| first + self.bookings[task].mode);
        if let Some(start) = day.status(task).start() {
            let start = label.started.map_or(start, |started| started as f64);
            written.started = Some(self.moment(start, f64::floor));
            written.mode = mode.map(|mode| Count(mode as u32)).filter(|_| !label.is_skipped);
        }
        // What is left of an effort is stated as effort.
        let crew = mode.filter(|_| label.has_effort).unwrap_or(1) as f64;
        let left = || Some(self.span(day.work_left(task, &clock, day.now) * crew));
        let mut plan_again = |until: f64| {
            (written.started, written.remaining, written.chance, written.start) =
                (None, None, Some(1.0), None);
            let inherited = spec.stated(day.catalog.id(task), |task| &task.modes);
            written.modes = written.modes.take().or_else(|| inherited.cloned());
            let own = mode.and_then(|mode| written.modes.as_mut()?.get_mut(mode - 1));
            let work =
                if label.has_effort && !label.is_part { &mut written.effort } else { &mut written.duration };
            *own.map_or(work, |mode| &mut mode.duration) = left();
            // The rest is planned in one piece.
            if spec.stated(day.catalog.id(task), |task| &task.split).is_some() || written.split.is_some() {
                written.split = Some(spec::Split::Flag(false));
            }
            if until > day.now {
                written.release = Some(self.moment(until, f64::ceil));
            }
        };
        match day.status(task) {
            Status::Cancelled if label.is_left_out => {}
            Status::Cancelled => written.skip = Some(true),
            Status::Done { .. } if label.is_skipped => written.started = None,
            Status::Done { end, .. } => {
                (written.finished, written.remaining) = (Some(self.moment(end, f64::floor)), None)
            }
            // Only work on shifts can be under way with nobody.
            Status::Running { .. } if day.is_paused(task) && !day.catalog.shop.has_shifts => {
                plan_again(day.now)
            }
            Status::Running { .. } if clock.duration == 0 => {}
            // The waits that keep maximum lags rest on the bounds of what is left.
            Status::Running { expected_end: None, .. } if day.problem().has_maximum_lags() => {
                let law = self.bookings[task].mode(day.problem(), task).uncertainty.law.scaled(crew);
                let [worked, rest] =
                    [day.worked(task, &clock, day.now), day.work_left(task, &clock, day.now)];
                written.remaining = self.range_left(&law, worked * crew, rest * crew).or_else(left);
            }
            Status::Running { .. } => written.remaining = left(),
            Status::Suspended { until, .. } => plan_again(until),
            // It started out of sequence, and the rest of it waits.
            Status::Waiting if label.started.is_some() => {
                plan_again(day.now);
                self.write_hold(saved, task, written);
            }
            Status::Waiting => self.write_hold(saved, task, written),
        }
    }

    /// Writes a pin that can be met as `start`, and any other pin or a hold as a release.
    fn write_hold(&self, saved: &mut SavedDay, task: TaskId, written: &mut spec::Task) {
        let (day, fact, id) = (self.day, self.day.facts[task], self.day.catalog.id(task));
        let stated = written.start.take().and_then(|start| day.problem().timescale.moment(&start).ok());
        let pin = fact.pin.or(stated);
        let kept =
            pin.filter(|&pin| self.relaxation.keeps_pin(task) && pin >= day.now.max(day.not_before(task)));
        written.start = kept.map(|pin| self.moment(pin, f64::ceil));
        if pin.is_some() && kept.is_none() {
            saved.relaxed.push(format!("the pin of `{id}` has become a release"));
        }
        let until =
            Some(fact.held_until).filter(|&until| until > day.now).map(|until| self.moment(until, f64::ceil));
        if until.is_some() || fact.pin.is_some() {
            let pin = fact.pin.map(|pin| self.moment(pin, f64::ceil));
            saved.holds.insert(id.to_owned(), SavedHold { until, pin, release: written.release.clone() });
        }
        let release = day.not_before(task);
        if release > day.now && (pin.is_some() || release > day.problem().tasks[task].release as f64) {
            written.release = Some(self.moment(release, f64::ceil));
        }
    }

    /// Writes an outage as leave or as closures. `claims` has the last user of each unit.
    fn write_outage(
        &self,
        spec: &mut Spec,
        saved: &mut SavedDay,
        outage: &Outage,
        claims: &[Option<TaskId>],
    ) {
        let (day, problem) = (self.day, self.day.problem());
        let until = Some(outage.until).filter(|&until| !is_never(until));
        let mut written = SavedOutage {
            subject: outage.subject.clone(),
            from: Some(self.moment(outage.from, f64::floor)),
            until: until.map(|until| self.moment(until, f64::ceil)),
            stops_work: outage.stops_work,
            ..SavedOutage::default()
        };
        let units = match outage.taken {
            Taken::Person(person) => vec![Unit::of_person(problem, person)],
            Taken::Units { .. } => outage.units().to_vec(),
        };
        for unit in units {
            let user = claims[day.catalog.slot(unit)].filter(|&claim| day.holds_units(claim));
            let keeps_it = !outage.stops_work && !matches!(outage.taken, Taken::Person(_));
            let freed = user.filter(|_| keeps_it).map_or(outage.from, |claim| self.freed_at(claim).ceil());
            let period = until
                .or(self.relaxation.open_end)
                .map(|until| [outage.from.max(freed).floor(), until.ceil()]);
            let period = period
                .filter(|[from, until]| from < until)
                .map(|period| problem.timescale.write_period(period));
            if let Some(person) = unit.person(problem) {
                let name = &problem.people[person].name;
                spec.people[name].leave.extend(period.clone());
                written.people.push(name.clone());
            } else if let Some((resource, number)) =
                problem.pools[unit.pool].resource.zip(unit.number(problem))
            {
                let name = &problem.resources[resource].name;
                written.resource = Some(name.clone());
                written.units.push(number);
                if !period.as_ref().is_some_and(|period| close_units(spec, saved, name, number, period)) {
                    continue;
                }
            }
            let new = period.filter(|period| !written.stated_as.contains(period));
            written.stated_as.extend(new);
        }
        saved.outages.push(written);
    }

    /// When work under way is expected to give its units back.
    fn freed_at(&self, claim: TaskId) -> f64 {
        let (day, last) = (self.day, self.day.problem().freed_by(claim));
        if last != claim {
            return day.issued[last].start.max(day.now);
        }
        let clock = day.clock(claim, &self.bookings[claim], self.bookings);
        clock.real_end(day.now, day.work_left(claim, &clock, day.now))
    }
}

/// Whether another resource lies within this one, or includes it.
fn is_implied(spec: &Spec, name: &str) -> bool {
    spec.resources.values().any(|resource| match resource {
        spec::Resource::Detailed(details) => {
            details.within.as_deref() == Some(name) || details.includes.contains_key(name)
        }
        spec::Resource::Plain(_) => false,
    })
}

//! The rest of the day as a plan of its own, for a problem that states all that has happened.

use std::sync::Arc;

use elbowroom_execute::{EPSILON, Naming, Shop, baseline_from_names, is_never};
use elbowroom_model::spec::{Count, LinkKind, List, Map, Scalar};
use elbowroom_model::{
    Anchor, ByTask, Crew, Id, JobId, Link, NEVER, Plan, Precedence, Problem, Role, Schedule, Share, Spec,
    TaskId, Time, check, spec,
};
use elbowroom_network::{Network, reduce};

use crate::dispatcher::Dispatcher;
use crate::events::carry_bookings;
use crate::forecast::{LivePlan, View};
use crate::state::{
    Booking, Catalog, DayState, Freedom, Order, Planned, Status, Taken, UnitName, assign_units,
};

/// How much of what was promised the saved problem gives up, so that it can be met as it stands.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Concession {
    /// The deadlines of late jobs become due dates, and broken pins releases.
    WhatIsLate,
    AllDates,
    /// Maximum lags and the other links that are kept by forecast go too.
    ForecastLinks,
}

impl Dispatcher {
    /// A suspended task is planned again for what is left of it, and an outage with no end is left out.
    ///
    /// # Errors
    /// If the rest of the day cannot be stated as a problem.
    pub fn rest_of_day(&self) -> Result<(Problem, Plan), String> {
        self.export(Concession::WhatIsLate)
            .or_else(|_| self.export(Concession::AllDates))
            .or_else(|_| self.export(Concession::ForecastLinks))
    }

    fn export(&self, concession: Concession) -> Result<(Problem, Plan), String> {
        let problem = Arc::new(Problem::build(self.stated(concession)?).map_err(|error| error.to_string())?);
        let plan = self.plan_for(DayState::new(Arc::new(Catalog::new(problem.clone()))))?;
        Network::new(&problem, &plan.choices, &plan.posted).map_err(|clash| clash.reason(&problem).text)?;
        Ok((Arc::unwrap_or_clone(problem), plan))
    }

    /// The present order as a plan for another problem, which states all that has happened.
    fn plan_for(&self, mut day: DayState) -> Result<Plan, String> {
        let (catalog, old) = (day.catalog.clone(), self.problem());
        let (problem, new_of) = (&*catalog.problem, |task: TaskId| catalog.counterpart(&old.tasks[task]));
        // What has begun and is yet planned anew goes first, each group ahead of its members.
        let mut list = self.live.graph.sorted.clone();
        list.retain(|&task| self.day.has_started(task));
        list.sort_by_key(|&task| old.enclosing(task).count());
        list.extend(self.live.order.waiting(&self.day));
        let list = list.into_iter().filter_map(new_of).filter(|&task| day.is_listed(task)).collect();
        let bookings = carry_bookings(&self.day, &self.live.order.bookings, &catalog);
        let order = Order { list, bookings: bookings.clone(), ..Order::default() };
        let lacks_units = |task| day.is_listed(task) && !bookings[task].is_complete(problem, task);
        let order = assign_units(&day, order, &|task| lacks_units(task).then(|| Freedom::at(day.now)))?;
        let factor = problem.timescale.ticks_per_unit as f64 / old.timescale.ticks_per_unit as f64;
        for (task, new) in old.tasks.ids().filter_map(|task| Some((task, new_of(task)?))) {
            day.issued[new].start = self.day.issued[task].start * factor;
        }
        day.planned = Planned::nothing(problem, &catalog.shop, &order.bookings.map(Booking::choice)).into();
        let mut plan = LivePlan::new(&day, order)?.plan(&day);
        if catalog.shop.has_crews() {
            self.staff(&day, &mut plan, factor)?;
        }
        Ok(plan)
    }

    /// Gives an exported plan the forecast's people: as stints on shifts, and otherwise as a roster with its arcs.
    fn staff(&self, day: &DayState, plan: &mut Plan, factor: f64) -> Result<(), String> {
        let (old, problem, forecast) = (self.problem(), day.problem(), &self.live.forecast);
        let (mut starts, mut people) =
            (problem.tasks.map(|task| task.release), problem.tasks.map(|_| Crew::new()));
        for (was, task) in old.tasks.entries() {
            let Some(new) = day.catalog.counterpart(task) else { continue };
            let crew = match self.day.status(was) {
                Status::Waiting => forecast.crew(was),
                _ => self.day.crews.get(&was).map(|staffing| &staffing.crew),
            };
            people[new] = UnitName::carry(crew.map_or(&[], |crew| crew), old, problem).into();
            if self.day.is_listed(was) && !is_never(forecast.times[was].start) {
                starts[new] = starts[new].max((forecast.times[was].start * factor) as Time);
            }
        }
        let staffed = baseline_from_names(problem, plan, &starts, &people, Naming::Preferred)
            .ok_or("some work can never be staffed")?;
        if problem.has_shifts() {
            plan.baseline = Some(staffed);
        } else {
            book_people(problem, plan, &staffed, &people);
        }
        check::check_plan(problem, plan).into_iter().next().map_or(Ok(()), |fault| Err(fault.text))
    }

    /// A problem file keeps times to the second, or to a thousandth.
    fn rounded(&self, ticks: f64, round: fn(f64) -> f64) -> f64 {
        let scale = &self.problem().timescale;
        let steps = if scale.has_dates() { 60.0 } else { 1000.0 };
        let exact = scale.number(ticks) * steps;
        scale
            .ticks(if (exact - exact.round()).abs() < EPSILON { exact.round() } else { round(exact) } / steps)
    }

    fn moment(&self, ticks: f64, round: fn(f64) -> f64) -> Scalar {
        self.problem().timescale.write_moment(self.rounded(ticks, round))
    }

    fn span(&self, ticks: f64) -> spec::Duration {
        let scale = &self.problem().timescale;
        // Work that is left must not be rounded away.
        let least = 10.0 * EPSILON * scale.ticks_per_unit as f64;
        scale.write_span(self.rounded(ticks.max(least), f64::ceil)).into()
    }

    /// The problem's document with the day's facts in it.
    fn stated(&self, concession: Concession) -> Result<Spec, String> {
        let (day, problem) = (&self.day, self.problem());
        let mut spec = Spec::clone(&problem.spec);
        spec.now = Some(self.moment(day.now.max(0.0), f64::floor));
        let is_late = |job: JobId| {
            concession >= Concession::AllDates || self.live.forecast.lateness(day, job) > EPSILON
        };
        if problem.jobs.ids().any(is_late) {
            spec.share_out_limits()?;
        }
        for (id, task) in problem.tasks.entries() {
            if matches!(task.role, Role::Work | Role::Opens { .. }) {
                self.state_task(&mut spec, id, task.job.is_some_and(is_late), concession);
            }
        }
        for (_, job) in problem.jobs.entries().filter(|&(job, _)| is_late(job)) {
            let Some(job) = spec.jobs.get_mut(&job.id) else { continue };
            if matches!(&job.hold_until, Some(Scalar::Text(word)) if word.eq_ignore_ascii_case("deadline")) {
                job.hold_until = job.deadline.clone().or(job.due.clone());
            }
            job.due = job.due.take().or(job.deadline.take());
            job.deadline = None;
        }
        for outage in day.outages.after(day.now).filter(|outage| !is_never(outage.until)) {
            let Taken::Person(person) = outage.taken else { continue };
            let from = self.moment(outage.from.floor(), f64::floor);
            let until = self.moment(outage.until.ceil(), f64::ceil);
            spec.people[&*problem.people[person].name].leave.push(format!("{from}..{until}"));
        }
        Ok(spec)
    }

    /// Writes the facts of a task, a group or a job into the document.
    fn state_task(&self, spec: &mut Spec, id: TaskId, is_late: bool, concession: Concession) {
        let (task, using) = (&self.problem().tasks[id], self.using(spec, id));
        if let Some(job) = spec.jobs.get_mut(&task.id) {
            job.using = using.or(job.using.take());
            if concession == Concession::ForecastLinks {
                (job.after, job.links) = (None, Some(self.waiting_links(id)));
            }
            return;
        }
        let mut written = spec.task_mut(&task.id).map(std::mem::take).unwrap_or_default();
        written.using = using.or(written.using.take());
        if task.is_work() {
            self.state_progress(spec, id, &mut written, concession);
        }
        if concession == Concession::ForecastLinks {
            (written.after, written.links) = (Some(List::default()), Some(self.waiting_links(id)));
        }
        let inherited = spec.stated(&task.id, |task| &task.deadline);
        if is_late && (written.deadline.is_some() || inherited.is_some()) {
            let promise = Some(task.promise()).filter(|&promise| promise < NEVER && task.is_work());
            let promise = promise.map(|promise| self.moment(promise as f64, f64::floor));
            written.due = promise.or(written.due).or(written.deadline);
            // A routine's deadline can only be replaced, not removed.
            written.deadline = inherited.map(|_| self.moment(self.far_end(), f64::ceil));
        }
        if let Some(task) = spec.task_mut(&task.id) {
            *task = written;
        }
    }

    /// A time by which all will surely have ended.
    fn far_end(&self) -> f64 {
        let ends = self.live.forecast.times.iter().map(|times| times.end).filter(|&end| !is_never(end));
        let work: Time = self.live.graph.clocks.iter().map(|clock| clock.duration).sum();
        2.0 * (ends.fold(self.day.now, f64::max) + work as f64).ceil()
    }

    /// The links that a task or group waits for, spelled out.
    fn waiting_links(&self, task: TaskId) -> Vec<spec::Link> {
        let (catalog, problem) = (&self.day.catalog, self.problem());
        let is_outer = |link: &&Link| !matches!(problem.tasks[link.from].role, Role::Opens { .. });
        let spelled = catalog.shop.links_into[task].iter().filter(is_outer).map(|link| spec::Link {
            from: catalog.id(link.from).to_owned(),
            kind: if link.from_anchor == Anchor::End { LinkKind::FinishStart } else { LinkKind::StartStart },
            min: (link.lag > 0).then(|| problem.timescale.write_span(link.lag)),
            ..spec::Link::default()
        });
        spelled.collect()
    }

    /// The people and units of work that has begun, for those of its needs that name a resource or a skill.
    fn using(&self, spec: &Spec, task: TaskId) -> Option<Map<List>> {
        let (day, booking, id) = (&self.day, &self.live.order.bookings[task], self.day.catalog.id(task));
        let has_ended = self.live.has_freed(day, task);
        // The next task on a unit with setups depends on which unit this one took, unless the problem says already.
        let label = day.problem().labels.get(task.index());
        let leaves_setup = label.is_some_and(|label| label.finished.is_none())
            && booking.taken().any(|unit| day.problem().pools[unit.pool].setup.is_some());
        match day.status(task) {
            Status::Running { .. } => {}
            Status::Done { .. }
                if !has_ended || leaves_setup || !day.catalog.shop.partners[task].is_empty() => {}
            _ => return None,
        }
        let mode = label.and_then(|label| label.first_mode).map(|first| first - 1 + booking.mode);
        let of_mode = mode.and_then(|mode| spec.stated(id, |task| &task.modes)?.get(mode)?.needs.as_ref());
        let of_job = spec.jobs.get(id).and_then(|job| job.holds.as_ref());
        let own = of_job.or(spec.stated(id, |task| &task.needs)).or(spec.stated(id, |task| &task.holds));
        let mut using = Map::<List>::default();
        for assigned in self.assignments(task) {
            if [of_mode, own].into_iter().flatten().any(|needs| needs.contains_key(&assigned.resource)) {
                let name = assigned.person.or(assigned.name).or(assigned.unit.map(|unit| unit.to_string()));
                using.entry(assigned.resource).or_default().extend(name);
            }
        }
        (!using.is_empty()).then_some(using)
    }

    fn state_progress(&self, spec: &Spec, task: TaskId, written: &mut spec::Task, concession: Concession) {
        let (day, clock, label) = (&self.day, &self.live.graph.clocks[task], &self.problem().labels[task]);
        let mode = label.first_mode.map(|first| first + self.live.order.bookings[task].mode);
        if let Some(start) = day.status(task).start() {
            let start = label.started.map_or(start, |started| started as f64);
            written.started = Some(self.moment(start, f64::floor));
            written.mode = mode.map(|mode| Count(mode as u32)).filter(|_| !label.is_skipped);
        }
        let left = || Some(self.span(day.work_left(task, clock, day.now)));
        let mut plan_again = |until: f64| {
            (written.started, written.remaining, written.chance) = (None, None, Some(1.0));
            let inherited = spec.stated(day.catalog.id(task), |task| &task.modes);
            written.modes = written.modes.take().or_else(|| inherited.cloned());
            let own = mode.and_then(|mode| written.modes.as_mut()?.get_mut(mode - 1));
            *own.map_or(&mut written.duration, |mode| &mut mode.duration) = left();
            self.state_start(task, written, until, false);
        };
        match day.status(task) {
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
            Status::Running { .. } => written.remaining = left(),
            Status::Suspended { until, .. } => plan_again(until),
            Status::Waiting => {
                self.state_start(task, written, self.release(task), concession == Concession::WhatIsLate)
            }
        }
    }

    /// What the problem cannot state any more, such as an outage or a setup after finished work, is a release.
    fn release(&self, task: TaskId) -> f64 {
        let (View { day, order, graph, forecast }, mut release) =
            (self.live.view(&self.day), self.day.not_before(task));
        for claim in day.begun_by(task) {
            let outages = order.bookings[claim].taken().map(|unit| day.outages.back_at(unit));
            let past =
                graph.waits[claim].iter().filter(|wait| forecast.is_known(day, wait.from, Anchor::End));
            let setups = past.map(|wait| forecast.times[wait.from].end + wait.gap as f64);
            release = outages.chain(setups).filter(|&time| !is_never(time)).fold(release, f64::max);
        }
        release
    }

    /// Writes a task's release if that says anything new and, with `keeps_pin`, a pin that can be met.
    fn state_start(&self, task: TaskId, written: &mut spec::Task, release: f64, keeps_pin: bool) {
        let (day, stated) = (&self.day, &self.problem().tasks[task]);
        let pin = day.facts[task].pin.or((stated.latest_start == stated.release).then(|| day.start_by(task)));
        let kept = pin.filter(|pin| keeps_pin && self.live.forecast.times[task].start <= pin + EPSILON);
        written.start = kept.map(|pin| self.moment(pin, f64::ceil));
        if release > day.now && (pin.is_some() || release > stated.release as f64) {
            written.release = Some(self.moment(release, f64::ceil));
        }
    }
}

/// Without shifts, people are planned like equipment. Work that has finished keeps the `people` that it had.
fn book_people(problem: &Problem, plan: &mut Plan, staffed: &Schedule, people: &ByTask<Crew>) {
    let mut duties = staffed.duties();
    for task in problem.tasks.ids() {
        let choice = &mut plan.choices[task];
        let needs = problem.tasks[task].modes[choice.mode].needs.iter().zip(0..);
        let needs = needs.filter(|(need, _)| Shop::is_crew(need));
        let places = needs.flat_map(|(need, index)| std::iter::repeat_n((need, index), need.units as usize));
        let crew = staffed.stints(task).first().map_or(&people[task], |stint| &stint.crew);
        for ((need, index), unit) in places.zip(crew) {
            let source = need.sources.iter().position(|source| source.pool == unit.pool);
            choice.shares.extend(source.map(|source| Share { need: index, source: source as u32, units: 1 }));
        }
    }
    let pairs = duties.iter().flat_map(|duty| duty.tasks.windows(2));
    let arcs = pairs.map(|pair| Precedence::new(problem.freed_by(pair[0]), pair[1]));
    plan.posted = reduce(problem, plan.posted.iter().copied().chain(arcs).collect());
    plan.roster.append(&mut duties);
    plan.roster.sort_by_key(|duty| (duty.pool, duty.unit));
}

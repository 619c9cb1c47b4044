//! The rest of the day as a plan of its own, for a problem that states all that has happened.

use std::sync::Arc;

use elbowroom_execute::{Naming, Shop, baseline_from_names};
use elbowroom_model::spec::{Count, List, Map, Scalar};
use elbowroom_model::{
    Anchor, ByTask, Crew, Id, JobId, NEVER, Plan, Precedence, Problem, Role, Schedule, Share, Spec, TaskId,
    Time, check, spec,
};
use elbowroom_network::{Network, reduce};

use crate::Dispatcher;
use crate::events::carry_bookings;
use crate::state::*;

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
        let problem = Problem::build(self.stated(concession)?).map_err(|error| error.to_string())?;
        let world = World::new(Arc::new(Catalog::new(Arc::new(problem))));
        let new_of = |task: TaskId| world.catalog.counterpart(&self.world.problem().tasks[task]);
        let old = &self.layout.graph.sorted;
        // What has begun and is yet planned anew goes first, each group ahead of its members.
        let mut begun: Vec<_> =
            old.iter().copied().filter(|&task| self.world.status(task).start().is_some()).collect();
        begun.sort_by_key(|&task| self.world.problem().enclosing(task).count());
        let list = begun
            .into_iter()
            .chain(self.layout.order.waiting(&self.world))
            .filter_map(new_of)
            .filter(|&task| world.is_listed(task));
        let mut order = Order {
            list: list.collect(),
            bookings: carry_bookings(&self.world, &self.layout.order.bookings, &world.catalog),
            ..Order::default()
        };
        let incomplete: Vec<_> = order
            .waiting(&world)
            .filter(|&task| !order.bookings[task].is_complete(world.problem(), task))
            .collect();
        order = thread(&world, order, &|task| incomplete.contains(&task).then(|| Freedom::at(world.now)))?;
        let mut world = world;
        let factor = world.problem().timescale.ticks_per_unit as f64
            / self.world.problem().timescale.ticks_per_unit as f64;
        for (task, issued) in self.world.issued.entries() {
            if let Some(new) = world.catalog.counterpart(&self.world.problem().tasks[task]) {
                world.issued[new].start = issued.start * factor;
            }
        }
        world.planned =
            Planned::nothing(world.problem(), &world.catalog.shop, &order.bookings.map(Booking::choice))
                .into();
        let mut plan = Layout::new(&world, order)?.plan(&world);
        if world.catalog.shop.has_crews() {
            self.staff(&world, &mut plan, factor)?;
        }
        Network::new(world.problem(), &plan.choices, &plan.posted)
            .map_err(|clash| clash.reason(world.problem()).text)?;
        let catalog = world.catalog.clone();
        drop(world);
        Ok((
            Arc::into_inner(catalog)
                .map(|catalog| Arc::unwrap_or_clone(catalog.problem))
                .expect("nothing else has the catalog"),
            plan,
        ))
    }

    /// Gives an exported plan the forecast's people: as stints on shifts, and otherwise as a roster with its arcs.
    fn staff(&self, world: &World, plan: &mut Plan, factor: f64) -> Result<(), String> {
        let (old, problem, forecast) = (self.world.problem(), world.problem(), &self.layout.forecast);
        let (mut starts, mut people) =
            (problem.tasks.map(|task| task.release), problem.tasks.map(|_| Crew::new()));
        for (was, new) in
            old.tasks.entries().filter_map(|(was, task)| Some((was, world.catalog.counterpart(task)?)))
        {
            let crew = match self.world.status(was) {
                Status::Waiting => forecast.staffed.as_ref().map(|staffed| &staffed.crews[was]),
                _ => self.world.crews.get(&was).map(|staffing| &staffing.crew),
            };
            people[new] = SeatName::carry(crew.map_or(&[], |crew| crew), old, problem).into();
            if self.world.is_listed(was) && !is_never(forecast.times[was].start) {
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
        let scale = &self.world.problem().timescale;
        let steps = if scale.has_dates() { 60.0 } else { 1000.0 };
        let exact = scale.number(ticks) * steps;
        scale.ticks(if (exact - exact.round()).abs() < HAIR { exact.round() } else { round(exact) } / steps)
    }

    fn moment(&self, ticks: f64, round: fn(f64) -> f64) -> Scalar {
        self.world.problem().timescale.write_moment(self.rounded(ticks, round))
    }

    fn span(&self, ticks: f64) -> spec::Duration {
        self.world
            .problem()
            .timescale
            .write_span(self.rounded(
                ticks.max(10.0 * HAIR * self.world.problem().timescale.ticks_per_unit as f64),
                f64::ceil,
            ))
            .into()
    }

    /// The problem's document with the day's facts in it.
    fn stated(&self, concession: Concession) -> Result<Spec, String> {
        let (world, problem) = (&self.world, self.world.problem());
        let mut spec = Spec::clone(&problem.spec);
        spec.now = Some(self.moment(world.now.max(0.0), f64::floor));
        let is_late = |job: JobId| {
            concession >= Concession::AllDates || self.layout.forecast.lateness(world, job) > HAIR
        };
        if problem.jobs.ids().any(is_late) {
            spec.share_out_limits()?;
        }
        for (id, task) in
            problem.tasks.entries().filter(|(_, task)| matches!(task.role, Role::Work | Role::Opens { .. }))
        {
            let is_late = task.job.is_some_and(is_late);
            let using = self.using(&spec, id);
            if let Some(job) = spec.jobs.get_mut(&task.id) {
                job.using = using.or(job.using.take());
                if concession == Concession::ForecastLinks {
                    (job.after, job.links) = (None, Some(self.waiting_links(id)));
                }
                continue;
            }
            let mut written = spec.task_mut(&task.id).map(std::mem::take).unwrap_or_default();
            written.using = using.or(written.using.take());
            if task.is_work() {
                self.state_progress(&spec, id, &mut written, concession);
            }
            if concession == Concession::ForecastLinks {
                (written.after, written.links) = (Some(List::default()), Some(self.waiting_links(id)));
            }
            if is_late
                && (written.deadline.is_some() || spec.stated(&task.id, |task| &task.deadline).is_some())
            {
                written.due = (task.promise() < NEVER && task.is_work())
                    .then(|| self.moment(task.promise() as f64, f64::floor))
                    .or(written.due)
                    .or(written.deadline.clone());
                // A routine's deadline can only be replaced, not removed.
                written.deadline = spec
                    .stated(&task.id, |task| &task.deadline)
                    .map(|_| self.moment(self.far_end(), f64::ceil));
            }
            spec.task_mut(&task.id).into_iter().for_each(|task| *task = std::mem::take(&mut written));
        }
        for (_, job) in problem.jobs.entries().filter(|&(job, _)| is_late(job)) {
            let Some(job) = spec.jobs.get_mut(&job.id) else { continue };
            if matches!(&job.hold_until, Some(Scalar::Text(word)) if word.eq_ignore_ascii_case("deadline")) {
                job.hold_until = job.deadline.clone().or(job.due.clone());
            }
            job.due = job.due.take().or(job.deadline.take());
            job.deadline = None;
        }
        for outage in
            world.outages.list.iter().filter(|outage| outage.until > world.now && !is_never(outage.until))
        {
            if let Taken::Person(person) = outage.taken {
                let period = format!(
                    "{}..{}",
                    self.moment(outage.from.floor(), f64::floor),
                    self.moment(outage.until.ceil(), f64::ceil)
                );
                spec.people[&*problem.people[person].name].leave.push(period);
            }
        }
        Ok(spec)
    }

    /// A time by which all will surely have ended.
    fn far_end(&self) -> f64 {
        let ends = self.layout.forecast.times.iter().map(|times| times.end).filter(|&end| !is_never(end));
        let work: Time = self.layout.graph.clocks.iter().map(|clock| clock.duration).sum();
        2.0 * (ends.fold(self.world.now, f64::max) + work as f64).ceil()
    }

    /// The links that a task or group waits for, spelled out.
    fn waiting_links(&self, task: TaskId) -> Vec<spec::Link> {
        let (catalog, problem) = (&self.world.catalog, self.world.problem());
        let outer = catalog.shop.links_into[task]
            .iter()
            .filter(|link| !matches!(problem.tasks[link.from].role, Role::Opens { .. }));
        let spelled = outer.map(|link| spec::Link {
            from: catalog.id(link.from).to_owned(),
            kind: if link.from_anchor == Anchor::End {
                spec::LinkKind::FinishStart
            } else {
                spec::LinkKind::StartStart
            },
            min: (link.lag > 0).then(|| problem.timescale.write_span(link.lag)),
            ..spec::Link::default()
        });
        spelled.collect()
    }

    /// The people and units of work that has begun, for those of its needs that name a resource or a skill.
    fn using(&self, spec: &Spec, task: TaskId) -> Option<Map<List>> {
        let (world, booking, id) =
            (&self.world, &self.layout.order.bookings[task], self.world.catalog.id(task));
        let has_ended = self.layout.has_freed(world, Some(task));
        // The next task on a unit with setups depends on which unit this one took, unless the problem says already.
        let leaves_setup =
            world.problem().labels.get(task.index()).is_some_and(|label| label.finished.is_none())
                && booking.seats.iter().any(|seat| world.problem().pools[seat.unit.pool].setup.is_some());
        match world.status(task) {
            Status::Running { .. } => {}
            Status::Done { .. }
                if !has_ended || leaves_setup || !world.catalog.shop.partners[task].is_empty() => {}
            _ => return None,
        }
        let mode = world
            .problem()
            .labels
            .get(task.index())
            .and_then(|label| label.first_mode)
            .map(|first| first - 1 + booking.mode);
        let of_mode = mode.and_then(|mode| spec.stated(id, |task| &task.modes)?.get(mode)?.needs.as_ref());
        let own = spec
            .jobs
            .get(id)
            .and_then(|job| job.holds.as_ref())
            .or_else(|| spec.stated(id, |task| &task.needs))
            .or_else(|| spec.stated(id, |task| &task.holds));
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
        let (world, layout, problem) = (&self.world, &self.layout, self.world.problem());
        let (times, label, id) =
            (&layout.forecast.times[task], &problem.labels[task], world.catalog.id(task));
        let mode = label.first_mode.map(|first| first + layout.order.bookings[task].mode);
        if let Some(start) = world.status(task).start() {
            written.started =
                Some(self.moment(label.started.map_or(start, |started| started as f64), f64::floor));
            written.mode = mode.map(|mode| Count(mode as u32)).filter(|_| !label.is_skipped);
        }
        let pin =
            world.facts[task].pin.or((problem.tasks[task].latest_start == problem.tasks[task].release)
                .then(|| world.start_by(task)));
        let mut floor = world.not_before(task);
        let status = match world.status(task) {
            // Only work on shifts can be under way with nobody.
            Status::Running { start, worked, .. }
                if world.is_paused(task) && !world.catalog.shop.has_shifts =>
            {
                Status::Suspended {
                    start,
                    worked,
                    left: world.work_left(task, &layout.graph.clocks[task], world.now),
                    until: world.now,
                }
            }
            status => status,
        };
        match status {
            Status::Cancelled => return written.skip = Some(true),
            Status::Done { .. } if label.is_skipped => return written.started = None,
            Status::Done { end, .. } => {
                return (written.finished, written.remaining) = (Some(self.moment(end, f64::floor)), None);
            }
            Status::Running { .. } if layout.graph.clocks[task].duration == 0 => return,
            Status::Running { .. } => {
                return written.remaining =
                    Some(self.span(world.work_left(task, &layout.graph.clocks[task], world.now)));
            }
            Status::Suspended { left, until, .. } => {
                (written.started, written.remaining, written.chance, floor) = (None, None, Some(1.0), until);
                written.modes = written.modes.take().or_else(|| spec.stated(id, |task| &task.modes).cloned());
                let own = mode
                    .and_then(|mode| written.modes.as_mut()?.get_mut(mode - 1))
                    .map(|mode| &mut mode.duration);
                *own.unwrap_or(&mut written.duration) = Some(self.span(left));
            }
            Status::Waiting => {}
        }
        // What the problem cannot state any more, such as an outage or a setup after finished work, is a release.
        let claims = world.unopened(task).into_iter().chain([task]);
        for claim in claims.filter(|_| world.status(task) == Status::Waiting) {
            let outages =
                layout.order.bookings[claim].seats.iter().map(|seat| world.outages.back_at(seat.unit));
            let past = layout.graph.waits[claim]
                .iter()
                .filter(|wait| layout.forecast.is_known(world, wait.from, Anchor::End));
            let setups = past.map(|wait| layout.forecast.times[wait.from].end + wait.gap as f64);
            floor = outages.chain(setups).filter(|&time| !is_never(time)).fold(floor, f64::max);
        }
        let is_kept = world.status(task) == Status::Waiting
            && concession == Concession::WhatIsLate
            && pin.is_some_and(|pin| times.start <= pin + HAIR);
        written.start = pin.filter(|_| is_kept).map(|pin| self.moment(pin, f64::ceil));
        if floor > world.now.max(problem.tasks[task].release as f64) || (pin.is_some() && floor > world.now) {
            written.release = Some(self.moment(floor, f64::ceil));
        }
    }
}

/// Without shifts, people are planned like equipment. Work that has finished keeps the `people` that it had.
fn book_people(problem: &Problem, plan: &mut Plan, staffed: &Schedule, people: &ByTask<Crew>) {
    let mut duties = staffed.duties();
    for task in problem.tasks.ids() {
        let choice = &mut plan.choices[task];
        let needs = problem.tasks[task].modes[choice.mode]
            .needs
            .iter()
            .zip(0..)
            .filter(|(need, _)| Shop::is_crew(need));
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

//! Reports of work: `started`, `expect`, `finished`, `suspend` and `resume`.

use std::sync::Arc;

use elbowroom_model::spec::Scalar;
use elbowroom_model::{Link, Precedence, Role, TaskId, check};

use super::{Change, Desk, Goal, Inverse, Prepared};
use crate::event::Names;
use crate::state::{Cause, Fact, HAIR, Layout, Status, World, is_never};

impl Desk<'_> {
    pub(super) fn started(self, task: TaskId, at: f64, names: Names) -> Prepared {
        self.must_wait(task)?;
        let inverse = Some(Inverse::status(self.world, &[task]));
        // The forecast knows of outages and deferrals that came after a start which is reported late.
        let is_in_turn = self.layout.allows(self.world, task, at)
            || (at < self.world.now && obstacle(self.world, self.layout, task, at).is_none());
        let is_as_planned = is_in_turn && names.using.is_empty();
        if self.recorded.map_or(is_as_planned, |changes_order| !changes_order) {
            return Ok((Change::Start { task, at }, inverse));
        }
        if !is_in_turn && self.recorded.is_none() && !self.dispatcher.settings.repairs {
            let reason = obstacle(self.world, self.layout, task, at).unwrap_or_else(|| {
                format!(
                    "the plan keeps it back until {}",
                    self.world.catalog.when(self.layout.forecast.times[task].start)
                )
            });
            return Err(format!("`{}` is not ready: {reason}", self.id(task)));
        }
        let is_open = |link: &&Link| {
            !self.world.is_instant(link.from)
                && !self.layout.forecast.is_known(self.world, link.from, link.from_anchor)
        };
        if let Some(link) = self.world.catalog.shop.links_into[task].iter().find(is_open) {
            return Err(format!("`{}` cannot start: it waits for `{}`", self.id(task), self.id(link.from)));
        }
        let mut draft = self.draft(Goal::Lead { task, at, names });
        draft.world.facts[task].pin = None;
        Ok((Change::Draft(draft), inverse))
    }

    /// When a running task began, and the work done by `at`.
    fn progress(self, task: TaskId, at: f64) -> Result<(f64, f64), String> {
        // A report that comes late may be of a time before a pause that dispatch only assumed.
        let has_paused = self.world.crews.get(&task).is_some_and(|staffing| staffing.has_paused);
        match self.world.status(task) {
            Status::Running { start, since, .. } if at < (if has_paused { start } else { since }) - HAIR => {
                Err(format!(
                    "`{}` has only been at work since {}",
                    self.id(task),
                    self.world.catalog.when(since)
                ))
            }
            Status::Running { start, .. } => {
                Ok((start, self.world.worked(task, &self.layout.graph.clocks[task], at)))
            }
            Status::Waiting => Err(format!("`{}` has not started; report `started` first", self.id(task))),
            status => Err(format!("`{}` is not running: it is {}", self.id(task), status.name())),
        }
    }

    fn set(self, task: TaskId, status: Status) -> Prepared {
        let fact = Fact { status, ..self.world.facts[task] };
        Ok((Change::Facts(vec![(task, fact)]), Some(Inverse::status(self.world, &[task]))))
    }

    pub(super) fn expect(
        self,
        task: TaskId,
        end: &Option<Scalar>,
        remaining: &Option<Scalar>,
        more: &Option<Scalar>,
    ) -> Prepared {
        let (clock, scale) = (&self.layout.graph.clocks[task], &self.world.problem().timescale);
        let resumes = if let Status::Suspended { until, .. } = self.world.status(task) {
            until.max(self.now)
        } else {
            self.now
        };
        let forecast = match self.world.crews.contains_key(&task) {
            true => clock.real_end(resumes, self.world.work_left(task, clock, self.now)),
            false => self.layout.forecast.times[task].end.max(self.now),
        };
        let end = match (end, remaining, more) {
            (Some(end), None, None) => self.moment("end", end)?,
            (None, Some(work), None) => clock.real_end(resumes, scale.span(work)?),
            (None, None, Some(work)) => clock.real_end(forecast, scale.span(work)?),
            _ => return Err("`expect` takes one of `end`, `remaining` and `more`".into()),
        };
        if end < self.now {
            return Err(format!("`end` is in the past; if `{}` has ended, report `finished`", self.id(task)));
        }
        match self.world.status(task) {
            Status::Running { start, since, worked, .. } => {
                let since = if self.world.is_paused(task) { self.now } else { since };
                self.set(task, Status::Running { start, since, worked, expected_end: Some(end) })
            }
            Status::Suspended { start, worked, until, .. } => self.set(
                task,
                Status::Suspended { start, worked, until, left: clock.work_between(resumes, end).max(0.0) },
            ),
            _ => Err(self.progress(task, self.now).err().unwrap_or_default()),
        }
    }

    pub(super) fn finished(self, task: TaskId, end: f64) -> Prepared {
        let (start, worked) = match self.world.status(task) {
            Status::Suspended { start, worked, .. } if start <= end => (start, worked),
            _ => self.progress(task, end)?,
        };
        self.set(task, Status::Done { start, end: end.max(start), worked })
    }

    pub(super) fn suspend(self, task: TaskId, at: f64, until: &Option<Scalar>) -> Prepared {
        let (start, worked) = self.progress(task, at)?;
        let until = until.as_ref().map_or(Ok(at), |until| self.moment("until", until))?;
        let left = self.world.work_left(task, &self.layout.graph.clocks[task], at);
        let status = Status::Suspended { start, worked, left, until };
        // Without shifts a plan orders people by arcs. Those who are freed need not wait for this task any more.
        let (planned, posted) = (&self.world.planned, &self.layout.order.posted);
        let passes_people = |arc: &Precedence| {
            arc.before == task
                && planned[arc.after].people.iter().any(|own| planned[task].people.contains(own))
        };
        if !posted.iter().any(passes_people) {
            return self.set(task, status);
        }
        let mut draft = self.draft(Goal::Keep);
        draft.world.facts[task].status = status;
        draft.order.posted = Arc::new(posted.iter().copied().filter(|arc| !passes_people(arc)).collect());
        Ok((Change::Draft(draft), Some(Inverse::status(self.world, &[task]))))
    }

    pub(super) fn resume(self, task: TaskId, since: f64) -> Prepared {
        let Status::Suspended { start, worked, left, .. } = self.world.status(task) else {
            return Err(format!(
                "`{}` is not suspended: it is {}",
                self.id(task),
                self.world.status(task).name()
            ));
        };
        if since < start + worked {
            return Err(format!("`{}` was still at work then", self.id(task)));
        }
        let clock = &self.layout.graph.clocks[task];
        let opens = clock.calendar.as_ref().map_or(since, |calendar| calendar.next_open(since, 0.0));
        if opens > since && self.recorded.is_none() {
            return Err(format!("`{}` cannot start: {}", self.id(task), off_duty_until(self.world, opens)));
        }
        let expected_end =
            ((clock.duration as f64 - worked - left).abs() > HAIR).then(|| clock.real_end(since, left));
        self.set(task, Status::Running { start, since, worked, expected_end })
    }
}

pub fn off_duty_until(world: &World, opens: f64) -> String {
    if is_never(opens) {
        return "what it needs is never on duty again".into();
    }
    format!(
        "what it needs is not on duty for it until {}; report `overtime` if it is",
        world.catalog.when(opens)
    )
}

/// What keeps a waiting task from starting at this time, other than the wishes of the plan.
pub fn obstacle(world: &World, layout: &Layout, task: TaskId, at: f64) -> Option<String> {
    let (catalog, problem, forecast) = (&*world.catalog, world.problem(), &layout.forecast);
    let mut pending = vec![task];
    let mut seen = rustc_hash::FxHashSet::default();
    while let Some(next) = pending.pop() {
        let (it, floor) = (
            if next == task { "it".into() } else { format!("`{}`", catalog.id(next)) },
            world.not_before(next),
        );
        if floor > at + HAIR {
            let fact = &world.facts[next];
            let why = match problem.tasks[next].role {
                Role::Delivery => "does not arrive",
                Role::Closes { .. } => "does not depart",
                _ if fact.pin == Some(floor) => "is pinned to wait",
                _ if fact.held_until == floor => "is on hold",
                _ => "is not released",
            };
            return Some(format!("{it} {why} until {}", catalog.when(floor)));
        }
        let links = catalog.shop.links_into[next].iter().map(|link| (*link, Cause::Group));
        let arcs = layout.graph.waits[next]
            .iter()
            .map(|wait| (Link::end_to_start(wait.from, next, wait.gap), wait.cause));
        for (link, cause) in links.chain(arcs) {
            let allowed =
                link.real_forward(&problem.calendars, forecast.times[link.from].at(link.from_anchor));
            let is_known = forecast.is_known(world, link.from, link.from_anchor);
            if is_known && allowed <= at + HAIR {
                continue;
            }
            let is_own_group = matches!(problem.tasks[link.from].role, Role::Opens { .. })
                || world.status(link.from) == Status::Cancelled;
            if is_own_group && world.is_instant(link.from) && link.lag == 0 {
                pending.extend(seen.insert(link.from).then_some(link.from));
                continue;
            }
            let over = match cause {
                Cause::Pool(pool) => format!(" to free `{}`", check::pool_name(problem, pool)),
                Cause::Stock(stock) => format!(" to bring `{}`", problem.stocks[stock].name),
                Cause::Zone(zone) => format!(" to leave `{}`", problem.zones[zone].name),
                Cause::Group | Cause::Posted => String::new(),
            };
            let until = if is_known { format!(", until {}", catalog.when(allowed)) } else { String::new() };
            return Some(format!("{it} waits for `{}`{over}{until}", catalog.id(link.from)));
        }
        let seats =
            layout.order.bookings[next].seats.iter().filter(|_| world.status(next) == Status::Waiting);
        if let Some(seat) = seats.into_iter().find(|seat| world.outages.is_out(seat.unit, at + HAIR)) {
            return Some(format!(
                "its unit of `{}` is out of use",
                check::pool_name(problem, seat.unit.pool)
            ));
        }
    }
    let start = layout.graph.clocks[task].real_start_from(at);
    (start > at).then(|| off_duty_until(world, start))
}

//! Reports of work: `started`, `expect`, `finished`, `suspend` and `resume`.

use std::sync::Arc;

use elbowroom_execute::{EPSILON, is_never};
use elbowroom_model::spec::Scalar;
use elbowroom_model::{Link, Precedence, Role, TaskId, check};
use rustc_hash::FxHashSet;

use super::context::{Change, EventContext, Fitting, Prepared};
use super::event::Names;
use super::history::Inverse;
use crate::forecast::LivePlan;
use crate::state::{Cause, DayState, Fact, IncomingArc, Status};

impl EventContext<'_> {
    pub(super) fn started(self, task: TaskId, at: f64, names: Names) -> Prepared {
        self.must_wait(task)?;
        let inverse = Some(Inverse::status(self.day, &[task]));
        // The forecast knows of outages and deferrals that came after a start which is reported late.
        let is_in_turn = self.live.allows(self.day, task, at)
            || (at < self.day.now && obstacle(self.day, self.live, task, at).is_none());
        let is_as_planned = is_in_turn && names.using.is_empty();
        if self.recorded.map_or(is_as_planned, |changes_order| !changes_order) {
            return Ok((Change::Start { task, at }, inverse));
        }
        if !is_in_turn && self.recorded.is_none() && !self.repairs {
            let start = self.day.catalog.when(self.live.forecast.times[task].start);
            let reason = obstacle(self.day, self.live, task, at);
            let reason = reason.unwrap_or_else(|| format!("the plan keeps it back until {start}"));
            return Err(format!("`{}` is not ready: {reason}", self.id(task)));
        }
        let is_open = |link: &&Link| {
            !self.day.is_instant(link.from)
                && !self.live.forecast.is_known(self.day, link.from, link.from_anchor)
        };
        if let Some(link) = self.day.catalog.shop.links_into[task].iter().find(is_open) {
            return Err(format!("`{}` cannot start: it waits for `{}`", self.id(task), self.id(link.from)));
        }
        let mut draft = self.draft(Fitting::Lead { task, at, names });
        draft.day.facts[task].pin = None;
        Ok((Change::Draft(draft), inverse))
    }

    /// When a running task began, and the work done by `at`.
    fn progress(self, task: TaskId, at: f64) -> Result<(f64, f64), String> {
        // A report that comes late may be of a time before a pause that dispatch only assumed.
        let has_paused = self.day.crews.get(&task).is_some_and(|staffing| staffing.has_paused);
        match self.day.status(task) {
            Status::Running { start, since, .. }
                if at < (if has_paused { start } else { since }) - EPSILON =>
            {
                let since = self.day.catalog.when(since);
                Err(format!("`{}` has only been at work since {since}", self.id(task)))
            }
            Status::Running { start, .. } => {
                Ok((start, self.day.worked(task, &self.live.graph.clocks[task], at)))
            }
            Status::Waiting => Err(format!("`{}` has not started; report `started` first", self.id(task))),
            status => Err(format!("`{}` is not running: it is {}", self.id(task), status.name())),
        }
    }

    fn set(self, task: TaskId, status: Status) -> Prepared {
        let fact = Fact { status, ..self.day.facts[task] };
        Ok((Change::Facts(vec![(task, fact)]), Some(Inverse::status(self.day, &[task]))))
    }

    pub(super) fn expect(
        self,
        task: TaskId,
        end: &Option<Scalar>,
        remaining: &Option<Scalar>,
        more: &Option<Scalar>,
    ) -> Prepared {
        let (clock, scale) = (&self.live.graph.clocks[task], &self.day.problem().timescale);
        let resumes = match self.day.status(task) {
            Status::Suspended { until, .. } => until.max(self.now),
            _ => self.now,
        };
        let forecast = if self.day.crews.contains_key(&task) {
            clock.real_end(resumes, self.day.work_left(task, clock, self.now))
        } else {
            self.live.forecast.times[task].end.max(self.now)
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
        match self.day.status(task) {
            Status::Running { start, since, worked, .. } => {
                let since = if self.day.is_paused(task) { self.now } else { since };
                self.set(task, Status::Running { start, since, worked, expected_end: Some(end) })
            }
            Status::Suspended { start, worked, until, .. } => {
                let left = clock.work_between(resumes, end).max(0.0);
                self.set(task, Status::Suspended { start, worked, until, left })
            }
            _ => Err(self.progress(task, self.now).err().unwrap_or_default()),
        }
    }

    pub(super) fn finished(self, task: TaskId, end: f64) -> Prepared {
        let (start, worked) = match self.day.status(task) {
            Status::Suspended { start, worked, .. } if start <= end => (start, worked),
            _ => self.progress(task, end)?,
        };
        self.set(task, Status::Done { start, end: end.max(start), worked })
    }

    pub(super) fn suspend(self, task: TaskId, at: f64, until: &Option<Scalar>) -> Prepared {
        let (start, worked) = self.progress(task, at)?;
        let until = self.moment_or("until", until, at)?;
        let left = self.day.work_left(task, &self.live.graph.clocks[task], at);
        let status = Status::Suspended { start, worked, left, until };
        // Without shifts a plan orders people by arcs. Those who are freed need not wait for this task any more.
        let (planned, posted) = (&self.day.planned, &self.live.order.posted);
        let passes_people = |arc: &Precedence| {
            arc.before == task
                && planned[arc.after].people.iter().any(|own| planned[task].people.contains(own))
        };
        if !posted.iter().any(passes_people) {
            return self.set(task, status);
        }
        let mut draft = self.draft(Fitting::Keep);
        draft.day.facts[task].status = status;
        draft.order.posted = Arc::new(posted.iter().copied().filter(|arc| !passes_people(arc)).collect());
        Ok((Change::Draft(draft), Some(Inverse::status(self.day, &[task]))))
    }

    pub(super) fn resume(self, task: TaskId, since: f64) -> Prepared {
        let status = self.day.status(task);
        let Status::Suspended { start, worked, left, .. } = status else {
            return Err(format!("`{}` is not suspended: it is {}", self.id(task), status.name()));
        };
        if since < start + worked {
            return Err(format!("`{}` was still at work then", self.id(task)));
        }
        let clock = &self.live.graph.clocks[task];
        let opens = clock.calendar.as_ref().map_or(since, |calendar| calendar.next_open(since, 0.0));
        if opens > since && self.recorded.is_none() {
            return Err(format!("`{}` cannot start: {}", self.id(task), off_duty_until(self.day, opens)));
        }
        let expected_end =
            ((clock.duration as f64 - worked - left).abs() > EPSILON).then(|| clock.real_end(since, left));
        self.set(task, Status::Running { start, since, worked, expected_end })
    }
}

pub fn off_duty_until(day: &DayState, opens: f64) -> String {
    if is_never(opens) {
        return "what it needs is never on duty again".into();
    }
    let opens = day.catalog.when(opens);
    format!("what it needs is not on duty for it until {opens}; report `overtime` if it is")
}

/// What keeps a waiting task from starting at this time, other than repair's deferrals and its crew.
pub fn obstacle(day: &DayState, live: &LivePlan, task: TaskId, at: f64) -> Option<String> {
    let (catalog, problem, forecast) = (&*day.catalog, day.problem(), &live.forecast);
    let mut pending = vec![task];
    let mut seen = FxHashSet::default();
    while let Some(next) = pending.pop() {
        let it = if next == task { "it".into() } else { format!("`{}`", catalog.id(next)) };
        if day.not_before(next) > at + EPSILON {
            let until = catalog.when(day.not_before(next));
            return Some(format!("{it} {} until {until}", why_not_sooner(day, next)));
        }
        let links = catalog.shop.links_into[next].iter().map(|link| (*link, Cause::Group));
        let as_link = |wait: &IncomingArc| (Link::end_to_start(wait.from, next, wait.gap), wait.cause);
        for (link, cause) in links.chain(live.graph.waits[next].iter().map(as_link)) {
            let allowed =
                link.real_forward(&problem.calendars, forecast.times[link.from].at(link.from_anchor));
            let is_known = forecast.is_known(day, link.from, link.from_anchor);
            if is_known && allowed <= at + EPSILON {
                continue;
            }
            let is_own_group = matches!(problem.tasks[link.from].role, Role::Opens { .. })
                || day.status(link.from) == Status::Cancelled;
            if is_own_group && day.is_instant(link.from) && link.lag == 0 {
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
        let out = live.order.bookings[next].taken().find(|&unit| day.outages.is_out(unit, at + EPSILON));
        if let Some(unit) = out.filter(|_| day.status(next) == Status::Waiting) {
            return Some(format!("its unit of `{}` is out of use", check::pool_name(problem, unit.pool)));
        }
    }
    let start = live.graph.clocks[task].real_start_from(at);
    (start > at).then(|| off_duty_until(day, start))
}

/// What sets a task's `not_before`.
fn why_not_sooner(day: &DayState, task: TaskId) -> &'static str {
    match day.problem().tasks[task].role {
        Role::Delivery => "does not arrive",
        Role::Closes { .. } => "does not depart",
        _ if day.facts[task].pin == Some(day.not_before(task)) => "is pinned to wait",
        _ if day.facts[task].held_until == day.not_before(task) => "is on hold",
        _ => "is not released",
    }
}

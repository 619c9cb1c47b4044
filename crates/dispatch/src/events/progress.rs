//! Reports of work: `started`, `expect`, `finished`, `suspend` and `resume`.

use std::sync::Arc;

use elbowroom_execute::EPSILON;
use elbowroom_model::spec::Scalar;
use elbowroom_model::{Precedence, TaskId};

use super::context::{Change, EventContext, Fitting, Prepared};
use super::history::Inverse;
use super::report::Names;
use super::rules::{allowed_by_links, obstacle, off_duty_until};
use crate::refusal::{Code, Refusal};
use crate::state::{Fact, Status};

impl EventContext<'_> {
    pub(super) fn started(self, task: TaskId, at: f64, names: Names) -> Prepared {
        if self.day.facts[task].is_start_assumed {
            return self.true_start(task, at);
        }
        self.must_be(Status::Waiting, task)?;
        let (inverse, leeway) = (Some(Inverse::status(self.day, &[task])), self.leeway);
        // The forecast knows of outages and deferrals that came after a start which is reported late.
        let (forecast, soon) = (&self.live.forecast, at + leeway.margin);
        let wait = forecast.pending_wait(self.day, &self.live.graph, task, soon);
        let is_judged_anew =
            at < self.day.now || leeway.is_given && forecast.asked(task) <= soon && wait.is_none();
        let is_in_turn = self.live.allows(self.day, task, at)
            || (is_judged_anew && obstacle(self.day, self.live, task, at, leeway).is_none());
        let is_as_planned = is_in_turn && names.using.is_empty();
        if self.recorded.map_or(is_as_planned, |recorded| !recorded.changes_order) {
            return Ok((Change::Start { task, at }, inverse));
        }
        if !is_in_turn && self.recorded.is_none() && !self.repairs {
            let start = self.day.catalog.when(self.live.forecast.times[task].start);
            let reason = obstacle(self.day, self.live, task, at, leeway);
            let for_lag =
                wait.map(|until| format!("to keep a lag, it waits until {}", until.text(self.day.problem())));
            let reason =
                reason.or(for_lag).unwrap_or_else(|| format!("the plan keeps it back until {start}"));
            return Err(Code::NotReady.because(format!("`{}` is not ready: {reason}", self.id(task))));
        }
        if let Err(earlier) = allowed_by_links(self.day, self.live, task) {
            let text = format!("`{}` cannot start: it waits for `{}`", self.id(task), self.id(earlier));
            return Err(Code::NotReady.because(text));
        }
        let mut draft = self.draft(Fitting::Lead { task, at, names, leeway });
        draft.day.facts[task].pin = None;
        Ok((Change::Draft(draft), inverse))
    }

    /// When a running task began, and the work done by `at`.
    fn progress(self, task: TaskId, at: f64) -> Result<(f64, f64), Refusal> {
        // A report that comes late may be of a time before a pause that dispatch only assumed.
        let has_paused = self.day.crews.get(&task).is_some_and(|staffing| staffing.has_paused);
        match self.day.status(task) {
            Status::Running { start, since, .. } => {
                let first = if has_paused { start } else { since };
                if at < first - self.skew - EPSILON && self.recorded.is_none() {
                    let text = format!(
                        "`{}` has only been at work since {}",
                        self.id(task),
                        self.day.catalog.when(first)
                    );
                    return Err(Code::TimeInPast.because(text));
                }
                Ok((start, self.day.worked(task, &self.live.graph.clocks[task], at)))
            }
            _ => Err(self.not_running(task)),
        }
    }

    pub(super) fn not_running(self, task: TaskId) -> Refusal {
        match self.day.status(task) {
            Status::Waiting => Code::WrongStatus
                .because(format!("`{}` has not started; report `started` first", self.id(task))),
            _ => self.wrong_status(task, "running"),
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
            self.day.speed(task, clock).end(clock, resumes, self.day.work_left(task, clock, self.now))
        } else {
            self.live.forecast.times[task].end.max(self.now)
        };
        let span = |work| scale.span(work).map_err(|error| Code::InvalidEvent.because(error));
        let end = match (end, remaining, more) {
            (Some(end), None, None) => self.moment("end", end)?,
            (None, Some(work), None) => clock.real_end(resumes, span(work)?),
            (None, None, Some(work)) => clock.real_end(forecast, span(work)?),
            _ => {
                return Err(Code::InvalidEvent.because("`expect` takes one of `end`, `remaining` and `more`"));
            }
        };
        if end < self.now - self.skew && self.recorded.is_none() {
            let text = format!("`end` is in the past; if `{}` has ended, report `finished`", self.id(task));
            return Err(Code::TimeInPast.because(text));
        }
        let end = end.max(self.now);
        match self.day.status(task) {
            Status::Running { start, since, worked, .. } => {
                let since = if self.day.is_paused(task) { self.now } else { since };
                self.set(task, Status::Running { start, since, worked, expected_end: Some(end) })
            }
            Status::Suspended { start, worked, until, .. } => {
                let left = self.day.speed(task, clock).work_between(clock, resumes, end).max(0.0);
                self.set(task, Status::Suspended { start, worked, until, left })
            }
            _ => Err(self.not_running(task)),
        }
    }

    pub(super) fn finished(self, task: TaskId, end: f64) -> Prepared {
        let (start, worked) = match self.day.status(task) {
            Status::Suspended { start, worked, .. } if start <= end => (start, worked),
            Status::Waiting => return self.finished_unstarted(task, end),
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
        let Status::Suspended { start, worked, left, .. } = self.day.status(task) else {
            return Err(self.wrong_status(task, "suspended"));
        };
        if since < start + worked - self.skew && self.recorded.is_none() {
            return Err(Code::TimeInPast.because(format!("`{}` was still at work then", self.id(task))));
        }
        let (clock, since) = (&self.live.graph.clocks[task], since.max(start + worked).min(self.now));
        let opens = clock.calendar.as_ref().map_or(since, |calendar| calendar.next_open(since, 0.0));
        let reason = if self.day.stopped_until(task, &self.live.order.bookings) > since + EPSILON {
            Some("a unit that it has is out of use; `restore` that, or `move` the work".to_owned())
        } else {
            (opens > since && !self.leeway.is_given).then(|| off_duty_until(self.day, opens))
        };
        if let Some(reason) = reason.filter(|_| self.recorded.is_none()) {
            return Err(Code::NotReady.because(format!("`{}` cannot start: {reason}", self.id(task))));
        }
        let expected_end = ((clock.duration as f64 - worked - left).abs() > EPSILON)
            .then(|| self.day.speed(task, clock).end(clock, since, left));
        self.set(task, Status::Running { start, since, worked, expected_end })
    }
}

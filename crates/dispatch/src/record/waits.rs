//! Works out where a finished job lost time.
//!
//! From the task that ended latest against its promise, the chain goes back along the link that freed each task last.
//! A wait for a start is put down to whatever came free last before it: a unit, a person, a shift, an outage's end or
//! a hold's. Equipment counts first for the time in which no like unit was idle. The time before a cause began is
//! explained in the same way. That is a reading of the facts, as nobody reports why work waits.

use elbowroom_execute::EPSILON;
use elbowroom_model::{Calendar, JobId, REAL_NEVER, Role, TaskId, Time, Unit, Units};

use super::recorder::Recorder;
use super::visit::Wait;
use crate::forecast::View;
use crate::state::{Outage, Status, Taken, UnitName};

/// Shorter waits than this share of a typical duration are left out.
const SHORTEST_WAIT: f64 = 0.01;
/// Idle units are not looked for in a larger pool.
const MOST_LIKE_UNITS: Units = 64;

/// Something that kept a task waiting for a period.
#[derive(Clone, Copy)]
struct Cause {
    from: f64,
    until: f64,
    kind: &'static str,
    unit: Option<Unit>,
    behind: Option<TaskId>,
}

impl Cause {
    fn plain(kind: &'static str, [from, until]: [f64; 2]) -> Self {
        Self { from, until, kind, unit: None, behind: None }
    }
}

/// Splits a period among causes, from its end backwards. What none of them covers is of the kind `rest`.
fn share_out([first, last]: [f64; 2], causes: &[Cause], rest: &'static str) -> Vec<Cause> {
    let (mut time, mut shares) = (last, Vec::new());
    while time > first + EPSILON {
        let begun =
            causes.iter().filter(|cause| cause.from < time - EPSILON && cause.until > first + EPSILON);
        let rank = |cause: &Cause| (cause.until.min(time), -cause.from);
        let latest = begun.reduce(|best, next| if rank(next) > rank(best) { next } else { best });
        let until = latest.map_or(first, |cause| cause.until.min(time));
        shares.push(Cause::plain(rest, [until, time]));
        time = latest.map_or(first, |cause| cause.from.max(first));
        shares.extend(latest.map(|&cause| Cause { from: time, until, ..cause }));
    }
    shares.reverse();
    shares
}

/// The times at which a calendar is closed, within a period.
fn off_duty(calendar: &Calendar, [first, last]: [f64; 2]) -> Vec<Cause> {
    let open: Vec<_> = calendar.periods_within(first as Time, last as Time + 1).collect();
    let closings = [first].into_iter().chain(open.iter().map(|period| period.1 as f64));
    let openings = open.iter().map(|period| period.0 as f64).chain([last]);
    let closed = closings.zip(openings).filter(|(from, until)| from < until);
    closed.map(|(from, until)| Cause::plain("shift", [from, until])).collect()
}

impl Recorder<'_> {
    /// The time that a job under way has lost, on the chain of the task that has begun and has the least slack.
    pub fn waits_so_far(&self, job: JobId) -> Vec<Wait> {
        let View { day, forecast, .. } = self.view;
        let begun = day.problem().jobs[job].tasks.iter().copied().filter(|&task| day.has_started(task));
        let lateness = |&task: &TaskId| forecast.times[task].end - day.planned[task].slack.latest_end;
        let end = |&task: &TaskId| forecast.times[task].end;
        let last = begun.max_by(|one, other| {
            lateness(one).total_cmp(&lateness(other)).then(end(one).total_cmp(&end(other)))
        });
        last.map(|task| self.chain(task)).unwrap_or_default()
    }

    pub(super) fn chain(&self, last: TaskId) -> Vec<Wait> {
        let (problem, mut chain) = (self.view.day.problem(), vec![last]);
        let is_own = |task: &TaskId| problem.tasks[*task].job == problem.tasks[last].job;
        while let Some(earlier) =
            self.unblocked(chain[chain.len() - 1]).1.filter(is_own).filter(|task| !chain.contains(task))
        {
            chain.push(earlier);
        }
        chain
            .into_iter()
            .rev()
            .flat_map(|task| [self.waits_to_start(task), self.waits_at_work(task)])
            .flatten()
            .collect()
    }

    /// When a task's release and links let it start, and the work that did so last.
    fn unblocked(&self, task: TaskId) -> (f64, Option<TaskId>) {
        let (View { day, forecast, .. }, problem) = (self.view, self.view.day.problem());
        let release = if day.status(task) == Status::Cancelled {
            -REAL_NEVER
        } else {
            problem.tasks[task].release as f64
        };
        let mut latest = (release, None);
        for link in &day.catalog.shop.links_into[task] {
            let (time, earlier) = match problem.tasks[link.from].role {
                Role::Work if day.has_started(link.from) => {
                    (forecast.times[link.from].at(link.from_anchor), Some(link.from))
                }
                _ => self.unblocked(link.from),
            };
            let allowed = link.real_forward(&problem.calendars, time);
            if allowed > latest.0 || allowed == latest.0 && latest.1.is_none() {
                latest = (allowed, earlier);
            }
        }
        latest
    }

    pub(super) fn waits_to_start(&self, task: TaskId) -> Vec<Wait> {
        let (day, problem) = (self.view.day, self.view.day.problem());
        let trace = self.traces.get(day.catalog.id(task));
        if let Some(known) = trace.and_then(|trace| trace.waits.clone()) {
            return known;
        }
        let (start, (ready, earlier)) = (self.view.forecast.times[task].start, self.unblocked(task));
        let (ready, mut shares) = (ready.min(start), Vec::new());
        if earlier.is_none_or(|earlier| problem.tasks[earlier].job != problem.tasks[task].job) {
            let release = (problem.tasks[task].release as f64).min(ready);
            let planned = trace.map_or(release, |trace| problem.timescale.ticks(trace.release));
            shares.push(Cause::plain("arrival", [planned, release]));
            shares.push(Cause { behind: earlier, ..Cause::plain("link", [release, ready]) });
        }
        shares.extend(self.shares_of_wait(task, [ready, start]));
        shares.iter().filter_map(|share| self.wait(task, share)).collect()
    }

    /// Splits the time from when a task was ready to its start among the causes.
    fn shares_of_wait(&self, task: TaskId, period @ [ready, start]: [f64; 2]) -> Vec<Cause> {
        let day = self.view.day;
        let opened = day.problem().enclosing(task).filter(|&group| day.status(group).start() == Some(start));
        let claims: Vec<_> = opened.chain([task]).collect();
        let obstacles = self.obstacles(task, &claims, period);
        let scarce: Vec<_> =
            obstacles.iter().filter_map(|&cause| self.while_scarce(&claims, cause, ready)).collect();
        let mut shares = Vec::new();
        for share in share_out(period, &scarce, "other") {
            // What is left is the plan's choice to wait for that very unit.
            match share.kind {
                "other" => shares.extend(share_out([share.from, share.until], &obstacles, "other")),
                _ => shares.push(share),
            }
        }
        shares.dedup_by(|next, last| {
            let is_same = (next.kind, next.unit, next.behind) == (last.kind, last.unit, last.behind);
            let continues = is_same && next.from <= last.until + EPSILON;
            if continues {
                last.until = next.until;
            }
            continues
        });
        shares
    }

    /// The periods before its start in which a task lacked something that it then had. `claims` are the task and the
    /// groups that opened with it.
    fn obstacles(&self, task: TaskId, claims: &[TaskId], period @ [ready, start]: [f64; 2]) -> Vec<Cause> {
        let (day, problem) = (self.view.day, self.view.day.problem());
        let stints = self.stints(task);
        let crew = stints.first().map(|stint| UnitName::all_units(stint.crew, problem)).unwrap_or_default();
        let mut causes = vec![Cause::plain("hold", [ready, day.not_before(task)])];
        causes.extend(
            problem.tasks[task].calendar.iter().flat_map(|&id| off_duty(problem.calendars.get(id), period)),
        );
        for unit in claims.iter().flat_map(|&claim| self.view.order.bookings[claim].taken()).chain(crew) {
            causes.extend(self.unavailable(unit, claims, period));
        }
        causes.retain(|cause| cause.until > ready && cause.until <= start + EPSILON);
        causes
    }

    /// The periods in which a unit was off duty, out, or used by other work than `claims`.
    fn unavailable(&self, unit: Unit, claims: &[TaskId], period: [f64; 2]) -> Vec<Cause> {
        let day = self.view.day;
        let closed = unit.calendar(day.problem()).into_iter().flat_map(|calendar| off_duty(calendar, period));
        let mut causes: Vec<_> = closed.map(|cause| Cause { unit: Some(unit), ..cause }).collect();
        causes.extend(self.outages(unit));
        let kind = if day.catalog.shop.is_worker(unit) { "people" } else { "equipment" };
        for other in self.uses.of_unit(unit).iter().filter(|other| !claims.contains(&other.task)) {
            let (from, until, behind) = (other.from, other.until, Some(other.task));
            causes.push(Cause { from, until, kind, unit: Some(unit), behind });
        }
        causes
    }

    /// Of a wait for equipment since `ready`, the last part, in which no like unit was idle. Other causes stay whole.
    fn while_scarce(&self, claims: &[TaskId], cause: Cause, ready: f64) -> Option<Cause> {
        let problem = self.view.day.problem();
        let is_compared =
            |unit: &Unit| cause.kind == "equipment" && problem.pools[unit.pool].capacity <= MOST_LIKE_UNITS;
        let Some(unit) = cause.unit.filter(is_compared) else { return Some(cause) };
        let period = [cause.from.max(ready), cause.until];
        let own: Vec<_> = claims.iter().flat_map(|&claim| self.view.order.bookings[claim].taken()).collect();
        let mut from = cause.from;
        for other in Unit::all_of(problem, unit.pool).filter(|other| !own.contains(other)) {
            let shares = share_out(period, &self.unavailable(other, claims, period), "idle");
            let idle =
                shares.iter().filter(|share| share.kind == "idle" && share.until > share.from + EPSILON);
            from = idle.map(|share| share.until).fold(from, f64::max);
        }
        (from + EPSILON < cause.until).then_some(Cause { from, ..cause })
    }

    fn outages(&self, unit: Unit) -> impl Iterator<Item = Cause> {
        let day = self.view.day;
        let is_about = move |outage: &&Outage| match &outage.taken {
            _ if outage.until <= outage.from => false,
            Taken::Person(person) => unit.person(day.problem()) == Some(*person),
            Taken::Units { units, .. } => units.contains(&unit),
        };
        let outages = day.outages.list.iter().filter(is_about);
        outages.map(move |outage| Cause {
            unit: Some(unit),
            ..Cause::plain("outage", [outage.from, outage.until])
        })
    }

    /// Its pauses, and the work beyond its stated duration.
    fn waits_at_work(&self, task: TaskId) -> Vec<Wait> {
        let (day, problem, bookings) = (self.view.day, self.view.day.problem(), &self.view.order.bookings);
        let (stints, clock) = (self.stints(task), day.clock(task, &bookings[task], bookings));
        let (end, worked) = match day.status(task) {
            Status::Done { end, worked, .. } => (end, worked),
            status if status.is_active() => (day.now, day.worked(task, &clock, day.now)),
            _ => return Vec::new(),
        };
        let ticks = |time: f64| problem.timescale.ticks(time);
        let resumes = stints.iter().skip(1).map(|stint| ticks(stint.times[0])).chain([end]);
        let mut shares = Vec::new();
        for (stint, resume) in stints.iter().zip(resumes) {
            let pause = [ticks(stint.times[1]), resume];
            let equipment = problem.enclosing(task).chain([task]).flat_map(|claim| bookings[claim].taken());
            let units = equipment.chain(UnitName::all_units(stint.crew, problem));
            let mut causes: Vec<_> = units.flat_map(|unit| self.outages(unit)).collect();
            causes.extend(clock.calendar.iter().flat_map(|calendar| off_duty(calendar, pause)));
            shares.extend(share_out(pause, &causes, "pause"));
        }
        let stop = self.last_stop(task).unwrap_or(end).min(end);
        shares.push(Cause::plain("overrun", [stop - (worked - self.view.mode(task).duration as f64), stop]));
        shares.sort_by(|one, other| one.until.total_cmp(&other.until));
        shares.iter().filter_map(|share| self.wait(task, share)).collect()
    }

    fn wait(&self, task: TaskId, cause: &Cause) -> Option<Wait> {
        let (day, length) = (self.view.day, cause.until - cause.from);
        (length >= SHORTEST_WAIT * day.catalog.shop.typical_duration).then(|| Wait {
            task: day.catalog.id(task).to_owned(),
            cause: cause.kind.to_owned(),
            resource: cause.unit.map(|unit| day.label(unit)),
            behind: cause.behind.map(|other| day.catalog.id(other).to_owned()),
            start: self.moment(cause.from),
            end: self.moment(cause.until),
            length: day.number(length).unwrap_or_default(),
        })
    }
}

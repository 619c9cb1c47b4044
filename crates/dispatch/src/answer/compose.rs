//! Puts the state into an answer, and remembers what the crews were told.

use elbowroom_execute::{EPSILON, Shop, is_never};
use elbowroom_model::{Anchor, JobId, Link, Problem, REAL_NEVER, TaskId, Unit};

use super::fields::{Answer, Assignment, Broken, Chance, Late, Moved};
use crate::dispatcher::Dispatcher;
use crate::forecast::LivePlan;
use crate::rollout::{ChanceEstimate, ChanceSampler};
use crate::state::{Booking, DayState, Status};

/// Past this many late jobs, the answer leaves out those that have finished.
const MOST_LATE: usize = 100;

impl DayState {
    /// Ticks as a number in the problem's unit; `None` for never.
    pub(crate) fn number(&self, ticks: f64) -> Option<f64> {
        // Sums of decimals end in noise.
        (!is_never(ticks)).then(|| (self.problem().timescale.number(ticks) * 1e9).round() / 1e9)
    }

    pub(crate) fn date(&self, ticks: f64) -> Option<String> {
        let scale = &self.problem().timescale;
        (scale.has_dates() && !is_never(ticks)).then(|| scale.iso(ticks)).flatten()
    }
}

/// A task's units and people, need by need.
pub fn assignments(problem: &Problem, task: TaskId, booking: &Booking, crew: &[Unit]) -> Vec<Assignment> {
    let (mut crew, mut assignments) = (crew.iter().copied(), Vec::new());
    for (need, index) in booking.mode(problem, task).needs.iter().zip(0..) {
        let workers = crew.by_ref().take(if Shop::is_crew(need) { need.units as usize } else { 0 });
        let equipment = booking.units.iter().filter(|booked| booked.need == index).map(|booked| booked.unit);
        assignments.extend(workers.chain(equipment).map(|unit| Assignment {
            resource: problem.resources[need.resource].name.clone(),
            unit: unit.number(problem),
            name: unit.own_name(problem).map(str::to_owned),
            person: unit.person(problem).map(|person| problem.people[person].name.clone()),
        }));
    }
    assignments
}

impl Dispatcher {
    /// Who does a task and where: at its start or, while it runs, now.
    pub(crate) fn assignments(&self, task: TaskId) -> Vec<Assignment> {
        let (day, problem, booking) = (&self.day, self.problem(), &self.live.order.bookings[task]);
        let is_over = self.live.has_freed(day, task);
        let crew = match (day.status(task), day.crews.get(&task)) {
            (Status::Waiting, _) => self.live.forecast.crew(task),
            (_, Some(staffing)) if is_over => Some(&staffing.first_crew),
            (_, staffing) => staffing.filter(|staffing| !staffing.is_paused).map(|staffing| &staffing.crew),
        };
        assignments(problem, task, booking, crew.map_or(&[], |crew| crew))
    }

    /// Takes the forecast as told. Returns the waiting tasks that have moved, and those whose windows are withdrawn.
    pub(crate) fn issue(&mut self) -> [Vec<TaskId>; 2] {
        let Self { day, live: LivePlan { forecast, .. }, late, .. } = self;
        let mut touched = forecast.touched.replace(Vec::new()).unwrap_or_else(|| {
            late.clear();
            day.facts.ids().collect()
        });
        touched.sort_unstable();
        touched.dedup();
        let (catalog, mut last_job) = (day.catalog.clone(), None);
        let (mut moved, mut withdrawn) = (Vec::new(), Vec::new());
        for task in touched {
            let (times, was) = (&forecast.times[task], day.issued[task]);
            let is_waiting = day.status(task) == Status::Waiting && !day.is_instant(task);
            let has_moved = (times.start - was.start).abs() > EPSILON;
            let is_replaced =
                times.window[0] > was.window[1] + EPSILON || times.window[1] < was.window[1] - EPSILON;
            if is_waiting && has_moved {
                moved.push(task);
            }
            day.issued[task].start = times.start;
            if is_waiting && is_replaced {
                withdrawn.extend((!is_never(was.window[1])).then_some(task));
                // A window at the end of time would never come back.
                day.issued[task].window = if is_never(times.start) { [-REAL_NEVER; 2] } else { times.window };
                day.issued[task].is_pushed_back |= times.window[0] > was.window[1] + EPSILON;
            }
            let job = catalog.problem.tasks[task].job;
            if let Some(job) = job.filter(|_| std::mem::replace(&mut last_job, job) != job) {
                let has_ended = |&task: &TaskId| forecast.is_known(day, task, Anchor::End);
                match forecast.lateness(day, job) {
                    by if by > EPSILON => {
                        late.insert(job, (by, catalog.lateness_terms[job].iter().all(has_ended)))
                    }
                    _ => late.remove(&job),
                };
            }
        }
        [moved, withdrawn]
    }

    /// `is_progress` says that the event only reported a start, a finish or the time.
    pub(crate) fn answer(&mut self, is_news: bool, is_progress: bool) -> Answer {
        let [moved, withdrawn] =
            self.issue().map(|tasks| tasks.into_iter().map(|task| self.moved(task)).collect());
        let estimate = match self.estimate.take() {
            Some(old) if !old.is_stale(&self.day, self.events, is_news) => old,
            Some(old) if is_progress => old.renewed(self.sampler(), self.events),
            _ => ChanceEstimate::of(self.sampler(), self.events),
        };
        let answer = Answer { moved, withdrawn, ..self.standing(&estimate) };
        self.estimate = Some(estimate);
        answer
    }

    pub(crate) fn sampler(&self) -> ChanceSampler<'_> {
        ChanceSampler {
            view: self.live.view(&self.day),
            repairs: self.settings.repairs,
            tables: &self.tables,
        }
    }

    pub(crate) fn moved(&self, task: TaskId) -> Moved {
        let (day, times) = (&self.day, &self.live.forecast.times[task]);
        let latest = self.live.forecast.latest[task] as f64;
        Moved {
            id: day.catalog.id(task).to_owned(),
            start: day.number(times.start),
            latest: day.number(latest),
            window: day.number(times.window[0]).zip(day.number(times.window[1])).map(Into::into),
            start_at: day.date(times.start),
            latest_at: day.date(latest),
            window_at: day.date(times.window[0]).zip(day.date(times.window[1])).map(Into::into),
        }
    }

    /// The part of an answer that does not depend on the last event.
    pub(crate) fn standing(&self, estimate: &ChanceEstimate) -> Answer {
        let Self { day, live: LivePlan { forecast, .. }, .. } = self;
        let (problem, scale) = (day.problem(), &day.problem().timescale);
        let id = |&task: &TaskId| day.catalog.id(task).to_owned();
        let assigned = |task: TaskId| (id(&task), self.assignments(task));
        let ready = forecast.ready(day);
        let groups = ready.iter().flat_map(|&task| problem.enclosing(task));
        let late =
            self.late.iter().filter(|(_, (_, has_finished))| !has_finished || self.late.len() <= MOST_LATE);
        // A date has whole seconds, and a tick at it must not come too soon.
        let to_second = |next: f64| scale.ticks((scale.number(next) * 60.0 - EPSILON).ceil() / 60.0);
        let next = self.next().map(|next| if scale.has_dates() { to_second(next) } else { next });
        let job_id = |job: JobId| problem.jobs[job].id.clone();
        let chances = estimate.chances.iter().map(|&(job, on_time)| Chance { job: job_id(job), on_time });
        let is_due = |&&task: &&TaskId| self.due_to_resume(task).is_some_and(|due| due <= day.now + EPSILON);
        let at_risk = estimate.chances.iter().filter(|(_, chance)| *chance < self.settings.warn_below);
        let pins = forecast.broken_pins(day).map(|task| self.broken_pin(task, day.start_by(task)));
        Answer {
            at: scale.number(day.now),
            date: day.date(day.now),
            assigned: ready.iter().copied().map(assigned).collect(),
            holds: groups.map(assigned).filter(|(_, held)| !held.is_empty()).collect(),
            ready: ready.iter().map(id).collect(),
            late: late.map(|(&job, &(by, _))| self.late_job(job, by)).collect(),
            next: next.map(|next| scale.number(next)),
            next_at: next.and_then(|next| day.date(next)),
            broken: pins.chain(forecast.broken_links(day).map(|link| self.broken_link(link))).collect(),
            suspended: forecast.active.iter().filter(is_due).map(id).collect(),
            chances: chances.collect(),
            at_risk: at_risk.map(|&(job, _)| job_id(job)).collect(),
            assumes: if self.settings.repairs { "repair" } else { "plan" },
            ..Answer::default()
        }
    }

    fn late_job(&self, job: JobId, by: f64) -> Late {
        Late {
            job: self.problem().jobs[job].id.clone(),
            by: self.day.number(by),
            // So many texts would slow every answer down.
            missed: (self.late.len() <= MOST_LATE).then(|| self.live.view(&self.day).missed(job)).flatten(),
            deadline_picked: self.problem().has_only_picked_deadline(job),
        }
    }

    fn by(&self, excess: f64) -> String {
        let span = || format!("by {}", self.problem().timescale.show_span(excess));
        if is_never(excess) { "for now".into() } else { span() }
    }

    pub(crate) fn broken_pin(&self, task: TaskId, pin: f64) -> Broken {
        let (id, excess) = (self.day.catalog.id(task), (self.live.forecast.times[task].start - pin).abs());
        let text =
            format!("the pin of `{id}` to {} is broken {}", self.day.catalog.when(pin), self.by(excess));
        Broken { kind: "pin", tasks: vec![id.to_owned()], by: self.day.number(excess), text }
    }

    fn broken_link(&self, link: &Link) -> Broken {
        let (day, forecast) = (&self.day, &self.live.forecast);
        let ends = if link.is_maximum { [link.to, link.from] } else { [link.from, link.to] };
        let (tasks, excess) = (ends.map(|task| day.catalog.id(task).to_owned()), forecast.excess(day, link));
        let is_past = forecast.is_known(day, link.from, link.from_anchor)
            && forecast.is_known(day, link.to, link.to_anchor);
        let what = if link.is_maximum { "maximum lag" } else { "link" };
        let verb = if is_past { "was broken" } else { "is forecast to break" };
        let text = format!("the {what} from `{}` to `{}` {verb} {}", tasks[0], tasks[1], self.by(excess));
        Broken { kind: "lag", tasks: tasks.into(), by: day.number(excess), text }
    }
}

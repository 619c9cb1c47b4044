//! Puts the state into an answer, and remembers what the crews were told.

use elbowroom_execute::Shop;
use elbowroom_model::{Anchor, REAL_NEVER, TaskId};

use crate::lookahead::Outlook;
use crate::state::*;
use crate::*;

/// Past this many late jobs, the answer leaves out those that have finished.
const MOST_LATE: usize = 100;
/// The chances are worked out anew once in as many events as the plan has this many tasks.
const TASKS_PER_OUTLOOK: usize = 1_000;
/// Without news, they are kept for this share of a typical duration.
const OUTLOOK_AGE: f64 = 1.0 / 64.0;

impl World {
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

impl Dispatcher {
    /// Who does a task and where: at its start or, while it runs, now.
    pub(crate) fn assignments(&self, task: TaskId) -> Vec<Assignment> {
        let (world, problem, booking) =
            (&self.world, self.world.problem(), &self.layout.order.bookings[task]);
        let is_over = self.layout.has_freed(world, Some(task));
        let crew = match (world.status(task), world.crews.get(&task)) {
            (Status::Waiting, _) => self.layout.forecast.staffed.as_ref().map(|staffed| &staffed.crews[task]),
            (_, Some(staffing)) if is_over => Some(&staffing.first_crew),
            (_, staffing) => staffing.filter(|staffing| !staffing.is_paused).map(|staffing| &staffing.crew),
        };
        let mut crew = crew.into_iter().flatten().copied();
        let mut assignments = Vec::new();
        for (need, index) in booking.mode(problem, task).needs.iter().zip(0..) {
            let workers = crew.by_ref().take(if Shop::is_crew(need) { need.units as usize } else { 0 });
            let equipment = booking.seats.iter().filter(|seat| seat.need == index).map(|seat| seat.unit);
            assignments.extend(workers.chain(equipment).map(|unit| Assignment {
                resource: problem.resources[need.resource].name.clone(),
                unit: unit.number(problem),
                name: unit.own_name(problem).map(str::to_owned),
                person: unit.person(problem).map(|person| problem.people[person].name.clone()),
            }));
        }
        assignments
    }

    /// Takes the forecast as told. `tell` gets each waiting task that has moved, or whose window is withdrawn.
    pub(crate) fn issue(&mut self, mut tell: impl FnMut(TaskId, bool, bool)) {
        let Self { world, layout: Layout { forecast, .. }, late, .. } = self;
        let mut touched = forecast.touched.replace(Vec::new()).unwrap_or_else(|| {
            late.clear();
            world.facts.ids().collect()
        });
        touched.sort_unstable();
        touched.dedup();
        let (catalog, mut last_job) = (world.catalog.clone(), None);
        for task in touched {
            let (times, was) = (&forecast.times[task], world.issued[task]);
            let is_waiting = world.status(task) == Status::Waiting && !world.is_instant(task);
            let has_moved = (times.start - was.start).abs() > HAIR;
            let is_replaced =
                times.window[0] > was.window[1] + HAIR || times.window[1] < was.window[1] - HAIR;
            if is_waiting && (has_moved || is_replaced) {
                tell(task, has_moved, is_replaced && !is_never(was.window[1]));
            }
            world.issued[task].start = times.start;
            if is_waiting && is_replaced {
                // A window at the end of time would never come back.
                world.issued[task].window =
                    if is_never(times.start) { [-REAL_NEVER; 2] } else { times.window };
            }
            let job = catalog.problem.tasks[task].job;
            if let Some(job) = job.filter(|_| std::mem::replace(&mut last_job, job) != job) {
                let has_finished = || {
                    catalog.lateness_terms[job]
                        .iter()
                        .all(|&task| forecast.is_known(world, task, Anchor::End))
                };
                match forecast.lateness(world, job) {
                    by if by > HAIR => late.insert(job, (by, has_finished())),
                    _ => late.remove(&job),
                };
            }
        }
    }

    /// `is_progress` says that the event only reported a start, a finish or the time.
    pub(crate) fn answer(&mut self, is_news: bool, is_progress: bool) -> Answer {
        let mut told = Vec::new();
        self.issue(|task, has_moved, is_withdrawn| told.push((task, has_moved, is_withdrawn)));
        let is_stale = |outlook: &Outlook| {
            let has_aged =
                self.world.now - outlook.now > self.world.catalog.shop.typical_duration * OUTLOOK_AGE;
            (is_news || has_aged)
                && (self.events - outlook.events) as usize > self.world.facts.len() / TASKS_PER_OUTLOOK
        };
        let outlook = match self.outlook.take() {
            Some(outlook) if !is_stale(&outlook) => outlook,
            Some(outlook) if is_progress => {
                outlook.renewed(&self.world, &self.layout, &self.settings, &self.tables, self.events)
            }
            _ => self.look_out(),
        };
        let mut answer = self.standing(&outlook);
        self.outlook = Some(outlook);
        answer.moved = told.iter().filter(|told| told.1).map(|told| self.moved(told.0)).collect();
        answer.withdrawn = told.iter().filter(|told| told.2).map(|told| self.moved(told.0)).collect();
        answer
    }

    pub(crate) fn look_out(&self) -> Outlook {
        Outlook::of(&self.world, &self.layout, &self.settings, &self.tables, self.events)
    }

    pub(crate) fn moved(&self, task: TaskId) -> Moved {
        let (world, times) = (&self.world, &self.layout.forecast.times[task]);
        let latest = self.layout.forecast.latest[task] as f64;
        Moved {
            id: world.catalog.id(task).to_owned(),
            start: world.number(times.start),
            latest: world.number(latest),
            window: world.number(times.window[0]).zip(world.number(times.window[1])).map(Into::into),
            start_at: world.date(times.start),
            latest_at: world.date(latest),
            window_at: world.date(times.window[0]).zip(world.date(times.window[1])).map(Into::into),
        }
    }

    /// The part of an answer that does not depend on the last event.
    pub(crate) fn standing(&self, outlook: &Outlook) -> Answer {
        let Self { world, layout: Layout { forecast, .. }, .. } = self;
        let (problem, scale) = (world.problem(), &world.problem().timescale);
        let id = |&task: &TaskId| world.catalog.id(task).to_owned();
        let assigned = |task: TaskId| (id(&task), self.assignments(task));
        let ready = forecast.ready(world);
        let groups = ready.iter().flat_map(|&task| problem.enclosing(task));
        let late =
            self.late.iter().filter(|(_, (_, has_finished))| !has_finished || self.late.len() <= MOST_LATE);
        // A date has whole seconds, and a tick at it must not come too soon.
        let next = self.next().map(|next| {
            if scale.has_dates() {
                scale.ticks((scale.number(next) * 60.0 - HAIR).ceil() / 60.0)
            } else {
                next
            }
        });
        let is_due = |&&task: &&TaskId| self.due_to_resume(task).is_some_and(|due| due <= world.now + HAIR);
        let at_risk = outlook.chances.iter().filter(|(_, chance)| *chance < self.settings.warn_below);
        Answer {
            at: scale.number(world.now),
            date: world.date(world.now),
            assigned: ready.iter().copied().map(assigned).collect(),
            holds: groups.map(assigned).filter(|(_, held)| !held.is_empty()).collect(),
            ready: ready.iter().map(id).collect(),
            late: late
                .map(|(&job, &(by, _))| Late { job: problem.jobs[job].id.clone(), by: world.number(by) })
                .collect(),
            next: next.map(|next| scale.number(next)),
            next_at: next.and_then(|next| world.date(next)),
            broken: self.broken(),
            suspended: forecast.active.iter().filter(is_due).map(id).collect(),
            chances: outlook
                .chances
                .iter()
                .map(|&(job, on_time)| Chance { job: problem.jobs[job].id.clone(), on_time })
                .collect(),
            at_risk: at_risk.map(|&(job, _)| problem.jobs[job].id.clone()).collect(),
            assumes: if self.settings.repairs { "repair" } else { "plan" },
            ..Answer::default()
        }
    }

    fn by(&self, excess: f64) -> String {
        let span = || format!("by {}", self.world.problem().timescale.show_span(excess));
        if is_never(excess) { "for now".into() } else { span() }
    }

    pub(crate) fn broken_pin(&self, task: TaskId, pin: f64) -> Broken {
        let (id, excess) =
            (self.world.catalog.id(task), (self.layout.forecast.times[task].start - pin).abs());
        let text =
            format!("the pin of `{id}` to {} is broken {}", self.world.catalog.when(pin), self.by(excess));
        Broken { kind: "pin", tasks: vec![id.to_owned()], by: self.world.number(excess), text }
    }

    fn broken(&self) -> Vec<Broken> {
        let (world, forecast, catalog) = (&self.world, &self.layout.forecast, &self.world.catalog);
        let pins = forecast.broken_pins(world).map(|task| self.broken_pin(task, world.start_by(task)));
        let lags =
            catalog.forecast_links.iter().filter(|link| forecast.excess(world, link) > HAIR).map(|link| {
                let ends = if link.is_maximum { [link.to, link.from] } else { [link.from, link.to] };
                let ([first, second], excess) =
                    (ends.map(|task| catalog.id(task)), forecast.excess(world, link));
                let is_past = forecast.is_known(world, link.from, link.from_anchor)
                    && forecast.is_known(world, link.to, link.to_anchor);
                let (what, verb) = (
                    if link.is_maximum { "maximum lag" } else { "link" },
                    if is_past { "was broken" } else { "is forecast to break" },
                );
                let text = format!("the {what} from `{first}` to `{second}` {verb} {}", self.by(excess));
                Broken {
                    kind: "lag",
                    tasks: vec![first.to_owned(), second.to_owned()],
                    by: world.number(excess),
                    text,
                }
            });
        pins.chain(lags).collect()
    }
}
